"""The small encoders, monotone BDDs, variable elimination and pruning, against brute force."""

import math
from itertools import count

import brute
import pytest
from helpers import cnfs, examples
from hypothesis import given, settings
from hypothesis import strategies as st

from optic.base.clauses import proper
from optic.base.gates import Circuit, cone
from optic.base.linear import Linear
from optic.compiler.circuit.tables import simulate
from optic.encoders import adders, at_most_one, elimination, monotone_bdds, pruning
from optic.encoders.constructions import LinearConstraint
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.tseitin import gate_clauses


@given(st.lists(st.lists(st.integers(1, 40), min_size=1, max_size=3), min_size=2, max_size=8), st.data())
def test_the_bdd_of_a_sum_is_reduced_and_within_its_estimated_size(weights, data):
    bound = data.draw(st.integers(0, sum(map(sum, weights)) - 1))
    forks = monotone_bdds.of_sum(LinearConstraint(weights, 0, bound).on(), bound, math.inf)
    assert len(set(forks)) == len(forks) and all(
        len(set(children)) == len(children) > 1 for _, children in forks
    )
    assert sum(len(fork.literals) for fork in forks) <= monotone_bdds.estimated_edges(weights, bound)


def test_the_bdd_of_a_count_has_the_known_size_and_respects_the_edge_limit():
    terms = [[(1, literal)] for literal in range(1, 21)]
    assert len(monotone_bdds.of_sum(terms, 5, 90)) == 6 * 15 and monotone_bdds.of_sum(terms, 5, 89) is None
    assert 90 <= monotone_bdds.estimated_edges([[1]] * 20, 5) <= 110


def test_variable_elimination_saves_at_least_a_fifth_of_the_clauses_of_a_bdd():
    forks = monotone_bdds.of_sum([[(25 - literal, literal)] for literal in range(1, 25)], 100, math.inf)
    sizes = [len(monotone_bdds.encoded(forks, 24, Role.HOLDS, loose).clauses) for loose in (True, False)]
    assert sizes[0] < 0.8 * 2 * len(forks) and sizes[1] < 0.75 * 4 * len(forks)


@settings(max_examples=examples(150))
@given(cnfs(6, 12))
def test_elimination_keeps_the_models_and_never_weakens_propagation(clauses):
    before = proper(clauses)
    after = elimination.eliminated(Gadget(before, 3), 3)
    assert len(after.clauses) <= len(before)
    models = brute.models_of(after.clauses, 3 + after.auxiliaries)
    assert brute.projected(models, 3) == brute.projected(brute.models_of(before, 6), 3)
    for valuation in brute.partial_valuations(3):
        old, new = brute.propagated(before, valuation), brute.propagated(after.clauses, valuation)
        assert new is None or (old is not None and {x for x in old if abs(x) <= 3} <= new)


@settings(max_examples=examples(200))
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
def test_each_at_most_one_and_exactly_one_encoding_is_pc(n):
    literals, auxiliaries = list(range(1, n + 1)), count(n + 1)
    exact, definitions = at_most_one.exactly_one(literals, n)
    few = {v for v in brute.full_valuations(n) if sum(x > 0 for x in v) <= 1}
    assert brute.is_complete(list(at_most_one.pairwise(literals)), few, n, 300)
    assert brute.is_complete(list(at_most_one.ladder(literals, auxiliaries)), few, n, 300)
    if n:
        found = brute.extensions(exact, n + len(definitions))
        assert len(found) == n and brute.projected(found, n) == {v for v in few if max(v) > 0}
        assert brute.is_complete(exact, found, n + len(definitions), 300)


@pytest.mark.parametrize(
    ("operator", "n"), [("and", 1), ("and", 4), ("xor", 2), ("xor", 3), ("majority", 3), ("ite", 3)]
)
def test_tseitin_clauses_make_a_variable_equal_to_its_gate(operator, n):
    circuit = Circuit()
    gate = circuit.apply(operator, [circuit.variable(x) for x in range(1, n + 1)])
    expected = {
        v
        for v in brute.full_valuations(n + 1)
        if simulate(circuit.gates, [gate], set(v))(gate) == (n + 1 in v)
    }
    assert brute.models_of(list(gate_clauses(operator, range(1, n + 1), n + 1)), n + 1) == expected


@settings(max_examples=examples(150))
@given(cnfs(4, 10), cnfs(4, 4), st.booleans())
def test_pruning_keeps_the_models_and_every_fixpoint(clauses, around, minimal):
    clauses, around = proper(clauses), proper(around)
    before, after = clauses + around, pruning.pruned(clauses, around, minimal) + around
    assert brute.models_of(after, 4) == brute.models_of(before, 4) and set(after) <= set(before)
    assert minimal or all(
        brute.propagated(after, v) == brute.propagated(before, v) for v in brute.partial_valuations(4)
    )


def test_pruning_tells_absorbed_from_implied():
    chain, resolvent = [(-1, 2), (-2, 3)], [(1, 2, 4), (1, 3, -4)]
    assert pruning.pruned([(-1, 3)], chain) == [] == pruning.pruned([(1, 2, 3)], resolvent, minimal=True)
    assert pruning.pruned([(1, 2, 3)], resolvent) == [(1, 2, 3)]
