"""The encodings that a `Builder` stamps into its CNF, and its report of what each part got."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optic.model.text import counted

GADGETS, SLICES, LOOSE_SLICES, NODES = "gadgets", "slices", "loose slices", "BDD nodes"


class Gadget(NamedTuple):
    """Clauses over variables that count from 1: the inputs, then any outputs, then the helpers."""

    clauses: Sequence[Sequence[int]]
    helpers: int = 0
    method: str = GADGETS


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
    """`"slices"`, `"loose slices"`, `"BDD nodes"` or `"gadgets"`."""
    propagation_complete: bool
    """Whether that is guaranteed, over the bits that the part reads and gives."""
    reason: str = ""
    """Why it is not."""

    def __str__(self) -> str:
        times, each = (f"{self.copies:,} x ", " each") if self.copies > 1 else ("", "")
        verdict = "pc" if self.propagation_complete else f"no guarantee, as {self.reason}"
        size = f"{counted(self.clauses, 'clause')}{each} from {self.method}"
        return f"{times}{self.kind} of {counted(self.bits, 'bit')}: {size}, {verdict}"
