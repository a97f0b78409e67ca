"""The searches from above and from below on an ordered cost, with lower bounds arriving at any moment."""

import math
from itertools import combinations, pairwise

import pytest
import thresholds
from hypothesis import given
from hypothesis import strategies as st

from optic.base.budget import Budget
from optic.base.packed_clauses import PackedClauses
from optic.compiler.solving.in_worker import lower_bounds, upper_bounds
from optic.compiler.solving.in_worker.incremental import IncrementalSolver
from optic.compiler.solving.requests import Cost, Found, LowerBound, Question, Update

PIGEONS = 6
HASTY = {
    "compiler.solving.in_worker.upper_bounds._FIRST_CONFLICTS": 1,
    "compiler.solving.in_worker.upper_bounds._TURN_SECONDS": 0,
    "compiler.solving.in_worker.upper_bounds._OVERDUE": math.inf,
}


def pigeons(weights):
    """Return a pigeonhole problem in which each order literal of the cost opens one hole.

    So the optimum is the weight of the first six order literals.
    """
    order_literals = range(1, len(weights) + 1)
    seats = [[100 * pigeon + hole for hole in order_literals] for pigeon in range(1, PIGEONS + 1)]
    clauses = [[lower, -higher] for lower, higher in pairwise(order_literals)] + seats
    clauses += [[-seat, seat % 100] for pigeon_seats in seats for seat in pigeon_seats]
    clauses += [[-a, -b] for hole in zip(*seats, strict=True) for a, b in combinations(hole, 2)]
    return Question(
        Update(True, PackedClauses(clauses), []),
        [],
        Cost((tuple(zip(weights, order_literals, strict=True)),)),
    )


@pytest.mark.parametrize("is_upper", [False, True])
@given(st.lists(st.integers(1, 4), min_size=4, max_size=10), st.lists(st.integers(0, 24), max_size=30))
def test_either_search_closes_the_gap_with_valid_lower_bounds(is_upper, weights, told):
    optimum = sum(weights[:PIGEONS]) if len(weights) >= PIGEONS else math.inf
    question, solver, received = pigeons(weights), IncrementalSolver(), [0]

    def news():
        received.append(min(told.pop(), optimum) if told else 0)
        return [LowerBound(received[-1])]

    solver.take(question.update)
    budget = Budget(news=news)
    with thresholds.lowered(**HASTY):
        results = list(
            upper_bounds.models(solver, question, budget)
            if is_upper
            else lower_bounds.lower_bounds(question, budget)
        )
    assert min((result.cost for result in results if isinstance(result, Found)), default=math.inf) == optimum
    assert max([*received, *(result.cost for result in results if isinstance(result, LowerBound))]) == optimum
