"""Files as other tools write them have the right models, and likely mistakes get a warning."""

import bz2
import gzip
import json
import lzma
import random
import re
import resource
from itertools import product

import expressions
import pytest
from helpers import MUX, ROOT, meaning, models, run, spec
from hypothesis import given, reject
from hypothesis import strategies as st
from pysat.solvers import Solver
from thresholds import lowered

import optic

XOR = {"000", "011", "101", "110"}


def warnings(thing):
    return [note for note in thing.notes if note.startswith("warning: ")]


@given(
    st.randoms(use_true_random=True), st.sampled_from(["f", "fd", "fr", "fdr"]), st.sampled_from(["", "#"])
)
def test_each_pla_output_has_its_phase_and_every_input_keeps_an_output(rng, kind, mark):
    phase = [rng.choice("01") for _ in range(2)]
    table = {"".join(row): [rng.choice("01-") for _ in range(2)] for row in product("01", repeat=2)}
    rows = "".join(f"{inputs} {''.join(outputs)}\n" for inputs, outputs in table.items())
    constraint = optic.parse(f".i 2\n.o 2\n.type {kind}\n{mark}.phase {''.join(phase)}\n{rows}.e\n")

    def values(symbol, kept):
        symbol = "0" if (symbol, kind) == ("-", "f") else symbol
        return "01" if symbol == "-" else "01"[symbol == kept]

    expected = {i + "".join(o) for i, outputs in table.items() for o in product(*map(values, outputs, phase))}
    assert meaning(constraint) == (expected, set())
    assert bool(warnings(constraint)) == (mark == "" and "0" in phase)
    assert any("unspecified" in note for note in constraint.notes) == (len(expected) > 4)


def test_espressos_product_of_sums_is_read_as_the_complement():
    assert models(optic.parse(".i 3\n.o 1\n#.phase 0\n.p 2\n1-1 1\n-0- 1\n.e\n")) == {"010", "011", "110"}


def test_off_wins_over_a_dontcare_and_a_dontcare_over_on():
    assert meaning(optic.parse(".i 2\n.o 1\n.type fdr\n0- 1\n-1 -\n1- 0\n")) == ({"00"}, {"01"})


def test_pla_names_may_hold_a_hash():
    constraint = optic.parse(".model m\n.i 2#two\n.o 1\n.ilb RD#\n WR# # strobes\n01 1# a row\n")
    assert (list(constraint.variables), models(constraint)) == (["RD#", "WR#"], {"01"})


@pytest.mark.parametrize(
    "text",
    [
        "a,b,,y\n0,0,,0\n0,1,,1\n1,0,,1\n1,1,,0\n",
        '"a","b","|","y"\n0,0,"|",0\n0,1,"|",1\n1,0,"|",1\n1,1,"|",0\n',
        "a,b,|,y\n0,0,|,0\n0,1,|,1\n1,0,|,1\n1,1,|,0\n",
        "# A table\n# of one, two\n\na b | y\n~~~~~~~\n0 0 | 0\n0 1 | 1 # odd\n1 0 | 1\n1 1 | 0\n",
        "a b y\n0 0 0\n0 1 1\n1 0 1\n1 1 0\n",
        "a b | y\n----+--\nF F | F\nF T | T\nT F | T\nT T | F\n",
        ",a,b,y\n0,False,False,0\n1,False,True,1\n5,True,False,1\n3,True,True,0\n",
        ",Unnamed: 0,a,b,y\n0,0,0,0,0\n1,1,0,1,1\n2,2,1,0,1\n3,3,1,1,0\n",
        "   a  b  y\n0  0  0  0\n1  0  1  1\n2  1  0  1\n3  1  1  0\n",
        "# Parity, again\n\n| `a` | b | **y** |\n|:-:|---|--:|\n| 0|0|0 |\n|0|1|1|\n|1|0|1|\n|1|1|0|\n"
        "\nThat is all.\n",
        "|    | a | b | y |\n|---:|--:|--:|--:|\n| 0 | 0|0|0 |\n|1|0|1|1|\n|2|1|0|1|\n|3|1|1|0|\n",
        "a | b | y\n--- | --- | ---\nF | F | F\nF | T | T\nT | F | T\nT | T | F\n",
        "a,b,y\nF,F,F\nf,t,t\nT,F,T\nT,T,F\n",
    ],
)
def test_truth_tables_of_other_tools_are_read_without_a_warning(text):
    constraint = optic.parse(text)
    assert (list(constraint.variables), models(constraint), constraint.notes) == (["a", "b", "y"], XOR, ())


