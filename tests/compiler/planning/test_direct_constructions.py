"""Direct constructions in a builder: alone, under guards, and sharing counters.

They encode cardinality and pseudo-Boolean constraints, sums of domains, tables and automata.
"""

import copy
import random
from itertools import combinations, product

import pytest
from helpers import examples
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import Expression, Program, assert_propagates, some_kinds
from pysat.solvers import Solver
from thresholds import lowered

import optic
from optic.base.trail import Trail

PC = optic.Quality.of("pc")
RANDOM = st.randoms(use_true_random=True)
SMALL_SUMS_SHARE = {
    "encoders.sharing._FEWEST_INPUTS": 0,
    "compiler.planning.library.Library.slices": lambda *_: None,
}


@settings(max_examples=examples(300))
@given(
    RANDOM,
    st.sampled_from([{}, {"loose": True}] * 4 + [{"slices": "never"}, {"tseitin": True}, {"quality": "min"}]),
)
@pytest.mark.slow
def test_a_random_program_has_the_right_models_and_the_claimed_quality(rng, options):
    with lowered(**SMALL_SUMS_SHARE):
        program = Program(rng, some_kinds(rng), **options)
        kept = program.some_values()
        for _ in range(rng.randint(1, 5)):
            conditions = [program.condition(rng.randint(0, 2)) for _ in range(rng.randint(1, 4))]
            program.require(
                *(condition if condition.value(kept) else negation(condition) for condition in conditions)
            )
    assert program.check()


def negation(condition):
    return Expression(~condition.term, lambda values: not condition.value(values))


@settings(max_examples=examples(250))
@given(RANDOM, st.booleans(), st.booleans())
@pytest.mark.slow
def test_a_subconstraint_reported_as_pc_is_pc_over_the_declared_variables(rng, loose, is_negated):
    is_diagram = rng.random() < 0.4
    kinds = [kind if is_diagram else kind.replace("binary", "bit") for kind in some_kinds(rng)]
    with lowered(**SMALL_SUMS_SHARE):
        program = Program(rng, kinds, loose=loose)
        condition = rng.choice([program.table, program.automaton])() if is_diagram else program.comparison(0)
        program.require(negation(condition) if is_negated else condition)
    models, parts = program.check(), program.builder.parts
    assert not is_diagram or all(part.propagation_complete for part in parts)
    if parts and all(part.propagation_complete for part in parts):
        assert_propagates(program.builder.clauses, models, rng)


def compiled(text, **options):
    builder = optic.Builder(**options)
    builder.include(text)
    return builder


def test_a_difference_of_order_integers_takes_the_proved_optimum():
    text = "var x in 0..{0} order, y in 0..{0} order \n encode = x + 3 <= y"
    assert len(compiled(text.format(7)).clauses) == optic.synthesize(optic.parse(text.format(7))).size
    large = compiled(text.format(65))
    assert len(large.clauses) == 190 and large.quality == PC


@pytest.mark.parametrize("kind", ["order", "onehot"])
def test_a_subconstraint_that_reads_a_unary_domain_in_binary_is_not_reported_as_pc(kind):
    builder = optic.Builder()
    x, y = builder.domain("x", 0, 7, kind), builder.domain("y", 0, 7, kind)
    builder.require(x % 3 == 1, (x ^ y) < 5, builder.count(x) <= 1)
    assert len(builder.parts) > 1 and not any(part.propagation_complete for part in builder.parts)


@pytest.mark.parametrize("loose", [False, True])
def test_a_job_shop_takes_the_clauses_of_the_encoding_by_hand(loose):
    builder, rng, horizon = optic.Builder(loose=loose), random.Random(0), 60
    lengths = [rng.randint(1, 9) for _ in range(6)]
    starts = [builder.domain(f"s{i}", 0, horizon, "order") for i in range(6)]
    by_hand = len(builder.clauses)
    for (a, length_a), (b, length_b) in combinations(zip(starts, lengths, strict=True), 2):
        builder.require((a + length_a <= b) | (b + length_b <= a))
        by_hand += (horizon - length_a + 2) + (horizon - length_b + 2)
    assert len(builder.clauses) <= by_hand and not builder.loose


def test_queens_differ_by_binary_clauses():
    builder = optic.Builder()
    queens = [builder.domain(f"q{i}", 0, 7, "onehot") for i in range(8)]
    builder.require(*(builder.alldiff(q + sign * i for i, q in enumerate(queens)) for sign in (1, -1)))
    assert len(builder.clauses) == 8 * 29 + 280 and not builder.parts


