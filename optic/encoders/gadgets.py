"""Gadgets: the clause templates that a `Builder` stamps into its CNF, and the roles of a constraint."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from optic.base.clauses import Dnf

GADGETS, SLICES, LOOSE_SLICES = "gadgets", "slices", "loose slices"
"""The values of `Gadget.method`, which a builder's report shows."""


class Role(enum.Enum):
    """How a gadget states its constraint.

    Unless the role is `HOLDS`, the gadget has an *indicator* variable after its inputs. The indicator implies
    the constraint (`GUARDED`, half reification) or is equivalent to it (`DEFINED`, full reification).
    """

    HOLDS = "it holds"
    GUARDED = "it holds if that variable is true"
    DEFINED = "that variable says whether it holds"


class Gadget(NamedTuple):
    """A clause template. Its variables count from 1: the inputs, any outputs, then the auxiliary ones."""

    clauses: Sequence[Sequence[int]]
    auxiliaries: int = 0
    method: str = GADGETS
    proved: bool = False
    """Whether it is proved that no fewer clauses over these variables would do."""
    definitions: Sequence[Dnf] | None = None
    """A formula for each output and each auxiliary variable, if the gadget's maker knows them."""
