"""Rows as a sparse matrix, for the solvers that work on arrays."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import overload

from optic.base.budget import Budget
from optic.base.kernels.lines import Lines
from optic.synthesis.cover.reduce import Row


class Matrix(Sequence[Row]):
    """A sparse 0/1 matrix, stored both by row and by column. No row or column is empty.

    Columns count from 0, and column c is what the caller calls `labels[c]`. As a sequence, the matrix gives
    its rows in the caller's labels.
    """

    def __init__(self, rows: Lines, columns: Lines, labels: Sequence[int]) -> None:
        """`labels` must be in rising order."""
        self.rows, self.columns, self.labels = rows, columns, labels
        self.height, self.width, self.size = len(rows.starts) - 1, len(labels), rows.starts[-1]

    @classmethod
    def of(cls, rows: Sequence[Row], budget: Budget) -> "Matrix":
        """Return the matrix of `rows`, of which there must be at least one."""
        if isinstance(rows, Matrix):
            return rows
        labels = sorted(set().union(*rows))
        lines = Lines.of(rows, {label: column for column, label in enumerate(labels)})
        return cls(lines, lines.transposed(len(labels), budget), labels)

    def __len__(self) -> int:
        return self.height

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | Sequence[Row]:
        if isinstance(index, slice):
            return [self[i] for i in range(self.height)[index]]
        return self.labelled(self.rows.line(range(self.height)[index]))

    def numbered(self, labels: Iterable[int]) -> list[int]:
        """Translate the caller's `labels` to this matrix's columns,
        leaving out those that do not occur here."""
        places = ((bisect_left(self.labels, label), label) for label in sorted(set(labels)))
        return [column for column, label in places if column < self.width and self.labels[column] == label]

    def labelled(self, columns: Iterable[int]) -> list[int]:
        """Translate this matrix's `columns` to the caller's labels, in rising order."""
        return sorted(map(self.labels.__getitem__, columns))
