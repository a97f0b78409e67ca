"""Tests the spec language against Python's integers, and tests its warnings and errors."""

import re
from itertools import product

import expressions
import pytest
from helpers import examples, meaning, models
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import optic
from optic.formats.language import evaluation

DECLARATIONS = {
    "{}[2]": {0: "00", 1: "10", 2: "01", 3: "11"},
    "{} in -1..1": {-1: "00", 0: "10", 1: "01"},
    "{} in 1..3 onehot": {1: "100", 2: "010", 3: "001"},
    "{} in 2..4 order": {2: "00", 3: "10", 4: "11"},
    "{} in -2..0 order": {-2: "00", -1: "10", 0: "11"},
    "{}[3]": {v: f"{v:03b}"[::-1] for v in range(8)},
}


def models_of(formula, names="a, b, c"):
    return models(optic.parse(f"var {names}\nencode = {formula}"))


@settings(max_examples=examples(500))
@given(st.randoms(use_true_random=True), st.integers(0, 3))
@pytest.mark.slow
def test_expressions_agree_with_python(rng, depth):
    kinds = rng.choices(list(DECLARATIONS), k=3)
    text, holds = expressions.truth(rng, depth)
    try:
        constraint = optic.parse(
            f"{expressions.TABLE}var {', '.join(map(str.format, kinds, 'abc'))}\nencode = {text}"
        )
    except optic.InputError as error:
        assert re.search(expressions.CONSTANT_FAULTS, str(error)), error
        reject()
    choices = product(*(DECLARATIONS[kind].items() for kind in kinds))
    expected = {
        "".join(bits for _, bits in c)
        for c in choices
        if holds({n: v for n, (v, _) in zip("abc", c, strict=True)})
    }
    assert models(constraint) == expected


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("!a & b ^ c", "((!a) & b) ^ c"),
        ("a | b ^ c", "a | (b ^ c)"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a | b -> c <-> a", "((a | b) -> c) <-> a"),
        ("a $ a & b <-> c", "b | !c"),
        ("a $ b $ a & b & c", "c"),
        ("a + b * 2 << 1 > 2 & c", "b & c"),
        ("a - b - c < 0", "a < b + c"),
        ("t & T & true & True & TRUE & 1 & a | f | F | false | False | FALSE | 0", "a"),
        ("alldiff(a, b + c, 2)", "a != b + c & !(b & c)"),
        ("(a // a comment\n & b)", "a & b"),
    ],
)
def test_operators_bind_as_their_parenthesized_forms(written, meant):
    assert models_of(written) == models_of(meant)


def test_complement_keeps_a_words_width():
    assert models_of("b == ~a", "a[2], b[2]") == {"0011", "1001", "0110", "1100"}


@pytest.mark.parametrize(
    "name",
    [
        "var",
        "table",
        "aux",
        "def",
        "for",
        "all",
        "rotl",
        "in",
        "count",
        "ite",
        "onehot",
        "dontcare",
        "2",
        "0x1",
        "9a",
        "f",
    ],
)
def test_no_name_is_reserved(name):
    assert models(optic.parse(f"var {name}\nvar b\nencode = {name} & !b")) == {"10"}
    assert meaning(optic.parse(f"var a\nvar b\n{name} = a\n{name} = {name} & b\nencode = {name}")) == (
        {"11"},
        set(),
    )


def test_dontcare_never_makes_a_domain_invalid():
    assert meaning(optic.parse("var d in 0..2 onehot\nencode = d == 0\ndontcare = d != 0")) == (
        {"100"},
        {"010", "001"},
    )


def test_variables_are_numbered_as_declared():
    constraint = optic.parse("var a[2], d in 1..2 onehot\naux h = a == d\nvar o in 0..2 order\nencode = h")
    assert constraint.variables == {"a[0]": 1, "a[1]": 2, "d=1": 3, "d=2": 4, "o>=1": 6, "o>=2": 7}
    assert constraint.auxiliary == {"h": 5}


