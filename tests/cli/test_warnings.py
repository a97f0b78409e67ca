"""What the commands warn of, and what they advise."""

import json

import pytest
from helpers import MUX, models, run, spec
from thresholds import lowered

import optic


def warnings(thing):
    return [note for note in thing.notes if note.startswith("warning: ")]


@pytest.mark.parametrize("command", ["synth", "frontier", "check", "compile", "solve", "batch"])
@pytest.mark.slow
def test_each_command_warns_once_and_stores_the_warning(command, tmp_path):
    (tmp_path / "s.bool").write_text("var a, b, y\nencode = y == a & b")
    arguments = {"check": ["-", "--json", "--spec"], "batch": ["-o", "out"]}.get(command, ["--json"])
    done = run(command, *arguments, "s.bool", "--pla", "onset", cwd=tmp_path, input="2 0 1 -3 0 -1 3 0")
    stored = (tmp_path / "out" / "s.1_inf.json").read_text() if command == "batch" else done.stdout
    said = [line[7:] for line in done.stderr.splitlines() if line.startswith("optic: warning: ")]
    assert done.returncode == 0 and len(said) == 2 and "has no effect" in said[1]
    assert json.loads(stored).get("points", [json.loads(stored)])[0]["notes"] == said


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "-", "--pla", "onset"],
        ["compile", spec("mux"), "--tseitin", "-q", "min"],
        ["compile", "-", "--multiplier", "tree"],
        ["synth", spec("mux"), "--greedy", "--solver", "rc2"],
    ],
)
@pytest.mark.slow
def test_an_option_that_has_no_effect_is_named(arguments):
    done = run(*arguments, input="1 2 0")
    assert done.returncode == 0 and done.stderr.count("optic: warning:") == 1


@pytest.mark.parametrize(
    ("formula", "said"),
    [("a & (a ^ b) & b", "has no model"), ("a | (a ^ b) | !b", "every valuation is a model")],
)
def test_an_unsatisfiable_or_always_true_constraint_gets_a_warning(formula, said):
    constraint = optic.parse(f"var a, b\naux h = a & b\nencode = {formula}")
    encodings = [optic.synthesize(constraint, **options) for options in ({}, {"aux": 1}, {"greedy": True})]
    results = [
        *encodings,
        *optic.frontier(constraint),
        optic.check(encodings[0]),
        optic.check([[1]], constraint),
    ]
    assert all(said in "".join(warnings(result)) for result in results)
    assert not warnings(optic.check(MUX)) and not warnings(optic.synthesize(optic.load(spec("mux"))))


@pytest.mark.parametrize(
    "text",
    [
        "c ind 7 2 5 0\n-7 3 0\n-3 2 0\nx2 5 0\n",
        ".i 2\n.o 2\n1- 10\n-1 0-\n",
        "a,w:2\n0,3\n1,-\n",
        "(a | !b) & (b | c)",
    ],
)
@pytest.mark.slow
def test_compile_takes_whatever_synth_takes(text):
    compiled = optic.parse(run("compile", "-", "--json", input=text).stdout)
    assert (compiled.variables, models(compiled)) == (optic.parse(text).variables, models(optic.parse(text)))


@pytest.mark.slow
def test_a_refusal_recommends_compile_only_if_that_would_work(in_process):
    with lowered(**{"base.limits.COMPONENT_VARIABLES": 10, "base.limits.SLICED_VARIABLES": 10}):
        for formula, works in (("b $ a == b + 1", True), ("!(b $ a == b + 1)", False)):
            with pytest.raises(optic.LimitError) as caught:
                optic.synthesize(optic.parse(f"var a[13], b[13]\nencode = {formula}"))
            assert ("optic.Builder" in str(caught.value)) == works
            assert run("compile", "-", input=f"var a[13], b[13]\nencode = {formula}").returncode == (
                0 if works else 3
            )
