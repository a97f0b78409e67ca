"""Each method of `optic check` for large CNFs, forced onto small ones and compared with brute force."""

import math
import random
from fractions import Fraction
from functools import cache

import brute
import pytest
from helpers import (
    assert_witnesses,
    cnfs,
    constraint_of,
    examples,
    functions,
    literals,
    narrow_functions,
    qualities,
)
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic
from optic.base.budget import Budget
from optic.base.clauses import proper, variables_of
from optic.base.cnf import Cnf
from optic.checking import findings, jobs
from optic.checking.records import GradingRequest
from optic.formats.constraint import parsed_of
from optic.logic import components
from optic.synthesis.slices.slice_gadgets import LOOSE_STYLES, Style
from optic.synthesis.slices.slicing import Requirements, Slicing

PC = optic.Quality.of("pc")
TOTAL = 7
SEEDS = st.integers(0, 10**6).map(random.Random)


def found_by(job, clauses, n, demand=PC, constraint=None, known=None):
    """Return the last grade that `job` yields. The variables above `n` are auxiliary."""
    known = known or findings.nothing(len(variables_of(proper(clauses)) - set(range(1, n + 1))))
    circuit = constraint and parsed_of(constraint).circuit
    request = GradingRequest(Cnf(clauses, range(1, n + 1)), circuit, {}, demand, False, known)
    with lowered(**{"checking.probing._ROUND": 6000, "checking.walks._STEPS": 2000}):
        return [known, *job(request, Budget())][-1]


def random_clauses(rng):
    widths = rng.choices([2, 2, 3, 3, 3, 4], k=rng.randint(4, 16))
    return [[v * rng.choice([1, -1]) for v in rng.sample(range(1, TOTAL + 1), width)] for width in widths]


def horn_clauses(rng):
    """Return mostly rules from lower atoms to higher ones, with some variables negated."""
    sign, clauses = [0, *rng.choices([1, 1, -1], k=TOTAL)], []
    for _ in range(rng.randint(3, 9)):
        *body, head = sorted(rng.sample(range(1, TOTAL + 1), rng.choice([2, 2, 3, 3])))
        clauses.append([*(-v * sign[v] for v in body), head * sign[head] * rng.choice([1, 1, 1, -1])])
    return clauses


def overlapping_pieces(rng):
    """Return the primes of small functions that share one or two variables, perhaps without the first."""
    clauses, order, first = [], rng.sample(range(1, TOTAL + 1), TOTAL), 0
    while first < TOTAL - 2:
        variables = order[first : first + rng.choice([3, 4])]
        models = {v for v in brute.full_valuations(len(variables)) if rng.random() < 0.6}
        primes = brute.primes(models, len(variables)) if models else []
        clauses += [[variables[abs(x) - 1] * (1 if x > 0 else -1) for x in prime] for prime in primes]
        first += len(variables) - rng.choice([1, 1, 2])
    return clauses[rng.random() < 0.3 :]


CLAUSES = st.one_of(
    *(SEEDS.map(make) for make in (random_clauses, horn_clauses, overlapping_pieces)), cnfs(TOTAL)
)
VISIBLE = st.sampled_from([TOTAL, TOTAL, 5, 4])


@cache
def true_grade(clauses, n):
    return optic.Quality(*brute.grade(clauses, n, TOTAL - n))


def assert_true(grade, clauses, n, demand=PC):
    truth = true_grade(tuple(map(tuple, clauses)), n)
    assert truth.meets(grade.at_least) and grade.at_best.meets(truth)
    assert grade.propagation_complete in (None, truth == PC)
    assert grade.unit_refutation_complete in (None, truth.qc == math.inf)
    assert findings.meets(grade, demand) in (None, truth.meets(demand))
    assert grade.all_variables in (None, true_grade(tuple(map(tuple, clauses)), TOTAL))
    assert_witnesses(grade, clauses, demand, n, TOTAL)
    return truth


@settings(max_examples=examples(150))
@given(CLAUSES, VISIBLE, st.just((1, math.inf)) | qualities, st.sampled_from([200, 200, 1, 0]))
@pytest.mark.slow
def test_random_probing_refutes_only_what_is_false(clauses, n, demand, calls):
    demand = optic.Quality(*demand)
    with lowered(**{"checking.shrinking._CALLS": calls, "checking.shrinking._EFFORT": 100 * calls}):
        grade = found_by(jobs.probe_briefly, clauses, n, demand)
    assert_true(grade, clauses, n, demand)
    assert grade.at_best.meets(demand) or grade.witnesses


