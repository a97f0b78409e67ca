"""At-most-one of many literals, in about two clauses per literal. It is `pc` over the literals.

In the **product** encoding the literals form a grid. Each implies its row and its column, and at most one row
and one column are true (Chen, 2010). In the **graph** encoding the literals are the edges of a multipartite
graph. Each implies its two ends, at most one vertex of each part is true, and at most two parts have a true
vertex (Krapivin, Przybocki and Subercaseaux, 2026). In both, a true literal makes all other rows, columns or
vertices false, and every other literal implies one of those.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product
from math import comb, isqrt
from typing import NamedTuple

from optic.base.clauses import negated
from optic.encoders import at_most_one
from optic.encoders.order_literals import ClauseWriter, OrderLiteral

_FEW = 40
"""Above this many literals, a product is always smaller than an auxiliary variable for every three."""
_MOST_PARTS = 8
"""The most parts of a graph. More would pay only past a million literals."""


class _Arrangement(NamedTuple):
    """How to arrange some literals, and the number of clauses (`size`) that this takes.

    With no columns and no parts, the encoding is pairwise. With one column, an auxiliary variable replaces
    the first three literals.
    """

    size: int
    columns: int = 0
    placed: int = 0
    """How many literals are in the grid. Each of the others is a row by itself."""
    parts: tuple[int, ...] = ()
    """The number of vertices in each part of the graph."""


@lru_cache(maxsize=4096)
def _best(n: int, loose: bool, is_guarded: bool) -> _Arrangement:
    def size(literals: int) -> int:
        return _best(literals, loose, is_guarded).size

    per_auxiliary = 0 if loose else 1
    options = [_Arrangement(comb(n, 2))]
    if 4 < n <= _FEW:
        options.append(_Arrangement(6 + per_auxiliary + size(n - 2), 1, 3))
    for columns in range(max(isqrt(n) * 3 // 4, 2), isqrt(n) + 2) if n > 8 else ():
        for placed in {n, n - 1, n // columns * columns, (n - 1) // columns * columns}:
            rows = -(-placed // columns)
            defining = 2 * placed + per_auxiliary * (rows + columns)
            options.append(_Arrangement(defining + size(columns) + size(rows + n - placed), columns, placed))
    for count in range(3, _MOST_PARTS + 1) if n > _FEW and not is_guarded else ():
        parts = [isqrt(n // comb(count, 2))] * count
        while sum(a * b for a, b in combinations(parts, 2)) < n:
            parts = [*parts[1:], parts[0] + 1]
        defining = 2 * n + comb(count, 3) + per_auxiliary * (sum(parts) + count)
        options.append(_Arrangement(defining + sum(size(part + 1) for part in parts), parts=tuple(parts)))
    return min(options)


def size_of(n: int, loose: bool, is_guarded: bool) -> int:
    """Return the number of clauses that `write` takes for `n` literals."""
    return _best(n, loose, is_guarded).size


def write(writer: ClauseWriter, literals: Sequence[int], unless: Sequence[int] = ()) -> None:
    """Write clauses that allow at most one of `literals` to be true, unless a literal of `unless` is."""
    _, columns, placed, parts = _best(len(literals), writer.loose, bool(unless))
    if parts:
        _graph(writer, literals, parts)
    elif not columns:
        writer.require(at_most_one.pairwise(literals), unless)
    else:
        if columns == 1:
            writer.require(at_most_one.pairwise(literals[:placed]), unless)
            rows = [literals[:placed]]
        else:
            write(writer, [_any(writer, literals[i:placed:columns]) for i in range(columns)], unless)
            rows = [literals[i : min(i + columns, placed)] for i in range(0, placed, columns)]
        write(writer, [*(_any(writer, row) for row in rows), *literals[placed:]], unless)


def _any(writer: ClauseWriter, literals: Sequence[int]) -> int:
    """Return a new variable that is defined as the disjunction of `literals`."""
    variable = writer.new_variable()
    writer.define(variable, OrderLiteral([(-literal,) for literal in literals], [tuple(literals)]))
    return variable


def _graph(writer: ClauseWriter, literals: Sequence[int], parts: Sequence[int]) -> None:
    edges = [[list[int]() for _ in range(size)] for size in parts]
    ends = (pair for a, b in combinations(edges, 2) for pair in product(a, b))
    for literal, (first, second) in zip(literals, ends, strict=False):
        first.append(literal)
        second.append(literal)
    in_use = [writer.new_variable() for _ in parts]
    for part, is_used in zip(edges, in_use, strict=True):
        vertices = [_any(writer, incident) for incident in part]
        write(writer, [*vertices, -is_used])
        if not writer.loose:
            writer.require([(-is_used, *vertices)])
    writer.require(combinations(negated(in_use), 3))
