"""Recipes for constants, against Bierlee et al. (CPAIOR 2024) and against a plain exhaustive search."""

import heapq
import random
from functools import cache

import pytest

import optic


def is_sound(recipe):
    made = [1]
    for step in recipe.steps:
        if not {step.shifted, step.other} <= set(made):
            return False
        made.append(abs((step.shifted << step.shift) + step.sign * step.other))
    return (recipe.constant // made[-1]).bit_count() == 1 and recipe.constant % made[-1] == 0


def cheapest(width, top):
    """Return the least cost of each odd constant below `top`, by Dijkstra's search over sets of multiples.

    The costs are those of Listing 2 of the paper. With width 0 each step costs 1.
    """

    @cache
    def bits(multiple):
        return (multiple * (2**width - 1)).bit_length()

    best, seen, queue = {1: 0}, set(), [(0, (1,))]
    while queue and (
        len(best) < top // 2 + len([v for v in best if v >= top]) or queue[0][0] < max(best.values())
    ):
        cost, have = heapq.heappop(queue)
        if have in seen:
            continue
        seen.add(have)
        moves = []
        for a, b, shift in ((a, b, s) for a in have for b in have for s in range(1, top.bit_length() + 1)):
            adding = 0 if shift >= bits(b) else max(bits(a), bits(b) - shift)
            moves += [(adding, (a << shift) + b), (bits(abs((a << shift) - b)), abs((a << shift) - b))]
        moves = sorted((price if width else 1, v) for price, v in moves if v < 2 * top and v not in have)
        for price, value in moves[:1] if moves and moves[0][0] == 0 else moves:
            if value < top:
                best[value] = min(best.get(value, 999), cost + price)
            heapq.heappush(queue, (cost + price, tuple(sorted((*have, value)))))
    return best


def test_the_recipes_for_117_cost_what_the_paper_says():
    assert optic.recipe(117, 4, "shift-add").additions == 4
    assert optic.recipe(117, 4, "min-additions").additions == 3
    assert optic.recipe(117, 4, "min-adders").adders == 12


@pytest.mark.parametrize("width", [0, 2, 3, 4, 6, 16])
@pytest.mark.slow
def test_recipes_are_as_cheap_as_exhaustive_search_finds(width):
    for constant, cost in cheapest(width, 64 if width in (2, 3) else 128).items():
        found = (
            optic.recipe(constant, width).adders
            if width
            else optic.recipe(constant, 8, "min-additions").additions
        )
        assert found == cost, constant


def test_the_first_constants_that_need_each_number_of_additions():
    """3, 11, 43 and 683 are the known sequence (Dempster and Macleod)."""
    counts = [optic.recipe(constant, 8, "min-additions").additions for constant in range(1, 2048)]
    assert [counts.index(additions) + 1 for additions in (1, 2, 3, 4)] == [3, 11, 43, 683] and max(
        counts
    ) == 4


@pytest.mark.parametrize("width", [1, 5, 16])
@pytest.mark.slow
def test_recipes_make_their_constants(width):
    rng = random.Random(width)
    for constant in [*range(1, 2048), *(rng.getrandbits(bits) + 1 for bits in (12, 16, 32, 64, 300))]:
        plain, short, cheap = (
            optic.recipe(constant, width, m) for m in ("shift-add", "min-additions", "min-adders")
        )
        assert is_sound(plain) and is_sound(short) and is_sound(cheap)
        assert short.additions <= plain.additions and cheap.adders <= plain.adders
    assert short.additions < plain.additions / 2
