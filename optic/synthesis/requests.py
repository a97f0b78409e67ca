"""What a job in the worker process is asked to do."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optic.base.cnf import Cnf
from optic.base.errors import InputError, quoted
from optic.base.files import PathLike
from optic.base.parsed import ConstraintCircuit
from optic.base.quality import Quality

BUILT_IN_SOLVERS = ("auto", "rc2", "highs")


@dataclass(frozen=True)
class Request:
    """A constraint to encode, and how."""

    circuit: ConstraintCircuit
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
    spellings: Sequence[tuple[str, str]] = ()
    """The variables whose names are not formulas, each with a formula that stands for it."""

    @property
    def formulas(self) -> dict[int, str]:
        """How a spec would refer to each variable."""
        spelled = dict(self.spellings)
        return {number: spelled.get(name, name) for number, name in self.names.items()}


@dataclass(frozen=True)
class SubconstraintRequest:
    """A part of a circuit to cut into slices, at `pc`."""

    circuit: ConstraintCircuit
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


def solver_named(solver: PathLike) -> str:
    """The name of a built-in solver, or the absolute path of the program that the user named."""
    if solver in BUILT_IN_SOLVERS:
        return str(solver)
    import shutil

    program = shutil.which(solver) or shutil.which(os.path.abspath(solver))
    if program is None:
        raise InputError(
            f"the solver {quoted(str(solver))} is not auto, rc2, highs or a program that can be run"
        )
    return os.path.abspath(program)
