"""Tables of allowed rows, and truth tables, as other tools write them."""

import re

import pytest
from helpers import meaning, models

import optic

XOR = {"000", "011", "101", "110"}


def warnings(thing):
    return [note for note in thing.notes if note.startswith("warning: ")]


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
    assert models(optic.parse(text, format="csv")) == {"00", "01", "11"}


def test_a_column_can_give_its_width():
    constraint = optic.parse("x:3,y\n1,0\n", format="csv")
    assert (list(constraint.variables), models(constraint)) == (["x[0]", "x[1]", "x[2]", "y"], {"1000"})
