"""What a modeller expects of a builder: unnamed variables, arrays, values, hints and objectives."""

import itertools
import random

import numpy as np
import pytest
from pysat.solvers import Solver

import optic


def test_variables_need_no_names():
    builder = optic.Builder()
    builder.bit("_2")
    terms = [builder.bit(), builder.word(3), builder.word(width=2), builder.domain(4, 6)]
    terms += [builder.domain(4, 6, "order"), builder.domain(None, 1, 2), builder.domain(low=-3, high=-2)]
    builder.require([term == term.bounds[1] for term in terms])
    assert builder.value(terms, builder.solve()) == [1, 7, 3, 6, 6, 2, -2] and len(builder.solve()) == 8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: b.bit(3), "a name must be a string"),
        (lambda b: b.word(3, 8), "a name must be a string"),
        (lambda b: b.domain(3, 0, 9), "a name must be a string"),
        (lambda b: b.bit(3, shape=2), "a name must be a string"),
        (lambda b: b.domain("x", 5), "two integers as its bounds"),
        (lambda b: b.word("x"), "a width must be"),
        (lambda b: b.domain(3, 1, "auto"), "is empty"),
        (lambda b: b.bit(shape=(2, -1)), "each size of a shape"),
        (lambda b: b.array([[1, 2], [3]]), "the same length"),
        (lambda b: b.array([1.5]), "not float"),
        (lambda b: b.require("x > 1"), "not str"),
        (lambda b: b.value(1, None), "solve gives None"),
        (lambda b: b.solve(hint={"y": 1}), "no variable is named 'y'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    builder = optic.Builder()
    with pytest.raises(optic.InputError, match=message):
        call(builder)
    assert not builder.variables


def test_arrays_compare_broadcast_and_take_terms_as_indices():
    builder = optic.Builder()
    grid, (row, column) = (
        builder.domain("g", 0, 9, "auto", shape=(2, 3)),
        builder.domain(0, 5, "auto", shape=2),
    )
    builder.require(grid[0] == np.array([4, 5, 6]), grid[1] == grid[0] + row, np.int64(0) < row)
    builder.require(grid[row, column] == 7, builder.array([9, 8, 7])[column] <= grid.sum() - 26)
    builder.require(
        (grid > 6).implies(grid < 8), np.array([1, 1, 1]) @ grid[0] == 15, column <= np.arange(2, 4)
    )
    solution = builder.solve()
    assert builder.value(grid, solution).tolist() == [[4, 5, 6], [5, 6, 7]] and solution["g[1,2]"] == 7


def test_numpys_own_array_of_terms_gets_advice():
    builder = optic.Builder()
    plain = np.array([builder.domain(0, 3), builder.domain(0, 3)])
    with pytest.raises(optic.InputError, match="the builder's array"):
        builder.require(plain <= 2)
    builder.require(builder.array(plain) >= 3, builder.sum(plain * 2) == 12)
    assert list(builder.solve().values()) == [3, 3]


def test_generators_inside_lists_are_required_too():
    builder = optic.Builder()
    xs = builder.domain(0, 3, shape=3)
    builder.require([(x >= i for i, x in enumerate(xs)), [[builder.sum(xs) == 3]]])
    assert builder.value(xs, builder.solve()).tolist() == [0, 1, 2]


@pytest.mark.parametrize("kind", ["auto", "binary", "onehot", "order"])
def test_powers(kind):
    builder = optic.Builder(slices="direct")
    x = builder.domain("x", -3, 4, kind)
    for value in range(-3, 5):
        expected = [1, value**2, value**3, 2**value if value >= 0 else None]
        assert builder.value([x**0, x**2, x**3, 2**x], {"x": value}) == expected


def test_a_value_needs_the_variables_of_its_term():
    builder = optic.Builder()
    x, y = builder.word("x", 2), builder.domain("y", 3, 9, "auto")
    assert builder.value(y - 1, {"y": 4}) == 3
    with pytest.raises(optic.InputError, match="depends on 'x',"):
        builder.value(x + y, {"y": 4})
    with pytest.raises(optic.InputError, match=r"lies in 3\.\.9"):
        builder.value(y, {"y": 2})


@pytest.mark.parametrize("kind", ["auto", "binary", "onehot", "order"])
def test_a_hint_that_is_a_solution_is_the_answer(kind):
    builder = optic.Builder()
    builder.require(builder.alldiff(builder.domain("x", 1, 5, kind, shape=3)))
    for values in ((5, 1, 3), (2, 4, 1)):
        hint = {f"x[{i}]": value for i, value in enumerate(values)}
        assert builder.solve(hint=hint) == hint
    assert len(set(builder.solve(hint={"x[0]": 2, "x[1]": 2}).values())) == 3


@pytest.mark.parametrize("kind", ["auto", "binary", "onehot", "order"])
@pytest.mark.parametrize("is_named", [False, True])
def test_the_least_sum_of_lookups_is_that_of_the_best_assignment(kind, is_named):
    rng, builder = random.Random(1), optic.Builder(slices="direct")
    costs, places = [rng.choices(range(-50, 500), k=5) for _ in range(5)], builder.domain(0, 4, kind, shape=5)
    total = builder.sum(map(builder.lookup, costs, places))
    builder.require(builder.alldiff(places))
    if is_named:
        builder.require((named := builder.domain(-999, 9999, "auto")) + 7 == total)
        total = named + 7
    totals = [builder.value(builder.sum(map(builder.lookup, costs, places)), s) for s in builder.solutions()]
    best = builder.minimize(total)
    assert (best.value, builder.value(total, best), builder.maximize(total).value) == (
        *[min(totals)] * 2,
        max(totals),
    )


def test_a_bit_of_an_auto_integer_makes_way_for_a_declared_name():
    builder = optic.Builder()
    x, taken = builder.domain("x", 1, 2, "auto"), builder.bit("x=1")
    builder.require(x == 1, ~taken)
    assert builder.solve() == {"x": 1, "x=1": 0}


def test_element_ties_the_values_of_large_one_hot_integers():
    builder = optic.Builder(loose=True, slices="direct")
    terms = [builder.domain(f"x{at}", 0, 60, "onehot") for at in range(3)]
    index, result = builder.domain("i", 0, 2, "onehot"), builder.domain("y", 0, 60, "onehot")
    builder.require(builder.element(terms, index) == result)
    named = builder.variables
    with Solver(bootstrap_with=builder.clauses) as solver:
        assert -named["i=1"] in solver.propagate([named["y=5"], -named["x1=5"]])[1]
        assert -named["y=5"] in solver.propagate([named["i=1"], -named["x1=5"]])[1]


def test_alldiff_compares_sums_with_many_values_by_their_bits():
    builder = optic.Builder()
    marks = builder.domain(0, 300, "order", shape=4)
    builder.require(builder.alldiff(marks[1:] + marks[:-1]))
    assert len(builder.clauses) < 20_000
    builder = optic.Builder()
    builder.require(builder.alldiff(builder.bit(shape=(4, 8)) @ 2 ** np.arange(8)))
    assert len(builder.clauses) < 500
    builder = optic.Builder()
    marks = builder.domain(0, 200, "auto", shape=6)
    builder.require(builder.alldiff(gaps := [b - a for a, b in itertools.combinations(marks, 2)]))
    assert len(builder.clauses) < 80_000 and len(set(builder.value(gaps, builder.solve()))) == 15


def test_one_binary_start_has_cumulative_read_all_wide_starts_by_their_bits():
    builder = optic.Builder(loose=True, slices="direct")
    starts = [builder.domain(0, 1440, "binary"), *builder.domain(0, 1440, "auto", shape=5)]
    builder.require(builder.cumulative(starts, 200, 1, 1))
    assert len(builder.clauses) < 10_000
    assert min(np.diff(sorted(builder.value(starts, builder.solve())))) >= 200


def test_the_values_of_an_array_stay_exact_beyond_63_bits():
    builder = optic.Builder()
    words = builder.word(64, shape=2)
    builder.require(words[0] == 2**63 + 1, words[1] == 1)
    assert builder.value(words, builder.solve()).tolist() == [2**63 + 1, 1]


def test_arrays_take_the_spellings_that_numpy_suggests():
    builder = optic.Builder()
    grid, column, flag = builder.domain(0, 3, "auto", shape=(2, 2)), builder.domain(0, 1), builder.bit()
    builder.require(flag, flag.implies(np.concatenate([grid[0], grid[1]]) >= 2), column == 1)
    builder.require(grid[-1, column] == 3, builder.array([True, False]).implies(grid[0] == 3))
    best = builder.minimize(grid.sum())
    assert builder.value(grid, builder.solve(hint=best)).tolist() == [[3, 2], [2, 3]]
    with pytest.raises(optic.InputError, match="one term, not an array"):
        builder.minimize(grid)
    with pytest.raises(optic.InputError, match="shape="):
        builder.domain(0, 9, "auto", 3)
    with pytest.raises(optic.InputError, match="depends on 'y',"):
        builder.value(builder.domain("y", 0, 3, "order") + 1, best)
