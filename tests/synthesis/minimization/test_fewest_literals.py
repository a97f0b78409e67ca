"""`minimize="literals"` finds the fewest literals that brute force finds, and proves no more than is true."""

import json
import math
import sys

import brute
import pytest
from helpers import assert_encodes, constraint_of, functions, program, qualities, run, spec, wcnf_optimum
from hypothesis import given
from hypothesis import strategies as st
from thresholds import lowered, paths

import optic
from optic.base.budget import Budget
from optic.synthesis.cover import weighted

WITHOUT_RC2 = {"synthesis.cover.weighted._SMALL": 0}


@given(functions(most=5), qualities, paths)
def test_the_literals_are_the_fewest(in_process, function, quality, names):
    n, models = function
    with lowered(*names):
        found = optic.synthesize(constraint_of(models, n), quality, minimize="literals", jobs=1)
    assert_encodes(found, models, n)
    assert found.optimal and found.literals == found.lower_bound == brute.fewest_literals(models, n, *quality)


@given(functions(2, 4), qualities, st.booleans(), st.randoms(use_true_random=True))
def test_kept_clauses_and_dontcares_are_allowed_for(in_process, function, quality, has_dontcares, rng):
    n, models = function
    others = [other for other in brute.full_valuations(n) if other not in models]
    dontcares = others[::3] if has_dontcares else []
    quality = (math.inf, 1) if has_dontcares else quality
    kept = [[-x for x in other] for other in others if other not in dontcares and rng.random() < 0.2]
    found = optic.synthesize(
        constraint_of(models, n, dontcares), quality, minimize="literals", keep=kept or None
    )
    assert found.optimal
    assert found.literals == n * len(kept) + brute.fewest_literals(models, n, *quality, kept, dontcares)


@given(
    st.lists(st.frozensets(st.integers(0, 11), min_size=2, max_size=4), min_size=1, max_size=25),
    st.lists(st.integers(1, 6), min_size=12, max_size=12),
    st.sampled_from(["auto", "rc2", "highs"]),
    st.sampled_from([{}, WITHOUT_RC2]),
)
def test_each_solver_finds_the_lightest_cover(rows, weights, choice, settings):
    with lowered(**settings):
        steps = list(weighted.covers([tuple(sorted(row)) for row in rows], [], weights, choice, Budget()))
    cover, bound = steps[-1]
    assert all(row.intersection(cover) for row in rows) and bound == sum(weights[column] for column in cover)
    assert not list(brute.covers_within(rows, weights, bound - 1)) and all(own <= bound for _, own in steps)


def test_the_result_says_what_its_bound_is_about(tmp_path):
    done = run(
        "synth", spec("mult_2_4"), "-q", "2,inf", "--minimize", "literals", "--json", "--wcnf", tmp_path / "w"
    )
    fields, stored = json.loads(done.stdout), optic.Encoding.from_json(done.stdout)
    assert [fields[name] for name in ("literals", "lower_bound", "size", "minimize")] == [
        45,
        45,
        17,
        "literals",
    ]
    assert stored.optimal and "45 literals at quality 2,inf, proved fewest" in str(stored)
    assert wcnf_optimum(tmp_path / "w") == 45


def test_an_external_solver_gets_the_weights(tmp_path):
    script = (
        f"#!{sys.executable}\nimport sys\n"
        "from pysat.examples.rc2 import RC2\nfrom pysat.formula import WCNF\n"
        "print('s OPTIMUM FOUND\\nv', *RC2(WCNF(from_file=sys.argv[1])).compute())\n"
    )
    skewed = optic.parse("var a, b, c, d, e \n encode = (a | b) & (!a | c | d | e) & (!b | c) & (a | !c | d)")
    options = {"minimize": "literals", "jobs": 1}
    found = optic.synthesize(skewed, "min", solver=program(tmp_path, script), **options)
    assert found.optimal and found.literals == optic.synthesize(skewed, "min", **options).literals


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimize": "variables"}, "minimize must be"),
        ({"minimize": "literals", "aux": 1}, "cannot be combined with aux"),
        ({"minimize": "literals", "greedy": True}, "cannot be combined with greedy"),
        ({"minimize": "literals", "certificate": "proof.json"}, "cannot be combined with certificate"),
    ],
)
def test_what_cannot_go_with_it_is_refused(options, message):
    with pytest.raises(optic.InputError, match=message):
        optic.synthesize(optic.load(spec("mux")), **options)
