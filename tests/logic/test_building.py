"""From gates to BDDs: variable orders, lists of models, and independent components."""

import random
import resource

import expressions
import pytest
from helpers import meaning, run
from hypothesis import given, reject
from hypothesis import strategies as st
from pysat.solvers import Solver
from thresholds import lowered

import optic
from optic.base.budget import Budget
from optic.formats.constraint import parsed_of
from optic.logic import components


@pytest.mark.slow
def test_a_cnf_with_few_models_and_no_good_bdd_order_is_synthesized():
    rng = random.Random(3)
    planted = [v * rng.choice([1, -1]) for v in range(1, 61)]
    drawn = ([v * rng.choice([1, -1]) for v in rng.sample(range(1, 61), 3)] for _ in range(380))
    clauses = [clause for clause in drawn if set(clause) & set(planted)]
    encoding = optic.synthesize(optic.Constraint.from_clauses(clauses), time_limit=150)
    with Solver(bootstrap_with=clauses) as theirs, Solver(bootstrap_with=encoding.clauses) as ours:
        assert sorted(ours.enum_models()) == sorted(theirs.enum_models())


@given(st.randoms(use_true_random=True), st.integers(1, 3), st.booleans())
def test_listing_the_models_agrees_with_building_the_bdd(rng, depth, quantified):
    formula = ("c $ " if quantified else "") + expressions.truth(rng, depth)[0]
    try:
        constraint = optic.parse(f"{expressions.TABLE}var a[2], b[3], c[2]\nencode = {formula}")
    except optic.InputError:
        reject()
    with lowered(**{"logic.building._LISTING_NODES": 0}):
        listed = meaning(constraint)
    assert listed == meaning(constraint)


def test_hundreds_of_independent_components_need_little_memory():
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (300 << 20, 300 << 20))

    text = "var p[500], q[500], s, a, b, y\nencode = (p == ~q) & (y == ite(s, a, b))"
    assert (
        "1004 clauses at quality inf,inf (urc), proved"
        in run("synth", "-", "-q", "urc", input=text, preexec_fn=cap).stderr
    )


def test_the_bdd_of_an_adder_is_small_in_any_order_of_declaration():
    body = "encode = s == a + b"
    for declaration in ("var a[40], b[40], s[41]", "var s[41], b[40], a[40]"):
        function = components.whole(parsed_of(optic.parse(f"{declaration}\n{body}")).circuit, Budget())
        assert len(function.required) < 500
