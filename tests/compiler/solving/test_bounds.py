"""Each end of an ordered optimum, with the other end's news at any moment."""

import math
from itertools import combinations, pairwise

import pytest
import thresholds
from hypothesis import given
from hypothesis import strategies as st

from optic.base.budget import Budget
from optic.compiler.solving.in_worker import lower_bounds, upper_bounds
from optic.compiler.solving.in_worker.incremental import Session
from optic.compiler.solving.requests import Cost, Found, LowerBound, Question, Update

PIGEONS = 6
HASTY = {
    "compiler.solving.in_worker.upper_bounds._FIRST_CONFLICTS": 1,
    "compiler.solving.in_worker.upper_bounds._TURN_SECONDS": 0,
    "compiler.solving.in_worker.upper_bounds._OVERDUE": math.inf,
}


def pigeons(weights):
    """A rung of the cost opens each hole, so the optimum is the weight of the first six."""
    order_literals = range(1, len(weights) + 1)
    seats = [[100 * pigeon + hole for hole in order_literals] for pigeon in range(1, PIGEONS + 1)]
    clauses = [[lower, -higher] for lower, higher in pairwise(order_literals)] + seats
    clauses += [[-seat, seat % 100] for own in seats for seat in own]
    clauses += [[-a, -b] for hole in zip(*seats, strict=True) for a, b in combinations(hole, 2)]
    return Question(
        Update(True, clauses, []), [], Cost(tuple(zip(weights, order_literals, strict=True)), True)
    )


@pytest.mark.parametrize("is_upper", [False, True])
@given(st.lists(st.integers(1, 4), min_size=4, max_size=10), st.lists(st.integers(0, 24), max_size=30))
def test_either_end_closes_the_gap_with_true_floors(is_upper, weights, told):
    optimum = sum(weights[:PIGEONS]) if len(weights) >= PIGEONS else math.inf
    question, session, heard = pigeons(weights), Session(), [0]

    def news():
        heard.append(min(told.pop(), optimum) if told else 0)
        return [LowerBound(heard[-1])]

    session.take(question.update)
    budget = Budget(news=news)
    with thresholds.lowered(**HASTY):
        results = list(
            upper_bounds.models(session, question, budget)
            if is_upper
            else lower_bounds.lower_bounds(question, budget)
        )
    assert min((own.cost for own in results if isinstance(own, Found)), default=math.inf) == optimum
    assert max([*heard, *(own.cost for own in results if isinstance(own, LowerBound))]) == optimum