@pytest.mark.parametrize("kind", ["order", "onehot"])
def test_bounds_propagate_through_maxima_and_minima(kind):
    builder = optic.Builder()
    x, y, z = (builder.domain(name, 0, 20, kind) for name in "xyz")
    builder.require(builder.max(x + 2, 2 * y) <= builder.min(z, 15))
    (high_x,), (high_y,), (low_z,) = (builder.literals(term) for term in (x == 14, y == 6, z == 11))
    trail = Trail(builder.clauses)
    assert -high_x in trail.true and trail.assume(high_y) and -low_z in trail.true


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_ten_bounds_on_one_count_take_about_one_counter(loose, order):
    def size(bounds, at_once):
        builder = optic.Builder(loose=loose)
        total = builder.count(builder.word("x", 60))
        conditions = [builder.bit(f"if{bound}").implies(total <= bound) for bound in bounds]
        for batch in [conditions] if at_once else zip(conditions):
            builder.require(*batch)
        assert all(part.propagation_complete for part in builder.parts)
        return len(builder.clauses)

    one, bounds = size([10], True), range(1, 11)[::order]
    assert size(bounds, True) < 1.3 * one and size(bounds, False) < (1.4 if order < 0 else 2) * one


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize(("loose", "per_digit"), [(False, 4), (True, 2)])
def test_bounds_on_all_prefixes_take_one_sequential_counter(at_once, loose, per_digit):
    builder, total, conditions = optic.Builder(loose=loose), 0, []
    for length, bit in enumerate(builder.word("x", 80).bits, start=1):
        total += bit
        conditions.append(total <= length // 3 + 1)
    for batch in [conditions] if at_once else zip(conditions):
        builder.require(*batch)
    assert len(builder.clauses) < 1.2 * per_digit * sum(length // 3 + 2 for length in range(80))
    trail = Trail(builder.clauses)
    assert trail.start(range(41, 61)) and trail.start([*range(41, 61), 7]) and {-1, -40} <= trail.true


@settings(max_examples=examples(40))
@given(RANDOM, st.booleans())
@pytest.mark.slow
def test_each_bound_on_a_large_shared_sum_is_right_and_propagates(rng, loose):
    builder, n = optic.Builder(loose=loose), rng.randint(12, 45)
    weights, bits = (
        [rng.choice(choices) for choices in [rng.choice([[1], [1], [1, 2, 5]])] * n],
        builder.word("x", n).bits,
    )
    bounds, flags = [], builder.word("f", 12).bits
    for flag in flags:
        length, sign = rng.choice([n, n, rng.randint(10, n)]), rng.choice([1, 1, -1])
        bound = sign * rng.randint(1, sum(weights[:length]) - 1)
        holds = sign * sum(w * bit for w, bit in zip(weights[:length], bits, strict=False)) <= bound
        bounds.append((flag == holds if rng.random() < 0.3 else flag.implies(holds), length, sign, bound))
    for start in range(0, 12, step := rng.choice([1, 4, 12])):
        builder.require(*(entry[0] for entry in bounds[start : start + step]))
    trail = Trail(builder.clauses)
    for flag, (_, length, sign, bound) in [*enumerate(bounds, start=n + 1)] * 4:
        room, given_first = bound + (sign < 0) * sum(weights[:length]), []
        for x in rng.sample(range(1, length + 1), length):
            if weights[x - 1] <= room and rng.random() < 0.95:
                room, given_first = room - weights[x - 1], [*given_first, sign * x]
        rest = [x for x in range(1, length + 1) if sign * x not in given_first]
        assert trail.start([flag, *given_first])
        assert all((-sign * x in trail.true) == (weights[x - 1] > room) for x in rest)


@pytest.mark.parametrize("order", [1, -1])
def test_a_lower_and_an_upper_bound_in_two_calls_share_one_counter(order):
    sizes = []
    for at_once in (True, False):
        builder = optic.Builder()
        total = builder.count(builder.word("x", 48))
        conditions = [total >= 9, total <= 14][::order]
        for batch in [conditions] if at_once else zip(conditions):
            builder.require(*batch)
        sizes.append(len(builder.clauses))
    assert sizes[0] <= 1371 and sizes[1] < 1.25 * sizes[0]


def test_bounds_on_ever_shorter_prefixes_soon_share_a_counter():
    builder = optic.Builder()
    bits = builder.word("x", 100).bits
    for length in range(100, 9, -1):
        builder.require(builder.count(bits[:length]) <= length // 2)
    trail = Trail(builder.clauses)
    assert len(builder.clauses) < 25_000 and trail.start(range(21, 41)) and trail.true >= {-1, -20, -41}


def test_a_count_of_bounds_on_one_hot_integers_is_not_reported_as_pc():
    builder = optic.Builder()
    xs = [builder.domain(name, 0, 3, "onehot") for name in "xyz"]
    builder.require(builder.count(x >= 2 for x in xs) <= 1, builder.count(x == 1 for x in xs) == 1)
    assert sorted((part.clauses, part.propagation_complete) for part in builder.parts) == [
        (3, False),
        (4, True),
    ]


def test_an_applied_spec_claims_only_what_holds_of_its_terms():
    def is_complete(make):
        builder = optic.Builder()
        builder.apply(
            "var a[12] \n encode = count(a) <= 3", a=make(builder.word("p", 6), builder.word("q", 6))
        )
        return all(part.propagation_complete for part in builder.parts if part.kind == "count")

    assert is_complete(lambda p, q: p.bits + q.bits)
    assert not is_complete(lambda p, q: p * q) and not is_complete(lambda p, q: p.bits * 2)


def test_an_applied_spec_reads_equal_domains_as_they_are():
    builder = optic.Builder()
    x, y = (builder.domain(name, 0, 70, "order") for name in "xy")
    builder.apply("var a in 0..70 order, c in 0..70 order \n encode = a + 3 <= c", a=x, c=y)
    assert len(builder.clauses) < 5 * 70 and builder.minimize(y, assume=x >= 5).value == 8


def test_many_bounds_on_one_weighted_sum_share_clauses():
    def size(bounds):
        builder = optic.Builder(loose=True)
        total = sum((i % 7 + 3) * bit for i, bit in enumerate(builder.word("x", 24).bits))
        builder.require(*(builder.bit(f"if{bound}").implies(total <= bound) for bound in bounds))
        return len(builder.clauses)

    assert size(range(50, 70, 2)) < 3 * size([60])


def test_upper_bounds_on_prefixes_are_pc_together():
    text = "var p[60] \n encode = all(count(p[0:15 * i]) <= 3 * i + 1 for i in 1..4)"
    builder = compiled(text, loose=True)
    assert builder.quality == PC and {part.form for part in builder.parts} == {"a shared counter"}
    assert len(builder.clauses) < 800


def test_a_builder_that_shares_a_counter_can_be_copied():
    builder = optic.Builder()
    total = builder.count(builder.word("x", 30))
    builder.require(total <= 9)
    builder.require(total >= 4)
    twin, twin_total = copy.deepcopy((builder, total))
    for each, term in ((twin, twin_total), (builder, total)):
        each.require(term != 6)
    assert twin.clauses == builder.clauses


def nonogram_row(clue):
    """Return the automaton for a nonogram's row, whose runs have the lengths in `clue`."""
    cells = [0, *(cell for run in clue for cell in (*[1] * run, 0))]
    moves = {(at, cells[at + 1]): at + 1 for at in range(len(cells) - 1)}
    return (
        moves | {(at, 0): at for at, cell in enumerate(cells) if not cell},
        0,
        [len(cells) - 2, len(cells) - 1],
    )


def test_an_automaton_fills_the_cells_that_every_placement_covers():
    builder = optic.Builder()
    builder.require(builder.regular(builder.word("cell", 10).bits, *nonogram_row([4, 3])))
    assert {x for x in Trail(builder.clauses).true if abs(x) <= 10} == {3, 4, 8} and builder.quality == PC
    with Solver(bootstrap_with=builder.clauses) as solver:
        assert sum(1 for _ in solver.enum_models()) == 6


def test_a_table_constraint_takes_words_constants_and_empty_lists():
    builder = optic.Builder()
    x, y, flag = builder.word("x", 3), builder.domain("y", -3, 3), builder.bit("flag")
    rows = [(5, -2, True, 4), (5, 2, False, 3), (9, 0, True, 4), (1, 1, False, 4)]
    builder.require(builder.allowed(iter([x, y, flag, 4]), iter(rows)), x > 1)
    builder.require(builder.allowed([], [()]), ~builder.allowed([x], []), builder.regular([], {}, "s", {"s"}))
    assert builder.solve() == {"x": 5, "y": -2, "flag": 1}


def test_a_term_that_is_undefined_is_in_no_table():
    builder = optic.Builder()
    x = builder.word("x", 2)
    builder.require(builder.allowed([6 // x], product(range(-8, 9))), x < 1)
    assert builder.solve() is None


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda b, x: b.allowed([x, x], [(1, 2), (3,)]), r"rows\[1\] has 1 value, for 2 terms"),
        (lambda b, x: b.allowed([x], [("a",)]), r"rows\[0\] must be a list of integers"),
        (lambda b, x: b.allowed([x], [1, 2]), r"rows\[0\] must be a list of integers"),
        (lambda b, x: b.allowed(x, [(1,)]), "the terms must be a list"),
        (lambda b, x: b.regular([x], {0: {1: 0}}, 0, [0]), "map a state and an integer to the next state"),
        (lambda b, x: b.regular([x], {(0, 1): [[0]]}, 0, [0]), "hashable"),
        (lambda b, x: b.regular([x], {("even", 1): "odd"}, "even", "odd"), "accepting states must be a list"),
    ],
)
def test_a_malformed_table_or_automaton_is_refused(call, cause):
    builder = optic.Builder()
    with pytest.raises(optic.InputError, match=cause):
        call(builder, builder.word("x", 2))
