"""A builder's errors and warnings about a user's mistakes, and the names of subconstraints in its report."""

import pytest

import optic


@pytest.mark.parametrize("representation", ["binary", "onehot", "order"])
def test_a_count_of_domains_counts_binary_digits_and_warns(representation):
    builder = optic.Builder()
    u, v = (builder.domain(name, 0, 3, representation) for name in "uv")
    builder.require(builder.count([u, v]) == 4)
    assert builder.solve() == {"u": 3, "v": 3} and "count(v == k for v in" in builder.notes[0]
    spec = optic.parse(f"var u in 0..3 {representation} \n encode = count(u) == 1")
    assert "binary digits" in spec.notes[0]


def test_a_count_of_words_or_of_comparisons_gets_no_warning():
    builder = optic.Builder()
    builder.count(builder.word("w", 4), builder.domain("d", 0, 5) == 2, builder.domain("flag", 0, 1))
    assert not builder.notes


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda builder, x: min(x, x + 1), "builder's max, min"),
        (lambda builder, x: [x, 1] < [x + 1, 2], "Compare lists term by term"),
        (lambda builder, x: builder.word(("row", 2), 3), r"must be a string, not tuple"),
        (lambda builder, x: builder.bit("x"), "'x' is declared already"),
    ],
)
def test_an_error_names_the_users_mistake(call, cause):
    builder = optic.Builder()
    with pytest.raises(optic.InputError, match=cause):
        call(builder, builder.word("x", 3))


def test_a_domain_that_is_too_large_names_its_representation():
    with pytest.raises(optic.OpticError, match="limit for the representation order is"):
        optic.Builder().domain("d", 0, 10**6, "order")


def test_a_round_number_out_of_reach_is_not_taken_for_binary():
    (note,) = optic.parse("var a[12] \n encode = a < 100000").notes
    assert "above 4095" in note and "0b" not in note


def test_two_compared_counts_are_not_reported_as_one_count():
    builder = optic.Builder()
    builder.require(builder.count(builder.word("a", 12)) <= builder.count(builder.word("b", 12)))
    assert str(builder.parts[0]).startswith("comparison of sums over 24 bits")


@pytest.mark.slow
def test_a_hamming_distance_of_wide_words_is_compiled_whatever_its_bdd():
    builder = optic.Builder()
    words = builder.include("var a[32], b[32] \n encode = count(a[i] != b[i] for i in 0..31) <= 3")
    fixed = [words["a"] == 0xF0F0]
    assert builder.solve(assume=[*fixed, words["b"] == 0xF0F7])
    assert not builder.solve(assume=[*fixed, words["b"] == 0xF0FF])
