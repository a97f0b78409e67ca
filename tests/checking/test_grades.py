"""The grades and witnesses of `optic.check` on small CNFs, against brute force."""

import contextlib
import json
import math
from itertools import product
from unittest import mock

import brute
import pytest
from helpers import MUX, cnfs, constraint_of, examples, functions, literals, qualities, spec
from hypothesis import given, settings
from hypothesis import strategies as st
from thresholds import lowered

import optic
from optic.checking import findings
from optic.checking.schedule import Schedule

pytestmark = pytest.mark.usefixtures("in_process")


def out_of_reach(*_):
    raise optic.LimitError("too large")


@given(cnfs(6), qualities)
@pytest.mark.slow
def test_grade_and_witnesses_equal_brute_force(backend, clauses, demand):
    grade, models = optic.check(clauses, quality=demand), brute.models_of(clauses, 6)
    assert (grade.qp, grade.qc) == brute.grade(clauses, 6)
    assert grade.meets(demand) == (not grade.witnesses)
    used = {abs(x) for clause in clauses if not any(-x in clause for x in clause) for x in clause}
    violations = [v for v in brute.stuck_valuations(clauses, 6) if brute.demands(models, 6, v, *demand)]
    for witness in grade.witnesses:
        valuation = literals(witness.valuation)
        follows = brute.implied(models, valuation)
        same_kind = [v for v in violations if (brute.implied(models, v) is None) == (follows is None)]
        assert len(valuation) == min(sum(abs(x) in used for x in v) for v in same_kind)
        assert valuation in brute.stuck_valuations(clauses, 6)
        assert literals(witness.implied) == (follows or set())
        assert (
            brute.fires(witness.clause, valuation)
            and brute.models_of([*clauses, witness.clause], 6) == models
        )


@settings(max_examples=examples(120))
@given(st.randoms(use_true_random=True), st.integers(3, 6), qualities)
@pytest.mark.slow
def test_tables_bdds_and_primes_grade_random_clauses_as_brute_force_does(rng, n, demand):
    """Clauses of three or four literals miss literals and conflicts of every kind."""
    widths = [min(n, rng.choice([2, 3, 3, 3, 4])) for _ in range(rng.randint(n, 4 * n))]
    clauses = [[v * rng.choice([1, -1]) for v in rng.sample(range(1, n + 1), width)] for width in widths]
    qp, qc = brute.grade(clauses, n)
    by_table = optic.check(clauses, strength=False)
    with lowered("valuation sets as BDDs"):
        by_bdd = optic.check(clauses, strength=False)
        with lowered(
            **{
                "checking.exact.Grader.measured": out_of_reach,
                "checking.schedule._TABLES": -1,
                "checking.probing._ROUND": 99,
            }
        ):
            by_probes = optic.check(clauses, strength=False)
    assert (by_table.qp, by_table.qc) == (by_bdd.qp, by_bdd.qc) == (qp, qc)
    assert by_probes.qp in (None, qp) and by_probes.qc in (None, qc)
    for grade in (by_table, by_bdd, by_probes):
        assert grade.propagation_complete == grade.meets("pc") == ((qp, qc) == (1, math.inf))
        assert grade.unit_refutation_complete == grade.meets("urc") == (qc == math.inf)
        assert [len(w.valuation) for w in grade.witnesses] == [len(w.valuation) for w in by_table.witnesses]
    with contextlib.suppress(optic.LimitError):
        assert by_probes.meets(demand) == optic.Quality(qp, qc).meets(demand)


@given(cnfs(7, 14), st.sampled_from([0, 10**9]))
@pytest.mark.slow
def test_the_grades_over_visible_and_over_all_variables_equal_brute_force(clauses, table_bits):
    with lowered(**{"checking.exact._TABLE_BITS": table_bits}):
        grade = optic.check(clauses, visible=[1, 2, 3, 4])
    assert (grade.qp, grade.qc) == brute.grade(clauses, 4, hidden=3)
    assert grade.all_variables == (optic.Quality(*brute.grade(clauses, 7)) if grade.hidden else None)


