"""What goes to the worker process, and what comes back. Importing this loads no solver."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from optic.cnf import Cnf
from optic.constraint import Logic
from optic.logic.clauses import Clause
from optic.quality import Quality

if TYPE_CHECKING:
    from optic.cover.external import External


@dataclass(frozen=True)
class Request:
    logic: Logic
    names: Mapping[int, str]
    """Of every variable of the constraint, by number."""
    quality: Quality
    solver: "str | External" = "auto"
    base: Cnf | None = None
    """Clauses to keep."""
    greedy: bool = False
    wcnf: bool = False
    auxiliaries: float = 0
    """How many the search may add."""


class Draft(NamedTuple):
    """Checked clauses, not counting any that are kept, and a lower bound on their number."""

    clauses: list[Clause]
    bound: int
    notes: tuple[str, ...] = ()
    auxiliaries: tuple[tuple[str, int, str], ...] = ()
    """The name, number and definition of each variable that the search added."""
    wcnf: str = ""
    """The MaxSAT instance behind the bound, if it was asked for."""

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return len(self.clauses), len(self.auxiliaries), -self.bound


class Front(NamedTuple):
    """A frontier so far."""

    points: list[tuple[Quality, Draft]]
    complete: bool
