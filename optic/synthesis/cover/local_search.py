"""Small covers by compiled local search. It gives the upper bound and proves nothing."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from optic.base.budget import Budget
from optic.base.kernels.machine import ints, longs, seeded
from optic.base.kernels.running import compiled
from optic.synthesis.cover import swaps
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.tasks import Spend, Standing

_SLICE = 10_000_000
"""Work, about 10 ms, between two returns from the kernel. Each return copies the best cover."""
_INCUMBENT_WORK_PER_ENTRY = 200
"""For a first cover, up to two slices. It need only be good enough to show which rows are missing."""
_MANY_ROWS = 20_000
"""With more, checking a cover costs as much as finding a far better one, so the first gets more work."""
_FIRST_INCUMBENT_FACTOR, _LATER_INCUMBENT_FACTOR = 10, 5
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
_WEIGHT = 100
"""Of each row at first. With 1, as is usual, a raise overturns too much, and large covers stay larger."""
_SEEDS_APART = 1000
"""More than the walks of a usual run, so that two seeds do not share any."""


def incumbents(matrix: Matrix, start: Iterable[int], seed: int, budget: Budget) -> Iterator[list[int]]:
    """The covers of one search, for as long as they shrink fast. `start` need not be a cover."""
    walk, work = Walk(matrix, start, seed), min(_INCUMBENT_WORK_PER_ENTRY * matrix.size, 2 * _SLICE)
    first = work * _FIRST_INCUMBENT_FACTOR if matrix.height > _MANY_ROWS else work
    size, before = walk.run(first, 0, budget), math.inf
    yield walk.cover()
    while size < _FAST_SHRINKING * before - 1:
        before, size = size, walk.run(_LATER_INCUMBENT_FACTOR * work, 0, budget)
        yield walk.cover()


def improve(matrix: Matrix, standing: Standing, seed: int, budget: Budget, spend: Spend) -> None:
    """Search until the gap is closed. A walk that stalls gives way to a new and more patient one."""
    patience = _PATIENCE_PER_ENTRY * matrix.size
    for attempt in count():
        resumes = attempt % _RESUME_EVERY == 0
        start: Sequence[int] = standing.cover if resumes else ()
        allowance = patience // _RESUMED_PATIENCE if resumes else patience
        walk = Walk(matrix, start, _SEEDS_APART * seed + attempt)
        best, spent, improved_at = matrix.width + 1, 0, 0
        while spent < allowance + _CREDIT * improved_at:
            size = walk.run(_SLICE, standing.bound, budget)
            spent += _SLICE
            if size < best:
                best, improved_at = size, spent
                standing.offer(walk.cover())
            if standing.closed:
                return
            spend(_SLICE)
        patience += patience // 8


class Walk:
    """One search, from a start that need not be a cover."""

    def __init__(self, matrix: Matrix, start: Iterable[int], seed: int) -> None:
        height, width, columns = matrix.height, matrix.width, matrix.numbered(start)
        self._matrix = matrix
        self._state = swaps.State(
            matrix.rows,
            matrix.columns,
            height,
            width,
            _WEIGHT,
            by_row=ints(swaps.ROW_FIELDS * height),
            uncovered=ints(height),
            score=ints(width),
            moved_at=longs(width),
            chosen=ints(width),
            place=ints(width),
            best=array("i", columns) + ints(width - len(columns)),
            relief=ints(width),
            partners=ints(width + 1),
            candidates=ints(swaps.CANDIDATES + 1),
            counters=longs(swaps.COUNTERS),
            random=seeded(seed),
        )
        self._state.counters[swaps.BEST] = len(columns)

    def run(self, work: int, lower_bound: int, budget: Budget) -> int:
        """The size of the best cover after this much more work. It stops early at `lower_bound`."""
        compiled(swaps.search, budget)(self._state, work, lower_bound)
        size: int = self._state.counters[swaps.BEST]
        return size

    def cover(self) -> list[int]:
        """The best one."""
        return self._matrix.labelled(self._state.best[: self._state.counters[swaps.BEST]])

    def hardness(self) -> list[int]:
        """For each row, a number that is 1 at first and grows with the trouble that the row has given."""
        return [weight - _WEIGHT + 1 for weight in self._state.by_row[swaps.WEIGHT :: swaps.ROW_FIELDS]]
