"""HiGHS reads what `--format lp` writes, and finds the same solutions."""

import re

import highspy
import pytest
from helpers import constraint_of, functions, models, run, spec
from hypothesis import given, settings

import optic


def solutions(path):
    """Return the names of an LP file's columns, and each solution as a string of bits in their order."""
    solver = highspy.Highs()
    solver.setOptionValue("threads", 1)  # HiGHS fixes this for the process, and later tests need one thread.
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    names, found = list(solver.getLp().col_names_), set()
    while solver.run() and solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        bits = [round(value) for value in solver.getSolution().col_value]
        found.add("".join(map(str, bits)))
        solver.addRow(
            1 - sum(bits), highspy.kHighsInf, len(bits), range(len(bits)), [1 - 2 * x for x in bits]
        )
    assert solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return names, found


def solved(constraint, folder):
    (folder / "out.lp").write_text(optic.synthesize(constraint).to_lp(), encoding="utf-8")
    return solutions(folder / "out.lp")


@settings(max_examples=15)
@given(function=functions(1, 4))
def test_the_solutions_of_the_lp_file_are_the_models(function, tmp_path):
    constraint = constraint_of(function[1], function[0])
    assert solved(constraint, tmp_path)[1] == models(constraint)


@pytest.mark.parametrize("formula", ["true", "false"])
def test_an_always_true_or_unsatisfiable_constraint_is_written_as_lp(formula, tmp_path):
    constraint = optic.parse(f"var a, b\nencode = {formula}")
    assert solved(constraint, tmp_path) == (["a", "b"], models(constraint))


def test_any_names_become_legal_and_stay_distinct(tmp_path):
    names = [
        "a[0]",
        "a_0",
        "a 0",
        "e1",
        "End",
        "free",
        "st",
        "bin",
        "inflow",
        "nan",
        "2",
        "d=-1",
        "d>=1",
        "é",
        "ü",
    ]
    names += ["x\n\\End", "+", "y" * 300, "y" * 301, *(f"long_name_number_{i}" for i in range(30))]
    rows = [[1] * len(names), [i % 2 for i in range(len(names))]]
    columns, found = solved(optic.Constraint.from_models(rows, names), tmp_path)
    assert found == {"".join(map(str, row)) for row in rows}
    assert columns[1] == "a_0" and all(re.fullmatch("[A-DF-Za-df-z_][A-Za-z0-9_]{0,99}", c) for c in columns)
    assert max(map(len, (tmp_path / "out.lp").read_text(encoding="utf-8").splitlines())) < 255


def test_synth_writes_lp_with_the_auxiliaries(tmp_path):
    (tmp_path / "gate.bool").write_text("var a, b, y\naux h = a & b\nencode = y == !h")
    run("synth", tmp_path / "gate.bool", "-o", tmp_path / "gate.lp")
    assert solutions(tmp_path / "gate.lp") == (["a", "b", "y", "h"], {"0010", "0110", "1010", "1101"})
    assert "\n c1: " in run("synth", spec("mux"), "--format", "lp").stdout


def test_compile_writes_lp(tmp_path):
    run("compile", spec("add_3"), "-o", tmp_path / "adder.lp")
    assert {bits[:9] for bits in solutions(tmp_path / "adder.lp")[1]} == models(optic.load(spec("add_3")))


@pytest.mark.parametrize(
    ("clauses", "expected"),
    [([[1, 1, 2], [1, -1]], {"01", "10", "11"}), ([[2, -2]], {"00", "01", "10", "11"})],
)
def test_kept_clauses_may_repeat_a_variable(clauses, expected, tmp_path):
    constraint = constraint_of([list(map(int, row)) for row in expected], 2)
    path = tmp_path / "out.lp"
    path.write_text(optic.synthesize(constraint, keep=clauses).to_lp())
    assert solutions(path)[1] == expected
    rows = re.findall(r"(?m)^ c\d+: (.*)", path.read_text())
    assert rows and all(row.count("x1") <= 1 and row.count("x2") <= 1 for row in rows)  # GLPK insists.
