"""Every code path of the search against brute force, forced by the lowered thresholds of `thresholds.py`.

Each size and lower bound that a search reports on its way is checked too.
"""

import math
import random
import re
from itertools import permutations, product

import brute
import pytest
import thresholds
from helpers import assert_encodes, constraint_of, functions, qualities, wcnf_optimum
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic
from optic.synthesis.decomposition import slack

pytestmark = pytest.mark.usefixtures("in_process")
COMMON = st.sampled_from([(math.inf, 1), (math.inf, math.inf), (1, math.inf), (2, math.inf), (3, 3)])


def synthesized(constraint, quality, optimum, steps=math.inf, **options):
    """Synthesize `constraint`, check every reported size and bound against `optimum`,
    and return the result."""
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.size is not None and len(seen) > steps:
            raise KeyboardInterrupt

    encoding = optic.synthesize(constraint, quality, progress=watch, **{"jobs": 1, **options})
    assert all(p.lower_bound <= optimum <= p.size for p in seen if p.size is not None)
    assert encoding.lower_bound <= optimum <= encoding.size
    return encoding


def symmetric(n, models):
    """Return the closure of `models` under all permutations of the first three variables."""
    return {
        frozenset(x if abs(x) > 3 else order[abs(x) - 1] * (1 if x > 0 else -1) for x in model)
        for model in models
        for order in permutations((1, 2, 3))
    }


@pytest.mark.parametrize("path", thresholds.PATHS)
@settings(max_examples=25)
@given(functions(4, 6), COMMON | qualities, st.booleans())
@pytest.mark.slow
def test_each_path_proves_the_optimum(path, function, quality, is_symmetric):
    n, models = function
    models = symmetric(n, models) if is_symmetric else models
    quality = (math.inf, 1) if "explicit_hitting_set" in str(thresholds.PATHS[path]) else quality
    with lowered(path):
        encoding = synthesized(constraint_of(models, n), quality, brute.smallest_size(models, n, *quality))
    assert_encodes(encoding, models, n)
    assert encoding.optimal


@given(
    functions(4, 6), COMMON, thresholds.paths, st.sampled_from(["auto", "rc2", "highs"]), st.integers(1, 3)
)
@pytest.mark.slow
def test_combined_paths_prove_the_optimum_with_any_solver(function, quality, paths, solver, jobs):
    n, models = function
    optimum = brute.smallest_size(models, n, *quality)
    with lowered(*paths):
        encoding = synthesized(constraint_of(models, n), quality, optimum, solver=solver, jobs=jobs)
    assert_encodes(encoding, models, n)
    assert encoding.optimal


def test_a_matrix_that_lacks_primes_gives_no_bound():
    """Such a matrix's optimum is often above the true one.
    Some cases must show that, or they test nothing."""
    rng, above = random.Random(1), 0
    limits = {
        "synthesis.minimization.explicit_hitting_set._FINAL_ENTRIES": 0,
        "synthesis.minimization.explicit_hitting_set._LEAST_VARIABLES": 0,
    }
    for _ in range(25):
        models = {v for v in brute.full_valuations(6) if rng.random() < 0.4}
        optimum = brute.smallest_size(models, 6, math.inf, 1)
        with lowered(**limits):
            encoding = synthesized(constraint_of(models, 6), "min", optimum)
        assert_encodes(encoding, models, 6)
        above += encoding.size > optimum
    assert above


@settings(max_examples=30)
@given(functions(4, 6), COMMON)
@pytest.mark.slow
def test_a_problem_too_large_to_prove_keeps_a_true_bound(function, quality):
    n, models = function
    with lowered("too large to prove"):
        optimum = brute.smallest_size(models, n, *quality)
        assert_encodes(synthesized(constraint_of(models, n), quality, optimum, steps=25), models, n)


@given(functions(4, 5), COMMON)
def test_too_many_primes_still_give_an_encoding(function, quality):
    n, models = function
    assume(len(brute.primes(models, n)) > 6)
    optimum = brute.smallest_size(models, n, *quality)
    with lowered("too many primes"):
        try:
            encoding = synthesized(constraint_of(models, n), quality, optimum)
        except optic.LimitError:
            assert optic.Quality.of("min").meets(quality)  # Even its first result had more than six clauses.
            return
    assert_encodes(encoding, models, n)
    assert encoding.optimal or "too many" in encoding.notes[0]


@pytest.mark.parametrize("option", ["keep", "wcnf", "dontcare"])
def test_the_fallback_for_too_many_primes_is_refused_where_it_would_be_wrong(option, tmp_path):
    """The fallback on essential primes knows nothing of kept clauses, hard clauses or don't-cares."""
    text = "var x[3], s[2]\nencode = s == count(x)" + ("\ndontcare = x == 7" if option == "dontcare" else "")
    options = {"keep": {"keep": [[-1, 4, 5]]}, "wcnf": {"wcnf": tmp_path / "rows.wcnf"}}.get(option, {})
    with lowered("too many primes"), pytest.raises(optic.LimitError, match="too many prime"):
        optic.synthesize(optic.parse(text), **options)


def test_a_first_result_claims_no_bound_that_its_export_lacks(tmp_path):
    def stop(progress):
        if progress.size is not None:
            raise KeyboardInterrupt

    constraint = optic.parse("var a, b\nencode = a ^ b")
    bounds = [
        optic.synthesize(constraint, "min", progress=stop, wcnf=w).lower_bound for w in (None, tmp_path / "w")
    ]
    assert bounds == [1, wcnf_optimum(tmp_path / "w")] == [1, 0]


