"""Counters that are copied from templates, against the same counters written node by node."""

import math
import random

import pytest
from pysat.formula import IDPool
from thresholds import lowered

from optic import CardEnc, PBEnc
from optic.base.clauses import stamped, stamped_in_bulk
from optic.base.packed_clauses import PackedClauses, concatenated
from optic.encoders import drop_in, linear
from optic.encoders.cardinality import CounterPlan
from optic.encoders.constructions import LinearConstraint
from optic.encoders.gadgets import Role
from optic.encoders.merges import AuxiliaryStyle


def in_bulk(largest_subtree=4):
    return lowered(
        **{
            "encoders.cardinality._FEWEST_IN_BULK": 7,
            "encoders.bulk_counters._LARGEST_SUBTREE": largest_subtree,
        }
    )


def node_by_node():
    return lowered(**{"encoders.cardinality._FEWEST_IN_BULK": math.inf})


def some_count(rng, has_lower_bound):
    """Most bounds are near an end, where the trees have sorters, chains and inlined nodes."""
    n = rng.randint(7, 60)
    low, high = sorted(
        rng.choice([rng.randint(1, 4), n - rng.randint(1, 4), rng.randint(1, n - 1)]) for _ in range(2)
    )
    bounds = rng.choice([(0, low), (low, high), (low, low), (high, high)]) if has_lower_bound else (0, low)
    return LinearConstraint(((1,),) * n, *bounds, is_outside=bounds[0] > 0 and rng.random() < 0.3)


@pytest.mark.parametrize(
    ("style", "role"),
    [
        (style, role)
        for style in AuxiliaryStyle
        for role in Role
        if (style, role) != (AuxiliaryStyle.LOOSE, Role.DEFINED)
    ],
)
def test_a_counter_in_bulk_has_the_same_clauses_in_the_same_order(style, role):
    rng = random.Random(f"{style.name} {role.name}")
    for _ in range(6):
        plan = CounterPlan(some_count(rng, style is not AuxiliaryStyle.LOOSE), role, style)
        with node_by_node():
            price, expected = plan.price, plan.construction()
        with in_bulk(rng.choice([0, 4, 64])):
            found = plan.construction()
            assert plan.price == price
        assert isinstance(found.gadget.clauses, PackedClauses)
        assert found.gadget._replace(clauses=list(found.gadget.clauses)) == expected.gadget


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("method", ["atmost", "atleast", "equals"])
def test_the_drop_in_encoders_give_the_same_lists_in_bulk(method, loose):
    literals = [x if x % 3 else -x for x in random.Random(0).sample(range(3, 90), 30)]

    def results():
        with lowered(**{"encoders.drop_in._cached_construction": drop_in._construction}):
            cnfs = [
                getattr(CardEnc, method)(literals, 4, vpool=IDPool(occupied=[[95, 99]]), loose=loose),
                getattr(PBEnc, method)(literals, bound=9, conditionals=[1, -2], loose=loose),
            ]
        assert all(type(cnf.clauses) is list and set(map(type, cnf.clauses)) == {list} for cnf in cnfs)
        return [(cnf.clauses, cnf.nv, cnf.comments) for cnf in cnfs]

    with node_by_node():
        expected = results()
    with in_bulk():
        assert results() == expected


@pytest.mark.parametrize(("low", "high"), [(0, 3), (20, 25), (5, 9)])
def test_later_bounds_find_the_order_literals_of_a_counter_in_bulk(low, high):
    def counters():
        bounded = LinearConstraint(((1,),) * 25, low, high)
        return vars(linear.encoded(bounded, Role.HOLDS, False, math.inf).counters())

    with node_by_node():
        expected = counters()
    with in_bulk():
        assert counters() == expected


def test_a_guarded_counter_writes_no_clause_twice():
    construction = linear.encoded(LinearConstraint(((1,),) * 30, 0, 3), Role.GUARDED, False, math.inf)
    assert len(set(map(frozenset, construction.gadget.clauses))) == construction.size


@pytest.mark.parametrize("literals", [[4, -9, 10**30], [4, -4, 5], [4, 4, 5]])
def test_packed_clauses_are_stamped_and_joined_like_lists(literals):
    clauses = [[1, -2], [], [3], [-1, -2, -3]]
    packed = PackedClauses(clauses)
    assert (list(packed), len(packed), packed[-1]) == (clauses, 4, clauses[-1])
    assert list(stamped_in_bulk(packed, literals)) == stamped(clauses, literals)
    assert list(concatenated([[[7]], packed, [], packed])) == [[7], *clauses, *clauses]
    assert list(packed) == clauses
