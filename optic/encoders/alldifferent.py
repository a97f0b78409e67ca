"""All-different of any size, in the two encodings of appendix A of Ehlers and Palau Romero (2018)."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.base.quality import MIN, Quality, QualityLike
from optic.encoders import at_most_one


def all_different(matrix: Sequence[Sequence[int]], quality: QualityLike = "pc") -> list[list[int]]:
    """Clauses that make exactly one literal true in each row and each column of a square matrix.

    At `"min"` this is the smallest encoding of Ehlers and Palau Romero (2018). Any higher quality gives their
    propagation-complete encoding, which grows as 4 ** n.

    >>> cells = [[4 * row + column + 1 for column in range(4)] for row in range(4)]
    >>> len(all_different(cells, "min")), len(all_different(cells, "pc"))
    (28, 200)
    """
    rows, size = [list(row) for row in matrix], len(matrix)
    if any(len(row) != size or 0 in row for row in rows):
        raise InputError("all_different needs a square matrix of literals")
    columns = [list(column) for column in zip(*rows, strict=True)]
    # Below size three the smallest encoding is a cycle of implications, which is `pc` already.
    if size < 3 or MIN.meets(Quality.of(quality)):
        return [*exclusions(rows), *columns]
    if hall_count(size) > limits.SUBCONSTRAINT_CLAUSES:
        raise LimitError(
            "the propagation-complete form passes the limit of "
            f"{limits.SUBCONSTRAINT_CLAUSES:,} clauses; use min"
        )
    return [*exclusions(rows + columns), *rows, *columns, *hall(rows)]


def exclusions(lines: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """Yield the pairwise at-most-one clauses of each line (a row or a column) of literals."""
    return (list(clause) for line in lines for clause in at_most_one.pairwise(line))


def hall(rows: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """Yield the Hall set clauses: if k rows can use only k columns, no other row can use those columns."""
    every = range(len(rows))
    for count in range(2, len(rows) - 1):
        for confined in combinations(every, count):
            for allowed in combinations(every, count):
                escapes = [rows[r][c] for r in confined for c in every if c not in allowed]
                yield from ([*escapes, -rows[r][c]] for r in every if r not in confined for c in allowed)


def hall_count(size: int) -> int:
    """Return the number of clauses that `hall` yields for a matrix of this size."""
    return sum(comb(size, count) ** 2 * count * (size - count) for count in range(2, size - 1))
