"""At most one of many literals, in about two clauses each. It is `pc` over the literals.

In a **product** each literal implies its row and its column, and at most one row and one column are true
(Chen, 2010). Or the literals are the edges of a multipartite **graph**: each implies its two ends, at most
one vertex of a part is true, and at most two parts have one (Krapivin, Przybocki and Subercaseaux, 2026). A
true literal makes all other rows, columns or vertices false, and each other literal implies one of those.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product
from math import comb, isqrt
from typing import NamedTuple

from optic.base.clauses import negated
from optic.encoders import at_most_one
from optic.encoders.order_literals import OrderLiteral, Writer

_FEW = 40
"""Literals. With more, a product is always smaller than a helper for each three."""
_MOST_PARTS = 8
"""Of a graph. More would pay only past a million literals."""


class _Arrangement(NamedTuple):
    """With no columns and no parts it is pairwise. One column makes a helper for the first three literals."""

    size: int
    columns: int = 0
    placed: int = 0
    """How many literals are in the grid. Each of the others is a row by itself."""
    parts: tuple[int, ...] = ()


@lru_cache(maxsize=4096)
def _best(n: int, loose: bool, is_guarded: bool) -> _Arrangement:
    def size(literals: int) -> int:
        return _best(literals, loose, is_guarded).size

    auxiliary = 0 if loose else 1
    options = [_Arrangement(comb(n, 2))]
    if 4 < n <= _FEW:
        options.append(_Arrangement(6 + auxiliary + size(n - 2), 1, 3))
    for columns in range(max(isqrt(n) * 3 // 4, 2), isqrt(n) + 2) if n > 8 else ():
        for placed in {n, n - 1, n // columns * columns, (n - 1) // columns * columns}:
            rows = -(-placed // columns)
            own = 2 * placed + auxiliary * (rows + columns)
            options.append(_Arrangement(own + size(columns) + size(rows + n - placed), columns, placed))
    for count in range(3, _MOST_PARTS + 1) if n > _FEW and not is_guarded else ():
        parts = [isqrt(n // comb(count, 2))] * count
        while sum(a * b for a, b in combinations(parts, 2)) < n:
            parts = [*parts[1:], parts[0] + 1]
        own = 2 * n + comb(count, 3) + auxiliary * (sum(parts) + count)
        options.append(_Arrangement(own + sum(size(part + 1) for part in parts), parts=tuple(parts)))
    return min(options)


def size_of(n: int, loose: bool, is_guarded: bool) -> int:
    """The clauses that `write` takes for n literals."""
    return _best(n, loose, is_guarded).size


def write(writer: Writer, literals: Sequence[int], unless: Sequence[int] = ()) -> None:
    """At most one is true, or else a literal of `unless` is."""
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


def _any(writer: Writer, literals: Sequence[int]) -> int:
    variable = writer.new_variable()
    writer.define(variable, OrderLiteral([(-literal,) for literal in literals], [tuple(literals)]))
    return variable


def _graph(writer: Writer, literals: Sequence[int], parts: Sequence[int]) -> None:
    edges = [[list[int]() for _ in range(size)] for size in parts]
    ends = (pair for a, b in combinations(edges, 2) for pair in product(a, b))
    for literal, (first, second) in zip(literals, ends, strict=False):
        first.append(literal)
        second.append(literal)
    in_use = [writer.new_variable() for _ in parts]
    for part, is_used in zip(edges, in_use, strict=True):
        vertices = [_any(writer, own) for own in part]
        write(writer, [*vertices, -is_used])
        if not writer.loose:
            writer.require([(-is_used, *vertices)])
    writer.require(combinations(negated(in_use), 3))
