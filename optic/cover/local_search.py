"""Small covers by compiled local search. It gives the upper bound and proves nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import numpy as np

from optic.budget import Budget
from optic.cover import kernel
from optic.cover.compiled import compiled
from optic.cover.matrix import Matrix
from optic.cover.tasks import Spend, Standing

_SLICE = 10_000_000
_MANY_ROWS = 20_000
"""With more, checking a cover costs as much as finding a far better one."""
_PATIENCE_PER_ENTRY = 20_000


def drafts(matrix: Matrix, start: Iterable[int], seed: int, budget: Budget) -> Iterator[list[int]]:
    """The covers of one search, for as long as they shrink fast. `start` need not be a cover."""
    walk, work = _Walk(matrix, start, seed, 2), min(200 * matrix.size, 2 * _SLICE)
    first = work * (10 if matrix.height > _MANY_ROWS else 1)
    cover, before = walk.run(first, 0, budget), math.inf
    yield cover
    while len(cover) < 0.99 * before - 1:
        before, cover = len(cover), walk.run(5 * work, 0, budget)
        yield cover


def improve(matrix: Matrix, standing: Standing, seed: int, budget: Budget, spend: Spend) -> None:
    """Search until the gap is closed. A walk that stalls gives way to a new and more patient one."""
    patience = _PATIENCE_PER_ENTRY * matrix.size
    for attempt in count():
        start: Sequence[int] = () if attempt % 3 else standing.cover
        walk = _Walk(matrix, start, 1000 * seed + attempt, 1 + attempt % 2)
        best, spent, improved_at = matrix.width + 1, 0, 0
        # A walk from the best cover either gains at once or stays trapped. Fresh ones gain with time.
        while spent < (patience // 20 if start else patience) + 3 * improved_at:
            cover = walk.run(_SLICE, standing.bound, budget)
            spent += _SLICE
            if len(cover) < best:
                best, improved_at = len(cover), spent
            standing.offer(cover)
            if standing.closed:
                return
            spend(_SLICE)
        patience += patience // 8


class _Walk:
    def __init__(self, matrix: Matrix, start: Iterable[int], seed: int, tenure: int) -> None:
        self._matrix = matrix
        self._by_row = np.zeros((5, matrix.height), dtype=np.int64)
        self._by_column = np.zeros((5, matrix.width), dtype=np.int64)
        self._state = np.zeros(kernel.STATE_SIZE, dtype=np.int64)
        weight, covering, owner, uncovered, slot = self._by_row
        score, _, _, chosen, _ = self._by_column
        columns = matrix.numbered(start)
        for column in columns:
            covering[matrix.columns.line(column)] += 1
            owner[matrix.columns.line(column)] ^= column
        open_rows = np.flatnonzero(covering == 0)
        weight[:] = 1
        uncovered[: len(open_rows)], slot[open_rows] = open_rows, np.arange(len(open_rows))
        if len(columns):
            for row in open_rows.tolist():
                score[matrix.rows.line(row)] += 1
        else:
            score += matrix.columns.lengths()
        np.add.at(score, owner[covering == 1], 1)
        chosen[: len(columns)] = columns
        self._state[[kernel.CHOSEN, kernel.UNCOVERED, kernel.BEST]] = (
            len(columns),
            len(open_rows),
            matrix.width + 2,
        )
        self._state[[kernel.STEP, kernel.RANDOM, kernel.TENURE]] = (
            1,
            (seed + 1) * 0x9E3779B97F % 2**40,
            tenure,
        )

    def run(self, work: int, floor: int, budget: Budget) -> list[int]:
        matrix, self._state[kernel.FLOOR] = self._matrix, floor
        search = compiled(kernel.search, budget)
        search(*matrix.rows, *matrix.columns, self._by_row, self._by_column, self._state, work)
        return matrix.labelled(self._by_column[4, : self._state[kernel.BEST]])
