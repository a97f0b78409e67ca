"""Generated functions are compiled and run, and the clauses that they add are graded."""

import math
import shutil
import subprocess

import brute
import pytest
from helpers import constraint_of, functions, run, spec
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver

import optic
from optic.formats import code
from optic.formats.code.routines import (
    LoopEnds,
    Parameter,
    Reference,
    Rotation,
    Routine,
    Section,
    parameters_of,
)

COMPILERS = {
    "c": ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-x", "c"],
    "c++": ["g++", "-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Werror", "-x", "c++"],
    "rust": ["rustc", "--edition=2021", "-Dwarnings"],
}
LANGUAGES = [
    "python",
    *(
        pytest.param(name, marks=pytest.mark.skipif(not shutil.which(command[0]), reason="no compiler"))
        for name, command in COMPILERS.items()
    ),
]


def arguments_for(variables):
    """A list of literals for each word, and a literal for each bit."""
    return [
        [variables[bit] for bit in own.bits] if own.is_array else variables[own.name]
        for own in parameters_of(variables)
    ]


def c_program(source, calls):
    lines = [
        source,
        "#include <stdio.h>",
        'static void put(void *s, int x) { (void)s; printf("%d ", x); }',
        "int main(void) {",
    ]
    for top, arguments in calls:
        arrays = [
            f"const int p{at}[] = {{{str(own)[1:-1]}}};"
            for at, own in enumerate(arguments)
            if isinstance(own, list)
        ]
        passed = "".join(
            f", p{at}" if isinstance(own, list) else f", {own}" for at, own in enumerate(arguments)
        )
        lines.append(
            f'{{ int top = {top}; {" ".join(arrays)} f(0, put, &top{passed}); printf("%d\\n", top); }}'
        )
    return "\n".join([*lines, "return 0; }\n"])


def rust_program(source, calls):
    lines = [
        source,
        "fn main() {",
        'let mut put = |c: &[i32]| { for x in c { print!("{} ", x); } print!("0 "); };',
    ]
    for top, arguments in calls:
        passed = "".join(f", &{own}" if isinstance(own, list) else f", {own}" for own in arguments)
        lines.append(f'let mut top = {top}; f(&mut put, &mut top{passed}); println!("{{}}", top);')
    return "\n".join([*lines, "}"])


def added(language, result, calls, folder, *spec_text):
    """For each call, which is a highest variable and the arguments: the clauses and the new highest."""
    if language == "python":
        exec(result.to_python("f", *spec_text), names := {})
        return [(clauses := [], names["f"](clauses.append, top, *arguments)) for top, arguments in calls]
    if language == "rust":
        (path := folder / "program.rs").write_text(rust_program(result.to_rust("f", *spec_text), calls))
    else:
        (path := folder / "program.c").write_text(c_program(result.to_c("f", *spec_text), calls))
    built = subprocess.run(
        [*COMPILERS[language], path, "-o", folder / "program"], capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr
    outputs = []
    for line in subprocess.run(
        [folder / "program"], capture_output=True, text=True, check=True
    ).stdout.splitlines():
        *literals, top = map(int, line.split())
        ends = [at for at, literal in enumerate(literals) if literal == 0]
        outputs.append(
            ([literals[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)], top)
        )
    return outputs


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


FAMILIES = {
    # The variables, the constraint, and the clauses that `--aux auto` takes at 32 bits.
    "adder": ("a[n], b[n], s[n + 1]", "s == a + b", 441),
    "comparator": ("a[n], b[n]", "a <= b", 137),
    "parity": ("odd, x[n]", "odd == count(x)[0]", 124),
    "count": ("x[n]", "count(x) <= 2", 202),
    "at least two": ("x[n]", "count(x) >= 2", 32),
    "not zero": ("x[n + 2], y", "y | x != 0", 1),
    "zero test": ("x[n], zero, y[n]", "zero <-> (x | y) == 0", 65),
    "shift": ("a[n], y[n + 8]", "y == a << 8", 72),
    "remainder": ("x[n]", "x % 3 == 1 & x[1]", None),
    "rotation": ("a[n], y[n]", "y == rotr(a, 11)", 64),
    "reversal": ("a[n + 1], y[n + 1]", "all(y[i] == rotl(a, 2)[n - i] for i in 0..n)", 66),
    "rotated comparison": ("a[n], b[n]", "rotl(a, 5) <= b", 137),
    "Gray code": ("a[n], y[n]", "y == (a ^ (a >> 1))", 126),
}


def spec_of(variables, formula):
    return f"n = 8 \n var {variables} \n encode = {formula}"


@pytest.fixture(scope="module", params=FAMILIES)
def family(request):
    """Its search for other auxiliaries is cut short, and goes only to the smallest widths."""
    variables, formula, size = FAMILIES[request.param]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 7)
        patch.setattr("optic.synthesis.any_width.family._SEARCH_PATIENCE", 0.1)
        text = spec_of(variables, formula)
        return text, size, optic.synthesize(optic.parse(text), any_width="n", time_limit=None)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_one_function_serves_every_width(family, language, tmp_path):
    text, size, found = family
    widths = [*range(found.widths[0], 14), 37]  # The last is none of those checked.
    constraints = [optic.parse(text, set={"n": n}) for n in widths]
    calls = [
        (len(own.variables), [n, *arguments_for(own.variables)])
        for n, own in zip(widths, constraints, strict=True)
    ]
    outputs = added(language, found, calls, tmp_path)
    assert size is None or found.size(32) == size
    if language != "python":
        assert outputs == added("python", found, calls, None)
        return
    for n, constraint, (clauses, top) in zip(widths, constraints, outputs, strict=True):
        visible = list(constraint.variables.values())
        assert len(clauses) == found.size(n) and top == max(
            [len(visible), *(abs(x) for c in clauses for x in c)]
        )
        assert optic.check(clauses, constraint, visible=visible, quality="pc").meets("pc")
        assert optic.check(clauses, quality="pc").meets("pc")


