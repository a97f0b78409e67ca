"""Berkeley's PLA files, in each of their types."""

from itertools import product

import pytest
from helpers import meaning, models
from hypothesis import given
from hypothesis import strategies as st

import optic


def warnings(thing):
    return [note for note in thing.notes if note.startswith("warning: ")]


@given(
    st.randoms(use_true_random=True), st.sampled_from(["f", "fd", "fr", "fdr"]), st.sampled_from(["", "#"])
)
def test_each_pla_output_has_its_phase_and_every_input_keeps_an_output(rng, kind, mark):
    phase = [rng.choice("01") for _ in range(2)]
    table = {"".join(row): [rng.choice("01-") for _ in range(2)] for row in product("01", repeat=2)}
    rows = "".join(f"{inputs} {''.join(outputs)}\n" for inputs, outputs in table.items())
    constraint = optic.parse(f".i 2\n.o 2\n.type {kind}\n{mark}.phase {''.join(phase)}\n{rows}.e\n")

    def values(symbol, kept):
        symbol = "0" if (symbol, kind) == ("-", "f") else symbol
        return "01" if symbol == "-" else "01"[symbol == kept]

    expected = {i + "".join(o) for i, outputs in table.items() for o in product(*map(values, outputs, phase))}
    assert meaning(constraint) == (expected, set())
    assert bool(warnings(constraint)) == (mark == "" and "0" in phase)
    assert any("unspecified" in note for note in constraint.notes) == (len(expected) > 4)


def test_espressos_product_of_sums_is_read_as_the_complement():
    assert models(optic.parse(".i 3\n.o 1\n#.phase 0\n.p 2\n1-1 1\n-0- 1\n.e\n")) == {"010", "011", "110"}


def test_off_wins_over_a_dontcare_and_a_dontcare_over_on():
    assert meaning(optic.parse(".i 2\n.o 1\n.type fdr\n0- 1\n-1 -\n1- 0\n")) == ({"00"}, {"01"})


def test_pla_names_may_hold_a_hash():
    constraint = optic.parse(".model m\n.i 2#two\n.o 1\n.ilb RD#\n WR# # strobes\n01 1# a row\n")
    assert (list(constraint.variables), models(constraint)) == (["RD#", "WR#"], {"01"})


IMPLICATION = {"00", "01", "11"}


@pytest.mark.parametrize(
    ("kind", "on", "dontcare"),
    [
        ("f", {"11"}, set()),
        ("fd", {"11"}, {"01"}),
        ("fr", {"11"}, {"01", "00"}),
        ("fdr", {"11"}, {"01", "00"}),
    ],
)
def test_each_pla_type_has_its_models_and_dontcares(kind, on, dontcare):
    assert meaning(optic.parse(f".i 2\n.o 1\n.type {kind}\n11|1\n01 2\n10 0\n00 ~\n")) == (on, dontcare)


def test_pla_with_several_outputs_is_a_relation():
    text = ".i 1\n.o 2\n.ilb x\n.ob y\n z\n0 1\n0\n1 ~-\n"
    assert optic.parse(text).variables == {"x": 1, "y": 2, "z": 3}
    assert meaning(optic.parse(text)) == ({"010", "100", "101"}, set())
    assert models(optic.parse(".i 2\n.o 1\n0- 1  11 1 # two rows\n")) == IMPLICATION
    assert models(optic.parse(".i 1\n.o 1\n0 1\n", pla="relation")) == {"01", "10"}
    assert models(optic.parse(".i 2\n.o 2\n1- 10\n-1 01\n", pla="onset")) == {"11"}
