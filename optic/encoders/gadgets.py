"""The encodings that a `Builder` stamps into its CNF, and its report of what each part got."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optic.base.text import counted

GADGETS, SLICES, LOOSE_SLICES = "gadgets", "slices", "loose slices"


class Role(enum.Enum):
    """What to say of a constraint. Unless it just holds, a gadget has a variable for it after its inputs."""

    HOLDS = "it holds"
    GUARDED = "it holds if that variable is true"
    DEFINED = "that variable says whether it holds"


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