@pytest.mark.parametrize(
    ("variables", "formula", "error", "cause"),
    [
        ("a[n], b[n], p[2 * n]", "p == a * b", optic.LimitError, "nothing repeats: the width of 'p'"),
        ("a[n], b[n], p[n]", "p == (a * b)[0:n]", optic.LimitError, "ever more states"),
        ("a[n], k[n], y[n]", "y == a >> k", optic.LimitError, "ever more states.*optic.Builder encodes one"),
        ("a[min(n, 50)]", "a != 0", optic.LimitError, "not as wide as at other widths"),
        ("x[n]", "count(x) <= n / 2", optic.LimitError, "ever more states"),
        ("a[4]", "a < n", optic.InputError, "no word's width depends on 'n'"),
        ("x[n] \n aux y = x[0]", "y", optic.InputError, "take 'aux' out"),
    ],
)
@pytest.mark.slow
def test_where_nothing_repeats_it_says_so(variables, formula, error, cause):
    with pytest.raises(error, match=cause):
        optic.synthesize(optic.parse(spec_of(variables, formula)), any_width="n")


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_a_word_that_is_read_at_several_places_gets_the_compilers_loop(language, mixing, tmp_path):
    text, family = mixing
    for n in (1, 2, 5, 9, 12, 37):
        constraint, builder = optic.parse(text, set={"n": n}), optic.Builder("min")
        call = len(constraint.variables), [n, *arguments_for(constraint.variables)]
        ((clauses, _),) = added(language, family, [call], tmp_path)
        builder.include(constraint)
        assert len(clauses) == family.size(n) <= len(builder.clauses)
        assert language != "python" or is_equivalent(clauses, builder.clauses)


@pytest.fixture(scope="module")
def mixing():
    text = spec_of("a[n], y[n]", "y == (rotr(a, 9) ^ rotl(a, 1) ^ (a >> 2))")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 0)
        patch.setattr("optic.synthesis.any_width.family._SEARCH_SECONDS", 0.1)
        return text, optic.synthesize(optic.parse(text), "min", any_width="n", time_limit=None)


def is_equivalent(clauses, others):
    """For CNFs without auxiliaries."""

    def implies(premises, conclusions):
        with Solver(bootstrap_with=premises) as solver:
            return not any(solver.solve([-literal for literal in clause]) for clause in conclusions)

    return implies(clauses, others) and implies(others, clauses)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_a_call_below_the_least_width_fails_loudly(language, mixing, tmp_path):
    with pytest.raises(ValueError if language == "python" else subprocess.CalledProcessError):
        added(language, mixing[1], [(2, [0, [1], [2]])], tmp_path)


