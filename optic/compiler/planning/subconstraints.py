"""The interface between the planner and the choice of encodings for subconstraints.

A subconstraint is one linear gate, or the many gates of one operation. It can get a single gadget as a whole.
"""

from collections.abc import Callable, Container, Hashable, Sequence
from typing import NamedTuple, Protocol

from optic.base.gates import Wire
from optic.compiler.parts import Part
from optic.encoders.constructions import Construction, LinearConstraint
from optic.encoders.gadgets import Gadget, Role


class DeferredGadget(NamedTuple):
    """A direct construction whose clauses are made when it is emitted, since sums may share a counter."""

    key: Hashable
    part: Part
    """The report, still without the size and the name of the construction."""
    bounded: LinearConstraint | None
    """The linear constraint. It is None for a decision diagram, which shares nothing."""
    role: Role
    loose: bool
    alone: Callable[[], Construction]
    """Returns the construction to use if nothing is shared."""
    domains: Sequence[Sequence[Wire]] = ()
    """The variables of each order domain that it reads whole. The domain's clauses form no cycle with it."""
    is_order_pair: bool = False
    """Whether `order_pairs` can write its clauses, so that `alone` need not be called."""


class Lemma(NamedTuple):
    """Redundant clauses that some gates need for their propagation. Each lemma is added once."""

    key: Hashable
    gadget: Gadget
    wires: Sequence[Wire]


class PlacedGadget(NamedTuple):
    """The encoding of a subconstraint: one gadget on `inputs` and then `outputs`.

    `gadget` is None if the subconstraint is to be encoded gate by gate.
    """

    key: Hashable
    part: Part
    gadget: Gadget | DeferredGadget | None
    inputs: Sequence[Wire]
    outputs: Sequence[int]


class Subconstraints(Protocol):
    """Knows the subconstraints of a circuit, and chooses their encodings. `Chooser` implements it."""

    loose: bool

    @property
    def tops(self) -> Container[int]:
        """The gates that may be outputs of subconstraints, apart from the linear gates."""

    @property
    def closed(self) -> Container[int]:
        """The `tops` that must not be opened, that is, replaced by their inputs in a clause."""

    @property
    def global_constraints(self) -> Container[Wire]:
        """The conjunctions that get no variable in a clause: the rest of the clause joins each conjunct."""

    @property
    def bounds_only(self) -> Container[int]:
        """The linear gates that must not be joined with another bound on the same sum."""

    def has_construction(self, gate: int) -> bool:
        """Whether `gate` is a subconstraint by itself, which may have a direct construction."""

    def lemma_of(self, gate: int) -> Lemma | None:
        """Return the lemma that `gate` needs when it gets a literal, if any."""

    def operation_of(self, top: int) -> Hashable:
        """Return the key of the subconstraint that has the output `top`, unless `has_construction(top)`."""

    def asserting(self, wire: Wire) -> PlacedGadget | None:
        """Return the encoding of a subconstraint whose `wire` must be true."""

    def guarding(self, wire: Wire) -> PlacedGadget | None:
        """Return a direct construction that makes `wire` true if one more input, the guard, is true."""

    def defining(self, gate: int) -> PlacedGadget | None:
        """Return the encoding of the subconstraint that has `gate` among its outputs."""
