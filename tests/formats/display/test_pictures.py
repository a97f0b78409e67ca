"""What a notebook shows is right, and a user's names stay text in it."""

import re
from html import unescape
from xml.etree import ElementTree

from helpers import MUX, cnfs, constraint_of, functions, meaning, spec
from hypothesis import given

import optic
from optic.formats.constraint import parsed_of
from optic.formats.display import formula_text

HOSTILE = ["<script>alert(1)</script>", '"><img src=x>', "$a$ & b", "</title></svg>"]
SVG = "{http://www.w3.org/2000/svg}"


def pictures(page):
    return list(map(ElementTree.fromstring, re.findall("<svg.*?</svg>", page, re.DOTALL)))


def test_names_stay_text_on_every_page():
    constraint = optic.Constraint.from_models([[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 0, 0]], HOSTILE)
    encoding = optic.synthesize(constraint)
    shown = [constraint, encoding, optic.optima(constraint), optic.reasons(encoding)]
    for result in (*shown, optic.propagate(encoding, {HOSTILE[0]: 0})):
        page = result._repr_html_()
        assert HOSTILE[0] in unescape(page) and not re.search(r"<script|<img|\$", page)
        pictures(page)  # Each must be well-formed.


@given(functions(most=4))
def test_a_constraint_shows_how_many_models_it_has(in_process, function):
    n, models = function
    dontcares = [frozenset(range(1, n + 1))] if frozenset(range(1, n + 1)) not in models else []
    page = unescape(constraint_of(models, n, dontcares)._repr_html_())
    assert f"Models: {len(models)} of the {2**n} valuations." in page
    assert ("Don't-cares: 1." in page) == bool(dontcares)


def test_a_wide_constraint_shows_its_spec_and_its_models():
    page = unescape(optic.parse("var a[64], b[64], s[65] \n encode = s == a + b")._repr_html_())
    assert "encode = s == a + b" in page and "Models: 2^128 of the 2^193 valuations." in page


@given(cnfs(4, most=4), functions(most=3))
def test_a_formula_that_is_written_from_gates_has_the_same_models(clauses, function):
    sums = optic.parse("2 x1 -1 x2 +3 x3 >= 2 ; 1 x1 +1 x2 +1 x3 +1 x4 = 2 ;", format="opb")
    for constraint in (optic.Constraint.from_clauses(clauses), constraint_of(function[1], function[0]), sums):
        text = formula_text.of_constraint(parsed_of(constraint))
        again = optic.parse(f"var {', '.join(constraint.variables) or 'unused'} \n encode = {text}")
        assert not constraint.variables or meaning(again) == meaning(constraint)


def test_the_matrix_has_a_square_for_each_literal():
    (picture,) = pictures(optic.synthesize(optic.load(spec("mux")), "min")._repr_html_())
    for column, clause in zip(picture.iter(f"{SVG}g"), MUX, strict=True):
        _, *marks = column.iter(f"{SVG}path")
        rows = {mark.get("fill") != "none": re.findall(r"M\S+ ([\d.]+)", mark.get("d")) for mark in marks}
        drawn = [(int(float(y) // 14) + 1) * (1 if sign else -1) for sign in rows for y in rows[sign]]
        assert sorted(drawn, key=abs) == clause


def test_the_implication_graph_has_an_arrow_from_each_cause():
    (picture,) = pictures(optic.propagate([[-1, 2], [-1, -2, 3], [-2, -3]], [1])._repr_html_())
    assert [text.text for text in picture.iter(f"{SVG}text")] == ["x1=1", "x2=1", "x3=1", "conflict"]
    assert sum(path.get("fill") == "none" for path in picture.iter(f"{SVG}path")) == 5


def test_two_encodings_show_the_clauses_that_differ():
    mux, turned = optic.load(spec("mux")), optic.parse("var y, b, a, s \n encode = y == ite(s, a, b)")
    assert optic.synthesize(mux).diff(optic.synthesize(turned, "min")).split("\n") == [
        "4 clauses in both, 2 only in the first (-), 0 only in the second (+)",
        "- !a | !b | y",
        "- a | b | !y",
    ]
