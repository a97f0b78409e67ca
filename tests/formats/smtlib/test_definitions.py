"""Tests SMT-LIB constants that an assertion defines, and very wide bit-vectors."""

import json
from itertools import product

import pytest
from helpers import models, run
from hypothesis import given
from hypothesis import strategies as st

import optic
from optic.formats.smtlib import script, values

NAMES = {"a": 2, "b": 2, "c": 2, "p": 1, "q": 1}
DECLARATIONS = "".join(f"(declare-const {name} (_ BitVec {width}))" for name, width in NAMES.items())
words, bits = st.sampled_from(["a", "b", "c", "#b01", "#b10"]), st.sampled_from(["p", "q", "#b0", "#b1"])
terms = words | st.builds(
    "({} {} {})".format, st.sampled_from(["bvadd", "bvand", "bvmul", "bvurem"]), words, words
)
conditions = st.builds("(bvult {} {})".format, terms, terms) | st.builds("(= {} {})".format, bits, bits)
equations = (
    st.builds("(= {} {})".format, terms, terms)
    | st.builds("(= (= {} {}) {})".format, bits, bits, conditions)
    | conditions
)
assertions = st.lists(
    equations | st.builds("(and {} {})".format, equations, equations), min_size=1, max_size=4
)


@given(assertions)
def test_definitions_keep_the_models_whatever_their_order_and_cycles(asserted):
    text = DECLARATIONS + "".join(f"(assert {term})" for term in asserted)
    read = script.read(text, "it")
    every = [
        dict(zip(NAMES, point, strict=True)) for point in product(*(range(1 << w) for w in NAMES.values()))
    ]
    true = [model for model in every if all(values.evaluated(read, model, read.assertions))]

    def projected(names):
        return {"".join(f"{model[name]:0{NAMES[name]}b}"[::-1] for name in names) for model in true}

    assert models(optic.parse(text)) == projected(NAMES)
    reduced = optic.parse(text, hide_defined=True)
    shown = [name for name in NAMES if f"{name}[0]" in reduced.variables]
    assert models(reduced) == projected(shown) and len(projected(shown)) == len(true)
    assert all(values.completed(read, {name: model[name] for name in shown}) == model for model in true)


CHAIN = (
    DECLARATIONS
    + "(assert (= c (bvadd b #b01)))(assert (= b (bvmul a #b11)))(assert (= (= p #b1) (bvult a c)))"
)


def test_hide_defined_leaves_only_the_inputs():
    text = CHAIN + "(assert (= q p))(assert (= #b1 q))(check-sat)"
    done = run("compile", "-", "--hide-defined", "--json", input=text)
    assert list(json.loads(done.stdout)["variables"]) == ["a[0]", "a[1]"] and "warning" not in done.stderr
    assert "has no effect" in run("compile", "-", "--hide-defined", input="var a \n encode = a").stderr


@pytest.mark.parametrize("options", [[], ["--relevant"], ["--maximize", "c"], ["--minimize", "a"]])
@pytest.mark.slow
def test_solve_reports_the_values_of_defined_constants(options):
    found = json.loads(run("solve", "-", "--json", *options, input=CHAIN + "(check-sat)").stdout)["values"]
    assert found["b"] == 3 * found["a"] % 4 and found["c"] == (found["b"] + 1) % 4
    assert found["p"] == (found["a"] < found["c"]) and ("c" not in options or found["c"] == 3)


def test_a_definition_makes_nothing_relevant():
    text = (
        "".join(f"(declare-const {name} Bool)" for name in "pqr")
        + "(assert (= r (or p q)))(assert r)(check-sat)"
    )
    assert len(json.loads(run("solve", "-", "--json", "--relevant", input=text).stdout)["values"]) == 2


@pytest.mark.slow
def test_defined_constants_do_not_multiply_the_solutions():
    assert "8 solutions" in run("solve", "-", "--all", input=CHAIN + "(check-sat)").stderr
    only = run("solve", "-", "--all", input="(declare-const x (_ BitVec 2))(assert (= x #b10))(check-sat)")
    assert "1 solution" in only.stderr and "x = 2" in only.stdout


@pytest.mark.slow
def test_words_of_30000_bits_are_solved_but_their_product_is_refused():
    value, word = "9" * 5000, "(_ BitVec 30000)"
    text = (
        f"(declare-const x {word})(declare-const y {word})(assert (= (bvnot x) (bvnot (_ bv{value} 30000))))"
    )
    text += "(assert (= y (bvmul (_ bv3 30000) (bvudiv (_ bv15 30000) (_ bv2 30000)))))(check-sat)"
    printed = run("solve", "-", "--json", input=text).stdout
    assert f'"x": {value}, "y": 21' in printed
    with pytest.raises(optic.InputError, match="2,000,000 gates"):
        optic.parse(f"(declare-const x {word})(declare-const y {word})(assert (bvult x (bvmul x y)))")
