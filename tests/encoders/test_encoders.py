"""Each closed form against brute force: its models, their number, and its propagation."""

import math
from itertools import count

import brute
import pytest
from helpers import cnfs
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc, EncType
from thresholds import lowered

from optic.compiler.tables import simulate
from optic.encoders import adders, at_most_one, counters, nodes, pruning
from optic.encoders.tseitin import gate_clauses
from optic.model.clauses import proper
from optic.model.gates import Circuit, cone
from optic.model.linear import Linear
from optic.model.parts import LOOSE_SLICES, NODES, SLICES


def assert_encodes(gadget, n, holds, asserted):
    """`holds` takes the true inputs. The gadget's method says what more is claimed."""
    visible = n + (not asserted)
    expected = {
        valuation
        for valuation in brute.full_valuations(visible)
        if holds([x for x in valuation if 0 < x <= n]) == (asserted or n + 1 in valuation)
    }
    found = brute.extensions(gadget.clauses, visible + gadget.helpers)
    assert brute.projected(found, visible) == expected
    assert brute.is_complete(gadget.clauses, expected, visible, 400)
    assert gadget.method == LOOSE_SLICES or len(found) == len(expected)
    assert gadget.method != SLICES or brute.is_complete(gadget.clauses, found, visible + gadget.helpers, 400)


def bounds(n):
    pairs = ((low, high) for high in range(n + 1) for low in range(high + 1))
    return [pair for pair in pairs if pair not in ((0, 0), (n, n), (0, n))]


@pytest.mark.parametrize("singles", [1, 5])
@pytest.mark.parametrize("n", [2, 3, 5, 7])
@pytest.mark.slow
def test_every_small_counter(n, singles):
    for low, high in bounds(n):
        for asserted, loose in [(True, False), (False, False), *[(True, True)] * (low == 0)]:
            with lowered(**{"encoders.counters._MOST_SINGLES": singles}):
                counter = counters.Totalizer(n, low, high, asserted, loose)
            gadget = counter.gadget()
            assert len(gadget.clauses) <= counter.size and (gadget.method == SLICES or loose)
            assert_encodes(gadget, n, lambda true, low=low, high=high: low <= len(true) <= high, asserted)


@settings(max_examples=40)
@given(st.integers(8, 150), st.data(), st.randoms(use_true_random=True))
def test_a_large_counter_has_its_price_and_propagates_at_its_bounds(n, data, rng):
    low, high = data.draw(st.sampled_from(bounds(n)) | st.tuples(st.just(0), st.integers(1, n - 1)))
    loose = low == 0 and data.draw(st.booleans())
    counter = counters.Totalizer(n, low, high, True, loose)
    with lowered(**{"encoders.pruning._LARGEST_WINDOW": 0}):
        assert len(counter.gadget().clauses) == counter.size
    clauses, order = counter.gadget().clauses, rng.sample(range(1, n + 1), n)
    for sign, most in [(1, high)] * (high < n) + [(-1, n - low)] * (low > 0):
        given_first, rest = [sign * x for x in order[:most]], {-sign * x for x in order[most:]}
        assert rest <= brute.propagated(clauses, given_first)
        assert most < 2 or rest.isdisjoint(brute.propagated(clauses, given_first[1:]))


@pytest.mark.parametrize(
    ("n", "low", "high", "loose", "size"),
    [
        (50, 0, 1, False, 167),
        (30, 0, 5, False, 431),
        (20, 3, 3, False, 185),
        (100, 0, 10, False, 2753),
        (50, 0, 1, True, 144),
        (30, 0, 5, True, 220),
        (100, 0, 10, True, 1352),
        (100, 0, 50, True, 3023),
        (1000, 0, 30, True, 35_604),
    ],
)
def test_the_sizes_of_counters(n, low, high, loose, size):
    assert len(counters.Totalizer(n, low, high, True, loose).gadget().clauses) <= size
    assert not loose or size < len(CardEnc.atmost(range(1, n + 1), high, encoding=EncType.seqcounter).clauses)


@settings(max_examples=120)
@given(st.lists(st.integers(1, 12) | st.integers(1, 10**25), min_size=2, max_size=7), st.data())
def test_nodes_of_a_weighted_sum(weights, data):
    bound = sum(weight for weight in weights if data.draw(st.booleans()))
    assume(bound < sum(weights))
    asserted, loose = data.draw(st.sampled_from([(True, False), (False, False), (True, True)]))
    forks = nodes.of_sum([(weight, i) for i, weight in enumerate(weights, start=1)], bound, math.inf)
    assert len(set(forks)) == len(forks) and all(fork.low != fork.high for fork in forks)
    helpers = data.draw(st.booleans())
    with lowered(**{"encoders.nodes._LONGEST_BODY": data.draw(st.sampled_from([0, 2, 12]))}):
        gadget = nodes.encoded(forks, len(weights), asserted, loose, helpers)
    assert gadget.method == ((LOOSE_SLICES if loose else NODES) if gadget.helpers else SLICES)
    assert helpers or not gadget.helpers
    assert_encodes(gadget, len(weights), lambda true: sum(weights[x - 1] for x in true) <= bound, asserted)


