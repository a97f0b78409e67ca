"""All the rows of quality `min` at once: one for each non-model, where a truth table fits in memory.

If no prime that excludes a valuation mentions x, each of them also excludes its neighbour across x.
That neighbour's row is then no smaller, and is left out.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from optic.cover.matrix import Array, Lines, Matrix
from optic.model.clauses import Clause
from optic.runtime.budget import Budget


def rows(
    primes: Sequence[Clause],
    columns: Sequence[int],
    variables: Sequence[int],
    dontcares: Sequence[Clause],
    budget: Budget,
) -> Matrix:
    """The rows over these primes, which must exclude every non-model. Don't-cares falsify `dontcares`."""
    blocks = list(_blocks([primes[column] for column in columns], variables))
    mentioned = np.zeros(1 << len(variables), dtype=np.uint32)
    for support, corners, offsets in blocks:
        mentioned[corners | offsets] |= support
    wanted = mentioned != 0
    for _, corners, offsets in _blocks(dontcares, variables):
        wanted[corners | offsets] = False

    keep, every = wanted.copy(), np.arange(len(wanted), dtype=np.uint32)
    for bit in (np.uint32(1 << i) for i in range(len(variables))):
        neighbour_is_harder = (wanted & (mentioned & bit == 0))[every ^ bit]
        keep &= ~(neighbour_is_harder & ((mentioned | every) & bit != 0))  # Of two equal rows one stays.

    budget.check()
    row_of = np.cumsum(keep, dtype=np.uint32) - np.uint32(1)
    entries = np.empty(sum(corners.size * offsets.size for _, corners, offsets in blocks), dtype=np.uint32)
    lengths, filled = [], 0
    for _, corners, offsets in blocks:
        points = corners | offsets
        kept = keep[points]
        found = row_of[points[kept]]
        entries[filled : filled + len(found)] = found
        filled += len(found)
        lengths.append(kept.sum(axis=1))
    sizes = np.concatenate(lengths)
    lines = Lines(np.cumsum([0, *sizes[sizes > 0].tolist()], dtype=np.uint32), entries[:filled])
    return Matrix(lines.transposed(int(keep.sum()), budget), lines, np.array(columns)[sizes > 0])


def _blocks(clauses: Sequence[Clause], variables: Sequence[int]) -> Iterator[tuple[np.uint32, Array, Array]]:
    """For each run of clauses on the same variables: those, and the points `corner | offset` excluded."""
    bit = {sign * variable: 1 << i for i, variable in enumerate(variables) for sign in (1, -1)}
    corner = {literal: mask * (literal < 0) for literal, mask in bit.items()}
    half = len(variables) // 2
    numbers = np.arange(1 << len(variables) - half, dtype=np.uint32)
    for support, run in groupby(clauses, key=lambda clause: sum(map(bit.__getitem__, clause))):
        low, high = numbers[: 1 << half], numbers[numbers & support >> half == 0]
        offsets = (high[:, None] << half | low[low & support == 0]).ravel()
        corners = np.array([[sum(map(corner.__getitem__, clause))] for clause in run], dtype=np.uint32)
        yield np.uint32(support), corners, offsets
