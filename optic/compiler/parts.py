"""`Part`: a builder's report of one kind of subconstraint, and of the encoding that it got."""

from dataclasses import dataclass

from optic.base.text import counted


@dataclass(frozen=True, kw_only=True)
class Part:
    """Subconstraints of one shape, such as cardinality constraints, and the encoding that each one got.

    Attributes:
        kind: The kind of subconstraint in words, such as `"count"` or `"remainder"`.
        bits: The number of bits that one copy reads.
        copies: How many subconstraints have this shape.
        clauses: The number of clauses of one copy by itself. Inside the CNF it can take a few less.
        method: `"gadgets"` if it is encoded gate by gate. It is `"slices"` or `"loose slices"` if it has one
            encoding as a whole, even where that is a direct construction.
        propagation_complete: Whether `pc` is guaranteed, over the declared variables that it depends on and
            its output bits.
        reason: Why `pc` is not guaranteed, if it is not.
        form: The name of the direct construction, such as `"a counter"`, if the clauses needed no search.
    """

    kind: str
    bits: int
    copies: int
    clauses: int
    method: str
    propagation_complete: bool
    reason: str = ""
    form: str = ""

    def __str__(self) -> str:
        times, each = (f"{self.copies:,} x ", " each") if self.copies > 1 else ("", "")
        verdict = "pc" if self.propagation_complete else f"no guarantee, as {self.reason}"
        size = f"{counted(self.clauses, 'clause')}{each} from {self.form or self.method}"
        read = f"{'over' if ' of ' in self.kind else 'of'} {counted(self.bits, 'bit')}"
        return f"{times}{self.kind} {read}: {size}, {verdict}"
