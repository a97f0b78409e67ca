"""Likely mistakes in a spec get a warning, and keep their meaning."""

import re

import pytest
from helpers import ROOT, models

import optic


def warnings(thing):
    return [note for note in thing.notes if note.startswith("warning: ")]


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
