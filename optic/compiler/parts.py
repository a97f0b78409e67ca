"""`Part`: a builder's report of one kind of subconstraint, and of the encoding that it got."""

from dataclasses import dataclass

from optic.base.text import counted


@dataclass(frozen=True, kw_only=True)
class Part:
    """Counts, comparisons or the like that have the same shape, and the encoding that each of them got."""

    kind: str
    """In words, such as `"count"` or `"remainder"`."""
    bits: int
    """How many it reads."""
    copies: int
    clauses: int
    """Of one copy."""
    method: str
    """`"gadgets"`, or for one encoding of the whole part `"slices"` or `"loose slices"`."""
    propagation_complete: bool
    """Whether that is guaranteed, over the declared variables that it depends on and the bits it gives."""
    reason: str = ""
    """Why it is not."""
    form: str = ""
    """If its clauses were written down without a search, what they are, such as `"a counter"`."""

    def __str__(self) -> str:
        times, each = (f"{self.copies:,} x ", " each") if self.copies > 1 else ("", "")
        verdict = "pc" if self.propagation_complete else f"no guarantee, as {self.reason}"
        size = f"{counted(self.clauses, 'clause')}{each} from {self.form or self.method}"
        read = f"{'over' if ' of ' in self.kind else 'of'} {counted(self.bits, 'bit')}"
        return f"{times}{self.kind} {read}: {size}, {verdict}"
