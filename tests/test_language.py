"""The spec language against Python's integers, and its errors."""

import re
from itertools import product

import expressions
import pytest
from helpers import meaning, models
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import optic
from optic.language import sboxes

PRESENT = (12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2)
DECLARATIONS = {
    "{}[2]": {0: "00", 1: "10", 2: "01", 3: "11"},
    "{} in -1..1": {-1: "00", 0: "10", 1: "01"},
    "{} in 1..3 onehot": {1: "100", 2: "010", 3: "001"},
    "{} in 2..4 order": {2: "00", 3: "10", 4: "11"},
    "{} in -2..0 order": {-2: "00", -1: "10", 0: "11"},
    "{}[3]": {v: f"{v:03b}"[::-1] for v in range(8)},
}


def table_of(formula, names="a, b, c"):
    return models(optic.parse(f"var {names}\nencode = {formula}"))


@settings(max_examples=500)
@given(st.randoms(use_true_random=True), st.integers(0, 3))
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
def test_precedence(written, meant):
    assert table_of(written) == table_of(meant)


def test_complement_keeps_a_words_width():
    assert table_of("b == ~a", "a[2], b[2]") == {"0011", "1001", "0110", "1100"}


@pytest.mark.parametrize(
    "name", ["var", "table", "aux", "in", "count", "ite", "onehot", "dontcare", "2", "0x1", "9a", "f"]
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
    assert {m[0] for m in table_of("d $ a | d == 3", "a, d in 0..2")} == {"1"}


def test_sbox_tables_follow_their_definitions():
    def parity(x):
        return x.bit_count() & 1

    inverse = [PRESENT.index(y) for y in range(16)]
    for a, b in product(range(16), repeat=2):
        pairs = [(x, PRESENT[x], PRESENT[x ^ a]) for x in range(16)]
        assert sboxes.table("ddt", PRESENT)[a][b] == sum(y ^ z == b for _, y, z in pairs)
        assert (
            sboxes.table("lat", PRESENT)[a][b] == sum(parity(a & x) == parity(b & y) for x, y, _ in pairs) - 8
        )
        assert sboxes.table("bct", PRESENT)[a][b] == sum(
            inverse[y ^ b] ^ inverse[z ^ b] == a for _, y, z in pairs
        )
    text = f"table S = {list(PRESENT)}\nvar a[4], b[4]\nencode = lat(S, a, b) == -4"
    expected = {
        f"{b:04b}{a:04b}"[::-1]
        for a, b in product(range(16), repeat=2)
        if sboxes.table("lat", PRESENT)[a][b] == -4
    }
    assert models(optic.parse(text)) == expected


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
        ("encode = " + "(" * 10_001, "limit of 10,000"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_name_the_place_and_the_cause(line, message):
    with pytest.raises(optic.InputError, match=message):
        optic.parse(f"var x[4], carry\n{line}")


def test_depth_needs_no_recursion():
    assert table_of("(" * 9000 + "!" * 9000 + "a" + ")" * 9000, "a") == {"1"}
    chain = "".join(f"x = x ^ {'ab'[i % 2]}\n" for i in range(20_001))
    assert models(optic.parse(f"var a, b\nx = b\n{chain}encode = x")) == {"01", "10"}
