"""Rows as a sparse matrix, for the solvers that work on arrays."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from optic.cover import kernel
from optic.cover.reduce import Row
from optic.runtime.budget import Budget
from optic.runtime.kernels import compiled

Array: TypeAlias = NDArray[Any]
_SORTED_ENTRIES = 2_000_000
"""Entries. Up to here, transposing by a sort is quicker than loading the kernel."""


class Lines(NamedTuple):
    """Line i holds `entries[starts[i]:starts[i + 1]]`. No line is empty."""

    starts: Array
    entries: Array

    def lengths(self) -> Array:
        """How many entries each line has."""
        return np.diff(self.starts).astype(np.int64)

    def owners(self) -> Array:
        """The line of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.uint32), self.lengths())

    def line(self, index: int) -> Array:
        """The entries of one line."""
        return self.entries[self.starts[index] : self.starts[index + 1]]

    def sums(self, values: Array) -> Array:
        """For each line, the sum of its entries' values."""
        sums: Array = np.add.reduceat(values[self.entries], self.starts[:-1])
        return sums

    def transposed(self, size: int, budget: Budget) -> "Lines":
        """The `size` crossing lines: columns for rows, and rows for columns."""
        counts = np.zeros(size + 1, dtype=np.int64)
        for start in range(0, len(self.entries), _SORTED_ENTRIES):
            counts[1:] += np.bincount(self.entries[start : start + _SORTED_ENTRIES], minlength=size)
        starts = np.cumsum(counts).astype(np.uint32)
        if len(self.entries) <= _SORTED_ENTRIES:
            return Lines(
                starts, np.sort(self.entries.astype(np.int64) << 32 | self.owners()).astype(np.uint32)
            )
        entries = np.empty_like(self.entries)
        compiled(kernel.transpose, budget)(self.starts, self.entries, starts.copy(), entries)
        return Lines(starts, entries)


class Matrix(Sequence[Row]):
    """It numbers the columns in use from 0. Column c is the caller's `labels[c]`."""

    def __init__(self, rows: Lines, columns: Lines, labels: Array) -> None:
        self.rows, self.columns, self.labels = rows, columns, labels
        self.height, self.width, self.size = len(rows.starts) - 1, len(labels), len(rows.entries)

    @classmethod
    def of(cls, rows: Sequence[Row], budget: Budget) -> "Matrix":
        """The matrix of some rows, of which there must be at least one."""
        if isinstance(rows, Matrix):
            return rows
        flat = array("I")
        for row in rows:
            flat.extend(row)
        given = np.frombuffer(flat, dtype=np.uint32)
        used = np.zeros(int(given.max()) + 1, dtype=bool)
        used[given] = True
        entries = (np.cumsum(used, dtype=np.uint32) - np.uint32(1))[given]
        lines = Lines(np.cumsum([0, *map(len, rows)], dtype=np.uint32), entries)
        return cls(lines, lines.transposed(int(used.sum()), budget), np.flatnonzero(used))

    def __len__(self) -> int:
        return self.height

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | Sequence[Row]:
        if isinstance(index, slice):
            return [self[i] for i in range(self.height)[index]]
        row: Row = self.labels[self.rows.line(range(self.height)[index])].tolist()
        return row

    def numbered(self, labels: Iterable[int]) -> Array:
        """Those of the caller's columns that occur here, in this matrix's numbering."""
        return np.flatnonzero(np.isin(self.labels, list(labels)))

    def labelled(self, columns: Array) -> list[int]:
        """These columns in the caller's numbering."""
        return sorted(self.labels[columns].tolist())

    def row_set(self, permutation: Array) -> set[bytes]:
        """The rows with their columns permuted, in a form fit for comparing."""
        keys = np.sort(self.rows.owners().astype(np.int64) << 32 | permutation[self.rows.entries])
        flat = keys.astype(np.uint32).tobytes()
        return {flat[4 * start : 4 * end] for start, end in pairwise(self.rows.starts.tolist())}
