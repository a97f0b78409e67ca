"""`optima` lists what brute force lists, and says no more than it knows."""

import json
import math

import brute
import pytest
from helpers import constraint_of, functions, narrow_functions, qualities, run, spec
from hypothesis import given
from hypothesis import strategies as st
from thresholds import lowered, paths

import optic

BY_SCIP = {"synthesis.cover.listing._RC2_WORK": 0}


def as_set(clauses):
    return frozenset(map(frozenset, clauses))


def assert_lists(found, expected, limit):
    listed = [as_set(encoding.clauses) for encoding in found]
    assert len(set(listed)) == len(listed) == min(limit, len(expected)) and set(listed) <= expected
    assert all(encoding.optimal for encoding in found) and found.complete == (len(expected) <= limit)
    assert found.count == len(expected) or (found.count is None and not found.complete)
    assert as_set(found.always) == frozenset.intersection(*expected)
    assert as_set(found.sometimes) == frozenset.union(*expected)


@st.composite
def independent_pairs(draw):
    """Two functions side by side, with five or six variables together."""
    (n, left), (more, right) = draw(functions(3, 3)), draw(functions(2, 3))
    moved = [frozenset(x + n if x > 0 else x - n for x in model) for model in right]
    return n + more, {one | other for one in left for other in moved}


limits = st.sampled_from([1000, 1, 2, 5])


@given(functions(most=5) | narrow_functions(most=5), qualities, limits, paths, st.booleans())
def test_the_optima_are_those_of_brute_force(in_process, function, quality, limit, names, by_scip):
    n, models = function
    with lowered(*names, **(BY_SCIP if by_scip else {})):
        found = optic.optima(constraint_of(models, n), quality, limit, jobs=1)
    assert_lists(found, brute.smallest_encodings(models, n, *quality), limit)


@given(independent_pairs(), qualities, limits)
def test_independent_components_share_the_slack_in_every_way(in_process, function, quality, limit):
    n, models = function
    found = optic.optima(constraint_of(models, n), quality, limit, jobs=1)
    assert_lists(found, brute.smallest_encodings(models, n, *quality), limit)


@given(functions(2, 5), st.randoms(use_true_random=True))
def test_dontcares_may_go_either_way_at_min(in_process, function, rng):
    n, models = function
    dontcares = [other for other in brute.full_valuations(n) if other not in models and rng.random() < 0.3]
    found = optic.optima(constraint_of(models, n, dontcares), "min", jobs=1)
    assert_lists(found, brute.smallest_encodings(models, n, math.inf, 1, dontcares), 1000)


@pytest.mark.parametrize(
    ("name", "quality", "figures"),
    [
        ("full_adder", "2,inf", (12, 3, 2, 20, 40)),
        ("mult_2_4", "2,inf", (17, 64, 12, 26, 45)),
        ("alldiff_3", "min", (12, 2, 0, 24, 27)),
        ("count_3_to_2", "pc", (76, 375, 68, 83, 330)),
        ("present", "2,inf", (78, 528, 68, 93, 310)),
        ("add_3", "min", (32, 1152, 1, 124, 152)),
    ],
)
def test_the_figures_that_brute_force_gives_for_the_specs(name, quality, figures):
    constraint = optic.load(spec(name))
    found = optic.optima(constraint, quality, limit=2000)
    first = found.encodings[0]
    assert found.complete
    assert (first.size, len(found), len(found.always), len(found.sometimes), first.literals) == figures
    fewest = optic.synthesize(constraint, quality, minimize="literals")
    assert fewest.optimal and fewest.literals == first.literals


@pytest.mark.parametrize("settings", [{}, BY_SCIP])
def test_doubling_in_the_field_of_aes_has_the_oklibrarys_102_encodings(in_process, settings):
    with lowered(**settings):
        found = optic.optima(optic.load(spec("aes_doubling")), "min", jobs=1)
    assert (found.count, len(found.always), len(found.sometimes)) == (102, 8, 56)


def test_many_components_are_counted_without_being_listed():
    adders = "var a[30], b[30], c[30], s[30], t[30] \n"
    adders += "encode = all(a[i] + b[i] + c[i] == s[i] + 2 * t[i] for i in 0..29)"
    one = optic.optima(optic.load(spec("full_adder")), "min")
    found = optic.optima(optic.parse(adders), "min", limit=4)
    assert (len(found), found.complete, found.count) == (4, False, one.count**30)
    assert len(found.sometimes) == 30 * len(one.sometimes)


def test_an_interrupt_before_the_proof_gives_the_best_encoding_and_no_claim():
    def stop(progress):
        if progress.size is not None:
            raise KeyboardInterrupt

    found = optic.optima(optic.load(spec("des_s1")), "min", progress=stop)
    assert found.interrupted and not found.complete and not found.encodings[0].optimal
    assert (len(found), found.count, found.always, found.sometimes) == (1, None, None, None)
    assert "before the size was proved" in str(found)


def test_an_interrupt_during_the_listing_keeps_the_encodings_so_far(in_process):
    listing = []

    def stop(progress):
        listing.extend([progress] if "listing" in progress.phase else [])
        if len(listing) == 5:
            raise KeyboardInterrupt

    hasty = {f"base.steps.{name}": 0 for name in ("_REPORT_SECONDS", "_REPORT_DELAY_FACTOR")}
    with lowered(**hasty):
        found = optic.optima(optic.load(spec("mult_2_4")), "2,inf", progress=stop)
    assert (
        found.interrupted
        and not found.complete
        and found.always is None
        and str(found).startswith("at least")
    )
    assert 1 <= len(found) < 64 and all(encoding.optimal and encoding.size == 17 for encoding in found)


def test_bad_arguments_are_named():
    mux = optic.load(spec("mux"))
    with pytest.raises(optic.InputError, match="the limit must be"):
        optic.optima(mux, limit=0)
    with pytest.raises(optic.InputError, match="don't-cares"):
        optic.optima(constraint_of([[1, 2]], 2, [[1, -2]]), "pc")


def test_the_command_lists_them(tmp_path):
    listed = json.loads(
        run("synth", spec("full_adder"), "-q", "2,inf", "--all", "--limit", 2, "--json").stdout
    )
    assert (len(listed["encodings"]), listed["complete"], len(listed["sometimes"])) == (2, False, 20)
    assert optic.Encoding.from_json(json.dumps(listed["encodings"][1])).optimal
    plain = run("synth", spec("full_adder"), "-q", "2,inf", "--all")
    assert plain.stdout.count("p cnf 5 12\n") == 3 and "3 smallest encodings" in plain.stderr
    refused = run("synth", spec("mux"), "--all", "--aux", 1)
    assert refused.returncode == 2 and "--all cannot be combined with --aux" in refused.stderr


def test_a_short_list_says_that_others_may_have_fewer_literals(tmp_path):
    done = run("synth", spec("mult_2_4"), "-q", "2,inf", "--all", "--limit", 3, "-o", tmp_path / "all.pla")
    assert "Others may have fewer." in done.stderr and "is named like" in done.stderr
