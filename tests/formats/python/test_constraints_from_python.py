"""Constraints made of Python's own objects, and encodings stamped onto a pool's variables."""

from itertools import product

import brute
import pytest
from helpers import MUX, models
from pysat.formula import CNF, ITE, And, Atom, Equals, IDPool, Implies, Neg, Or, XOr
from pysat.solvers import Solver

import optic
from optic.logic.bdd import backend as dd_backend


def test_every_kind_of_python_object_gives_the_same_models(backend):
    manager = dd_backend().BDD()
    manager.declare(*"saby")
    s, a, b, y = map(Atom, range(1, 5))
    rows = [(s, a, b, a if s else b) for s, a, b in product((0, 1), repeat=3)]
    solver = Solver(bootstrap_with=MUX)
    constraints = [
        optic.Constraint.from_predicate(lambda s, arms, y: y == arms >> (1 - s) & 1, s=1, arms=2, y=1),
        optic.Constraint.from_function(lambda s, a, b: a if s else b, {"s": 1, "a": 1, "b": 1}, {"y": 1}),
        optic.Constraint.from_models(rows),
        optic.Constraint.from_models(solver.enum_models()),
        optic.Constraint.from_clauses(CNF(from_clauses=[*MUX, [4, 5]]), visible=[1, 2, 3, 4]),
        optic.Constraint.from_formula(Equals(y, ITE(s, a, b))),
        optic.Constraint.from_formula(And(Implies(s, Neg(XOr(a, y))), Or(s, Equals(b, y)))),
        optic.Constraint.from_bdd(manager.add_expr("y <=> ite(s, a, b)"), "saby"),
    ]
    assert all(models(constraint) == {"".join(map(str, row)) for row in rows} for constraint in constraints)


@pytest.mark.parametrize(
    "make",
    [
        lambda: optic.Constraint.from_function(lambda a: a + 1, {"a": 2}, {"b": 2}),
        lambda: optic.Constraint.from_models([(0, 1), (1,)]),
        lambda: optic.Constraint.from_models([(0, 5)]),
        lambda: optic.Constraint.from_clauses([[1, 0]]),
        lambda: optic.Constraint.from_clauses([1, 2]),
        lambda: optic.synthesize(MUX),
        lambda: optic.Constraint.from_models([{1: False, 2: True}]),
        lambda: optic.Constraint.from_clauses([[True, -2]]),
        lambda: optic.check(MUX, visible=4),
    ],
)
def test_bad_python_objects_are_refused(make):
    with pytest.raises(optic.InputError):
        make()


def test_stamping_takes_fresh_variables():
    encoding = optic.synthesize(optic.parse("var a[2], y\naux h = a == 3\nencode = y <-> h"))
    pool = IDPool()
    first = encoding.stamp({"a": [1, -2], "y": 3}, pool)
    second = encoding.stamp([3, True, 1], pool)
    assert pool.id("later") == 6
    expected = {v for v in brute.full_valuations(3) if (3 in v) == ({1, -2} <= v) == (1 in v)}
    assert brute.projected(brute.models_of(first + second, 5), 3) == expected
    for literals, message in [
        ({"a": [1, 2], "z": 3}, "no variable 'z'"),
        ([1, 2], "2 literals"),
        ([1, 2, 3], "IDPool"),
    ]:
        with pytest.raises(optic.InputError, match=message):
            encoding.stamp(literals)
