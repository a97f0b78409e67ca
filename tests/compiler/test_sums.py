"""Cardinality and pseudo-Boolean constraints: sums stay symbolic, and each encoding has the right models."""

import copy
import cProfile
import json
import operator
import pstats
from itertools import combinations_with_replacement

import brute
import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import optic
from optic.base.gates import Circuit
from optic.base.linear import Linear
from optic.base.quality import MIN, PC
from optic.base.workers import supervisor
from optic.compiler.circuit.tables import simulate
from optic.encoders import adders

RELATIONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
TERMS = st.tuples(st.sampled_from([1, 1, 1, -1, 2, 3, -5, 8, 10**20]), st.integers(0, 4), st.booleans())
UNITS = st.tuples(st.sampled_from([1, 1, -1]), st.integers(0, 4), st.booleans())


@settings(max_examples=examples(250))
@given(
    st.lists(TERMS, min_size=2, max_size=7) | st.lists(UNITS, min_size=2, max_size=7),
    st.sampled_from(RELATIONS),
    st.integers(-4, 9),
    st.sampled_from(["required", "guarded", "named", "named and required"]),
    st.sampled_from([{}, {"loose": True}, {"slices": "never"}, {"tseitin": True}, {"quality": "min"}]),
)
@pytest.mark.slow
def test_a_random_sum_has_the_right_models_and_the_claimed_quality(terms, relation, bound, use, options):
    builder = optic.Builder(**options)
    *bits, flag = builder.word("x", 6).bits
    holds = relation(sum(w * (~bits[i] if negated else bits[i]) for w, i, negated in terms), bound)
    builder.require({"required": holds, "guarded": flag.implies(holds)}.get(use, flag == holds))
    if use == "named and required":
        builder.require(holds)

    def is_model(valuation):
        value = relation(sum(w for w, i, negated in terms if (i + 1 in valuation) != negated), bound)
        flagged = 6 in valuation
        ways = {"required": value, "guarded": value or not flagged, "named": value == flagged}
        return ways.get(use, value and flagged)

    expected = set(filter(is_model, brute.full_valuations(6)))
    total = max([6, *(abs(x) for clause in builder.clauses for x in clause)])
    found = brute.extensions(builder.clauses, total)
    assert brute.projected(found, 6) == expected
    assert builder.loose or len(found) == len(expected)
    assert not builder.quality or brute.is_complete(builder.clauses, expected, 6)
    if builder.quality and "visible" not in str(builder):
        assert brute.is_complete(builder.clauses, found, total, 300)


@pytest.mark.parametrize("loose", [False, True])
def test_a_long_count_takes_no_adder_no_worker_and_no_cache(loose, monkeypatch):
    monkeypatch.setattr(supervisor, "run_together", None)
    monkeypatch.setattr("optic.base.cache.read", None)
    builder = optic.Builder(loose=loose)
    bits = [builder.bit(f"x{i}") for i in range(1000)]
    builder.require(sum(bits) <= 10)
    assert len(builder._compiler.circuit.gates) < 1010 and builder.quality == PC
    assert len(builder.clauses) <= (12_500 if loose else 30_689)
    with Solver(bootstrap_with=builder.clauses) as solver:
        assert solver.solve(range(1, 1000, 100)) and not solver.solve([*range(1, 1000, 100), 1000])


def test_the_bits_of_a_deep_sum_come_without_recursion():
    builder = optic.Builder(tseitin=True)
    x, total = builder.bit("x"), 0
    for _ in range(3000):
        total += x
    builder.require(total[3], total[11])
    assert builder.solve() == {"x": 1}


@pytest.mark.parametrize(
    ("formula", "size"),
    [
        ("count(x) >= 1", 1),
        ("count(x) < 40", 1),
        ("count(x) == 0", 40),
        ("2 * count(x) == 7", 2),  # A builder states a contradiction as two unit clauses.
        ("count(x) <= 40", 0),
    ],
)
def test_a_count_that_is_a_clause_or_a_constant_is_just_that(formula, size):
    builder = optic.Builder()
    builder.include(f"var x[40] \n encode = {formula}")
    assert len(builder.clauses) == size and not builder.parts


def test_equivalent_ways_to_write_a_bound_are_one_subconstraint():
    builder = optic.Builder()
    x = builder.word("x", 20)
    builder.require(builder.count(x) <= 3)
    size = len(builder.clauses)
    builder.require(sum(x.bits) < 4, ~(sum(x.bits[::-1]) >= 4), 7 - 2 * builder.count(x) > 0)
    assert len(builder.clauses) == size and [part.copies for part in builder.parts] == [1]


@pytest.mark.parametrize("quality", [PC, MIN])
@pytest.mark.parametrize("weights", [[1] * 100, [1] * 31, list(range(1, 30)), [*range(-9, 0), *range(5, 25)]])
def test_the_estimated_size_of_adders_is_near_their_real_size(weights, quality):
    builder = optic.Builder(quality, slices="never")
    builder.require(sum(w * builder.bit(f"x{i}") for i, w in enumerate(weights)) <= 10)
    price = adders.size_of(weights, is_smallest=quality == MIN)
    assert 0.9 * price <= len(builder.clauses) <= 1.1 * price


def test_a_count_in_the_middle_keeps_its_adders_at_min_unless_the_user_insists():
    parts = []
    for slices in ("auto", "always"):
        builder = optic.Builder("min", slices=slices)
        builder.require(builder.count(builder.word("x", 300)) == 150)
        parts += builder.parts
    assert [(part.method, part.propagation_complete) for part in parts] == [
        ("gadgets", False),
        ("slices", True),
    ]
    assert "would take over" in parts[0].reason and parts[1].clauses > 5 * parts[0].clauses


