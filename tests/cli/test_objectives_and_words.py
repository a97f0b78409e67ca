"""`optic solve` with the objectives of SMT-LIB scripts, with a named output, and with `--words`."""

import json
import re

import pytest
import z3
from helpers import models, run, spec
from hypothesis import given, settings
from hypothesis import strategies as st

import optic
from optic.cli import main
from optic.cli.buses import Buses

DECLARED = "(declare-const x (_ BitVec 4))(declare-const y (_ BitVec 4))"
TERMS = st.sampled_from(["x", "y", "(bvadd x #x5)", "(bvmul x y)", "(bvxor x y)", "(bvsub y x)"])
OBJECTIVES = st.lists(st.tuples(st.sampled_from(["minimize", "maximize"]), TERMS), min_size=1, max_size=3)


@settings(max_examples=20)
@given(objectives=OBJECTIVES, bounded=TERMS, bound=st.integers(1, 15))
@pytest.mark.slow
def test_the_optima_of_a_script_agree_with_z3(objectives, bounded, bound, tmp_path, capfd):
    commands = "".join(f"({kind} {term})" for kind, term in objectives)
    text = f"{DECLARED}(assert (bvult {bounded} (_ bv{bound} 4))){commands}(check-sat)(get-objectives)"
    (tmp_path / "a.smt2").write_text(text)
    assert main(["solve", str(tmp_path / "a.smt2"), "--tseitin"]) == 0
    context = z3.Context()
    assert capfd.readouterr().out.startswith(z3.Z3_eval_smtlib2_string(context.ref(), text))


@pytest.mark.slow
def test_an_objective_ends_with_its_scope():
    script = (
        f"{DECLARED}(assert (bvult x #x9))(push 1)(maximize x)(check-sat)(get-objectives)(pop 1)"
        "(minimize (bvnot x))(assert (bvult x #x3))(check-sat)(get-objectives)"
    )
    assert re.findall(r" ([0-9]+)\)", run("solve", "-", input=script).stdout) == ["8", "13"]


@pytest.mark.slow
def test_a_defined_name_can_be_the_objective():
    script = f"{DECLARED}(define-fun gap () (_ BitVec 4) (bvsub x y))(assert (bvult y x))(check-sat)"
    found = json.loads(run("solve", "-", "--maximize", "gap", "--json", input=script).stdout)
    assert (found["objective"], found["values"]) == (15, {"x": 15, "y": 0})
    assert "did you mean 'gap'" in run("solve", "-", "--maximize", "gaps", input=script).stderr


@pytest.mark.parametrize(
    ("commands", "cause"),
    [("(minimize (= x y))", "takes a bit-vector"), ("(set-option :opt.priority box)", "opt.priority lex")],
)
def test_an_objective_that_optic_cannot_rank_is_refused(commands, cause):
    with pytest.raises(optic.InputError, match=cause):
        optic.parse(DECLARED + commands)


AND_OR = "aag 4 2 0 3 2\n2\n4\n6\n9\n2\n6 2 4\n8 3 5\ni0 v[0]\ni1 v[1]\no0 trigger\no1 y[0]\no2 y[1]\n"
PLA = ".i 2\n.o 3\n.ob trigger y[0] y[1]\n11 111\n10 011\n01 010\n"
TABLE = "a,b,|,trigger,y\n0,0,|,0,0\n1,1,|,1,3\n1,0,|,0,3\n0,1,|,0,1\n"


@pytest.mark.parametrize(("text", "format"), [(AND_OR, "aiger"), (PLA, "pla"), (TABLE, "csv")])
def test_an_output_or_a_bus_can_be_asked_for_by_name(text, format):
    assert models(optic.parse(text, format=format, outputs="trigger")) == {"11"}
    assert models(optic.parse(text, format=format, outputs="y")) == {"11", "10", "01"}
    assert "a miter needs outputs='trigger'" in optic.parse(text, format=format, outputs="any").notes[0]
    with pytest.raises(optic.InputError, match="no output is named 'triger'; did you mean 'trigger'"):
        optic.parse(text, format=format, outputs="triger")


@pytest.mark.slow
def test_a_bus_is_printed_as_one_number():
    assert run("solve", "-", "--outputs", "trigger", "--words", input=AND_OR).stdout == "satisfiable\nv = 3\n"
    found = json.loads(run("solve", "-", "--outputs", "trigger", "--json", input=AND_OR).stdout)
    assert (found["values"], found["words"]) == ({"v[0]": 1, "v[1]": 1}, {"v": 3})


def test_only_bits_without_a_gap_and_with_a_free_name_make_a_bus():
    values = {"a[5]": 1, "a[4]": 0, "gap[0]": 1, "gap[2]": 1, "b": 0, "b[0]": 1}
    assert Buses(values).joined(values) == {"a": 2, "gap[0]": 1, "gap[2]": 1, "b": 0, "b[0]": 1}


@pytest.mark.parametrize("command", ["synth", "compile"])
@pytest.mark.parametrize(("name", "kind"), [("m.rs", "source code"), ("m.opb", "OPB")])
def test_an_output_that_is_named_like_another_format_gets_a_warning(command, name, kind, tmp_path, capfd):
    assert main([command, spec("mux"), "-o", str(tmp_path / name)]) == 0
    assert f"is named like {kind}, but gets DIMACS" in capfd.readouterr().err


@pytest.mark.slow
def test_every_form_of_the_answer_has_the_values_of_several_objectives():
    script = (
        f"{DECLARED}(assert (bvugt x (bvadd y #x2)))(assert (bvult y #x9))(maximize y)(minimize x)(check-sat)"
    )
    assert "objectives: 8, 11, proved optimal" in run("solve", "-", "--all", input=script).stdout
    fields = json.loads(run("solve", "-", "--all", "--json", input=script).stdout)
    assert (fields["objective"], fields["bound"], fields["objectives"]) == (8, None, [8, 11])
    assert run("solve", "-", "--competition", input=script).stdout.startswith("o 8\ns OPTIMUM FOUND\n")
