"""Random CPMpy models have the solutions that CPMpy's own evaluation gives, tried on every assignment."""

import itertools
import operator

import cpmpy as cp
import pytest
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.utils import argval
from cpmpy.transformations.get_variables import get_variables
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st

from optic.cpmpy import CPM_optic

COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
AUTOMATON = [("even", 0, "even"), ("even", 1, "odd"), ("odd", 1, "even"), ("odd", 2, "odd")], "even", ["even"]


class Expressions:
    """Makes random expressions over three integers and two Booleans."""

    def __init__(self, rng):
        self.rng, lows = rng, [rng.randint(-2, 1) for _ in range(3)]
        self.integers = [cp.intvar(low, low + rng.randint(1, 3)) for low in lows]
        self.booleans = list(cp.boolvar(shape=2))

    def numbers(self, depth, count=3):
        return [self.number(depth - 1) for _ in range(count)]

    def number(self, depth):
        rng = self.rng
        if depth <= 0 or rng.random() < 0.3:
            return rng.choice([*self.integers, *self.integers, *self.booleans])
        (a, b, c), k = self.numbers(depth), rng.choice([-3, -2, 2, 3])
        return rng.choice(
            [
                lambda: a + b - k,
                lambda: k * a - b + 2 * c,
                lambda: a * b,
                lambda: cp.Division(a, rng.choice([b, k])),
                lambda: cp.Modulo(a, rng.choice([b, k])),
                lambda: cp.Power(a, rng.randint(0, 3)),
                lambda: abs(-a),
                lambda: rng.choice([cp.Minimum, cp.Maximum, cp.NValue])([a, b, c]),
                lambda: cp.Element([b, k, c], a + 0 * b),
                lambda: cp.Element([4, -1, 2, 2], rng.choice(self.integers)),
                lambda: cp.cpm_array([[a, 1], [k, b]])[self.integers[0], self.integers[1]],
                lambda: cp.Count([a, b, k], c),
                lambda: cp.Among([a, b], [0, k]),
                lambda: self.condition(depth - 1) + a,
            ]
        )()

    def condition(self, depth):
        rng = self.rng
        if depth <= 0:
            return rng.choice([*self.booleans, ~self.booleans[0], self.number(0) > 0])
        if rng.random() < 0.35:
            return rng.choice(COMPARISONS)(self.number(depth), rng.choice([self.number(depth - 1), 1]))
        xs, ys, (p, q) = self.numbers(depth), self.numbers(1), (self.condition(depth - 1) for _ in range(2))
        rows = [[rng.randint(-1, 2) for _ in xs] for _ in range(5)]
        return rng.choice(
            [
                lambda: rng.choice([operator.and_, operator.or_, operator.xor, operator.eq])(p, q),
                lambda: p.implies(q),
                lambda: ~p,
                lambda: cp.IfThenElse(p, q, xs[0] > 0),
                lambda: rng.choice([cp.AllDifferent, cp.AllEqual, cp.AllDifferentExcept0, cp.Circuit])(xs),
                lambda: rng.choice([cp.Increasing, cp.DecreasingStrict, cp.Circuit])(xs),
                lambda: rng.choice([cp.Table, cp.NegativeTable])(xs, rows),
                lambda: cp.ShortTable(xs, [[0, "*", 1], ["*", 1, "*"]]),
                lambda: cp.Regular(xs, *AUTOMATON),
                lambda: cp.MDD(xs[:2], [("r", 0, "a"), ("r", 1, "b"), ("a", 1, "t"), ("b", 0, "t")]),
                lambda: cp.InDomain(xs[0], [-1, 1, 2]),
                lambda: cp.Inverse(xs[:2], ys[:2]),
                lambda: cp.Precedence(xs, [0, 1]),
                lambda: cp.GlobalCardinalityCount(xs, [0, 1], ys[:2], closed=rng.random() < 0.5),
                lambda: rng.choice([cp.LexLess, cp.LexLessEq])(xs, ys),
                lambda: cp.LexChainLess([xs[:2], ys[:2], [xs[2], ys[2]]]),
                lambda: cp.NoOverlap(xs, [2, ys[0], 1]),
                lambda: cp.NoOverlapOptional(xs[:2], [1, 2], ys[:2], [p, q]),
                lambda: cp.Cumulative(xs, [2, ys[0], 1], demand=[1, 2, ys[1]], capacity=ys[2] + 2),
                lambda: cp.CumulativeOptional(xs[:2], [1, ys[2]], ys[:2], [2, 1], 2, [p, True]),
            ]
        )()


def assignments(variables):
    """Give the variables each of their assignments in turn, and yield it."""
    for values in itertools.product(*(range(variable.lb, variable.ub + 1) for variable in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        yield values


@given(st.randoms(use_true_random=True))
@settings(max_examples=examples(400))
@pytest.mark.slow
def test_solve_all_finds_each_solution_once(rng):
    expressions = Expressions(rng)
    constraints = [expressions.condition(3) for _ in range(rng.randint(1, 2))]
    variables, found = get_variables(constraints), []
    expected = [values for values in assignments(variables) if all(map(argval, constraints))]
    solver = CPM_optic()
    for constraint in constraints:
        solver += constraint
    count = solver.solveAll(display=lambda: found.append(tuple(variable.value() for variable in variables)))
    assert sorted(found) == expected and count == len(expected), constraints


@given(st.randoms(use_true_random=True))
@settings(max_examples=examples(200))
@pytest.mark.slow
def test_the_optimum_is_the_best_value_where_the_objective_is_defined(rng):
    expressions = Expressions(rng)
    constraint, objective, values = expressions.condition(2), expressions.number(2), []
    for _ in assignments(get_variables([constraint, objective])):
        try:
            values += [argval(objective)] if argval(constraint) else []
        except IncompleteFunctionError:
            continue
    solver = CPM_optic(cp.Model(constraint))
    for sense, best in ((solver.minimize, min), (solver.maximize, max)):
        sense(objective)
        assert solver.solve() == bool(values)
        assert solver.objective_value() == best(values, default=None), (constraint, objective)
    assert solver.solveAll() == values.count(max(values, default=None))
