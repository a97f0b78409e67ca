"""What a job in the worker process is asked to do."""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optic.base.clauses import Valuation
from optic.base.cnf import Cnf
from optic.base.parsed import Logic
from optic.base.quality import Quality
from optic.formats.records import GradeRecord

BUILT_IN_SOLVERS = ("auto", "rc2", "highs")


@dataclass(frozen=True)
class Request:
    """A constraint to encode, and how."""

    logic: Logic
    names: Mapping[int, str]
    """Of every variable of the constraint, by number."""
    quality: Quality
    solver: str = "auto"
    """One of `BUILT_IN_SOLVERS`, or the absolute path of a program."""
    base: Cnf | None = None
    """Clauses to keep."""
    greedy: bool = False
    exported: bool = False
    """Whether the bound must come with the rows behind it, for a WCNF file or a certificate."""
    auxiliaries: float = 0
    """How many the search may add."""
    rank: int = 0
    """Which of several searches for auxiliaries this is. They run side by side, in different orders."""
    ranks: int = 1
    """How many of those there are."""
    loose: bool = False

    @property
    def formulas(self) -> dict[int, str]:
        """How a spec would refer to each variable."""
        spelled = dict(self.logic.spellings)
        return {number: spelled.get(name, name) for number, name in self.names.items()}


@dataclass(frozen=True)
class GradingRequest:
    """A CNF to grade."""

    cnf: Cnf
    logic: Logic | None
    """The constraint to compare with."""
    names: Mapping[int, str]
    demand: Quality
    """Witnesses show shortfalls from this."""
    decisive: bool
    """Whether the caller asks only if the demand is met."""
    known: GradeRecord
    """What other jobs have found."""


@dataclass(frozen=True)
class PartRequest:
    """A part of a circuit to cut into slices, at `pc`."""

    logic: Logic
    variables: int
    """They count from 1."""
    loose: bool
    most_clauses: float
    """A larger encoding is of no use."""


class WidthRequest(NamedTuple):
    """A spec to encode at every value of one constant."""

    text: str
    source: str
    name: str
    quality: Quality
    loose: bool


class ComparisonRequest(NamedTuple):
    """A spec, and a certificate's problem over the spec's variables."""

    logic: Logic
    names: Mapping[int, str]
    excluded: Sequence[Valuation]
    """The valuation that each of the certificate's clauses excludes."""
    dontcares: Sequence[Valuation] | None
    """Valuations whose extensions are the certificate's don't-cares, or None to compare only the models."""


class Difference(enum.Enum):
    """What a certificate lacks of a spec, or has beyond it."""

    LOST_MODEL = enum.auto()
    EXTRA_MODEL = enum.auto()
    LOST_DONTCARE = enum.auto()
    EXTRA_DONTCARE = enum.auto()