@pytest.mark.parametrize("any_value", ["X", "x", "*", "-"])
def test_letters_are_names_in_the_header_and_values_below(any_value):
    constraint = optic.parse(f"x,t,f\n{any_value},T,F\nF,{any_value},T\n")
    assert (list(constraint.variables), models(constraint)) == (["x", "t", "f"], {"010", "110", "001", "011"})


@pytest.mark.parametrize(
    "text",
    [
        "w[3],y\n110,0\n1,1\n011,1\n",
        "w:3,y\n110,0\n0x1,1\n",
        "w[2:0],y\n110,0\n0-1,1\n",
        "w[2..0] | y\n~~~~~\n6 | 0\n0x1 | 1\n",
        '"w[2..0]","","","|","y"\n1,1,0,"|",0\n0,-,1,"|",1\n',
        "w:2,w:1,w:0,y\n1,1,0,0\n0,x,1,1\n",
    ],
)
def test_digits_are_binary_under_a_heading_that_gives_their_width(text):
    constraint = optic.parse(text, format="csv")
    order = [constraint.variables[name] - 1 for name in ("w[2]", "w[1]", "w[0]", "y")]
    assert {"".join(model[i] for i in order) for model in models(constraint)} == {"1100", "0011", "0111"}
    assert not warnings(constraint)


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("w,y\n10,0\n11,1\n", {"01010", "11011"}, "1:1: .*read as decimal.*'w:2'"),
        ("a,Notes,b\n0,as before; see above,1\n1,,0\n", {"01", "10"}, "1:2: column 'Notes' .*skipped"),
        ("a,b,Why\nF,T,first try\nT,F,x; y and z\n", {"01", "10"}, "column 'Why' .*skipped"),
        ("a,b,Comment\n0,1,\n1,0,\n", {"01", "10"}, "column 'Comment' .*skipped"),
        ("w\n10.0\n11.0\n", {"0101", "1101"}, "read as decimal"),
        ("w[3..0]\n1\n2\n", {"10", "01"}, "head it 'w:4'"),
        ("a,b\n-,-\n0,1\n", {"00", "01", "10", "11"}, "2:1: this row allows every valuation"),
        ("index,a\n0,1\n1,0\n2,0\n", {"001", "100", "010"}, "only counts the rows"),
    ],
)
def test_a_table_keeps_its_meaning_and_warns(text, expected, said):
    constraint = optic.parse(text, format="csv")
    (warning,) = warnings(constraint)
    assert models(constraint) == expected and re.search(said, warning)


def test_a_table_can_be_read_as_the_onset_of_its_outputs():
    parted = optic.parse("a,b,,y,z\n0,X,,1,1\n1,0,,X,1\n1,1,,1,0\n", pla="onset")
    assert (list(parted.variables), meaning(parted)) == (["a", "b"], ({"00", "01"}, {"10"}))
    assert len(parted.notes) == 1 and "all 2 outputs are 1 at once" in parted.notes[0]
    plain = optic.parse("a,b,y\n0,1,1\n1,1,0\n", pla="onset")
    assert models(plain) == {"01"} and "last column" in warnings(plain)[0]


