"""A quick cover in plain Python, for problems too small to be worth loading a compiled search."""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from optic.synthesis.cover.reduce import Row


def greedy(rows: Sequence[Row], start: Iterable[int] = ()) -> list[int]:
    """Extend `start` by the column that meets most open rows, again and again; then drop the needless."""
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
        hoped, column = heapq.heappop(queue)
        gain = [met[index] for index in rows_of[column]].count(0)
        if gain == -hoped:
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
    """A lower bound: the number of some rows that share no column."""
    uses, taken, count = Counter(chain.from_iterable(rows)), set[int](), 0
    for row in sorted(rows, key=lambda row: sum(map(uses.__getitem__, row))):
        if taken.isdisjoint(row):
            taken.update(row)
            count += 1
    return count
