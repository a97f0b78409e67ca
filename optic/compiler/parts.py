"""`Part`: a builder's report of one kind of subconstraint, and of the encoding that it got."""

from dataclasses import dataclass

from optic.base.text import counted


@dataclass(frozen=True, kw_only=True)
class Part:
    """Subconstraints of the same shape, such as counts or comparisons, and the encoding that each one got."""

    kind: str
    """The kind of subconstraint in words, such as `"count"` or `"remainder"`."""
    bits: int
    """The number of bits that one copy reads."""
    copies: int
    clauses: int
    """The number of clauses of one copy."""
    method: str
    """`"gadgets"`, or `"slices"` or `"loose slices"` if the subconstraint has one encoding as a whole."""
    propagation_complete: bool
    """Whether `pc` is guaranteed, over the declared variables that it depends on and its output bits."""
    reason: str = ""
    """Why `pc` is not guaranteed, if it is not."""
    form: str = ""
    """The name of the direct construction, such as `"a counter"`, if the clauses needed no search."""

    def __str__(self) -> str:
        times, each = (f"{self.copies:,} x ", " each") if self.copies > 1 else ("", "")
        verdict = "pc" if self.propagation_complete else f"no guarantee, as {self.reason}"
        size = f"{counted(self.clauses, 'clause')}{each} from {self.form or self.method}"
        read = f"{'over' if ' of ' in self.kind else 'of'} {counted(self.bits, 'bit')}"
        return f"{times}{self.kind} {read}: {size}, {verdict}"
