"""What a synthesis sends back from the worker process as it goes."""

from typing import NamedTuple

from optic.model.clauses import Clause
from optic.model.quality import Quality


class Draft(NamedTuple):
    """Checked clauses, not counting any that are kept, and a lower bound on their number."""

    clauses: list[Clause]
    bound: int
    notes: tuple[str, ...] = ()
    auxiliaries: tuple[tuple[str, int, str], ...] = ()
    """The name, number and definition of each variable that the search added."""
    wcnf: str = ""
    """The MaxSAT instance behind the bound, if it was asked for."""
    loose: bool = False
    """Whether the quality holds only over the visible variables, which do not determine the auxiliaries."""

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return len(self.clauses), len(self.auxiliaries), -self.bound


class Front(NamedTuple):
    """A frontier so far."""

    points: list[tuple[Quality, Draft]]
    complete: bool
