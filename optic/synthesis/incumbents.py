"""What a synthesis sends back from the worker process as it goes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.base.quality import Quality


class Instance(NamedTuple):
    """The paper's MaxSAT instance: choose the fewest primes that satisfy every hard clause."""

    quality: Quality
    primes: Sequence[Clause]
    hard_clauses: Sequence[Sequence[int]]
    """Each hard clause lists positions in `primes`, of which at least one must be chosen."""


class Incumbent(NamedTuple):
    """The best encoding so far, and a lower bound on its clauses or literals, as the request asks.

    The clauses have been checked. Neither they nor the bound include the kept clauses.
    """

    clauses: list[Clause]
    bound: int
    notes: tuple[str, ...] = ()
    auxiliaries: tuple[tuple[str, int, str], ...] = ()
    """The name, number and definition of each variable that the search added."""
    instance: Instance | None = None
    """The MaxSAT instance that proves the bound, if the request asked to export it."""
    loose: bool = False
    """Whether the quality holds only over the visible variables, which do not determine the auxiliaries."""

    @property
    def rank(self) -> tuple[float, ...]:
        """A sort key, lowest for the best incumbent: fewest clauses, fewest auxiliaries, highest bound."""
        return len(self.clauses), len(self.auxiliaries), -self.bound


class Front(NamedTuple):
    """The Pareto front found so far. It is `complete` if every size is proved and no point is missing."""

    points: list[tuple[Quality, Incumbent]]
    complete: bool
    bounds: Mapping[Quality, int]
    """The lower bound at each quality."""
