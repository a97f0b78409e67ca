"""Formats are detected, and what surrounds the content in a document or a spreadsheet changes nothing."""

import pytest
from helpers import models

import optic


@pytest.mark.parametrize(
    ("name", "text", "format"),
    [
        ("a.txt", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n", "BENCH.*read_bench"),
        ("a.pla", ".model m\n.inputs a\n.outputs y\n.names a y\n0 1\n", "BLIF.*read_blif"),
        ("a", "module m(input a);\nendmodule\n", "Verilog.*write_aiger"),
    ],
)
def test_other_formats_are_refused_by_name(name, text, format, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(optic.InputError, match=f"this is {format}"):
        optic.load(tmp_path / name)


def test_dimacs_that_may_be_weighted_keeps_its_meaning_with_a_warning():
    constraint = optic.parse("5 1 2 0\n5 -1 0\n")
    assert len(constraint.variables) == 5 and "may begin with a weight" in constraint.notes[0]
    assert "may begin with a weight" in optic.parse("3 1 2 0\n2 -1 0\n1 -2 0\n").notes[0]
    assert not optic.parse("p cnf 5 2\n5 1 2 0\n5 -1 0\n").notes
    assert not optic.parse("1 2 0\n2 3 0\n").notes


def test_a_variable_with_two_names_gets_a_warning():
    constraint = optic.parse("c var 1 = a\nc var 1 = b\np cnf 1 1\n1 0\n")
    assert constraint.variables == {"a": 1} and "named 'a' already" in constraint.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n0,1\n1,0\n",
        "| a | b |\n|---|---|\n| 0 | 1 |\n| 1 | 0 |\n",
        "var a, b\nencode = a ^ b\n",
        "p cnf 2 2\n1 2 0\n-1 -2 0\n",
    ],
)
def test_a_code_block_is_read_as_its_content(text):
    assert models(optic.parse(f"(See specs/*.bool.)\n\n```text\n{text}```\n\nAlice, 2024\n")) == {"01", "10"}


@pytest.mark.parametrize(
    "text",
    [
        "(set-info :source |Run\n```\nz3 it\n```\n|)(declare-const a Bool)(assert a)",
        ".i 1\n.o 1\n1 1\n.e\n```\nespresso\n```\n",
        "aag 1 1 0 0 0 1\n2\n2\nc\n```\nabc\n```\n",
    ],
)
def test_a_code_block_inside_a_comment_is_ignored(text):
    assert models(optic.parse(text)) == {"1"}


@pytest.mark.parametrize(
    "text", ["```\nvar a\nencode = a\n```\ndontcare = !a\n", "```\na,b\n0,1\n```\n1,-\n"]
)
def test_content_after_a_code_block_is_not_dropped(text):
    with pytest.raises(optic.InputError):
        optic.parse(text)


@pytest.mark.parametrize("header", ["module id;ok", "INPUT(a);ok"])
def test_a_table_whose_header_looks_like_a_netlist_is_read_as_a_table(header, tmp_path):
    (tmp_path / "a.csv").write_text(f"{header}\n0;1\n")
    assert models(optic.load(tmp_path / "a.csv")) == {"01"}


def test_an_error_in_a_code_block_names_the_line_of_the_file():
    with pytest.raises(optic.InputError, match=":5:10: "):
        optic.parse("# Title\n\n```\nvar a\nencode = b\n```\n")


def test_scientific_notation_is_read_only_where_it_is_exact():
    assert models(optic.parse("a,b:4\n0E+00,1.20E+01\n1.00E+00,0.00E+00\n")) == {"00011", "10000"}
    with pytest.raises(optic.InputError, match="may have lost digits"):
        optic.parse("a,b\n1,5\n0,1.2E+03\n")


@pytest.mark.parametrize(
    "text",
    [
        ".i 2\n.o 2\n00 00\n01 01\n10 10\n11 11\n",
        "a,b,,y,z\n0,0,,0,0\n0,1,,0,1\n1,0,,1,0\n1,1,,1,1\n",
        "aag 2 2 0 2 0\n2\n4\n2\n4\n",
    ],
)
def test_the_outputs_option_requires_any_or_all_outputs_to_be_1(text):
    assert models(optic.parse(text, outputs="any")) == {"01", "10", "11"}
    assert models(optic.parse(text, outputs="all")) == models(optic.parse(text, pla="onset")) == {"11"}
    assert "a miter needs outputs='any'" in optic.parse(text, pla="onset").notes[0]
    with pytest.raises(optic.InputError, match="pla='relation' and outputs='any' contradict"):
        optic.parse(text, pla="relation", outputs="any")
