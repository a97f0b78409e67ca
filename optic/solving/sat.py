"""PySAT's solvers, by name."""

from collections.abc import Sequence
from typing import Any

from pysat.solvers import NoSuchSolverError, Solver

from optic.model.errors import InputError, quoted

_ADVICE = "try cadical195, glucose4 or minisat22"


def solver_named(name: str) -> Any:
    """A new solver, for use in a `with` statement."""
    try:
        return Solver(name=name)
    except NoSuchSolverError:
        raise InputError(f"PySAT has no solver {quoted(name)}; {_ADVICE}") from None
    except (AssertionError, AttributeError, NameError) as error:
        # PySAT knows the name, but the solver needs a further package or was left out of this build.
        raise InputError(f"the solver {quoted(name)} is not installed ({error}); {_ADVICE}") from None


def models(name: str, clauses: Sequence[Sequence[int]]) -> list[list[int]]:
    """One model of the clauses, or none if they have none."""
    with solver_named(name) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return [solver.get_model() or []] if solver.solve() else []