def test_a_count_has_the_known_number_of_nodes_and_no_more_are_made_than_allowed():
    terms = [(1, literal) for literal in range(1, 21)]
    assert len(nodes.of_sum(terms, 5, 90)) == 6 * 15 and nodes.of_sum(terms, 5, 89) is None


def test_resolving_saves_a_quarter_of_the_clauses_of_the_nodes():
    forks = nodes.of_sum([(25 - literal, literal) for literal in range(1, 25)], 100, math.inf)
    sizes = [len(nodes.encoded(forks, 24, True, loose).clauses) for loose in (True, False)]
    assert sizes[0] < 0.8 * 2 * len(forks) and sizes[1] < 0.75 * 4 * len(forks)


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(-5, 5).filter(bool)), max_size=6), st.data())
def test_a_linear_gate_and_its_adders_have_the_value_of_the_sum(terms, data):
    """Literal 5 stands for the constant true."""
    low, high = (data.draw(st.none() | st.integers(-12, 12)) for _ in range(2))
    circuit = Circuit()
    wires = [(weight, circuit.literal(x) if abs(x) < 5 else x // 5) for weight, x in terms]
    gate = circuit.linear(wires, low, high)
    lowered_wire = adders.without_sums(circuit, gate)
    assert not any(
        isinstance(circuit.gates[index][0], Linear) for index in cone(circuit.gates, [lowered_wire])
    )
    for valuation in brute.full_valuations(4):
        total = sum(weight for weight, x in terms if x in valuation or x == 5)
        holds = simulate(circuit.gates, [gate, lowered_wire], set(valuation))
        assert (
            holds(gate)
            == holds(lowered_wire)
            == ((low is None or low <= total) and (high is None or total <= high))
        )


@pytest.mark.parametrize("n", range(9))
def test_each_form_of_at_most_one(n):
    literals, helpers = list(range(1, n + 1)), count(n + 1)
    exact, definitions = at_most_one.exactly_one(literals, n)
    few = {v for v in brute.full_valuations(n) if sum(x > 0 for x in v) <= 1}
    assert brute.is_complete(list(at_most_one.pairwise(literals)), few, n, 300)
    assert brute.is_complete(list(at_most_one.ladder(literals, helpers)), few, n, 300)
    if n:
        found = brute.extensions(exact, n + len(definitions))
        assert len(found) == n and brute.projected(found, n) == {v for v in few if max(v) > 0}
        assert brute.is_complete(exact, found, n + len(definitions), 300)


@pytest.mark.parametrize(
    ("operator", "n"), [("and", 1), ("and", 4), ("xor", 2), ("xor", 3), ("majority", 3), ("ite", 3)]
)
def test_tseitins_clauses(operator, n):
    circuit = Circuit()
    gate = circuit.apply(operator, [circuit.variable(x) for x in range(1, n + 1)])
    expected = {
        v
        for v in brute.full_valuations(n + 1)
        if simulate(circuit.gates, [gate], set(v))(gate) == (n + 1 in v)
    }
    assert brute.models_of(list(gate_clauses(operator, range(1, n + 1), n + 1)), n + 1) == expected


@settings(max_examples=150)
@given(cnfs(4, 10), cnfs(4, 4), st.booleans())
def test_pruning_keeps_the_models_and_every_fixpoint(own, around, minimal):
    own, around = proper(own), proper(around)
    before, after = own + around, pruning.pruned(own, around, minimal) + around
    assert brute.models_of(after, 4) == brute.models_of(before, 4) and set(after) <= set(before)
    assert minimal or all(
        brute.propagated(after, v) == brute.propagated(before, v) for v in brute.partial_valuations(4)
    )


def test_pruning_tells_absorbed_from_implied():
    chain, resolvent = [(-1, 2), (-2, 3)], [(1, 2, 4), (1, 3, -4)]
    assert pruning.pruned([(-1, 3)], chain) == [] == pruning.pruned([(1, 2, 3)], resolvent, minimal=True)
    assert pruning.pruned([(1, 2, 3)], resolvent) == [(1, 2, 3)]
