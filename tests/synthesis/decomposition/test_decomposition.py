"""Independent components, don't-cares and kept clauses, against brute force."""

import math
from itertools import product

import brute
import pytest
from helpers import MUX, assert_encodes, constraint_of, functions, qualities, spec
from hypothesis import given, settings
from hypothesis import strategies as st

import optic


@given(functions(3, 3), functions(2, 3), qualities)
def test_independent_components_give_the_exact_optimum(left, right, quality):
    n = 3 + right[0]
    models = {a | {x + 3 if x > 0 else x - 3 for x in b} for a, b in product(left[1], right[1])}
    encoding = optic.synthesize(constraint_of(models, n), quality)
    assert_encodes(encoding, models, n)
    assert encoding.size == encoding.lower_bound == brute.smallest_size(models, n, *quality)


@pytest.mark.parametrize("qp", [1, 2, 5, math.inf])
@pytest.mark.slow
def test_each_unit_of_slack_saves_two_clauses_of_one_multiplexer(qp):
    text = "".join(
        f"var s{i}, a{i}, b{i}, y{i}\nencode = encode & y{i} == ite(s{i}, a{i}, b{i})\n" for i in range(30)
    )
    encoding = optic.synthesize(optic.parse("encode = true\n" + text), (qp, math.inf))
    assert encoding.size == encoding.lower_bound == 6 * 30 - 2 * min(qp - 1, 30)
    assert optic.check(encoding).meets((qp, math.inf))


@given(functions(2, 5), st.data())
def test_dontcares_at_min_are_settled_for_the_fewest_clauses(function, data):
    n, models = function
    free = data.draw(st.sets(st.sampled_from(brute.full_valuations(n)), min_size=1))
    encoding = optic.synthesize(constraint_of(models, n, free), "min")
    assert models - free <= brute.models_of(encoding.clauses, n) <= models | free
    assert (
        encoding.size
        == encoding.lower_bound
        == brute.smallest_size(models - free, n, math.inf, 1, dontcares=free)
    )


def test_explicit_and_implicit_hitting_sets_agree_with_dontcares():
    text = "var a[5], b[5] \n encode = a + b == 20 \n dontcare = a + b > 20 | a == 3"
    explicit = optic.synthesize(optic.parse(text), "min")
    implicit = optic.synthesize(optic.parse(text), "min", keep=explicit.clauses[:1])
    assert explicit.optimal and implicit.optimal and explicit.size == implicit.size
    assert optic.check(explicit, optic.parse(text)).equivalent


@settings(max_examples=30)
@given(functions(3, 4), qualities, st.data())
def test_dontcares_above_min_claim_only_what_holds_for_every_settling(function, quality, data):
    n, models = function
    free = data.draw(st.lists(st.sampled_from(brute.full_valuations(n)), min_size=1, max_size=3, unique=True))
    encoding = optic.synthesize(constraint_of(models, n, free), quality)
    settled = brute.models_of(encoding.clauses, n)
    assert models - set(free) <= settled <= models | set(free)
    assert_encodes(encoding, settled, n)
    ways = [
        models - set(free) | {v for v, on in zip(free, w, strict=True) if on}
        for w in product((0, 1), repeat=len(free))
    ]
    assert encoding.lower_bound <= min(brute.smallest_size(way, n, *quality) for way in ways)
    assert encoding.notes or optic.Quality.of("min").meets(quality)


@given(functions(2, 5), qualities, st.data())
def test_keep_adds_the_fewest_clauses(function, quality, data):
    n, models = function
    implied = [[-x for x in v] for v in brute.partial_valuations(n) if v and brute.implied(models, v) is None]
    kept = data.draw(st.lists(st.sampled_from([*implied, [1, -1]]), max_size=6))
    encoding = optic.synthesize(constraint_of(models, n), quality, keep=kept)
    assert encoding.clauses[: len(kept)] == kept
    assert_encodes(encoding, models, n)
    assert (
        encoding.size
        == encoding.lower_bound
        == len(kept) + brute.smallest_size(models, n, *quality, kept=kept)
    )
    has_extra_models = bool(kept) and brute.models_of(kept, n) != models
    assert any("models that the constraint lacks" in note for note in encoding.notes) == has_extra_models


def test_keep_shows_a_model_that_the_constraint_lacks():
    encoding = optic.synthesize(optic.load(spec("mux")), keep=[[-1, -2, 4], [-1, 2, -4], [1, -3, 4]])
    assert any("such as s=0, a=0, b=0, y=1. The added clauses exclude" in note for note in encoding.notes)


def test_keep_does_not_call_a_dont_care_an_extra_model():
    constraint = optic.parse("var a, b \n aux t = a & b \n encode = a & b \n dontcare = !a & !b")
    encoding = optic.synthesize(constraint, "min", keep=[[3], [1, -2], [-1, 2]])
    assert not any("constraint lacks" in note for note in encoding.notes)


def test_keep_refuses_a_clause_that_is_not_implied():
    with pytest.raises(
        optic.InputError, match=r"kept clause 2, \(s \| y\), is not implied.* s=0, a=0, b=0, y=0"
    ):
        optic.synthesize(optic.load(spec("mux")), keep=[MUX[0], [1, 4]])
    with pytest.raises(optic.InputError, match="variable 9"):
        optic.synthesize(optic.load(spec("mux")), keep=[[1, 9]])


def test_keep_repairs_an_encoding_with_auxiliary_variables(tmp_path):
    builder = optic.Builder(tseitin=True)
    builder.include("var s, a, b, y \n encode = y == ite(s, a, b)")
    (tmp_path / "base.cnf").write_text(builder.to_dimacs())
    encoding = optic.synthesize(optic.load(spec("mux")), keep=tmp_path / "base.cnf")
    assert len(encoding.auxiliary) == 2 and encoding.size > encoding.kept == len(builder.clauses)
    assert not any("constraint lacks" in note for note in encoding.notes)
    assert brute.grade(encoding.clauses, 6) == (1, math.inf)
    assert brute.projected(brute.models_of(encoding.clauses, 6), 4) == brute.models_of(MUX, 4)