def test_a_quantifier_that_can_only_help_a_sum_may_be_wide():
    text = "var p, q, x[16], y[16] \n encode = count((y $ x == 3 * y), p, q) {} 2"
    builder = optic.Builder(slices="never")
    values = builder.include(text.format(">="))
    builder.require(~values["p"], values["x"] > 100)
    assert builder.solve()["x"] % 3 == 0
    with pytest.raises(optic.LimitError, match="under a negation"):
        optic.Builder().include(text.format("<"))


def test_a_builder_with_a_long_sum_can_be_copied():
    builder = optic.Builder()
    builder.require(sum(builder.word("x", 500).bits) <= 3)
    twin = copy.deepcopy(builder)
    twin.require(twin.bit("y"))
    assert twin.clauses[:-1] == builder.clauses and "y" not in builder.variables


def test_the_maximum_of_a_count_is_one_subconstraint():
    builder = optic.Builder()
    builder.literals(builder.max(builder.count(builder.word("x", 6)), 2))
    assert [(part.kind, part.propagation_complete) for part in builder.parts] == [
        ("maximum or minimum", True)
    ]


@given(st.lists(st.sampled_from([1, -1, 2, -3, 5]), min_size=2, max_size=4))
def test_adders_encode_a_linear_gate_with_any_two_bounds(weights):
    circuit = Circuit()
    wires = [circuit.variable(number) for number in range(1, len(weights) + 1)]
    span = Linear(tuple(weights), 0, 0)
    for low, high in combinations_with_replacement(range(span.least, span.most + 1), 2):
        wire = adders.of_linear(circuit, Linear(tuple(weights), low, high), wires)
        for row in brute.full_valuations(len(weights)):
            total = sum(weight for number, weight in enumerate(weights, start=1) if number in row)
            assert simulate(circuit.gates, [wire], set(row))(wire) == (low <= total <= high)


@pytest.mark.parametrize("options", [{}, {"slices": "never"}, {"tseitin": True}])
@pytest.mark.parametrize("holds", [True, False])
def test_a_count_can_be_required_and_then_used_in_other_conditions(holds, options):
    builder = optic.Builder(**options)
    *bits, same, other = builder.word("x", 7).bits
    few = sum(bits) <= 2
    for _ in range(2):
        builder.require(few if holds else ~few, bits[0] | bits[1])
    builder.require(same == few, other == (~few & bits[2]), few if holds else ~few, ~bits[3] | bits[4])

    def is_model(row):
        is_few = sum(variable in row for variable in range(1, 6)) <= 2
        rest = (1 in row or 2 in row) and (4 not in row or 5 in row)
        return is_few == holds == (6 in row) and (7 in row) == (not is_few and 3 in row) and rest

    with Solver(bootstrap_with=builder.clauses) as solver:
        assert all(solver.solve(list(row)) == is_model(row) for row in brute.full_valuations(7))


@pytest.mark.parametrize("is_applied", [True, False])
def test_declared_auxiliaries_and_quantifiers_keep_their_meaning(is_applied):
    text = "var a[3], b[3]\naux low = a[0] & a[1]\nencode = low & (b $ a == b + 4)"
    builder = optic.Builder()
    if is_applied:
        builder.apply(text, a=builder.word("a", 3), b=builder.word("b", 3))
    else:
        builder.include(text)
    assert builder.solve()["a"] == 7
    with Solver(bootstrap_with=builder.clauses) as solver:
        assert not any(solver.solve([-variable]) for variable in (1, 2, 3))
        assert is_applied or not solver.solve([-json.loads(builder.to_json())["auxiliary"]["low"]])


@pytest.mark.parametrize("options", [{}, {"tseitin": True}])
def test_gates_that_read_a_required_count_have_the_right_models(options):
    builder = optic.Builder(**options)
    *bits, first, second = builder.word("x", 7).bits
    before, few, after = bits[0] ^ bits[1], sum(bits) <= 2, bits[2] ^ bits[3]
    builder.require(few)
    builder.require(first == ((before & bits[4]) ^ (few & after)), second == (few ^ before ^ after))

    def is_model(row):
        a, b, c, d, e, y, z = (variable in row for variable in range(1, 8))
        return a + b + c + d + e <= 2 and y == ((a ^ b) & e) ^ c ^ d and z != a ^ b ^ c ^ d

    with Solver(bootstrap_with=builder.clauses) as solver:
        assert all(solver.solve(list(row)) == is_model(row) for row in brute.full_valuations(7))


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_single_bit_of_a_sum_can_be_required(place):
    builder = optic.Builder(slices="never")
    a, b = builder.word("a", 3), builder.word("b", 3)
    builder.require((a + b)[place])
    with Solver(bootstrap_with=builder.clauses) as solver:
        for row in brute.full_valuations(6):
            total = sum(1 << (variable - 1) % 3 for variable in row if variable > 0)
            assert solver.solve(list(row)) == bool(total >> place & 1)


def test_counts_that_share_a_few_bits_cost_work_in_proportion_to_their_number():
    def calls_for(counts):
        builder = optic.Builder(loose=True)
        common = builder.word("common", 3).bits
        sums = [builder.count([*common, *builder.word(f"w{at}", 9).bits]) <= 4 for at in range(counts)]
        profile = cProfile.Profile()
        profile.runcall(builder.require, *sums)
        return pstats.Stats(profile).total_calls

    calls_for(2)  # The first call fills caches.
    assert calls_for(400) < 4.5 * calls_for(100)
