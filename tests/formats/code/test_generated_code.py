"""Generated functions are compiled and run, and the clauses that they add are graded."""

import math
import shutil
import subprocess

import brute
import pytest
from generated import LANGUAGES, added, arguments_for
from helpers import constraint_of, functions, run, spec
from hypothesis import given
from hypothesis import strategies as st

import optic
from optic.formats import code
from optic.formats.code.routines import (
    LoopEnds,
    Parameter,
    Reference,
    Rotation,
    Routine,
    Section,
)


def assert_adds_its_clauses(language, encoding, folder, text=""):
    top = max(encoding.variables.values(), default=0)
    ((clauses, highest),) = added(
        language, encoding, [(top, arguments_for(encoding.variables))], folder, text
    )
    number = {own: own for own in encoding.variables.values()}
    number |= {own: new for new, own in enumerate(encoding.auxiliary.values(), start=top + 1)}
    assert clauses == [[number[x] if x > 0 else -number[-x] for x in own] for own in encoding.clauses]
    assert highest == top + len(encoding.auxiliary)


@given(functions(most=4))
def test_a_python_function_has_the_models_and_the_quality(function):
    n, models = function
    ((clauses, _),) = added(
        "python", optic.synthesize(constraint_of(models, n)), [(n, range(1, n + 1))], None
    )
    assert brute.models_of(clauses, n) == models and brute.grade(clauses, n) == (1, math.inf)


AWKWARD_COMMENTS = '// */ end \\\n// ??/\n// \\ \n// coding: nothing \u202e \r """ /* \x0c \u2028 x\n'


SPECS = [
    "var a[2], b[2], s[3] \n aux c = a[0] & b[0] \n encode = s == a + b",
    "var int, add, top, aux[2], k, CLAUSE, literals, self, None, lambda, 2x, _ \n"
    "aux i = int & add \n encode = (i | top | aux[0] | k) & "
    "(CLAUSE | literals | self | None | lambda | 2x | _)",
    "var d in 1..3 onehot, e in -1..1 order, unused, range \n encode = d > e + 1",
    "var solver, b[2] \n encode = true",
    "var a \n encode = false",
]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("text", SPECS)
@pytest.mark.slow
def test_names_stay_names_and_comments_stay_comments(language, text, tmp_path):
    assert_adds_its_clauses(language, optic.synthesize(optic.parse(text)), tmp_path, AWKWARD_COMMENTS + text)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_any_text_can_be_a_name(language, tmp_path):
    names = [
        "a b",
        "a-b",
        "x[1]",
        "x[3]",
        "w[0]",
        "w",
        "*/",
        "\n",
        "é",
        "?\\",
        "__LINE__",
        "a_b",
        ");exit(1);",
    ]
    constraint = optic.Constraint.from_models([[0] * len(names), [1] * len(names)], names)
    assert_adds_its_clauses(language, optic.synthesize(constraint), tmp_path)


def test_a_note_cannot_name_the_encoding_of_a_python_file(tmp_path):
    (tmp_path / "encoding").write_text("var y, a, b \n encode = y == a & b")
    done = run("synth", "encoding", "--format", "python", cwd=tmp_path)
    assert "encoding:2:" in done.stdout and compile(done.stdout.encode(), "it", "exec")


def test_the_command_names_the_function_after_the_file(tmp_path):
    done = run("synth", spec("full_adder"), "--format", "c")
    assert (
        "void full_adder(void *solver, void (*add)(void *, int), int *top, int a, int b, int cin,"
        in done.stdout
    )
    assert "14 clauses at quality 1,inf" in done.stdout and "//     encode =" in done.stdout
    done = run("synth", spec("mux"), "-o", tmp_path / "mux.h")
    assert "p cnf 4 6" in (tmp_path / "mux.h").read_text()
    assert "optic: warning:" in done.stderr and "--format c" in done.stderr


@pytest.mark.skipif(not shutil.which("gcc"), reason="no compiler")
def test_a_function_is_not_named_like_one_that_gcc_has_built_in(tmp_path):
    encoding = optic.synthesize(optic.parse("var log, y1 \n encode = log | y1"))
    names = ["log", "roundf", "abs", "index", "y1", "isdigit", "exit", "abort", "select"]
    (tmp_path / "all.c").write_text(text := "".join(map(encoding.to_c, names)))
    subprocess.run(["gcc", "-Wall", "-Werror", "-fsyntax-only", tmp_path / "all.c"], check=True)
    assert "void log_(" in text and "void select(" in text and "int log, int y1)" in text


@given(
    st.builds(Rotation, st.integers(-20, 20), st.booleans()),
    st.integers(-1, 3),
    st.integers(0, 1),
    st.integers(4, 12),
)
def test_a_rotated_index_is_written_as_it_is_meant(rotation, extra, offset, n):
    def unit(at):
        return Section(0, ((Reference(0, at, True),),))

    word = Parameter("a", ["a[0]"], extra, rotation)
    routine = Routine([word], {}, unit(offset), [LoopEnds(3, unit(offset), 0, unit(-2 - offset))], 4)
    exec(code.written(routine, "python", code.About("f", ["optic"], "", "n")), names := {})
    names["f"]((clauses := []).append, 0, n, {bit: bit for bit in range(n + extra)})
    assert clauses == [[own.offset] for (own,) in routine.at(n).clauses]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_a_compiled_multiplier_as_code_adds_the_builders_clauses(language, tmp_path):
    builder = optic.Builder()
    builder.include("var a[3], b[3], p[6] \n encode = p == a * b")
    ((clauses, highest),) = added(language, builder, [(12, arguments_for(builder.variables))], tmp_path)
    assert clauses == builder.clauses and highest == max(abs(x) for clause in clauses for x in clause)


def test_compile_names_its_function_after_the_file(tmp_path):
    (path := tmp_path / "popcount.bool").write_text("var x[5], n[3] \n encode = n == count(x)")
    exec(run("compile", path, "--format", "python").stdout, names := {})
    names["popcount"]((clauses := []).append, 8, [1, 2, 3, 4, 5], [6, 7, 8])
    assert optic.check(clauses, optic.load(path), quality="min").equivalent
