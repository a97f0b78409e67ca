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
from optic.synthesis.cover.tasks import SharedBounds, Spend

_WORK_PER_RUN = 10_000_000
"""The work, about 10 ms, of one run of the kernel. The best cover may be copied after each run."""
_INCUMBENT_WORK_PER_ENTRY = 200
"""The work for a first cover, up to two runs. It need only be good enough to show which rows are missing."""
_MANY_ROWS = 20_000
"""With more rows, checking a cover costs as much as finding a far better one, so the first gets more work."""
_FIRST_INCUMBENT_FACTOR, _LATER_INCUMBENT_FACTOR = 10, 5
"""Factors on the work for a first cover: for the first cover of many rows, and for each later cover."""
_FAST_SHRINKING = 0.99
"""A cover must be below this share of the size of the one before,
or it is time for the provers to join in."""
_PATIENCE_PER_ENTRY = 20_000
"""The work without a gain after which the first walk is given up. Each later walk gets an eighth more."""
_RESUME_EVERY = 3
"""One walk in this many starts from the best cover. The others start from nothing, to escape local minima."""
_RESUMED_PATIENCE = 20
"""A walk from the best cover has its patience divided by this, since it gains at once or stays trapped."""
_CREDIT = 3
"""A walk may also go on for this many times the work that it had done at its last gain."""
_WEIGHT = 100
"""The initial weight of each row. With the usual 1, a raise overturns too much,
and large covers stay larger."""
_SEEDS_APART = 1000
"""The spacing of seeds. It exceeds the number of walks of a usual search, so that two seeds share no walk."""


def incumbents(matrix: Matrix, start: Iterable[int], seed: int, budget: Budget) -> Iterator[list[int]]:
    """Yield the covers of one walk, for as long as they shrink fast. `start` need not be a cover."""
    walk, work = Walk(matrix, start, seed), min(_INCUMBENT_WORK_PER_ENTRY * matrix.size, 2 * _WORK_PER_RUN)
    first = work * _FIRST_INCUMBENT_FACTOR if matrix.height > _MANY_ROWS else work
    size, before = walk.run(first, 0, budget), math.inf
    yield walk.cover()
    while size < _FAST_SHRINKING * before - 1:
        before, size = size, walk.run(_LATER_INCUMBENT_FACTOR * work, 0, budget)
        yield walk.cover()


def improve(matrix: Matrix, bounds: SharedBounds, seed: int, budget: Budget, spend: Spend) -> None:
    """Offer ever smaller covers to `bounds` until its gap is closed.

    A walk that stalls gives way to a new and more patient one.
    """
    patience = _PATIENCE_PER_ENTRY * matrix.size
    for attempt in count():
        resumes = attempt % _RESUME_EVERY == 0
        start: Sequence[int] = bounds.cover if resumes else ()
        allowance = patience // _RESUMED_PATIENCE if resumes else patience
        walk = Walk(matrix, start, _SEEDS_APART * seed + attempt)
        best, spent, improved_at = matrix.width + 1, 0, 0
        while spent < allowance + _CREDIT * improved_at:
            size = walk.run(_WORK_PER_RUN, bounds.bound, budget)
            spent += _WORK_PER_RUN
            if size < best:
                best, improved_at = size, spent
                bounds.offer(walk.cover())
            if bounds.closed:
                return
            spend(_WORK_PER_RUN)
        patience += patience // 8


class Walk:
    """One trajectory of the local search, which can be continued. Its `start` need not be a cover."""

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
        """Do `work` more work, or stop early at a cover of size `lower_bound`.
        Return the best cover's size."""
        compiled(swaps.search, budget)(self._state, work, lower_bound)
        size: int = self._state.counters[swaps.BEST]
        return size

    def cover(self) -> list[int]:
        """Return the best cover so far, in the matrix's labels."""
        return self._matrix.labelled(self._state.best[: self._state.counters[swaps.BEST]])

    def hardness(self) -> list[int]:
        """Return for each row a number that is 1 at first, and grows as the walk leaves the row uncovered."""
        return [weight - _WEIGHT + 1 for weight in self._state.by_row[swaps.WEIGHT :: swaps.ROW_FIELDS]]