def test_a_truth_table_that_lacks_rows_says_so():
    assert "no row for some inputs" in optic.parse("a,b,,y\n1,X,,1\n").notes[0]


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("p cnf 2 2 c sizes\n1 2 0 c either\n-1 0 # not\n", {"01"}, None),
        ("x1 2 -3 0\n", XOR, None),
        ("c ind 1 2 3 0\np cnf 4 2\nx 1 2 4 0\nx3 4 0\n", XOR, None),
        ("p cnf 1 1\n1 0\n0\n", set(), "3:1: this 0 is an empty clause"),
        ("p cnf 2 2\n1 0\n0\n", set(), None),
        ("p cnf 2 2\n1\n2\n", {"10", "01", "11"}, "2:1: the last 2 lines have no 0"),
        ("p cnf 2 3\n1 0\n2 0\n", {"11"}, "promises 3 clauses but 2 follow"),
    ],
)
def test_dimacs_of_other_tools_is_read_and_likely_mistakes_get_a_warning(text, expected, said):
    constraint = optic.parse(text)
    assert models(constraint) == expected
    assert [bool(re.search(said, warning)) for warning in warnings(constraint)] == ([True] if said else [])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("c a b\n1 2 0\n-1\n3 0\n", ["x1", "x2", "x3"]),
        ("c a b\n1 1 0\n", ["x1"]),
        ("c a b\n0 0 1\n1 1 0\n", ["c", "a", "b"]),
        ("| a | a \\| b |\n|--|--|\n|0|1|\n", ["a", "a | b"]),
        ("a,*\n0,*\n", ["a", "*"]),
        ("~~~\na,b\n0,1\n", ["a", "b"]),
        ("v[1],v[2]\n0,11\n", ["v[1]", "v[2][0]", "v[2][1]", "v[2][2]", "v[2][3]"]),
        (".i 2\n.o 1\n.ilb a b# two inputs\n11 1\n", ["a", "b"]),
    ],
)
def test_a_file_that_resembles_another_dialect_gets_the_right_variables(text, names):
    assert list(optic.parse(text).variables) == names


def test_the_variable_names_of_cnfgen_are_read():
    assert optic.parse("c varname 1 p_{1,2}\nc varname 2 q\np cnf 2 1\n1 2 0\n").variables == {
        "p_{1,2}": 1,
        "q": 2,
    }


@pytest.mark.parametrize(
    "text",
    [
        "(~a2 | ~a10 | b) & (a2 | ~b) & (a10 | ~b)",
        "// three\n(!a2 | !a10 | b) &\n(a2 | !b | false) &\n(a10 | !b) & (b | true)\n",
        "(a2' + a10' + b)(a2 + b')(a10 + b')",
        "!a2 || !a10 || b\na2 || !b\na10 || !b\n",
        "(\u00aca2 \u2228 \u00aca10 \u2228 b) \u2227 (a2 \u2228 \u00acb) \u2227 (a10 \u2228 \u00acb)",
    ],
)
def test_each_notation_for_clauses_with_names_has_the_same_models(text):
    constraint = optic.parse(text)
    assert (list(constraint.variables), models(constraint)) == (
        ["a2", "a10", "b"],
        {"000", "010", "100", "111"},
    )


@pytest.mark.parametrize("name", ["mux", "add_4_aux", "alldiff_3", "alldiff_3_ladder"])
def test_our_own_formula_is_read_back(name, tmp_path):
    constraint = optic.load(spec(name))
    (tmp_path / "named.txt").write_text(optic.synthesize(constraint).to_formula())
    grade = optic.check(tmp_path / "named.txt", constraint)
    assert grade.meets("pc") and grade.matched_by == "name" and not grade.notes
    assert optic.load(tmp_path / "named.txt").variables.keys() == constraint.variables.keys()


