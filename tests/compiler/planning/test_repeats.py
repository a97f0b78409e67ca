"""A repeated constraint gets one synthesized gadget, with the models and the quality that it should have."""

import itertools

import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic

AT_ONCE = {f"compiler.planning.repeats.{name}": 0 for name in ("_FEWEST_COPIES", "_FEWEST_CLAUSES")}
CONDITIONS = [
    lambda x, y, z: (x != y) | (y != z),
    lambda x, y, z: (x + y) % 3 != z,
    lambda x, y, z: (x < y) ^ (y * z == 2),
    lambda x, y, z: abs(x - z) + (y == 1) <= 1,
]


def repeated(builder):
    return [part for part in builder.parts if part.kind == "repeated constraint"]


@given(
    st.lists(st.sampled_from(["auto", "binary", "onehot", "order"]), min_size=4, max_size=4),
    st.lists(st.tuples(st.sampled_from(CONDITIONS), st.permutations(range(4))), min_size=1, max_size=3),
    st.sampled_from(["pc", "urc", "min"]),
)
@settings(max_examples=examples(60))
@pytest.mark.slow
def test_the_models_stay_the_same(kinds, conditions, quality):
    builder = optic.Builder(quality, slices="direct")
    xs = [builder.domain(0, 2, kind) for kind in kinds]
    with lowered(**AT_ONCE):
        builder.require(condition(*(xs[at] for at in order[:3])) for condition, order in conditions)
    assert sorted(tuple(solution.values()) for solution in builder.solutions()) == [
        values
        for values in itertools.product(range(3), repeat=4)
        if all(condition(*(values[at] for at in order[:3])) for condition, order in conditions)
    ]


@pytest.mark.parametrize("kind", ["onehot", "order"])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_gadget_is_pc_with_the_clauses_of_its_domains(kind, condition):
    builder = optic.Builder(slices="direct")
    with lowered(**AT_ONCE):
        builder.require(condition(*builder.domain(0, 2, kind, shape=3)))
    assert repeated(builder)[0].propagation_complete and optic.check(builder.clauses).meets("pc")


def automaton(builder, width, is_one_call):
    rows = builder.bit(shape=(2, width))
    cells = [rows[1, i] == (rows[0, i] ^ (rows[0, i + 1] | rows[0, i + 2])) for i in range(width - 2)]
    for group in [cells] if is_one_call else cells:
        builder.require(group)
    return builder


def test_a_search_needs_enough_copies_and_counts_them_over_calls():
    assert not repeated(automaton(optic.Builder(), 100, True))
    assert not repeated(automaton(optic.Builder(slices="never"), 500, True))
    (together,), (one_by_one,) = (repeated(automaton(optic.Builder(), 500, own)) for own in (True, False))
    assert (together.copies, together.clauses) == (498, 6) and 100 < one_by_one.copies < 498


def test_a_gadget_that_is_larger_than_the_gates_is_not_taken():
    builder = optic.Builder()
    builder.require(a ^ b ^ c ^ d ^ e ^ f ^ g ^ h for a, b, c, d, e, f, g, h in builder.bit(shape=(100, 8)))
    assert not repeated(builder) and len(builder.clauses) < 100 * 30
