"""What a job in the worker process is asked to do."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optic.base.clauses import CLAUSES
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
    """The name of every variable of the constraint, by its number."""
    quality: Quality
    solver: str = "auto"
    """One of `BUILT_IN_SOLVERS`, or the absolute path of a program."""
    kept: Cnf | None = None
    """The kept clauses, which the encoding must contain."""
    minimize: str = CLAUSES
    """What the size of an encoding and its lower bound count: `CLAUSES` or `LITERALS`."""
    greedy: bool = False
    exported: bool = False
    """Whether the lower bound must come with the hard clauses that prove it,
    for a WCNF file or a certificate."""
    auxiliaries: float = 0
    """The most auxiliary variables that the search may add."""
    search_index: int = 0
    """The index of this search among the searches for auxiliaries that run in parallel,
    in different orders."""
    search_count: int = 1
    """The number of searches for auxiliaries that run in parallel."""
    loose: bool = False
    spellings: Sequence[tuple[str, str]] = ()
    """The variables whose names are not formulas, each with a formula that stands for it."""
    folder: str | None = None
    """The folder of a long proof, which is split into subproblems and recorded there."""
    scheduler: str | None = None
    """The address of the Dask cluster that runs those subproblems. Without one, the local cores do."""

    @property
    def formulas(self) -> dict[int, str]:
        """For each variable's number, the formula by which a spec would refer to the variable."""
        formula_of = dict(self.spellings)
        return {number: formula_of.get(name, name) for number, name in self.names.items()}


@dataclass(frozen=True)
class SubconstraintRequest:
    """A subconstraint of a circuit, to be encoded at `pc` by cutting its BDD into slices."""

    circuit: ConstraintCircuit
    variables: int
    """The number of variables, which are numbered from 1."""
    loose: bool
    most_clauses: float
    """The size above which an encoding is of no use to the caller."""


class WidthRequest(NamedTuple):
    """A spec to encode at every value of one constant."""

    text: str
    source: str
    name: str
    quality: Quality
    loose: bool


def solver_named(solver: PathLike) -> str:
    """Return the name of a built-in solver, or the absolute path of the program that the user named."""
    if solver in BUILT_IN_SOLVERS:
        return str(solver)
    import shutil

    program = shutil.which(solver) or shutil.which(os.path.abspath(solver))
    if program is None:
        raise InputError(
            f"the solver {quoted(str(solver))} is not auto, rc2, highs or a program that can be run"
        )
    return os.path.abspath(program)