@pytest.mark.skipif(not shutil.which("gcc"), reason="no compiler")
def test_a_function_is_not_named_like_one_that_gcc_has_built_in(tmp_path):
    encoding = optic.synthesize(optic.parse("var log, y1 \n encode = log | y1"))
    names = ["log", "roundf", "abs", "index", "y1", "isdigit", "exit", "abort", "select"]
    (tmp_path / "all.c").write_text(text := "".join(map(encoding.to_c, names)))
    subprocess.run(["gcc", "-Wall", "-Werror", "-fsyntax-only", tmp_path / "all.c"], check=True)
    assert "void log_(" in text and "void select(" in text and "int log, int y1)" in text


@pytest.mark.slow
def test_a_width_at_which_the_compiler_has_fewer_clauses_gets_those(monkeypatch):
    monkeypatch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 0)
    monkeypatch.setattr("optic.synthesis.any_width.family._SEARCH_SECONDS", 0.1)
    text = spec_of("x[n]", "count(x) <= 4")
    family = optic.synthesize(optic.parse(text), any_width="n", time_limit=None)
    for n in (*range(1, 33), 64):
        builder = optic.Builder()
        builder.include(optic.parse(text, set={"n": n}))
        assert family.size(n) <= len(builder.clauses)
    assert str(family).startswith(f"{family.size(32)} clauses for n = 32, {family.size(33)} for n = 33 and")


@pytest.mark.slow
def test_a_spec_that_changes_at_a_far_width_gets_no_wrong_loop():
    text = spec_of("x[n]", "all(x[i] != (n > 90) for i in 0..n - 1)")
    with pytest.raises(optic.LimitError, match="no period"):
        optic.synthesize(optic.parse(text), any_width="n")


@pytest.mark.slow
def test_it_warns_where_one_width_alone_is_smaller(monkeypatch):
    monkeypatch.setattr("optic.synthesis.any_width.family._FEW_VARIABLES", 0)
    monkeypatch.setattr("optic.compiler.competing.at_one_width", lambda *_: None)
    family = optic.synthesize(optic.parse(spec_of("x[n + 1], y[n]", "x != 0 | y != 0")), any_width="n")
    assert "finds 1 clause" in family.notes[-1]


@given(st.integers(1, 40))
def test_set_replaces_the_first_definition_and_keeps_the_lines(n):
    text = "n = (4 +\n 4) // width\nn = n + 1\nvar a[n]\nencode = a[0]"
    assert len(optic.parse(text, set={"n": n}).variables) == n + 1
    with pytest.raises(optic.InputError, match="<text>:5:"):
        optic.parse(text + " & b", set={"n": n})


@pytest.mark.parametrize(
    ("text", "values", "cause"),
    [
        ("width = 2 \n var a \n encode = a", {"widht": 3}, "no constant 'widht'; did you mean 'width'"),
        ("var a \n b = !a \n encode = b", {"b": 1}, "depends on variables"),
        ("n = 2 \n encode = true", {"n": "3"}, "must be set to an integer"),
        ("p cnf 1 1\n1 0", {"n": 3}, "and this is DIMACS"),
    ],
)
def test_set_refuses_what_is_no_constant(text, values, cause):
    with pytest.raises(optic.InputError, match=cause):
        optic.parse(text, set=values)


@pytest.mark.slow
def test_every_command_takes_set(tmp_path):
    (path := tmp_path / "ones.bool").write_text(spec_of("x[n]", "count(x) == n"))
    assert (
        "p cnf 3 3"
        in run("synth", path, "--set", "n=3", "-o", tmp_path / "x.cnf").stdout
        + (tmp_path / "x.cnf").read_text()
    )
    assert run("check", tmp_path / "x.cnf", "--spec", path, "--set", "n=3").returncode == 0
    assert "p cnf 5 5" in run("compile", path, "--set", "n=5").stdout
    assert "x = 15" in run("solve", path, "--set", "n=4").stdout
    assert "1,inf (pc)  2 " in run("frontier", path, "--set", "n=2").stdout
    for n in (2, 6):  # The second run must not take the first one's result.
        run("batch", path, "--set", f"n={n}", "-o", tmp_path / "out")
        assert f"p cnf {n} {n}" in (tmp_path / "out" / "ones.1_inf.cnf").read_text()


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
