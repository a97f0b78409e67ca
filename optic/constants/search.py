"""Drives the kernels of `kernel`, and unpacks what they find."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from optic.constants import kernel
from optic.runtime.budget import Budget
from optic.runtime.kernels import compiled

Unpacked: TypeAlias = tuple[int, int, int, int]


def search(width: int, bits: int, budget: Budget) -> list[list[Unpacked]]:
    """The steps of each odd constant below 2 ** bits, operands first. Width 0 counts additions."""
    combine, explore = compiled(kernel.combine, budget), compiled(kernel.explore, budget)
    targets, size = 1 << bits - 1, 1 << bits
    widths = np.array([((2 * i + 1) * ((1 << width) - 1)).bit_length() for i in range(size)], dtype=np.int64)
    best = np.full(size, kernel.UNREACHED, dtype=np.int64)
    best[0] = 0
    steps = np.zeros((size, kernel.MOST_STEPS), dtype=np.int64)
    ceiling = combine(widths, best, steps, targets)
    if (widths > best).all():
        size = targets  # No subtraction ever pays, so no larger multiple can help.
    for depth in range(1, kernel.LEVELS):
        how, scratch = np.zeros((kernel.LEVELS, size), dtype=np.int64), np.zeros((6, size), dtype=np.int64)
        deeper = explore(widths[:size], best, steps, ceiling, depth, how, scratch)
        ceiling = combine(widths[:size], best, steps, targets)
        if not deeper:
            break
    packed = steps.tolist()
    return [list(_steps(packed, 2 * i + 1)) for i in range(targets)]


def _unpacked(step: int) -> Unpacked:
    return 2 * (step >> 20) + 1, step >> 1 & 0x7F, -1 if step & 1 else 1, 2 * (step >> 8 & 0xFFF) + 1


def _steps(
    packed: list[list[int]], value: int, listed: dict[int, Unpacked] | None = None
) -> Iterator[Unpacked]:
    """`listed` has the steps of the recipe that this multiple is a part of, if it is not on its own."""
    if value == 1:
        return
    own = packed[value >> 1]
    if listed is None and own[1] != -1:
        unpacked = map(_unpacked, filter(None, own))
        listed = {abs((a << shift) + sign * b): (a, shift, sign, b) for a, shift, sign, b in unpacked}
    step = listed[value] if listed else _unpacked(own[0])
    yield from _steps(packed, step[0], listed)
    yield from _steps(packed, step[3], listed)
    yield step
