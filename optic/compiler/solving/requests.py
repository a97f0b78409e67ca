"""What a builder asks of its live solver, and what it hears back."""

from collections.abc import Sequence
from typing import NamedTuple

FIRST_PRIVATE = 1 << 33
"""Variables from here on are the solver's alone: no builder's CNF has them."""


class Update(NamedTuple):
    """What a solver has not been sent yet."""

    is_first: bool
    clauses: Sequence[Sequence[int]]
    watched: Sequence[int]
    """More variables whose values belong in a model."""


class Cost(NamedTuple):
    """The weights of the true literals, which are positive."""

    terms: tuple[tuple[int, int], ...]
    is_ordered: bool = False
    """Whether each literal implies the one before it, so that a bound is one literal."""


class Question(NamedTuple):
    """Which models there are under some assumptions."""

    update: Update
    assumed: Sequence[int]
    cost: Cost = Cost(())


class Listing(NamedTuple):
    """Up to `most` more models that differ in the `shown` literals. `key` says which listing goes on."""

    question: Question
    key: int
    shown: Sequence[int]
    seen: Sequence[Sequence[int]]
    """Valuations of those literals to leave out, besides those that this listing has found."""
    most: int


class Found(NamedTuple):
    """A model."""

    true: Sequence[int]
    """Those of the watched variables that are true."""
    cost: int = 0
    shown: Sequence[int] = ()


class LowerBound(NamedTuple):
    """No model costs less. It is infinite if there is no model."""

    cost: float
