"""What a synthesis sends back from the worker process as it goes."""

from collections.abc import Sequence
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.base.quality import Quality


class Instance(NamedTuple):
    """The paper's MaxSAT instance: choose the fewest primes that meet every row."""

    quality: Quality
    primes: Sequence[Clause]
    rows: Sequence[Sequence[int]]
    """Of positions in `primes`."""


class Incumbent(NamedTuple):
    """Checked clauses, not counting any that are kept, and a lower bound on their number."""

    clauses: list[Clause]
    bound: int
    notes: tuple[str, ...] = ()
    auxiliaries: tuple[tuple[str, int, str], ...] = ()
    """The name, number and definition of each variable that the search added."""
    instance: Instance | None = None
    """The rows behind the bound, if they were asked for."""
    loose: bool = False
    """Whether the quality holds only over the visible variables, which do not determine the auxiliaries."""

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return len(self.clauses), len(self.auxiliaries), -self.bound


class Front(NamedTuple):
    """A frontier so far."""

    points: list[tuple[Quality, Incumbent]]
    complete: bool
