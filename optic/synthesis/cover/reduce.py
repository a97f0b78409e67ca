"""Three rules that shrink a covering problem and keep its optimum.

- A row with one column forces that column, which settles every row that it meets.
- A row that contains another row is met whenever that one is, so it can go.
- A column whose rows all hold some other column can be swapped for it, so it can go. With weights, that
  other column must not be heavier.

Of two equal columns the lower one stays, so callers number their preferred columns first.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from optic.base.budget import Budget
from optic.synthesis.cover.tasks import Weights

Row: TypeAlias = Sequence[int]
"""A row lists distinct columns, in rising order."""
Incidence: TypeAlias = dict[int, set[int]]
"""The columns of each row, or the rows of each column. A **line** is a row or a column."""
REDUCIBLE = 2_000_000
"""The most entries to reduce. More, in Python's sets, would take longer than the search that it speeds up."""


def reduce(rows: Sequence[Row], budget: Budget, weights: Weights = None) -> tuple[list[int], list[Row]]:
    """The forced columns, and the rows that are left, in an order that depends only on their content."""
    left = sorted(tuple(sorted(columns)) for columns in reduction(rows, budget, weights).values())
    return [row[0] for row in left if len(row) == 1], [row for row in left if len(row) > 1]


def reduction(rows: Sequence[Row], budget: Budget, weights: Weights = None) -> Incidence:
    """Apply the rules, and return the remaining columns of each remaining row, by its position in `rows`.

    For each forced column, one row remains, with that column alone.
    """
    forcing = {row[0]: index for index, row in enumerate(rows) if len(row) == 1}
    by_row = {index: set(row) for index, row in enumerate(rows) if forcing.keys().isdisjoint(row)}
    by_column: Incidence = {}
    for index, columns in by_row.items():
        for column in columns:
            by_column.setdefault(column, set()).add(index)

    # Only a line that has lost an entry can have come to lie inside another.
    shrunk_rows, shrunk_columns = set(by_row), set(by_column)
    while shrunk_rows or shrunk_columns:
        budget.check()
        for index in sorted(shrunk_rows & by_row.keys(), key=lambda index: (len(by_row[index]), index)):
            if index in by_row:
                redundant = _containing(index, by_row, by_column)
                if len(by_row[index]) == 1:
                    forcing[min(by_row[index])] = index
                    redundant.add(index)
                shrunk_columns |= _delete(redundant, by_row, by_column)
        shrunk_rows = set()
        for column in sorted(shrunk_columns & by_column.keys(), reverse=True):
            if column not in by_column:
                continue
            size = len(by_column[column])
            others = _containing(column, by_column, by_row) if size else set()
            if weights is not None:
                if not size or any(weights[other] <= weights[column] for other in others):
                    shrunk_rows |= _delete([column], by_column, by_row)
                else:  # A heavier column with the same rows need not have shrunk, so it may not be visited.
                    equal = [other for other in others if len(by_column[other]) == size]
                    shrunk_rows |= _delete(equal, by_column, by_row)
            elif not size or any(len(by_column[other]) > size or other < column for other in others):
                shrunk_rows |= _delete([column], by_column, by_row)
            else:
                shrunk_rows |= _delete(others, by_column, by_row)
        shrunk_columns = set()
    return by_row | {index: {column} for column, index in forcing.items()}


def _containing(line: int, lines: Incidence, crossing: Incidence) -> set[int]:
    """Return the other lines that have every entry of `line`."""
    first, *others = sorted(map(crossing.__getitem__, lines[line]), key=len)
    found = first - {line} if not others else first
    for other in others:
        found = found & other
        if len(found) == 1:
            break
    found.discard(line)
    return found


def _delete(deleted: Iterable[int], lines: Incidence, crossing: Incidence) -> set[int]:
    """Delete lines, and return the crossing lines that lost an entry."""
    touched: set[int] = set()
    for line in deleted:
        entries = lines.pop(line)
        touched |= entries
        for entry in entries:
            crossing[entry].remove(line)
    return touched


def minimal_rows(rows: Sequence[Row]) -> list[Row]:
    """Return the rows that contain no other row. `rows` must be distinct.

    Unlike the result of `reduce`, this stays valid when more rows are added.
    """
    holding: dict[int, int] = {}
    for index, row in enumerate(rows):
        for column in row:
            holding[column] = holding.get(column, 0) | 1 << index
    larger = 0
    for index, row in enumerate(rows):
        containing = -1
        for column in row:
            containing &= holding[column]
        larger |= containing ^ 1 << index
    flags = f"{larger:0{len(rows)}b}"[::-1]
    return [row for row, flag in zip(rows, flags, strict=False) if flag == "0"]


def components(rows: Sequence[Row]) -> list[list[Row]]:
    """Split `rows` into groups that share no column, each of which can be covered by itself."""
    group_of: dict[int, set[int]] = {}
    for row in rows:
        group = group_of.setdefault(row[0], {row[0]})
        if not group.issuperset(row):  # Most rows join nothing, and cost just this.
            for column in row:
                small, group = sorted((group_of.setdefault(column, {column}), group), key=len)
                if small is not group:
                    group |= small
                    group_of.update(dict.fromkeys(small, group))
    rows_by_group: dict[int, list[Row]] = {}
    for row in rows:
        rows_by_group.setdefault(id(group_of[row[0]]), []).append(row)
    return list(rows_by_group.values())


def entries(rows: Sequence[Row]) -> int:
    """Return the total length of `rows`. A matrix knows its size, which saves listing its rows."""
    return getattr(rows, "size", None) or sum(map(len, rows))
