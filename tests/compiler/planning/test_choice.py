"""The encodings of subconstraints, such as counts, comparisons and tables, and what is claimed of them."""

import itertools
import json
import random
import time

import brute
import pytest
from helpers import IS_THOROUGH, models, run, spec
from hypothesis import given, settings
from hypothesis import strategies as st

import optic
from optic.logic import building

SUBCONSTRAINTS = [
    "count(a, b, c) <= 2",
    "count(a, b, c) == 3",
    "c <-> count(a, b) > 2",
    "3*a[0] + 5*a[1] + 2*a[2] + 4*b[0] + 6*b[1] + b[2] <= 9",
    "c <-> 3*a[0] - 5*a[1] + 2*a[2] + 4*b[0] >= 2",
    "a + b > 9",
    "a < b",
    "b == ite(a[:2] < a[2] + 2*c, a[2] + 2*c, a[:2])",
    "(a + 8*b) % 5 == 2",
    "b == a % 3",
    "b == T[a]",
]
DECLARED = "table T = [3, 1, 4, 1, 5, 2, 6, 5]\nvar a[3], b[3], c\n"


def compiled(formula, **options):
    builder = optic.Builder(**options)
    builder.include(f"{DECLARED}encode = {formula}")
    return builder


def assert_claims_hold(builder, formula):
    rows = models(optic.parse(f"{DECLARED}encode = {formula}"))
    expected = {frozenset(i if bit == "1" else -i for i, bit in enumerate(row, start=1)) for row in rows}
    total = max([7, *(abs(x) for clause in builder.clauses for x in clause)])
    valuations = brute.full_valuations(7)
    assert {v for v in valuations if any(brute.each_extension(builder.clauses, total, v))} == expected
    if builder.quality:
        assert brute.is_complete(builder.clauses, expected, 7, 2000)
    if not builder.loose:
        extended = brute.extensions(builder.clauses, total)
        assert len(extended) == len(expected)
        if builder.quality and "visible" not in str(builder):
            assert brute.is_complete(builder.clauses, extended, total, 2000)


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("formula", SUBCONSTRAINTS)
@pytest.mark.slow
def test_each_kind_of_subconstraint_is_pc(formula, loose):
    builder = compiled(formula, loose=loose)
    assert builder.quality == optic.Quality.of("pc") and all(p.propagation_complete for p in builder.parts)
    assert_claims_hold(builder, formula)


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from(["auto", "always", "never"]), st.sampled_from(["pc", "min"]))
@pytest.mark.slow
def test_two_subconstraints_together_claim_only_what_holds(seed, slices, quality):
    rng = random.Random(seed)
    first, second = rng.sample(SUBCONSTRAINTS, 2)
    formula = f"({first}) {rng.choice('&|^')} {rng.choice(['', '!'])}({second})"
    assert_claims_hold(compiled(formula, slices=slices, quality=quality, loose=rng.random() < 0.3), formula)


def test_a_quality_for_the_whole_needs_a_tree_or_monotone_constraints():
    builder = optic.Builder()
    bits = [builder.bit(f"x{i}") for i in range(39)]
    builder.require(builder.count(bits[:20]) <= 2, builder.count(bits[19:]) <= 2)
    assert builder.quality == optic.Quality.of("pc")
    assert [(p.kind, p.bits, p.copies, p.method) for p in builder.parts] == [("count", 20, 2, "slices")]
    builder.require(~bits[0] | ~bits[38])
    assert builder.quality, "they all prefer false"
    builder.require(bits[0] | bits[38])
    assert builder.quality is None and "no quality is claimed" in str(builder)


def test_no_quality_is_claimed_once_the_user_appends_a_clause():
    builder = compiled("a < b")
    builder.clauses.append([1, 2, -4])
    assert builder.quality is None


def test_the_options_slices_and_loose_change_the_encoding_and_its_report():
    def report(*options):
        done = run("compile", spec("wide/at_most_1_of_50"), "--json", *options)
        return json.loads(done.stdout), done.stderr

    (auto, told), (never, told_never), (loose, _) = report(), report("--slices", "never"), report("--loose")
    assert loose["size"] <= 128 < auto["size"] <= 167 < never["size"] and loose["loose"] and not auto["loose"]
    assert auto["whole_quality"] == {"qp": 1, "qc": "inf"} and never["whole_quality"] is None
    assert "count of 50 bits" in told and "no guarantee, as slices are turned off" in told_never