def test_a_quantified_domain_takes_only_its_values():
    assert {m[0] for m in models_of("d $ a | d == 3", "a, d in 0..2")} == {"1"}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("all(x[i] -> x[i + 1] for i in 0..2)", "(x[0] -> x[1]) & (x[1] -> x[2]) & (x[2] -> x[3])"),
        ("any(x[i] & x[j] for i in 0..3 for j in i + 1..3)", "count(x) > 1"),
        ("all(any(x[j] for j in i..i + 1) for i in 0..1)", "x[1] | x[0] & x[2]"),
        ("count(x[i] for i in 1..3) == sum(x[0] for x_ in 0..1)", "x[1] + x[2] + x[3] == 2 * x[0]"),
        ("sum(x[i] << i for i in 0..3) == 9", "x == 9"),
        ("concat(x[i] for i in 0..3) == 1", "x == 8"),
        ("all(x[0], !x[i] for i in 1..2, x[3],)", "x == 9"),
        ("all(f for i in 1..0) & !any(t for i in 1..0) & sum(x for i in 1..0) == x", "x == 0"),
        ("any(x == 2 for x in 0..3) & x == 5", "x == 5"),
        ("max(x[i:i + 2] for i in 0..2) == 1", "x == 1"),
        ("concat(x[:2], 0b00) == concat(0, 0x4) | rotl(0b0001, 1) == x", "x[:2] == 1 | x == 2"),
        ("any(concat(x[3], i % 4, 1) == x for i in 4..5)", "x[0] & !x[2]"),
        ("any(x == for for for in 2..3)", "x == 2 | x == 3"),
    ],
)
def test_a_range_means_the_same_as_its_expansion(written, meant):
    assert models_of(written, "x[4]") == models_of(meant, "x[4]")


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("k = 3\ndef f(y) = y + k\nk = 5\nencode = x == f(k)", 8),
        ("def f(y) = y + 1\ndef g(y) = f(f(y))\ndef f(y) = 0\nencode = x == g(f(9))", 2),
        ("def f(x) = x * 2\nf = 3\nencode = x == f(f)", 6),
        ("def max(a, b) = a\nencode = x == max(1, 9)", 1),
        ("table S = [4, 7]\ndef at(T, i) = T[i]\nencode = x == at(S, 1)", 7),
        ("def f(n) = sum(i for i in 0..n)\nencode = x == sum(f(i) for i in 1..3)", 10),
        ("table R = [0, 1, 3]\nencode = x == concat(R[1], R[0]) + rotl(R[1], 1)", 6),
        ("def = 4\nencode = x == def", 4),
    ],
)
def test_user_defined_functions_have_lexical_scope_and_the_right_values(lines, value):
    constraint = optic.parse(f"var x[4]\n{lines}")
    assert models(constraint) == {f"{value:04b}"[::-1]}
    assert constraint.notes == ()


def test_a_range_that_counts_down_gets_a_warning():
    (note,) = optic.parse("var x[4]\nencode = x[0] & all(x[i] for i in 3..0)").notes
    assert "2:35: the range 3..0 is empty" in note


def test_the_sum_of_one_word_is_not_taken_for_a_count():
    assert "write count(...)" in optic.parse("var x[3]\nencode = sum(x) <= 1").notes[0]
    assert not optic.parse("var x[3]\nencode = sum(x for i in 0..0) <= sum(x[0])").notes
    builder = optic.Builder()
    with pytest.raises(optic.InputError, match="count adds up"):
        builder.sum(builder.word("x", 3))


def test_a_function_that_is_called_twice_gives_its_warning_once():
    text = "var x[4]\ndef g(t, a, b) = t == a & b\nencode = all(g(x[i], x[0], x[1]) for i in 2..3)"
    (note,) = optic.parse(text).notes
    assert "2:25: this is read as (t == a) & b" in note


_DOUBLING = "def f0(a) = a\n" + "".join(f"def f{i + 1}(a) = f{i}(a) ^ f{i}(!a)\n" for i in range(40))
_DEEP = "def f0(a) = a\n" + "".join(f"def f{i + 1}(a) = f{i}(a)\n" for i in range(2000))


@pytest.mark.parametrize(
    "lines",
    [
        "encode = all(b for i in 0..1 << 4000)",
        "n = 9999\nencode = all(b for i in 0..n for j in 0..n)",
        "encode = all(b for i in 0..9999999 for j in 1..0)",
        "def f(n) = all(any(b for i in 0..n) for j in 0..n)\nencode = f(9999)",
        _DOUBLING + "encode = f40(b)",
    ],
    ids=lambda text: text[-30:],
)
def test_a_large_expansion_is_refused_before_it_begins(lines, monkeypatch):
    steps, work = [], evaluation._work
    monkeypatch.setattr(evaluation, "_work", lambda *step: steps.append(step) or work(*step))
    with pytest.raises(optic.InputError, match="limit of 1,000,000 steps"):
        optic.parse(f"var b\n{lines}")
    assert len(steps) < 10


