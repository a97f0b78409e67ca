"""One call of a SAT solver, in the worker process."""

from collections.abc import Sequence

from optic.budget import Budget
from optic.errors import InputError, quoted


def run(task: tuple[str, Sequence[Sequence[int]]], budget: Budget) -> None:
    """Publish a model, or None if there is none."""
    from pysat.solvers import NoSuchSolverError, Solver

    name, clauses = task
    budget.phase("solving")
    try:
        solver = Solver(name=name)
    except NoSuchSolverError:
        raise InputError(
            f"PySAT has no solver {quoted(name)}; try cadical195, glucose4 or minisat22"
        ) from None
    with solver:
        for clause in clauses:
            solver.add_clause(clause)
        budget.publish((solver.get_model() or []) if solver.solve() else None)
