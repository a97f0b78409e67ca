"""Knapsack

This is the multidimensional bounded knapsack of section 4.2 of Bierlee et al. (2024), at a size that takes
seconds. The first six variants multiply by each constant with the fewest adders, and differ in the encoding
of their 3-bit adders. The others are `optic.Builder` at `pc`, with each of its methods for constants.
Of those, `min-adders` adds the products by a chain of adders, and the other three by a tree.
"""

import operator
import random
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import highspy

import optic
from studies import harness
from studies.formulas import VARIANTS, Bit, Formula, negated, value_of

_METHODS = ("min-adders", "min-additions", "shift-add", "direct")
_WIDTH = 4
_MOST = (1 << _WIDTH) - 1
_LARGEST_COEFFICIENT = 127


class _Row(NamedTuple):
    coefficients: tuple[int, ...]
    at_most: bool
    bound: int


@cache
def _feasible(rows: tuple[_Row, ...]) -> bool:
    """By integer programming, which shares nothing with the encodings."""
    highs = highspy.Highs()
    highs.silent()
    counts = [highs.addIntegral(0, _MOST) for _ in rows[0].coefficients]
    for row in rows:
        total = sum(map(operator.mul, row.coefficients, counts))
        highs.addConstr(total <= row.bound if row.at_most else total >= row.bound)
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _times(formula: Formula, word: Sequence[Bit], factor: int) -> list[Bit]:
    multiples, last = {1: list(word)}, 1
    for step in optic.recipe(factor, _WIDTH).steps:
        last, width = step.value, (step.value * _MOST).bit_length()
        pair = [[False] * step.shift + multiples[step.shifted], multiples[step.other]]
        if step.sign > 0:
            multiples[last] = formula.add(pair[0], pair[1], width)
        else:
            larger, smaller = pair if step.shifted << step.shift > step.other else pair[::-1]
            complement = [negated(bit) for bit in [*smaller, *[False] * width][:width]]
            multiples[last] = formula.add(larger, complement, width, carry=True)
    return [False] * ((factor // last).bit_length() - 1) + multiples[last]


def _build(rows: tuple[_Row, ...], variant: str) -> harness.Built:
    formula = Formula(variant)
    words = [formula.fresh(_WIDTH) for _ in rows[0].coefficients]
    method = variant if variant in _METHODS else "min-adders"
    builder = optic.Builder(pool=formula.pool, constants=method, slices="never", tseitin=variant == "tseitin")
    (false,) = formula.fresh(1)
    for row in rows:
        if variant in _METHODS:
            total = sum(map(operator.mul, row.coefficients, map(builder.wrap, words)))
        else:
            bits: list[Bit] = []
            for count, (factor, word) in enumerate(zip(row.coefficients, words, strict=True), start=1):
                bits = formula.add(
                    bits, _times(formula, word, factor), (sum(row.coefficients[:count]) * _MOST).bit_length()
                )
            total = builder.wrap([bit or false for bit in bits])
        builder.require(total <= row.bound if row.at_most else total >= row.bound)

    def is_right(model: set[int] | None) -> bool:
        if model is None:
            return not _feasible(rows)
        sums = (
            sum(c * value_of(word, model) for c, word in zip(row.coefficients, words, strict=True))
            for row in rows
        )
        return all(
            s <= row.bound if row.at_most else s >= row.bound for s, row in zip(sums, rows, strict=True)
        )

    return harness.Built([*formula.clauses, *builder.clauses, [-false]], is_right)


def instances(full: bool) -> Iterator[harness.Instance]:
    rng = random.Random(2024)
    items, dimensions, largest = (8, 10, _LARGEST_COEFFICIENT) if full else (3, 2, 15)
    for number in range(1, 4 if full else 2):
        profits, *weights = (
            tuple(rng.randint(1, largest) for _ in range(items)) for _ in range(dimensions + 1)
        )
        for percent in range(34, 48, 2) if full else (35, 60):
            rows = [_Row(row, True, percent * _MOST * sum(row) // 100) for row in weights]
            rows.append(_Row(profits, False, (100 - percent) * _MOST * sum(profits) // 100))
            yield harness.Instance(f"set {number} at {percent}% capacity", partial(_build, tuple(rows)))


if __name__ == "__main__":
    harness.main("knapsack", (*VARIANTS, *_METHODS), instances, timeout=10)
