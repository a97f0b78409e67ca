"""Cuts from small subproblems of a symmetric problem.

The rows that lie within some set of columns form a subproblem, and every cover has at least that subproblem's
optimum of those columns. That is a rank inequality, and so is each of its symmetric images. The linear
relaxation knows none of them, and its bound is often far too low for that reason. The sets tried are those
that rows of one shape connect, where a row's shape is the orbits of its columns.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from optic.synthesis.cover import symmetry
from optic.synthesis.cover.greedy import greedy
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.programs import Inequality
from optic.synthesis.cover.reduce import Row, components
from optic.synthesis.cover.symmetry import Permutation
from optic.synthesis.cover.tasks import SharedBounds, Spend

_LARGEST_SHARE = 0.5
"""The largest share of all columns in one subproblem. Larger subproblems take seconds and raise no bound."""
_LONGEST_ROW = 8
"""The longest row that connects a subproblem. Longer rows give large ones, which are as hard as the whole."""
_MOST_IMAGES = 2000
"""The most symmetric images of one cut. More would outnumber the rows."""
_WORK_PER_ENTRY = 500
"""The work per entry of looking through rows, in the units of `Spend`."""

Prover: TypeAlias = Callable[[Sequence[Row], SharedBounds, Sequence[Inequality]], None]
"""A function that raises the bound of a subproblem, not necessarily to its optimum. It gets the subproblem's
rows, its bounds, and the cuts that lie within its columns."""


def cuts(
    matrix: Matrix, generators: Sequence[Permutation], whole: SharedBounds, prove: Prover, spend: Spend
) -> list[Inequality]:
    """Return rank inequalities of `matrix`, over its labels. The cover of `whole` seeds each subproblem's.

    Small subproblems come first, so that their cuts help with the larger ones.
    """
    rows = [tuple(matrix.rows.line(row)) for row in range(matrix.height)]
    found, seen = list[Inequality](), set[Row]()
    for column_set in _column_sets(rows, symmetry.orbits(generators, matrix.width), spend):
        if column_set in seen or len(column_set) > _LARGEST_SHARE * matrix.width:
            continue
        seen.update(images := symmetry.images(column_set, generators, _MOST_IMAGES))
        columns, cover = set(column_set), set(matrix.numbered(whole.cover))
        inside = list(filter(columns.issuperset, rows))
        bounds = SharedBounds(greedy(inside, cover))
        spend(_WORK_PER_ENTRY * (matrix.height + sum(map(len, inside))))
        if not bounds.closed:
            prove(inside, bounds, [cut for cut in found if columns.issuperset(cut.variables)])
        if bounds.bound > 1:
            found += (Inequality(image, bounds.bound) for image in images)
    return [Inequality(matrix.labelled(cut.variables), cut.least) for cut in found]


def _column_sets(rows: Sequence[Row], orbit: Sequence[int], spend: Spend) -> list[Row]:
    """Return the sets of columns to try as subproblems, smallest first."""
    by_shape: dict[Row, list[Row]] = {}
    for row in (row for row in rows if len(row) <= _LONGEST_ROW):
        by_shape.setdefault(tuple(sorted(map(orbit.__getitem__, row))), []).append(row)
    groups = list(by_shape.values())
    for orbits in dict.fromkeys(map(frozenset, by_shape)):
        groups.append(
            [row for shape, shape_rows in by_shape.items() if orbits.issuperset(shape) for row in shape_rows]
        )
    column_sets = set()
    for group in groups:
        column_sets |= {
            tuple(sorted(set().union(*component))) for component in components(group) if len(component) > 1
        }
        spend(_WORK_PER_ENTRY * sum(map(len, group)))
    return sorted(column_sets, key=lambda column_set: (len(column_set), column_set))