@pytest.mark.parametrize("formula", ["all(b for i in 0..49 for j in 0..i)", "all(w * w > i for i in 0..9)"])
def test_an_expansion_is_refused_when_it_passes_the_limit_midway(formula, monkeypatch):
    monkeypatch.setattr("optic.base.limits.EXPANSION_STEPS", 1000)
    with pytest.raises(optic.InputError, match="limit of 1,000 steps"):
        optic.parse(f"var b, w[32]\nencode = {formula}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("encode = cary", "2:10: unknown name 'cary'; did you mean 'carry'"),
        ("encode = x == x ^ x", "2:17: .*add parentheses"),
        ("encode = x", "2:1: .*needs a truth value"),
        ("encode = (carry", "2:10: this '\\(' is never closed"),
        ("encode = carry && carry", "2:16: .*write '&'"),
        ("encode = 1 < x < 3", "2:16: comparisons do not chain"),
        ("encode = x[4]", "2:11: .*bits 0..3"),
        ("encode = x[3:0] == 1", "2:11: a slice is"),
        ("encode = x / 0 == 1", "2:12: division by zero"),
        ("encode = cuont(x) == 1", "did you mean 'count'"),
        ("encode = x + 1 $ carry", "must be a declared variable"),
        ("var x", "2:5: 'x' is declared already"),
        ("var d in 1..3 onhot", "did you mean 'onehot'"),
        ("var true", "is a constant"),
        ("encod = carry", "no 'encode.*'encod'"),
        ("var w[5000]", "limit of 4,096 bits"),
        ("encode = 1 << (1 << 40) > 0", "limit of 12,288 bits"),
        ("var w[4000]\nencode = w * w > 0", "limit of 2,000,000 gates"),
        ("def f(n) = ite(n == 0, 1, f(n - 1))", "2:27: a function cannot call itself"),
        ("def f(n) = g(n)\ndef g(n) = f(n)", "2:12: unknown function 'g'; define it above"),
        ("def f(n) = m", "2:12: unknown name 'm'"),
        ("def f(n, n) = n", "2:10: there are two parameters"),
        ("def f(n) = n\nencode = f(1, 2)", "3:10: f takes 1 argument, not 2"),
        ("def g(n) = n\nencode = g", "is a function; call it"),
        ("def g(n) = x[n]\nencode = all(g(i) for i in 0..4)", "2:13: .*in g, called on line 3; where i = 4"),
        ("encode = all(carry for i in 0..x)", "2:32: a range's bound must be a constant"),
        ("encode = all(carry for 1 in 0..2)", "2:24: '1' is a constant"),
        ("encode = all(carry for i in range(4))", "2:29: write a range as 0..7"),
        ("encode = (carry for i in 0..2)", "2:17: .*a range stands right inside a call"),
        ("encode = min(x for i in 1..0) == 0", "min needs at least one value"),
        ("encode = all(x)", "all needs a truth value"),
        ("encode = rotl(x + 1, 1) == 0", "a rotation needs words"),
        ("encode = any(concat(x, i) == 0 for i in 0..1)", "concat needs words"),
        ("encode = concat(5, x) == 0", "concat needs words"),
        ("encode = widen(x + 1, 4) == 0", "takes 5 bits"),
        ("encode = x[0:8] == 0", "widen.x, 8. adds zeros"),
        (_DEEP + "encode = f2000(carry)", "deeper than the limit of 50"),
        ("encode = " + "all(" * 3000 + "carry" + " for i in 0..0)" * 3000, "deeper than the limit of 50"),
        ("encode = " + "sum(1 for i in 0.." * 3000 + "1" + ")" * 3000, "deeper than the limit of 50"),
        ("encode = " + "(" * 10_001, "limit of 10,000"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_name_the_place_and_the_cause(line, message):
    with pytest.raises(optic.InputError, match=message):
        optic.parse(f"var x[4], carry\n{line}")


@pytest.mark.slow
def test_deeply_nested_specs_are_read_without_recursion():
    assert models_of("(" * 9000 + "!" * 9000 + "a" + ")" * 9000, "a") == {"1"}
    chain = "".join(f"x = x ^ {'ab'[i % 2]}\n" for i in range(20_001))
    assert models(optic.parse(f"var a, b\nx = b\n{chain}encode = x")) == {"01", "10"}
