"""Small covers by compiled local search. It gives the upper bound and proves nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import numpy as np

from optic.cover import kernel
from optic.cover.matrix import Matrix
from optic.cover.tasks import Spend, Standing
from optic.runtime.budget import Budget
from optic.runtime.kernels import compiled

_SLICE = 10_000_000
"""Work, about 10 ms, between two returns from the kernel. Each return copies the best cover."""
_DRAFT_WORK_PER_ENTRY = 200
"""For a first cover, up to two slices. It need only be good enough to show which rows are missing."""
_MANY_ROWS = 20_000
"""With more, checking a cover costs as much as finding a far better one, so the first gets more work."""
_FIRST_DRAFT_FACTOR, _LATER_DRAFT_FACTOR = 10, 5
"""On that work: for the first cover of many rows, and for each later cover."""
_FAST_SHRINKING = 0.99
"""A draft must be below this share of the one before, or it is time for the provers to join in."""
_PATIENCE_PER_ENTRY = 20_000
"""Work without a gain after which the first fresh walk is given up. Each later one gets an eighth more."""
_RESUME_EVERY = 3
"""Walks. The others start from nothing, which is what gets the search out of a trap."""
_RESUMED_PATIENCE = 20
"""A divisor of the patience. A walk from the best cover either gains at once or stays trapped."""
_CREDIT = 3
"""A walk may also go on for this many times the work that its last gain took."""
_SEEDS_APART = 1000
"""More than the walks of a usual run, so that two seeds do not share any."""


def drafts(matrix: Matrix, start: Iterable[int], seed: int, budget: Budget) -> Iterator[list[int]]:
    """The covers of one search, for as long as they shrink fast. `start` need not be a cover."""
    walk, work = _Walk(matrix, start, seed, tenure=2), min(_DRAFT_WORK_PER_ENTRY * matrix.size, 2 * _SLICE)
    first = work * _FIRST_DRAFT_FACTOR if matrix.height > _MANY_ROWS else work
    cover, before = walk.run(first, 0, budget), math.inf
    yield cover
    while len(cover) < _FAST_SHRINKING * before - 1:
        before, cover = len(cover), walk.run(_LATER_DRAFT_FACTOR * work, 0, budget)
        yield cover


def improve(matrix: Matrix, standing: Standing, seed: int, budget: Budget, spend: Spend) -> None:
    """Search until the gap is closed. A walk that stalls gives way to a new and more patient one."""
    patience = _PATIENCE_PER_ENTRY * matrix.size
    for attempt in count():
        resumes = attempt % _RESUME_EVERY == 0
        start: Sequence[int] = standing.cover if resumes else ()
        allowance = patience // _RESUMED_PATIENCE if resumes else patience
        walk = _Walk(matrix, start, _SEEDS_APART * seed + attempt, tenure=1 + attempt % 2)
        best, spent, improved_at = matrix.width + 1, 0, 0
        while spent < allowance + _CREDIT * improved_at:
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
        """The best cover after this much more work. It stops early at a cover of size `floor`."""
        matrix, self._state[kernel.FLOOR] = self._matrix, floor
        search = compiled(kernel.search, budget)
        search(*matrix.rows, *matrix.columns, self._by_row, self._by_column, self._state, work)
        return matrix.labelled(self._by_column[4, : self._state[kernel.BEST]])
