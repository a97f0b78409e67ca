"""`verify --spec` accepts a certificate only for the problem that it solves."""

import json
import math

import brute
import pytest
from helpers import ROOT, constraint_of, functions, qualities, run, spec
from hypothesis import given
from hypothesis import strategies as st

import optic
from optic import verifier
from optic.cli import main
from optic.synthesis.certificates.spec_comparison import compare_with_spec

SEGMENT = "var d[3], on \n encode = on <-> d >= 3"
WITH_DONTCARES = f"{SEGMENT} \n dontcare = d > 4"
WITHOUT_DONTCARES = "var d[3], on \n encode = d <= 4 & (on <-> d >= 3)"
MAJORITY = "var a, b, c, m \n encode = m == (a + b + c >= 2)"
WITH_AUXILIARY = f"{MAJORITY} \n aux both = a & b"


@pytest.fixture
def verified(tmp_path, capsys):
    """A function that certifies one spec, verifies that against another,
    and returns the status and output."""

    def verify(certified, given, *options, quality="min", **synthesis):
        optic.synthesize(optic.parse(certified), quality, certificate=tmp_path / "p.json", **synthesis)
        (tmp_path / "given.bool").write_text(given)
        status = main(["verify", str(tmp_path / "p.json"), "--spec", str(tmp_path / "given.bool"), *options])
        return status, capsys.readouterr().out

    return verify


@pytest.mark.parametrize(
    ("certified", "given", "synthesis", "cause"),
    [
        (WITHOUT_DONTCARES, WITH_DONTCARES, {}, "d[2]=1, on=0 is a don't-care"),
        (WITH_DONTCARES, WITHOUT_DONTCARES, {}, "which is no model of"),
        (WITH_DONTCARES, f"{SEGMENT} \n dontcare = d > 3", {}, "ignores that"),
        (MAJORITY, MAJORITY, {"keep": [[1, 2, 3, -4]]}, "only for CNFs that contain its 1 kept clause."),
        (WITH_AUXILIARY, MAJORITY, {}, "only the certificate has 'both'"),
        (MAJORITY, WITH_AUXILIARY, {}, "has 'both'"),
        (WITH_AUXILIARY, WITH_AUXILIARY.replace("a & b", "a | b"), {}, "which is a model of"),
        (MAJORITY, MAJORITY.replace("m \n", "m, spare \n"), {}, "has 4 variables and"),
        (MAJORITY, "var a, b, m, c \n encode = c == (a + b + m >= 2)", {}, "which is a model of"),
    ],
)
def test_a_certificate_of_another_problem_is_rejected(verified, certified, given, synthesis, cause):
    status, said = verified(certified, given, **synthesis)
    assert status == 1 and cause in said and "smallest" not in said
    verdict = json.loads(verified(certified, given, "--json", **synthesis)[1])
    assert (verdict["matches_spec"], verdict["confirmed"], verdict["optimal"]) == (False, False, False)


@pytest.mark.parametrize(
    ("certified", "given", "words"),
    [
        (WITH_DONTCARES, WITH_DONTCARES, "outside the don't-cares"),
        (WITH_AUXILIARY, WITH_AUXILIARY, "So this one is smallest for the auxiliaries both."),
        (MAJORITY, "var m, c, b, a \n encode = m == (a & b | c & (a | b))", "So this one is smallest."),
        (MAJORITY, "var x, y, c, m \n encode = m == (x + y + c >= 2)", "paired in order: a is x, b is y."),
        ("encode = false", "encode = false", "So this one is smallest."),
    ],
)
def test_the_same_problem_is_accepted_however_it_is_written(verified, certified, given, words):
    status, said = verified(certified, given)
    assert status == 0 and words in said and "Not checked" not in said


def test_a_certificate_without_a_bound_fits_its_spec_with_dontcares(verified):
    status, said = verified(WITH_DONTCARES, WITH_DONTCARES, greedy=True)
    assert status == 0 and "claims no lower bound" in said and "don't-cares of" not in said


def test_the_spec_is_read_with_the_options_of_synth(verified):
    wide = "n = 2 \n var x[n] \n encode = x != 0"
    assert verified(wide.replace("2", "3"), wide, "--set", "n=3")[0] == 0
    assert verified(wide.replace("2", "3"), wide)[0] == 1


def test_without_a_spec_the_verdict_names_the_variables_and_kept_clauses(tmp_path, capsys):
    optic.synthesize(optic.parse(MAJORITY), keep=[[1, 2, 3, -4]], certificate=tmp_path / "p.json")
    assert verifier.report(str(tmp_path / "p.json")) == 0
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "smallest" in line)
    assert "just the 4 variables a, b, c, m" in line and line.endswith("with the kept clauses.")


@given(functions(2, 4), qualities, st.randoms(use_true_random=True))
def test_a_bound_that_is_accepted_holds_for_the_spec(in_process, tmp_path, function, quality, rng):
    n, models = function
    valuations = sorted(brute.full_valuations(n), key=sorted)
    ours, theirs = (set(rng.sample(valuations, rng.randint(0, 2))) for _ in range(2))
    constraint = constraint_of(models, n, ours)
    optic.synthesize(constraint, quality, certificate=tmp_path / "p.json", jobs=1)
    certificate = verifier.load(str(tmp_path / "p.json"))
    assert compare_with_spec(certificate, constraint, "own").auxiliaries == []
    try:
        compare_with_spec(certificate, constraint_of(models, n, theirs), "other")
    except verifier.OtherProblem:
        assert ours != theirs
    else:
        assert ours == theirs or certificate.lower_bound == 0
        levels = quality if not theirs else (math.inf, 1)
        assert certificate.lower_bound <= brute.smallest_size(models - theirs, n, *levels)


def test_a_released_certificate_is_tied_to_its_constraint(tmp_path):
    certificate = ROOT / "tests" / "stored" / "certificate-1.json"
    assert run("verify", certificate, "--spec", certificate).returncode == 0
    assert run("verify", certificate, "--spec", spec("mux")).returncode == 1
    assert run("verify", certificate, "--spec", tmp_path / "missing.bool").returncode == 2
    assert "'optic verify --spec' checks its bound" in run("check", certificate).stderr


def test_check_advises_a_command_that_confirms_a_certificate_with_kept_clauses(tmp_path):
    optic.synthesize(optic.load(spec("mux")), keep=[[-1, -2, 4]], certificate=(path := tmp_path / "p.json"))
    assert "'optic verify' checks its bound" in run("check", path).stderr
    assert run("verify", path).returncode == 0


@pytest.mark.parametrize(
    ("fields", "verdict"),
    [
        ({"lower_bound": 3}, "proved smallest without auxiliaries"),
        ({"lower_bound": 3, "auxiliary": {"t": 3}}, "proved smallest for these auxiliaries"),
        ({"lower_bound": 3, "kept": 1}, "proved smallest with the kept clauses and without auxiliaries"),
        ({"lower_bound": 2}, "not proved smallest; the lower bound without auxiliaries is 2"),
        ({"lower_bound": 1}, "not proved smallest"),
        ({"lower_bound": 2, "kept": 1}, "not proved smallest"),
    ],
)
def test_a_result_says_among_which_encodings_it_is_smallest(fields, verdict):
    encoding = optic.Encoding(
        clauses=[[1, 2], [-1, 2], [1, -2]],
        variables={"a": 1, "b": 2},
        quality=optic.Quality.of("min"),
        **fields,
    )
    assert str(encoding).endswith(f"(min), {verdict}")
