"""A **block** is one encoding for a whole part: for many gates at once, or for one linear gate."""

from collections.abc import Callable, Container, Hashable, Sequence
from typing import NamedTuple, Protocol

from optic.base.gates import Wire
from optic.compiler.parts import Part
from optic.encoders.constructions import Bounded, Construction
from optic.encoders.gadgets import Gadget, Role


class DeferredGadget(NamedTuple):
    """A closed form. Its clauses are known only when they are emitted, since a sum may share a counter."""

    key: Hashable
    part: Part
    """It lacks what only the form can tell."""
    bounded: Bounded | None
    """None for a decision diagram, which shares nothing."""
    role: Role
    loose: bool
    alone: Callable[[], Construction]
    domains: Sequence[Sequence[Wire]] = ()
    """The variables of the order domains that it reads whole. Their clauses form no cycle with it."""


class Lemma(NamedTuple):
    """Clauses that follow from others, and that some gates need for their propagation. Each is added once."""

    key: Hashable
    gadget: Gadget
    wires: Sequence[Wire]


class PlacedGadget(NamedTuple):
    """What a part gets: one gadget on `inputs` and then `outputs`, or None if it keeps its gates."""

    key: Hashable
    part: Part
    gadget: Gadget | DeferredGadget | None
    inputs: Sequence[Wire]
    outputs: Sequence[int]


class Subconstraints(Protocol):
    """Knows the parts of a circuit."""

    loose: bool

    @property
    def tops(self) -> Container[int]:
        """The gates that may be outputs of parts, apart from the linear ones."""

    @property
    def closed(self) -> Container[int]:
        """Those of them whose own gate must not be opened into a clause."""

    def has_construction(self, gate: int) -> bool:
        """Whether it is a part by itself, which may have a closed form."""

    def lemma_of(self, gate: int) -> Lemma | None:
        """For a gate that is to get a literal."""

    def operation_of(self, top: int) -> Hashable:
        """The key of its part, for any other top."""

    def asserting(self, wire: Wire) -> PlacedGadget | None:
        """For a part that has to be true."""

    def guarding(self, wire: Wire) -> PlacedGadget | None:
        """For a closed form that has to be true if one more input is."""

    def defining(self, gate: int) -> PlacedGadget | None:
        """For the part that has the gate among its outputs."""
