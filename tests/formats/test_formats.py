"""Every reader gives the right models, however the file was saved, and every writer is read back."""

import contextlib
import json
from dataclasses import replace
from itertools import product

import brute
import pytest
from helpers import MUX, ROOT, meaning, models, spec
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF, ITE, And, Atom, Equals, IDPool, Implies, Neg, Or, XOr
from pysat.solvers import Solver

import optic
from optic.formats import loading
from optic.logic.bdd import backend as dd_backend

IMPLICATION = {"00", "01", "11"}
SAMPLES = {
    "c.bool": "// café\nvar a, b\nencode = a -> b\n",
    "c.cnf": "c café\np cnf 2 1\n-1 2 0\n",
    "c.pla": "# café\n.i 2\n.o 1\n0- 1\n11 1\n.e\n",
    "c.csv": "café,b\n0,-\n1,1\n",
    "c.tsv": "café\tb\n0\t-\n1\t1\n",
    "c.json": '{"variables": {"café": 1, "b": 2}, "clauses": [[-1, 2]]}',
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_any_text_encoding_and_line_ending_gives_the_same_constraint(name, encoding, tmp_path):
    for ending, path in product(["\n", "\r\n", "\r"], [tmp_path / name.upper(), tmp_path / "no-extension"]):
        path.write_bytes(SAMPLES[name].replace("\n", ending).encode(encoding))
        constraint = optic.load(path)
        assert models(constraint) == IMPLICATION
        assert constraint.variables == optic.parse(SAMPLES[name]).variables


@pytest.mark.parametrize(
    "text",
    [
        "-1 2 0",
        "p cnf 1 9\n-1\n2\n0\n",
        "c p cnf 9 9\np cnf 2 2\n-1 2 -1 0 1 -1 0\n%\n0\n",
        "p cnf 2 1\n-1 2",
        "p cnf+ 2 1\n-1 2 0\n",
        "c i think so\nc i 1 2 0\np cnf 3 2\n-1 3 0\n-3 2 0\n",
        "c ind 1 0\nc ind 2 0\n-1 3 0 -3 2 0\n",
        "p cnf 3 2\n-1 3 0\n-3 2 0\nc p show 1 2 0\n",
    ],
)
def test_dialects_of_dimacs_have_the_same_models(text):
    assert models(optic.parse(text, format="dimacs")) == IMPLICATION


def test_dimacs_keeps_its_numbers():
    encoding = optic.synthesize(optic.parse("c 7 : out\nc i 7 3 0\n-3 5 0\n-5 7 0\n"))
    assert (encoding.variables, encoding.clauses) == ({"x3": 3, "out": 7}, [[-3, 7]])


@pytest.mark.parametrize(
    ("kind", "on", "dontcare"),
    [
        ("f", {"11"}, set()),
        ("fd", {"11"}, {"01"}),
        ("fr", {"11"}, {"01", "00"}),
        ("fdr", {"11"}, {"01", "00"}),
    ],
)
def test_each_pla_type_has_its_models_and_dontcares(kind, on, dontcare):
    assert meaning(optic.parse(f".i 2\n.o 1\n.type {kind}\n11|1\n01 2\n10 0\n00 ~\n")) == (on, dontcare)


def test_pla_with_several_outputs_is_a_relation():
    text = ".i 1\n.o 2\n.ilb x\n.ob y\n z\n0 1\n0\n1 ~-\n"
    assert optic.parse(text).variables == {"x": 1, "y": 2, "z": 3}
    assert meaning(optic.parse(text)) == ({"010", "100", "101"}, set())
    assert models(optic.parse(".i 2\n.o 1\n0- 1  11 1 # two rows\n")) == IMPLICATION
    assert models(optic.parse(".i 1\n.o 1\n0 1\n", pla="relation")) == {"01", "10"}
    assert models(optic.parse(".i 2\n.o 2\n1- 10\n-1 01\n", pla="onset")) == {"11"}


@pytest.mark.parametrize(
    "text",
    [
        "a;b\nFALSE;-\nTrue;true\n",
        "Allowed rows, 2024\n\n,\na,b\n0,-\n,\n\n1,1\n",
        "Allowed rows,\na,b,\n0, - ,\n1.0,1,\n",
        'sep=|\n"a"|"b"\n0|-\n1|1\n',
        "ab\n0\n0b10\n0x3\n",
    ],
)
def test_dialects_of_tables_have_the_same_models(text):
    assert models(optic.parse(text, format="csv")) == IMPLICATION


def test_a_column_can_give_its_width():
    constraint = optic.parse("x:3,y\n1,0\n", format="csv")
    assert (list(constraint.variables), models(constraint)) == (["x[0]", "x[1]", "x[2]", "y"], {"1000"})


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("dimacs", "p cnf 2 1\n1 x 0\n", "2:3: expected a literal"),
        ("dimacs", "p wcnf 2 1\n", "1:1: expected 'p cnf"),
        ("dimacs", "1 0\n%\n2 0\n", "3:1: more follows"),
        ("dimacs", "1 99999999999 0\n", "1:3: .*limit"),
        ("dimacs", "", "no clauses"),
        ("pla", ".mv 3 1 4\n", "1:1: .mv is not supported"),
        ("pla", ".i 1\n.o 2\n#.phase 0\n", "3:1: the phase must be"),
        ("dimacs", "1 2\nx1 2 0\n", "1:1: this clause needs its 0"),
        ("dimacs", "x1 2\n3 0\n", "1:1: an XOR stands"),
        ("formula", "(a | b) & (c ^ d)", "1:14: expected '\\|' or"),
        ("formula", "a | b & c", "1:7: '&' binds tighter"),
        ("formula", "((a | b) & c)", "1:5: expected '\\)'"),
        ("formula", "!(a | b)", "1:5: expected"),
        ("csv", "a,b\nyes,0\nno,1\n", "2:1: .*write 0, 1"),
        ("csv", "a,w\n0,3\n1,F\n", "3:2: 'F' is a truth value.*0xF"),
        ("json", '{"clauses": [], "variables": {"a": 1}, "order": [2]}', "'order' must list"),
        ("csv", ",a\n0,1\n0,0\n", "2:1: this column has no name"),
        ("csv", "|a|b|\n|--|--|\n|0|1|\n\n|c|d|\n|--|--|\n|0|1|\n", "5:1: this is a second table"),
        ("csv", "a B[3..0]\n~~~~\n0 101\n", "3:2: expected 4 binary digits"),
        ("pla", ".i 2\n.o 1\n1x 1\n", "3:2: expected one of"),
        ("pla", ".i 2\n.o 1\n1 1\n11 1\n", "3:1: this row is not 3 symbols long"),
        ("pla", ".i 2\n.o 1\n11\n", "3:1: this row ends after 2"),
        ("pla", ".i 1\n.o 1\n.type fr\n1 1\n- 0\n", "rows 1 and 2"),
        ("csv", "0,1\n1,1\n", "needs a header"),
        ("csv", "a,b\n0,\n1,1\n", "2:2: column 'b' has nothing"),
        ("csv", "a,b\nyes,no\n1,1\n", "2:1: .*write 0, 1"),
        ("csv", "a\nyes\n1\n", "2:1: .*write 0, 1"),
        ("csv", "a,b\n0,1,1\n", "2:3: this column has no name"),
        ("csv", "a,b\n0101,1\n", "binary or decimal"),
        ("csv", "a,b\n", "no rows"),
        ("pla", ".i 2\n.o 1\n110 1\n00 1\n", "3:1: this row is not 3 symbols long"),
        ("csv", "a,a\n0,1\n", "two columns"),
        ("json", '{"clauses": [[1, 0]]}', "clause 1"),
        ("json", '{"clauses": [], "format_version": 2}', "upgrade"),
        ("json", '{"clauses": [', "1:14: this is not valid JSON"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(format, text, message):
    with pytest.raises(optic.InputError, match=message):
        optic.parse(text, format=format)


_SEEDS = [
    *SAMPLES.values(),
    "// aux h\n(!a | (d=3) | h) &\n(b[0] | ~c)\n",
    "Title\n\n| a | B[2] || q |\n|---|:-:|-|-|\n| T | 1x || 0 |\n",
    "# x\na B[3..0] | q\n~~~~\n0 1-01 | x\n1 c | 1\n",
    "c varname 1 a\nx1 -2 0\n1 2 0 c why\n",
    ".i 2\n.o 2\n.ilb a# b\n#.phase 01\n1- 1-\n",
    "Constraints: ['-a0 b1', '- a0 + b1 >= 0']\n",
    "var x[4]\ndef f(a, k) = rotl(a, k)\nencode = all(f(x, i)[j] for i in 0..3 for j in i..2)\n",
    *((ROOT / "specs" / f"{n}.bool").read_text() for n in ("present_lat", "add_4_aux", "alldiff_3_cook")),
]
_FRAGMENTS = [
    *"()[]{},:;$~!-+*/%<>=&|^.\"'#\t\n 019²٣é",
    "..",
    "<<",
    "var ",
    ".i ",
    "signed(",
    "ite(",
    "9" * 30,
    "c i ",
]


@settings(max_examples=1500)
@given(st.sampled_from(_SEEDS), st.randoms(use_true_random=True))
def test_damaged_input_is_read_or_refused(seed, rng):
    text = seed
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1)
        text = (
            text[:at]
            + rng.choice([*_FRAGMENTS, "", text[rng.randrange(len(seed)) :][:8]])
            + text[at + rng.randrange(3) :]
        )
    with contextlib.suppress(optic.InputError):
        constraint = optic.parse(
            text, format=rng.choice([None, None, None, "spec", "dimacs", "pla", "csv", "formula"])
        )
        assert len(set(constraint.variables.values())) == len(constraint.variables)


@pytest.mark.parametrize("formula", ["y == ite(s, a, b)", "true", "false", "a & !y"])
def test_every_output_reads_back(formula):
    constraint = optic.parse(f"var s, a, b, y\nencode = {formula}")
    encoding = optic.synthesize(constraint)
    for text in (encoding.to_dimacs(), encoding.to_json(), encoding.to_pla()):
        assert meaning(optic.parse(text)) == meaning(constraint)
        assert optic.parse(text).variables == constraint.variables
    assert models(optic.parse(f"var s, a, b, y\nencode = (\n{encoding.to_formula()})")) == models(constraint)
    assert optic.Encoding.from_json(encoding.to_json()) == encoding
    if [] not in encoding.clauses:  # Older PySAT cannot read an empty clause.
        assert CNF(from_string=encoding.to_dimacs()).clauses == encoding.clauses


def test_format_version_1_still_opens():
    text = (ROOT / "tests" / "stored" / "encoding-1.json").read_text()
    encoding = optic.Encoding.from_json(text)
    assert json.loads(encoding.to_json()).items() >= json.loads(text).items()
    assert optic.check(encoding, optic.load(spec("add_4"))).meets("pc")


def test_names_cannot_inject_clauses_or_html():
    encoding = optic.synthesize(optic.Constraint.from_models([(0, 1), (1, 0)], ["a\n1 0", "<script>$x$"]))
    assert CNF(from_string=encoding.to_dimacs()).clauses == encoding.clauses
    assert models(optic.parse(encoding.to_pla())) == {"01", "10"}
    assert (
        "<script>"
        not in encoding._repr_html_() + optic.check([[1]], optic.parse(encoding.to_json()))._repr_html_()
    )


def test_every_kind_of_python_object_gives_the_same_models(backend):
    manager = dd_backend().BDD()
    manager.declare(*"saby")
    s, a, b, y = map(Atom, range(1, 5))
    rows = [(s, a, b, a if s else b) for s, a, b in product((0, 1), repeat=3)]
    solver = Solver(bootstrap_with=MUX)
    constraints = [
        optic.Constraint.from_predicate(lambda s, arms, y: y == arms >> (1 - s) & 1, s=1, arms=2, y=1),
        optic.Constraint.from_function(lambda s, a, b: a if s else b, {"s": 1, "a": 1, "b": 1}, {"y": 1}),
        optic.Constraint.from_models(rows),
        optic.Constraint.from_models(solver.enum_models()),
        optic.Constraint.from_clauses(CNF(from_clauses=[*MUX, [4, 5]]), visible=[1, 2, 3, 4]),
        optic.Constraint.from_formula(Equals(y, ITE(s, a, b))),
        optic.Constraint.from_formula(And(Implies(s, Neg(XOr(a, y))), Or(s, Equals(b, y)))),
        optic.Constraint.from_bdd(manager.add_expr("y <=> ite(s, a, b)"), "saby"),
    ]
    assert all(models(constraint) == {"".join(map(str, row)) for row in rows} for constraint in constraints)


@pytest.mark.parametrize(
    "make",
    [
        lambda: optic.Constraint.from_function(lambda a: a + 1, {"a": 2}, {"b": 2}),
        lambda: optic.Constraint.from_models([(0, 1), (1,)]),
        lambda: optic.Constraint.from_models([(0, 5)]),
        lambda: optic.Constraint.from_clauses([[1, 0]]),
        lambda: optic.Constraint.from_clauses([1, 2]),
        lambda: optic.synthesize(MUX),
        lambda: optic.Constraint.from_models([{1: False, 2: True}]),
        lambda: optic.Constraint.from_clauses([[True, -2]]),
        lambda: optic.check(MUX, visible=4),
    ],
)
def test_bad_python_objects_are_refused(make):
    with pytest.raises(optic.InputError):
        make()


def test_stamping_takes_fresh_variables():
    encoding = optic.synthesize(optic.parse("var a[2], y\naux h = a == 3\nencode = y <-> h"))
    pool = IDPool()
    first = encoding.stamp({"a": [1, -2], "y": 3}, pool)
    second = encoding.stamp([3, True, 1], pool)
    assert pool.id("later") == 6
    expected = {v for v in brute.full_valuations(3) if (3 in v) == ({1, -2} <= v) == (1 in v)}
    assert brute.projected(brute.models_of(first + second, 5), 3) == expected
    for literals, message in [
        ({"a": [1, 2], "z": 3}, "no variable 'z'"),
        ([1, 2], "2 literals"),
        ([1, 2, 3], "IDPool"),
    ]:
        with pytest.raises(optic.InputError, match=message):
            encoding.stamp(literals)


@given(
    st.lists(
        st.text("ax1'!+ #_=[]\n", min_size=1, max_size=3) | st.just("true"),
        min_size=3,
        max_size=3,
        unique=True,
    )
)
def test_clauses_with_any_names_are_read_back(names):
    clauses = [[1, -2], [2, -3], [1, 2, 3]]
    encoding = replace(
        optic.synthesize(optic.parse("var a, b, c \n encode = a | b | c"), greedy=True),
        clauses=clauses,
        variables=dict(zip(names[:2], (1, 2), strict=True)),
        auxiliary={names[2]: 3},
    )
    cnf = loading.cnf_in(encoding.to_formula(), "", "formula")
    new = dict(zip(map(abs, [*cnf.clauses[0], cnf.clauses[1][1]]), (1, 2, 3), strict=True))
    assert [[new[x] if x > 0 else -new[-x] for x in clause] for clause in cnf.clauses] == clauses
    assert {new[variable] for variable in cnf.visible} == {1, 2}