def test_a_sum_whose_pc_encoding_is_far_larger_gets_adders_and_no_guarantee():
    rng, builder = random.Random(1), optic.Builder()
    weights = [rng.getrandbits(24) for _ in range(30)]
    builder.require(sum(w * builder.bit(f"x{i}") for i, w in enumerate(weights)) <= sum(weights) // 2)
    (part,) = (part for part in builder.parts if part.kind != "comparison")
    assert "adders" in part.form and not part.propagation_complete and "would take" in part.reason
    assert builder.quality is None


def test_relevancy_sees_through_slices():
    builder = optic.Builder()
    bits, other = [builder.bit(f"x{i}") for i in range(12)], builder.bit("other")
    builder.require(builder.count(bits) == 3, bits[0] | other, bits[0])
    values = builder.solve(relevant=True)
    assert "other" not in values and sum(values.values()) == 3 and len(values) == 12


@pytest.mark.parametrize(
    "formula", ["count(a, b) >= 2", "count(a, b) >= 4", "count(a, b) != 3", "a + 3*b[0] + 5*b[1] >= 8"]
)
def test_a_guarded_subconstraint_keeps_its_pc_encoding(formula):
    builder = optic.Builder()
    a, b, c = builder.word("a", 3), builder.word("b", 3), builder.bit("c")
    builder.require(~c | eval(formula, {"a": a, "b": b, "count": lambda *words: builder.count(words)}))
    assert builder.quality and builder.parts
    assert_claims_hold(builder, f"c -> {formula}")


@pytest.mark.parametrize("literal_first", [False, True])
def test_a_subconstraint_that_is_used_twice_is_encoded_once(literal_first):
    builder = optic.Builder()
    a, b, _ = builder.word("a", 3), builder.word("b", 3), builder.bit("c")
    few = builder.count([a, b]) <= 2
    for step in (builder.require, builder.literals)[:: -1 if literal_first else 1]:
        step(few)
    assert builder.quality and "gadgets" not in str(builder)
    assert all(builder.literals(few)[0] in model for model in brute.extensions(builder.clauses, 8))
    assert_claims_hold(builder, "count(a, b) <= 2")


def test_a_weighted_sum_in_a_loaded_constraint_gets_a_decision_diagram():
    builder = optic.Builder()
    builder.include(optic.load(spec("wide/knapsack_24")))
    assert [part.form for part in builder.parts] == ["a decision diagram"] and not builder.loose
    assert "(pc) over the visible variables" in str(builder) and len(builder.clauses) < 3000


def sizes_of(conditions, **options):
    """Return how many clauses each condition adds to one builder. Each condition gets bits of its own."""
    builder, sizes = optic.Builder(**options), []
    for number, (width, condition) in enumerate(conditions):
        before = len(builder.clauses)
        builder.require(condition(builder, builder.word(f"x{number}", width)))
        sizes.append(len(builder.clauses) - before)
    return sizes


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.slow
def test_a_size_does_not_depend_on_what_came_before(loose):
    conditions = [
        (n, lambda b, x, n=n: b.count(x) <= n // 6) for n in range(30, 330, 10 if IS_THOROUGH else 30)
    ]
    conditions += [(24, lambda b, x, k=k: sum((i % k + 1) * x[i] for i in range(24)) <= 30) for k in (5, 7)]
    conditions += [(w + 1, lambda b, x, w=w: x[:w] % 3 == x[w]) for w in (5, 6, 7)]
    conditions += [(3 * w, lambda b, x, w=w: x[:w] + x[w : 2 * w] + 3 == x[2 * w :]) for w in (2, 3, 4)]
    alone = [size for condition in conditions for size in sizes_of([condition], loose=loose)]
    assert sizes_of(conditions, loose=loose) == alone == sizes_of(conditions[::-1], loose=loose)[::-1]


@pytest.mark.slow
def test_a_size_does_not_depend_on_the_clock(tmp_path, monkeypatch, in_process):
    def clauses(cache):
        monkeypatch.setenv("OPTIC_CACHE", str(tmp_path / cache))
        builder = optic.Builder("min", constants="direct")
        builder.include("var x[3], y[7], z[5] \n encode = y == 11 * x & z % 3 == 1")
        return builder.clauses

    expected, hours = clauses("first"), itertools.count(0, 3600)
    monkeypatch.setattr(time, "monotonic", lambda: next(hours))
    assert clauses("second") == expected


@pytest.mark.slow
def test_a_word_mixed_with_its_own_rotations_is_compiled_without_a_huge_bdd(in_process, monkeypatch):
    sizes, watched = [], building._Build._watched
    monkeypatch.setattr(
        building._Build, "_watched", lambda build, node: watched(build, sizes.append(len(node)) or node)
    )
    builder = optic.Builder()
    builder.include("var a[32], y[32] \n encode = y == (rotr(a, 17) ^ rotr(a, 19) ^ (a >> 10))")
    assert len(builder.clauses) == 8 * 22 + 4 * 10 and 0 < max(sizes) < 300_000
