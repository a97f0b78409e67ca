"""A quick cover in plain Python, for problems too small to be worth loading a compiled search."""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from optic.synthesis.cover.reduce import Row


def greedy(rows: Sequence[Row], start: Iterable[int] = ()) -> list[int]:
    """Return a cover: extend `start` by the column that meets most uncovered rows, until none is left.

    Columns that turn out to be redundant are dropped at the end.
    """
    rows_of: dict[int, list[int]] = {}
    for index, row in enumerate(rows):
        for column in row:
            rows_of.setdefault(column, []).append(index)
    met = [0] * len(rows)
    chosen: list[int] = []

    def count(column: int, change: int) -> None:
        for index in rows_of[column]:
            met[index] += change

    for column in sorted(rows_of.keys() & start):
        chosen.append(column)
        count(column, 1)
    queue = sorted((-len(indices), column) for column, indices in rows_of.items())
    while queue:
        negated_gain, column = heapq.heappop(queue)
        gain = [met[index] for index in rows_of[column]].count(0)
        if gain == -negated_gain:
            chosen.append(column)
            count(column, 1)
        elif gain:
            heapq.heappush(queue, (-gain, column))
    needed = []
    for column in chosen:
        if 1 in map(met.__getitem__, rows_of[column]):
            needed.append(column)
        else:
            count(column, -1)
    return sorted(needed)


def disjoint_rows(rows: Sequence[Row]) -> int:
    """Return a lower bound: the size of a greedily chosen set of rows of which no two share a column."""
    uses, taken, count = Counter(chain.from_iterable(rows)), set[int](), 0
    for row in sorted(rows, key=lambda row: sum(map(uses.__getitem__, row))):
        if taken.isdisjoint(row):
            taken.update(row)
            count += 1
    return count
