"""The outputs of an `Encoding` read back, and names stay text in them."""

import json

import pytest
from helpers import ROOT, meaning, models, spec
from pysat.formula import CNF

import optic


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


def test_the_number_of_literals_is_in_a_comment_and_leaves_the_summary_as_it_is():
    encoding = optic.synthesize(optic.parse("var s, a, b, y \n encode = y == ite(s, a, b)"))
    assert "\nc 18 literals\n" in encoding.to_dimacs() and "18 literals" in encoding._repr_html_()
    assert str(encoding) == "6 clauses at quality 1,inf (pc), proved smallest without auxiliaries"
