"""Edge cases of the spec language: wide shifts, empty slices, calls without arguments, sums of bits."""

import pytest
from helpers import models

import optic


@pytest.mark.parametrize("cut", ["(x << s)[0:16]", "(x << s) % 65536", "(x << s) & 0xffff"])
@pytest.mark.parametrize("count", [0, 3, 15, 16, 4097])
@pytest.mark.slow
def test_a_shift_by_a_wide_count_can_be_cut(cut, count):
    builder = optic.Builder(tseitin=True)
    builder.include(f"var x[16], s[16], y[16]\nencode = y == ({cut}) & x == 40503 & s == {count}")
    assert builder.solve()["y"] == (40503 << count) % 65536


@pytest.mark.parametrize("width", [4, 16])
def test_a_masked_shift_is_no_word_at_any_width(width):
    builder = optic.Builder(tseitin=True)
    builder.include(f"var x[4], s[{width}], y[8]\nencode = y == ~((x << s) & 15) % 256 & x == 0")
    assert builder.solve()["y"] == 255


def test_an_uncut_shift_by_a_wide_count_is_refused_with_advice():
    with pytest.raises(optic.InputError, match="cut the shift at once"):
        optic.parse("var x[16], s[16]\nencode = (x << s) > 5")


@pytest.mark.parametrize(("formula", "value"), [("all()", "1"), ("any()", "0"), ("count() == 0", "1")])
def test_all_any_and_count_accept_no_arguments_in_a_spec(formula, value):
    assert models(optic.parse(f"var a\nencode = a <-> {formula}")) == {value}


def test_all_any_and_count_accept_no_arguments_in_a_builder():
    builder = optic.Builder()
    builder.require(builder.word("x", 3) == builder.all() + 2 * builder.any() + 4 * builder.count())
    assert builder.solve() == {"x": 1}


def test_a_sum_of_bits_that_must_equal_a_bit_gets_a_warning():
    constraint = optic.parse("var a, b, y\nencode = y == a + b")
    assert models(constraint) == {"000", "011", "101"} and "'^' adds modulo 2" in constraint.notes[0]
    for meant in ("y == (a + b) % 2", "a + b == 1", "y <= a + b", "y == a - b"):
        assert not optic.parse(f"var a, b, y\nencode = {meant}").notes


def test_an_empty_slice_is_refused():
    with pytest.raises(optic.InputError, match=":2:"):
        optic.parse("var x[4]\nencode = x[2:2] == 0")
