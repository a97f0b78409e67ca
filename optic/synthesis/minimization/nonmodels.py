"""All the hard clauses of quality `min` as the rows of a matrix, where a truth table fits in memory.

Each non-model has a row: the primes that exclude it. If none of those primes mentions a variable x, each of
them also excludes the neighbour that differs only in x. That neighbour's row then contains this one, and is
left out.
"""

from array import array
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Ints, ints
from optic.base.kernels.running import compiled
from optic.logic.codes import Codes
from optic.synthesis.cover.matrix import Matrix

_NO_ROW = -1


class _NonModels(NamedTuple):
    """Tables with an entry for each full valuation, whose index has the i-th variable's value in bit i."""

    mentioned: Ints
    """A mask of the variables of the primes that exclude the valuation; 0 for a model or a don't-care."""
    row: Ints
    """The number of the valuation's row, or `_NO_ROW`."""
    variables: int


def rows(
    primes: Sequence[Clause],
    columns: Sequence[int],
    variables: Sequence[int],
    dontcares: Sequence[Clause],
    budget: Budget,
) -> Matrix:
    """Return the matrix whose columns are the primes at the positions `columns`.

    Those primes must exclude every non-model. The don't-cares, which get no rows, are the valuations that
    falsify a clause of `dontcares`.
    """
    clauses = Codes(variables).lines([*map(primes.__getitem__, columns), *dontcares])
    table = _NonModels(ints(1 << len(variables)), ints(1 << len(variables)), len(variables))
    room = sum(1 << len(variables) - len(primes[column]) for column in columns)
    lines = Lines(ints(len(columns) + 1), ints(room))
    height = compiled(fill_columns, budget)(clauses, len(columns), len(dontcares), table, lines)
    budget.check()
    labels = list(compress(columns, lines.lengths()))
    del lines.entries[lines.starts[-1] :]
    lines = Lines(array("i", dict.fromkeys(lines.starts)), lines.entries)  # Without the empty columns.
    return Matrix(lines.transposed(height, budget), lines, labels)


def fill_columns(clauses: Lines, primes: int, dontcares: int, table: _NonModels, columns: Lines) -> int:
    """Write the rows of each prime into `columns`, and return the number of rows.

    `clauses` holds `primes` primes, followed by `dontcares` clauses that exclude the don't-cares.
    """
    for clause in range(primes + dontcares):
        corner, support, free = _cube(clauses, clause, table.variables)
        offset = -1
        while offset:
            offset = _next_subset(offset, free)
            table.mentioned[corner | offset] = (
                table.mentioned[corner | offset] | support if clause < primes else 0
            )
    height = 0
    for valuation in range(1 << table.variables):
        table.row[valuation] = _NO_ROW
        if table.mentioned[valuation] and not _is_subsumed_by_neighbour(table, valuation):
            table.row[valuation] = height
            height += 1
    filled = 0
    for clause in range(primes):
        corner, _, free = _cube(clauses, clause, table.variables)
        offset = -1
        while offset:
            offset = _next_subset(offset, free)
            if table.row[corner | offset] != _NO_ROW:
                columns.entries[filled] = table.row[corner | offset]
                filled += 1
        columns.starts[clause + 1] = filled
    return height


def _cube(clauses: Lines, clause: int, variables: int) -> tuple[int, int, int]:
    """Return the lowest valuation that a clause excludes, and masks of its variables and of the others."""
    corner = support = 0
    for i in range(clauses.starts[clause], clauses.starts[clause + 1]):
        support |= 1 << (clauses.entries[i] >> 1)
        corner |= (clauses.entries[i] & 1) << (clauses.entries[i] >> 1)
    return corner, support, (1 << variables) - 1 - support


def _next_subset(subset: int, whole: int) -> int:
    """Step down through the subsets of the mask `whole`.
    Starting from -1 gives `whole`, and 0 is the last."""
    return whole if subset < 0 else (subset - 1) & whole


def _is_subsumed_by_neighbour(table: _NonModels, valuation: int) -> bool:
    """Whether the row of `valuation` contains the row of a neighbour, and so can be left out."""
    for variable in range(table.variables):
        flip = 1 << variable
        theirs = table.mentioned[valuation ^ flip]
        # Of two equal rows, the one whose valuation has the variable false stays.
        if theirs and not theirs & flip and (table.mentioned[valuation] | valuation) & flip:
            return True
    return False
