"""Runs the exhaustive search of `kernel.py`, and unpacks the recipes that it finds."""

from array import array
from collections.abc import Iterator
from typing import TypeAlias

from optic.base.budget import Budget
from optic.base.kernels.machine import longs
from optic.base.kernels.running import compiled
from optic.compiler.circuit.constants import kernel

Unpacked: TypeAlias = tuple[int, int, int, int]
"""The fields of a `Step`: the shifted operand, the shift, the sign and the other operand."""


def search(width: int, bits: int, budget: Budget) -> list[list[Unpacked]]:
    """Return the best steps for each odd constant below `2 ** bits`, with operands before their uses.

    The cost is the number of adders for a word of `width` bits, or the number of additions if `width` is 0.
    """
    combine, explore = compiled(kernel.combine, budget), compiled(kernel.explore, budget)
    targets, size = 1 << bits - 1, 1 << bits
    widths = array("q", [((2 * i + 1) * ((1 << width) - 1)).bit_length() for i in range(size)])
    table = kernel.BestRecipes(widths, longs(size, kernel.UNREACHED), longs(size * kernel.MOST_STEPS), size)
    table.best[0] = 0
    upper_bound = combine(table, targets)
    if all(map(int.__gt__, widths, table.best)):
        table = table._replace(size=targets)  # No subtraction ever pays, so no larger multiple can help.
    for depth in range(1, kernel.LEVELS):
        state = kernel.PrefixSearch(
            longs(kernel.LEVELS * size), *(longs(size + kernel.MOST_STEPS) for _ in range(6))
        )
        deeper = explore(table, upper_bound, depth, state)
        upper_bound = combine(table, targets)
        if not deeper:
            break
    packed = [
        list(table.steps[at : at + kernel.MOST_STEPS]) for at in range(0, len(table.steps), kernel.MOST_STEPS)
    ]
    return [list(_steps(packed, 2 * i + 1)) for i in range(targets)]


def _unpacked(step: int) -> Unpacked:
    return 2 * (step >> 20) + 1, step >> 1 & 0x7F, -1 if step & 1 else 1, 2 * (step >> 8 & 0xFFF) + 1


def _steps(
    packed: list[list[int]], value: int, listed: dict[int, Unpacked] | None = None
) -> Iterator[Unpacked]:
    """Yield the steps that make the multiple `value`.

    If `value` is an intermediate result of a recipe that lists all its steps, `listed` has those steps.
    """
    if value == 1:
        return
    recipe = packed[value >> 1]
    if listed is None and recipe[1] != -1:
        unpacked = map(_unpacked, filter(None, recipe))
        listed = {abs((a << shift) + sign * b): (a, shift, sign, b) for a, shift, sign, b in unpacked}
    step = listed[value] if listed else _unpacked(recipe[0])
    yield from _steps(packed, step[0], listed)
    yield from _steps(packed, step[3], listed)
    yield step