@pytest.mark.parametrize(("module", "extension"), [(gzip, "gz"), (bz2, "bz2"), (lzma, "xz")])
@pytest.mark.slow
def test_compressed_files_are_read_and_written_within_the_size_limit(module, extension, tmp_path):
    path = tmp_path / f"table.csv.{extension}"
    path.write_bytes(module.compress("a\n1\n".encode("utf-16")))
    assert models(optic.load(path)) == {"1"}
    assert run("synth", path, "-o", tmp_path / f"out.json.{extension}").returncode == 0
    assert json.loads(module.decompress((tmp_path / f"out.json.{extension}").read_bytes()))["clauses"] == [
        [1]
    ]
    packed = module.compress(b"a\n" + b"1\n" * 1_000_000)
    for data, message in ((packed, "unpacks to more than the limit"), (packed[:20], "damaged or cut short")):
        path.write_bytes(data)
        with lowered(**{"base.limits.FILE_BYTES": 1 << 20}), pytest.raises(optic.InputError, match=message):
            optic.load(path)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("encode = y == a & b", r"2:17: this is read as \(y == a\) & b; write that, or else y == \(a & b\)"),
        (
            "encode = !a | w[0] != y",
            r"read as !a \| \(w\[0\] != y\); write that, or else \(!a \| w\[0\]\) != y",
        ),
        ("encode = y == a ^ b | w[1]", r"or else y == \(a \^ b \| w\[1\]\)"),
        ("encode = a | b\nencode = y", "3:1: the 'encode' of line 2 is replaced here unused"),
        ("g = a\ng = b\nencode = g", "3:1: the 'g' of line 2"),
        ("y = a & b\nencode = y", "2:1: .*leaves the variable of line 1 free"),
        ("encode = w == 0101", "'0101' is read as decimal; write 0b0101"),
        ("encode = w != 1010", "'1010' is read as decimal"),
        ("encode = f == (a & b)", "'f' is not declared"),
        ("encode = a\ndont_care = b", "'dont_care' is never used.*'dontcare'"),
        ("encode = (y == a) & b", None),
        ("encode = y == a ^ b", None),
        ("encode = y == a & b == w[0] & w == 10 & w[1]", None),
        ("g = a == b\nencode = g & y == a", None),
        ("encode = true\nencode = encode & y == a\nencode = encode & b == a", None),
        ("carry = a\ncarry = carry & b\nencode = y <-> a", None),
    ],
)
def test_likely_mistakes_in_a_spec_get_a_warning(lines, said):
    found = warnings(optic.parse(f"var a, b, y, w[4]\n{lines}"))
    assert [bool(re.search(said or "$^", warning)) for warning in found] == ([True] if said else [])


def test_a_likely_mistake_keeps_its_meaning_and_many_give_few_warnings():
    assert models(optic.parse("var a, b, y\nencode = y == a & b")) == {"010", "111"}
    assert len(optic.parse("var a\n" + "encode = a\n" * 1000).notes) == 6


def test_the_gallery_raises_no_warning():
    assert not [note for path in (ROOT / "specs").rglob("*.bool") for note in optic.load(path).notes]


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


@pytest.mark.slow
def test_a_cnf_with_few_models_and_no_good_bdd_order_is_synthesized():
    rng = random.Random(3)
    planted = [v * rng.choice([1, -1]) for v in range(1, 61)]
    drawn = ([v * rng.choice([1, -1]) for v in rng.sample(range(1, 61), 3)] for _ in range(380))
    clauses = [clause for clause in drawn if set(clause) & set(planted)]
    encoding = optic.synthesize(optic.Constraint.from_clauses(clauses), time_limit=150)
    with Solver(bootstrap_with=clauses) as theirs, Solver(bootstrap_with=encoding.clauses) as ours:
        assert sorted(ours.enum_models()) == sorted(theirs.enum_models())


@given(st.randoms(use_true_random=True), st.integers(1, 3), st.booleans())
def test_listing_the_models_agrees_with_building_the_bdd(rng, depth, quantified):
    formula = ("c $ " if quantified else "") + expressions.truth(rng, depth)[0]
    try:
        constraint = optic.parse(f"{expressions.TABLE}var a[2], b[3], c[2]\nencode = {formula}")
    except optic.InputError:
        reject()
    with lowered(**{"logic.building._LISTING_NODES": 0}):
        listed = meaning(constraint)
    assert listed == meaning(constraint)


def test_hundreds_of_independent_components_need_little_memory():
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (300 << 20, 300 << 20))

    text = "var p[500], q[500], s, a, b, y\nencode = (p == ~q) & (y == ite(s, a, b))"
    assert (
        "1004 clauses at quality inf,inf (urc), proved"
        in run("synth", "-", "-q", "urc", input=text, preexec_fn=cap).stderr
    )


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
