"""The jobs that `check` runs in a worker process.

A job takes one argument and a budget, and yields ever better results. The imports stand inside the functions,
so that the caller never loads a solver and a worker loads only what its job needs.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from optic.base.budget import Budget
from optic.checking.records import GradeRecord, GradingRequest


def probe_briefly(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """A short search for shortfalls. This job and those up to `solve` add to what is known of a CNF."""
    from optic.checking import probing

    return probing.grades(request, budget, rounds=1)


def probe_until_stopped(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, for as long as the budget lasts."""
    from optic.checking import probing

    return probing.grades(request, budget, rounds=math.inf)


def prove_by_shape(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """`pc` or `urc`, for Horn clauses and for trees of pieces."""
    from optic.checking import shape

    return shape.grades(request, budget)


def decide_by_query(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """`pc`, by one SAT query."""
    from optic.checking import query

    return query.grades(request, budget)


def decide_by_primes(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """`pc` and `urc`, with the smallest witnesses."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, circuit=None), budget).probed()


def measure(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The exact pair."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, circuit=None), budget).measured()


def count_shares(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """How much propagation finds, exactly."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, circuit=None), budget).counted()


def sample_shares(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, from a sample."""
    from optic.checking import walks

    return walks.grades(request, budget)


def compare_by_bdds(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Whether the CNF has the constraint's models."""
    from optic.checking.exact import Grader

    yield Grader(request, budget).compared()


def compare_by_propagation(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, for a CNF that is proved `urc`."""
    from optic.checking import exact

    yield exact.compared_by_propagation(request, budget)


def compare_by_sat(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, one direction after the other."""
    from optic.checking import equivalence

    return equivalence.grades(request, budget)
