"""DIMACS in its dialects, and clauses with names."""

import re
from dataclasses import replace

import pytest
from helpers import models, spec
from hypothesis import given
from hypothesis import strategies as st

import optic
from optic.formats import loading

XOR = {"000", "011", "101", "110"}


def warnings(thing):
    return [note for note in thing.notes if note.startswith("warning: ")]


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
    assert models(optic.parse(text, format="dimacs")) == {"00", "01", "11"}


def test_dimacs_keeps_its_numbers():
    encoding = optic.synthesize(optic.parse("c 7 : out\nc i 7 3 0\n-3 5 0\n-5 7 0\n"))
    assert (encoding.variables, encoding.clauses) == ({"x3": 3, "out": 7}, [[-3, 7]])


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
