"""The arguments that a builder sends to its live solver, and the results that come back."""

from collections.abc import Sequence
from typing import NamedTuple

from optic.base.packed_clauses import PackedClauses

FIRST_PRIVATE = 1 << 33
"""The first variable that belongs to the solver alone. No builder's CNF has one this high."""


class Update(NamedTuple):
    """The clauses that a solver has not been sent yet. `is_first` asks for a new solver."""

    is_first: bool
    clauses: PackedClauses
    watched: Sequence[int]
    """More variables whose values belong in a model."""


class Cost(NamedTuple):
    """An objective: the total weight of the true literals, which are of distinct variables.

    Each of the `groups` pairs positive weights with literals. In a group, each literal implies the one before
    it, as the order literals of an integer do.
    """

    groups: tuple[tuple[tuple[int, int], ...], ...]

    @property
    def terms(self) -> list[tuple[int, int]]:
        """The weights and the literals of all groups."""
        return [term for group in self.groups for term in group]

    @property
    def is_ordered(self) -> bool:
        """Whether there is just one group, so that a bound on the cost is one literal."""
        return len(self.groups) == 1


class Question(NamedTuple):
    """A query about the models under the `assumed` literals, with the update that the solver needs first."""

    update: Update
    assumed: Sequence[int]
    cost: Cost = Cost(())
    phases: Sequence[int] = ()
    """The literals that the solver is to try first."""


class Listing(NamedTuple):
    """A request for up to `most` more models that differ in the `shown` literals.

    `key` identifies the enumeration that the request continues.
    """

    question: Question
    key: int
    shown: Sequence[int]
    seen: Sequence[Sequence[int]]
    """Valuations of the `shown` literals to leave out, besides those that this enumeration has found."""
    most: int


class Found(NamedTuple):
    """A model, with its cost and its valuation of the `shown` literals of a `Listing`."""

    true: Sequence[int]
    """The watched variables that are true."""
    cost: int = 0
    shown: Sequence[int] = ()


class LowerBound(NamedTuple):
    """A proof that no model costs less than `cost`, which is infinite if there is no model."""

    cost: float
