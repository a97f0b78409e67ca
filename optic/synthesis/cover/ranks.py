"""Cuts from small parts of a symmetric problem.

The rows that lie within some set of columns need at least their own optimum of those columns. That is a
rank inequality, and so is each of its mirror images. A linear program knows none of them,
and is often far too low for that reason. The sets tried are those that rows of one shape connect, where a
row's shape is the orbits of its columns.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from optic.synthesis.cover import symmetry
from optic.synthesis.cover.greedy import greedy
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.programs import Inequality
from optic.synthesis.cover.reduce import Row, components
from optic.synthesis.cover.symmetry import Permutation
from optic.synthesis.cover.tasks import Spend, Standing

_LARGEST_SHARE = 0.5
"""Of all columns, in a part. Larger ones took seconds and raised no bound."""
_LONGEST_ROW = 8
"""Columns of a row that connects a part. Longer ones give large parts, which are as hard as the whole."""
_MOST_IMAGES = 2000
"""Of one cut. More would outnumber the rows."""
_WORK_PER_ENTRY = 500
"""Of looking through rows, as `Spend` counts it."""

Prover: TypeAlias = Callable[[Sequence[Row], Standing, Sequence[Inequality]], None]
"""Raises the bound of some rows as far as it cares to. It gets the cuts that lie within them."""


def cuts(
    matrix: Matrix, generators: Sequence[Permutation], whole: Standing, prove: Prover, spend: Spend
) -> list[Inequality]:
    """Over the matrix's labels. Small parts come first, so that their cuts help with the larger ones."""
    rows = [tuple(matrix.rows.line(row)) for row in range(matrix.height)]
    found, seen = list[Inequality](), set[Row]()
    for part in _parts(rows, symmetry.orbits(generators, matrix.width), spend):
        if part in seen or len(part) > _LARGEST_SHARE * matrix.width:
            continue
        seen.update(images := symmetry.images(part, generators, _MOST_IMAGES))
        columns, cover = set(part), set(matrix.numbered(whole.cover))
        inside = list(filter(columns.issuperset, rows))
        standing = Standing(greedy(inside, cover))
        spend(_WORK_PER_ENTRY * (matrix.height + sum(map(len, inside))))
        if not standing.closed:
            prove(inside, standing, [cut for cut in found if columns.issuperset(cut.variables)])
        if standing.bound > 1:
            found += (Inequality(image, standing.bound) for image in images)
    return [Inequality(matrix.labelled(cut.variables), cut.least) for cut in found]


def _parts(rows: Sequence[Row], orbit: Sequence[int], spend: Spend) -> list[Row]:
    by_shape: dict[Row, list[Row]] = {}
    for row in (row for row in rows if len(row) <= _LONGEST_ROW):
        by_shape.setdefault(tuple(sorted(map(orbit.__getitem__, row))), []).append(row)
    groups = list(by_shape.values())
    for orbits in dict.fromkeys(map(frozenset, by_shape)):
        groups.append([row for shape, own in by_shape.items() if orbits.issuperset(shape) for row in own])
    parts = set()
    for group in groups:
        parts |= {tuple(sorted(set().union(*piece))) for piece in components(group) if len(piece) > 1}
        spend(_WORK_PER_ENTRY * sum(map(len, group)))
    return sorted(parts, key=lambda part: (len(part), part))
