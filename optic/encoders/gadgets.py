"""The encodings that a `Builder` stamps into its CNF, and its report of what each part got."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from optic.base.clauses import Dnf

GADGETS, SLICES, LOOSE_SLICES = "gadgets", "slices", "loose slices"


class Role(enum.Enum):
    """What to say of a constraint. Unless it just holds, a gadget has a variable for it after its inputs."""

    HOLDS = "it holds"
    GUARDED = "it holds if that variable is true"
    DEFINED = "that variable says whether it holds"


class Gadget(NamedTuple):
    """Clauses over variables that count from 1: the inputs, then any outputs, then the helpers."""

    clauses: Sequence[Sequence[int]]
    auxiliaries: int = 0
    method: str = GADGETS
    proved: bool = False
    """Whether it is proved that no fewer clauses over these variables would do."""
    definitions: Sequence[Dnf] | None = None
    """A formula for each output and each auxiliary variable, if the gadget's maker knows them."""
