"""What every reader does with text in any encoding, and with bad or damaged input."""

import contextlib
from itertools import product

import pytest
from helpers import ROOT, examples, models
from hypothesis import given, settings
from hypothesis import strategies as st

import optic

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


@settings(max_examples=examples(1500))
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
