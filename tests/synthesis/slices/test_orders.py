"""Reordering the variables of a chain keeps its models."""

import random

import pytest

import optic
from optic.base.budget import Budget
from optic.formats.constraint import parsed_of
from optic.logic import components
from optic.synthesis.slices import chain as chains
from optic.synthesis.slices import orders


def accepts(chain, true):
    state = 0
    for level in chain:
        is_high = (abs(level.literal) in true) == (level.literal > 0)
        state = (level.high if is_high else level.low)[state]
        if state == chains.DEAD:
            return False
    return True


@pytest.mark.parametrize("seed", range(4))
def test_a_weighted_sum_keeps_its_models_when_put_heaviest_first_and_sifted(seed):
    rng = random.Random(seed)
    weights = [rng.choice([3, 5, 8, 12, 17, 23, 31, 41]) for _ in range(20)]
    total, bound = " + ".join(f"{w} * x[{i}]" for i, w in enumerate(weights)), sum(weights) // 2
    circuit = parsed_of(optic.parse(f"var x[20]\nencode = {total} <= {bound}")).circuit
    heaviest_first = orders.by_influence(chains.normalised(chains.of(components.whole(circuit, Budget()))))
    assert [weights[abs(level.literal) - 1] for level in heaviest_first] == sorted(weights, reverse=True)
    sifted = orders.sifted(heaviest_first, Budget())
    assert chains.nodes(sifted) <= chains.nodes(heaviest_first)
    for _ in range(300):
        true = {variable for variable in range(1, 21) if rng.random() < 0.5}
        holds = sum(weights[variable - 1] for variable in true) <= bound
        assert accepts(heaviest_first, true) == accepts(sifted, true) == holds