def test_random_probing_and_structural_proofs_decide_most_cases():
    decided = dict.fromkeys(["hunt", "Horn", "tree"], 0)
    for seed in range(150):
        clauses = (random_clauses, horn_clauses, overlapping_pieces)[seed % 3](random.Random(seed))
        shape = found_by(jobs.prove_by_shape, clauses, TOTAL)
        if shape.propagation_complete:
            decided["Horn" if "Horn" in shape.proved_by else "tree"] += 1
        else:
            decided["hunt"] += found_by(jobs.probe_briefly, clauses, TOTAL).propagation_complete is False
    assert sum(decided.values()) >= 130 and min(decided.values()) >= 10


@settings(max_examples=examples(150))
@given(
    CLAUSES, VISIBLE, st.sampled_from([(400,), (6,), (12,)]), st.sampled_from([(2, 8), (0,)]), st.booleans()
)
@pytest.mark.slow
def test_structural_proofs_prove_only_what_is_true(clauses, n, most_models, contexts, halves):
    small = {
        "checking.structure._MOST_MODELS": most_models,
        "checking.tree_proof._CONTEXTS": contexts,
        "checking.fixpoints._MOST_DIRECT": 2 if halves else 8,
    }
    with lowered(**small):
        assert_true(found_by(jobs.prove_by_shape, clauses, n), clauses, n)


@settings(max_examples=examples(80))
@given(CLAUSES, VISIBLE)
@pytest.mark.slow
def test_the_sat_query_decides_pc(clauses, n):
    grade = found_by(jobs.decide_by_query, clauses, n)
    truth = assert_true(grade, clauses, n)
    assert grade.hidden or grade.propagation_complete == (truth == PC)


@given(CLAUSES, VISIBLE, qualities)
def test_the_primes_decide_pc_and_urc(clauses, n, demand):
    grade = found_by(jobs.decide_by_primes, clauses, n, optic.Quality(*demand))
    assert_true(grade, clauses, n, optic.Quality(*demand))
    assert None not in (grade.propagation_complete, grade.unit_refutation_complete)


@settings(max_examples=examples(40))
@given(narrow_functions(5, 6), st.sampled_from([[Style.COMPLETE], LOOSE_STYLES, [Style.PATHS]]), SEEDS)
@pytest.mark.slow
def test_sliced_encodings_are_proved_pc_and_never_wrongly_with_a_clause_dropped(function, styles, rng):
    n, models = function
    assume(0 < len(models) < 2**n)
    made = components.whole(parsed_of(constraint_of(models, n)).circuit, Budget())
    *_, incumbent = Slicing(
        made, Requirements(styles, math.inf, {i: f"x{i}" for i in range(1, n + 1)}), Budget()
    ).first()
    grade = found_by(jobs.prove_by_shape, incumbent.clauses, n)
    assert grade.propagation_complete and (incumbent.loose or not grade.hidden or grade.all_variables == PC)
    fewer, total = list(incumbent.clauses), n + len(incumbent.auxiliaries)
    fewer.pop(rng.randrange(len(fewer)))
    if found_by(jobs.prove_by_shape, fewer, n).propagation_complete:
        left = {v for v in brute.full_valuations(n) if any(brute.each_extension(fewer, total, v))}
        assert brute.is_complete(fewer, left, n)


@settings(max_examples=examples(40))
@given(CLAUSES, VISIBLE)
def test_counted_shares_equal_brute_force(clauses, n):
    used = variables_of(proper(clauses))
    models, counts = brute.projected(brute.models_of(clauses, TOTAL), n), [0, 0, 0, 0]
    for valuation in (v for v in brute.partial_valuations(n) if used.issuperset(map(abs, v))):
        follows, end = brute.implied(models, valuation), brute.propagated(clauses, valuation)
        more = [0, 0, end is None, 1] if follows is None else [len(follows & end), len(follows), 0, 0]
        counts = list(map(sum, zip(counts, more, strict=True)))
    strength = found_by(jobs.count_shares, clauses, n).strength
    assert strength.exact
    assert [
        strength.implied.found,
        strength.implied.total,
        strength.conflicts.found,
        strength.conflicts.total,
    ] == counts


def walked(clauses, models, n):
    """Return the exact shares that the sampled walks converge to."""
    layer, sums = {frozenset(): Fraction(1)}, [0, 0, 0]
    variables = [v for v in variables_of(proper(clauses)) if v <= n]
    for left in range(len(variables), 0, -1):
        before, layer = layer, {}
        for valuation, chance in before.items():
            follows, end = brute.implied(models, valuation), brute.propagated(clauses, valuation)
            for x in (
                x for v in variables for x in (v, -v) if valuation.isdisjoint((v, -v)) and -x not in follows
            ):
                step = chance / left / (1 if x in follows else 2)
                layer[valuation | {x}] = layer.get(valuation | {x}, 0) + step
                if x in follows:
                    more = (x in end, brute.propagated(clauses, valuation | {-x}) is None, 1)
                    sums = [total + step * some for total, some in zip(sums, more, strict=True)]
    return sums[0] / sums[2], sums[1] / sums[2]