@given(cnfs(7, 14), st.integers(1, 6))
def test_what_is_refuted_over_the_visible_variables_is_refuted_over_all(clauses, visible):
    grade = optic.check(clauses, visible=range(1, visible + 1))
    assert findings.best_over_all_variables(grade).meets(optic.Quality(*brute.grade(clauses, 7)))


def test_the_grade_over_all_variables_takes_over_a_missed_conflict():
    """Propagation misses that `1` has no model, and no job looks for that over all variables."""
    clauses, complete = [[-1, *signs] for signs in product([2, -2], [3, -3])], Schedule.complete

    def visible_only(schedule, with_strength):
        if schedule.grade.hidden:
            complete(schedule, with_strength)

    with mock.patch.object(Schedule, "complete", visible_only):
        grade = optic.check(clauses, visible=[1])
    assert grade.all_variables_at_best == optic.Quality(*brute.grade(clauses, 3)) == optic.Quality(2, 1)


@given(cnfs(5, 6), functions(3, 3))
def test_equivalence_is_decided_on_the_visible_variables(clauses, function):
    actual = brute.projected(brute.models_of(clauses, 5), 3)
    assert optic.check(clauses, constraint_of(actual, 3)).equivalent
    grade = optic.check(clauses, constraint_of(function[1], 3))
    assert grade.equivalent == (actual == function[1])
    finds_each_conflict_at_the_end = brute.grade(clauses, 3, hidden=2)[1] >= 0
    assert grade.meets((99, 0)) == (actual == function[1] and finds_each_conflict_at_the_end)
    for witness in grade.witnesses:
        wrong = {"extra model": actual - function[1], "lost model": function[1] - actual}.get(witness.kind)
        assert wrong is None or any(literals(witness.valuation) <= model for model in wrong)


def test_the_four_clause_multiplexer_is_urc_and_misses_one_literal():
    grade = optic.check(MUX, optic.load(spec("mux")))
    (witness,) = grade.witnesses
    assert (grade.qp, grade.qc, grade.equivalent) == (2, math.inf, True)
    assert (witness.valuation, witness.implied, witness.clause) == (
        {"a": True, "b": True},
        {"y": True},
        [-2, -3, 4],
    )
    assert json.loads(grade.to_json())["qc"] == "inf"


def test_a_valuation_that_implies_every_variable_is_a_witness():
    grade = optic.check([[1, 2], [1, -2], [-1, 2]], quality="2,1")
    assert grade.qp == 3 and grade.witnesses[0].implied == {"x1": True, "x2": True}


def test_the_example_of_the_papers_appendix_e_has_quality_2_1():
    odd = [[3, 4, 5], [-3, -4, 5], [-3, 4, -5], [3, -4, -5]]
    clauses = [[-1, *c] for c in odd] + [[-2, -c[0], *c[1:]] for c in odd]
    grades = [optic.check(clauses), optic.check([*clauses, [-1, -2]])]
    assert [(grade.qp, grade.qc) for grade in grades] == [(2, 1), (1, math.inf)]


@pytest.mark.parametrize("urc", [False, True])
def test_what_is_out_of_reach_is_not_guessed(urc):
    """Knowing only that a CNF is not pc, `meets` answers just what holds for every grade that it may have."""
    known = optic.Grade(
        propagation_complete=False, unit_refutation_complete=urc, qc=math.inf if urc else None
    )
    possible = [optic.Quality(qp, qc) for qp in range(2, 7) for qc in ([math.inf] if urc else range(1, 6))]
    for demand in product([1, 2, 4, math.inf], [1, 2, 4, math.inf]):
        answers = {quality.meets(demand) for quality in possible}
        if len(answers) == 1:
            assert {known.meets(demand)} == answers
        else:
            with pytest.raises(optic.LimitError):
                known.meets(demand)
