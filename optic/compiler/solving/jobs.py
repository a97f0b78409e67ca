"""The jobs that a solver session runs in a worker process.

A job takes one argument and a budget, and yields ever better results. The imports stand inside the functions,
so that the caller never loads a solver and a worker loads only what its job needs.
"""

from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.compiler.solving.requests import Found, Listing, LowerBound, Question


def solve(task: tuple[str, Sequence[Sequence[int]]], budget: Budget) -> Iterator[list[list[int]]]:
    """Run the named SAT solver on the clauses, and yield a list with one model or with none."""
    from optic.base.sat import Oracle

    budget.phase("solving")
    name, clauses = task
    oracle, variables = Oracle((), budget, name), sorted(variables_of(clauses))
    oracle.declare(variables)
    oracle.add(clauses)
    yield [oracle.values(variables)] if not clauses or oracle.solve() else []  # MapleSAT crashes on none.


def find_model(question: Question, budget: Budget) -> Iterator[Found]:
    """Yield a model from this worker's live solver, if there is one."""
    from optic.compiler.solving.in_worker import incremental

    solver = incremental.updated(question, budget)
    if solver.follows(question) or solver.oracle.solve(question.assumed):
        yield solver.model(question.cost)


def list_models(listing: Listing, budget: Budget) -> Iterator[tuple[list[Found], bool]]:
    """Yield the next batch of models, and whether it is the last."""
    from optic.compiler.solving.in_worker import incremental

    yield incremental.updated(listing.question, budget).listed(listing)


def find_core(question: Question, budget: Budget) -> Iterator[list[int]]:
    """Yield a minimal unsatisfiable core of the assumptions, if they are unsatisfiable."""
    from optic.compiler.solving.in_worker import incremental

    if (core := incremental.updated(question, budget).core(question.assumed)) is not None:
        yield core


def descend(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Yield ever cheaper models from the live solver, and the lower bounds that it proves on the way."""
    from optic.compiler.solving.in_worker import incremental, upper_bounds

    return upper_bounds.models(incremental.updated(question, budget), question, budget)


def ascend(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Yield ever higher lower bounds from a separate solver, and any model that it finds."""
    from optic.compiler.solving.in_worker import lower_bounds

    return lower_bounds.lower_bounds(question, budget)


def forget_solver(_: None, budget: Budget) -> Iterator[None]:
    """Drop this worker's live solver, if it has one. This also loads the modules that a solver needs."""
    from optic.compiler.solving.in_worker import incremental

    incremental.forget()
    yield
