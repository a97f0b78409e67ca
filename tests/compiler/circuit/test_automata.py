"""`Builder.regular` with non-deterministic automata, and its warnings."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import optic

STATES = st.sampled_from("pqrs")
TRIPLES = st.lists(st.tuples(STATES, st.integers(0, 2), STATES), min_size=4, max_size=14)


def accepts(triples, starts, accepting, word):
    states = set(starts)
    for value in word:
        states = {after for before, read, after in triples if before in states and read == value}
    return not states.isdisjoint(accepting)


def as_mapping(triples, container):
    return {
        (state, value): container(after for *key, after in triples if key == [state, value])
        for state, value, _ in triples
    }


@given(
    TRIPLES, st.sets(STATES, min_size=1), st.sets(STATES), st.sampled_from([None, set, list]), st.booleans()
)
def test_a_word_is_accepted_if_some_run_accepts_it(triples, starts, accepting, container, is_negated):
    builder = optic.Builder()
    terms = [builder.domain(name, 0, 2, "onehot") for name in "abc"]
    transitions = as_mapping(triples, container) if container else iter(triples)
    condition = builder.regular(terms, transitions, starts, accepting)
    builder.require(~condition if is_negated else condition)
    found = {tuple(solution.values()) for solution in builder.solutions()}
    words = product(range(3), repeat=3)
    assert found == {word for word in words if accepts(triples, starts, accepting, word) != is_negated}


def notes_of(transitions, start, accepting):
    builder = optic.Builder()
    builder.regular(builder.word("x", 3).bits, transitions, start, accepting)
    return builder.notes


@pytest.mark.parametrize("container", [tuple, frozenset])
def test_a_dead_end_made_of_other_states_gets_a_warning(container):
    (note,) = notes_of({("a", 0): "b", ("a", 1): container("ab"), ("b", 1): "b"}, "a", ["b"])
    assert "for one state" in note and "a set or a list" in note


def test_a_tuple_with_transitions_of_its_own_is_a_state_like_any_other():
    assert not notes_of({(0, 1): (0, 1), ((0, 1), 1): 1, (1, 0): 1}, 0, [1])


def test_a_start_or_accepting_state_that_no_transition_has_gets_a_warning():
    start, accepting = notes_of({("even", 1): "odd", ("odd", 1): "even"}, "Even", ["odd", "od"])
    assert "start state 'Even'" in start and "accepting state 'od'" in accepting


def test_an_iterator_is_several_states_and_a_range_gets_a_warning():
    builder = optic.Builder()
    moves = {(0, 0): 0, (0, 1): iter([0, 1]), (1, 0): 2, (1, 1): 2}
    builder.require(builder.regular(builder.word("x", 4).bits, moves, 0, [2]))
    assert sorted(solution["x"] for solution in builder.solutions()) == [x for x in range(16) if x & 4]
    (note,) = notes_of(moves | {(0, 1): range(2)}, 0, [2])
    assert "range(0, 2) for one state" in note
