"""The jobs that a solver session runs in a worker process.

A job takes one argument and a budget, and yields ever better results. The imports stand inside the functions,
so that the caller never loads a solver and a worker loads only what its job needs.
"""

from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.compiler.solving.requests import Found, Listing, LowerBound, Question


def solve(task: tuple[str, Sequence[Sequence[int]]], budget: Budget) -> Iterator[list[list[int]]]:
    """A list of one model or of none, from the SAT solver of this name."""
    from optic.base.sat import Oracle

    budget.phase("solving")
    name, clauses = task
    oracle, variables = Oracle((), budget, name), sorted(variables_of(clauses))
    oracle.declare(variables)
    oracle.add(clauses)
    yield [oracle.values(variables)] if not clauses or oracle.solve() else []  # MapleSAT crashes on none.


def find_model(question: Question, budget: Budget) -> Iterator[Found]:
    """One from this worker's live solver, if there is any."""
    from optic.compiler.solving.in_worker import incremental

    own = incremental.updated(question, budget)
    if own.oracle.solve(question.assumed):
        yield own.model(question.cost)


def list_models(listing: Listing, budget: Budget) -> Iterator[tuple[list[Found], bool]]:
    """Some more, and whether they are the last."""
    from optic.compiler.solving.in_worker import incremental

    yield incremental.updated(listing.question, budget).listed(listing)


def find_core(question: Question, budget: Budget) -> Iterator[list[int]]:
    """A minimal set of the assumptions that has no model, if there is one."""
    from optic.compiler.solving.in_worker import incremental

    if (core := incremental.updated(question, budget).core(question.assumed)) is not None:
        yield core


def descend(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Ever cheaper models."""
    from optic.compiler.solving.in_worker import incremental, upper_bounds

    return upper_bounds.models(incremental.updated(question, budget), question, budget)


def ascend(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Ever higher floors, from a solver of its own."""
    from optic.compiler.solving.in_worker import lower_bounds

    return lower_bounds.lower_bounds(question, budget)


def forget_solver(_: None, budget: Budget) -> Iterator[None]:
    """Drop the live solver, or load what the next one needs."""
    from optic.compiler.solving.in_worker import incremental

    incremental.forget()
    yield