@given(functions(3, 3), functions(2, 3), qualities, thresholds.paths, st.booleans())
@pytest.mark.slow
def test_independent_components_get_the_optimum_on_each_path(left, right, quality, paths, are_identical):
    size, others = left if are_identical else right
    models = {a | {x + 3 if x > 0 else x - 3 for x in b} for a, b in product(left[1], others)}
    with lowered(*paths):
        optimum = brute.smallest_size(models, 3 + size, *quality)
        encoding = synthesized(constraint_of(models, 3 + size), quality, optimum)
    assert_encodes(encoding, models, 3 + size)
    assert encoding.optimal


@pytest.mark.parametrize(("qp", "size"), [(1, 12), (2, 10), (3, 8), (8, 8), (9, 8)])
def test_two_multiplexers_share_the_slack(qp, size):
    text = (
        "var s[2], a[2], b[2], y[2]\nencode = y[0] == ite(s[0], a[0], b[0]) & y[1] == ite(s[1], a[1], b[1])"
    )
    assert synthesized(optic.parse(text), (qp, math.inf), size).size == size


@given(functions(4, 6), thresholds.paths, st.randoms(use_true_random=True))
def test_dontcares_get_the_optimum_on_each_path(function, paths, rng):
    n, models = function
    free = {v for v in brute.full_valuations(n) if rng.random() < 0.2} or set(brute.full_valuations(n)[:1])
    optimum = brute.smallest_size(models - free, n, math.inf, 1, dontcares=free)
    with lowered("listed non-models", *paths):
        encoding = synthesized(constraint_of(models, n, free), "min", optimum)
    assert encoding.optimal and models - free <= brute.models_of(encoding.clauses, n) <= models | free


@given(functions(3, 5), COMMON, thresholds.paths, st.data())
def test_kept_clauses_get_the_optimum_on_each_path(function, quality, paths, data):
    n, models = function
    implied = [[-x for x in v] for v in brute.partial_valuations(n) if v and brute.implied(models, v) is None]
    kept = data.draw(st.lists(st.sampled_from([*implied, [1, -1]]), max_size=5))
    optimum = len(kept) + brute.smallest_size(models, n, *quality, kept=kept)
    with lowered(*paths):
        encoding = synthesized(constraint_of(models, n), quality, optimum, keep=kept)
    assert_encodes(encoding, models, n)
    assert encoding.optimal


@given(functions(3, 3), functions(1, 3), COMMON, thresholds.paths)
def test_the_exported_hard_clauses_prove_the_bound_on_each_path(tmp_path, left, right, quality, paths):
    n = 3 + right[0]
    models = {a | {x + 3 if x > 0 else x - 3 for x in b} for a, b in product(left[1], right[1])}
    with lowered(*paths):
        encoding = optic.synthesize(constraint_of(models, n), quality, jobs=1, wcnf=tmp_path / "rows.wcnf")
    assert (
        encoding.lower_bound
        <= wcnf_optimum(tmp_path / "rows.wcnf")
        <= brute.smallest_size(models, n, *quality)
    )


@settings(max_examples=30)
@given(
    functions(4, 6),
    st.sampled_from(["listed non-models", "a first matrix of some primes", "default thresholds"]),
)
def test_the_exported_wcnf_names_the_prime_of_each_variable(tmp_path, function, path):
    n, models = function
    with lowered(path):
        encoding = optic.synthesize(constraint_of(models, n), "min", jobs=1, wcnf=tmp_path / "rows.wcnf")
    assert (
        encoding.lower_bound
        <= wcnf_optimum(tmp_path / "rows.wcnf")
        <= brute.smallest_size(models, n, math.inf, 1)
    )
    chosen = re.findall(r"variable (\d+) chooses(.*) 0\n", (tmp_path / "rows.wcnf").read_text())
    assert [int(number) for number, _ in chosen] == list(range(1, len(chosen) + 1))
    named = sorted(sorted(map(int, clause.split())) for _, clause in chosen)
    assert named == sorted(brute.primes(models, n))


@settings(max_examples=20)
@given(functions(3, 4), thresholds.paths)
def test_the_frontier_equals_brute_force_on_each_path(function, paths):
    n, models = function
    with lowered(*paths):
        front = optic.frontier(constraint_of(models, n), jobs=1)
    assert front.complete
    for point in front:
        assert_encodes(point, models, n)
    for quality in product([*range(1, n + 1), math.inf], repeat=2):
        smallest = min(point.size for point in front if point.quality.meets(quality))
        assert smallest == brute.smallest_size(models, n, *quality)


@given(
    st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=4), min_size=1, max_size=4), st.integers(1, 6)
)
def test_the_slack_goes_where_it_saves_most(components, qp):
    shares = (taken for taken in product(*(range(len(costs)) for costs in components)) if sum(taken) < qp)
    least = min(sum(costs[share] for costs, share in zip(components, taken, strict=True)) for taken in shares)
    total, chosen = slack.cheapest(
        [list(enumerate(costs)) for costs in components], qp, lambda option: option[1]
    )
    assert total == least == sum(cost for _, cost in chosen) and sum(share for share, _ in chosen) < qp


@given(
    st.lists(st.sets(st.sampled_from([1, -2, 3, 4, -5]), min_size=1, max_size=3), min_size=1, max_size=6),
    qualities,
)
def test_a_monotone_constraint_needs_all_its_primes(clauses, quality):
    models = brute.models_of(clauses, 5)
    encoding = synthesized(constraint_of(models, 5), quality, brute.smallest_size(models, 5, *quality))
    assert encoding.optimal and encoding.size == len(brute.primes(models, 5))