@pytest.mark.slow
def test_sampled_intervals_hold_the_true_shares():
    held = []
    for seed in range(40):
        clauses, n = random_clauses(random.Random(seed)), 5
        models = brute.projected(brute.models_of(clauses, TOTAL), n)
        if 0 < len(models) < 2**n:
            grade = found_by(jobs.sample_shares, clauses, n)
            assert_true(grade, clauses, n)
            shares = (grade.strength.implied, grade.strength.conflicts)
            held += [
                s.low <= true <= s.high for s, true in zip(shares, walked(clauses, models, n), strict=True)
            ]
            assert all(share.high - share.low < 0.5 for share in shares)
    assert len(held) > 40 and sum(held) >= 0.9 * len(held)


def test_two_encodings_of_one_constraint_are_sampled_on_the_same_walks():
    text = "var x[14] \n encode = count(x) == 4"
    builders = [optic.Builder(tseitin=True), optic.Builder(slices="never")]
    for builder in builders:
        builder.include(text)
    weak, strong = (found_by(jobs.sample_shares, builder.clauses, 14).strength for builder in builders)
    assert weak.implied.total == strong.implied.total > 100 and weak.implied.found < strong.implied.found


@settings(max_examples=examples(100))
@given(
    CLAUSES,
    functions(4, 4),
    CLAUSES,
    st.sampled_from(["models", "own", "cnf", "itself", "dont-cares"]),
    st.booleans(),
)
def test_equivalence_by_sat_agrees_with_brute_force(clauses, function, others, kind, sweeps):
    actual, (_, required) = brute.projected(brute.models_of(clauses, TOTAL), 4), function
    required = allowed = actual if kind in ("own", "itself") else required
    constraint = constraint_of(required, 4)
    if kind in ("cnf", "itself"):
        others = clauses if kind == "itself" else others
        required = allowed = brute.projected(brute.models_of(others, TOTAL), 4)
        constraint = optic.Constraint.from_clauses(others, visible=[1, 2, 3, 4])
    elif kind == "dont-cares":
        required, allowed = required & actual, required | set(list(actual)[1:])
        constraint = constraint_of(required, 4, allowed - required)
    with lowered(**{"checking.equivalence._FIRST_CONFLICTS": 50 if sweeps else 2000}):
        grade = found_by(jobs.compare_by_sat, clauses, 4, constraint=constraint)
    assert grade.equivalent == (required <= actual <= allowed)
    assert grade.extra_model in (None, bool(actual - allowed)) and grade.lost_model in (
        None,
        bool(required - actual),
    )
    assert bool(grade.witnesses) != grade.equivalent
    for witness in grade.witnesses:
        assert literals(witness.valuation) in (
            actual - allowed if witness.clause is not None else required - actual
        )
        assert witness.clause is None or all(model.intersection(witness.clause) for model in allowed)


@pytest.mark.usefixtures("in_process")
@given(CLAUSES, VISIBLE, st.none() | qualities)
def test_the_methods_together_never_disagree(clauses, n, demand):
    large = {
        f"checking.schedule._{name}": -1
        for name in ("AT_ONCE", "AT_ONCE_WITH_AUXILIARIES", "TABLES", "FEW_VARIABLES")
    }
    with lowered(**large, **{"checking.probing._ROUND": 2000, "checking.schedule._SOME": 1 / 600}):
        grade = optic.check(clauses, visible=range(1, n + 1), quality=demand)
    wanted = optic.Quality(*demand or (1, math.inf))
    assert grade.meets(wanted) == assert_true(grade, clauses, n, wanted).meets(wanted)


@given(CLAUSES, functions(4, 4), st.booleans())
def test_equivalence_by_propagation_agrees_with_brute_force(clauses, function, is_equivalent):
    known = found_by(jobs.decide_by_primes, clauses, 4)
    assume(known.unit_refutation_complete)
    actual = brute.projected(brute.models_of(clauses, TOTAL), 4)
    wanted = actual if is_equivalent else function[1]
    grade = found_by(
        jobs.compare_by_propagation, clauses, 4, constraint=constraint_of(wanted, 4), known=known
    )
    assert (grade.extra_model, grade.lost_model) == (bool(actual - wanted), bool(wanted - actual))
