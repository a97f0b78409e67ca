"""Permutations of the columns that map the set of rows to itself.

They are found as graph automorphisms are (McKay): refine a colouring until it is stable, single out
one column of a class, and repeat. Colours are hashes, and the search gives up on dead ends, so some
symmetries may be missed. Each one that is returned has been checked against the rows.
"""

from collections.abc import Sequence

import numpy as np

from optic.cover.matrix import Array, Matrix

_TRIES = 100
"""Each refines a colouring several times. A few generators already give most of the orbits."""


def _mixed(values: Array) -> Array:
    """A hash of each value, after SplitMix64."""
    mixed = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return np.asarray(mixed ^ mixed >> np.uint64(31))


def orbits(generators: Sequence[Array], width: int) -> Array:
    """For each column, the lowest column of its orbit."""
    lowest = np.arange(width)
    while True:
        before = lowest
        for generator in generators:
            lowest = np.minimum(lowest, lowest[generator])
        lowest = lowest[lowest]
        if np.array_equal(before, lowest):
            return lowest


def generators(matrix: Matrix, tries: int = _TRIES) -> list[Array]:
    """The symmetries that at most `tries` attempts find."""
    path = [_refined(matrix, np.zeros(matrix.width, dtype=np.uint64))]
    cells: list[Array] = []
    while len(cell := _largest_class(path[-1])) > 1:
        if len(cells) == tries:
            return []
        cells.append(cell)
        path.append(_singled_out(matrix, path[-1], cell[0]))
    rows = matrix.row_set(np.arange(matrix.width)) if cells else None
    found: list[Array] = []
    for depth in reversed(range(len(cells))):
        orbit, tried = orbits(found, matrix.width), [cells[depth][0]]
        for column in cells[depth][1:]:
            if tries == 0 or orbit[column] in orbit[tried]:
                continue
            tries -= 1
            tried.append(column)
            image = _follow(
                matrix, path[depth + 1 :], cells[depth + 1 :], _singled_out(matrix, path[depth], column)
            )
            if image is not None and matrix.row_set(image) == rows:
                found.append(image)
                orbit = orbits(found, matrix.width)
    return found


def _refined(matrix: Matrix, colours: Array) -> Array:
    classes = 0
    while classes < (classes := len(np.unique(colours))):
        colours = _mixed(colours)
        colours += matrix.columns.sums(_mixed(matrix.rows.sums(colours)))
    return colours


def _singled_out(matrix: Matrix, colours: Array, column: int) -> Array:
    colours = colours.copy()
    colours[column : column + 1] += np.uint64(1)
    return _refined(matrix, colours)


def _follow(matrix: Matrix, path: list[Array], cells: list[Array], colours: Array) -> Array | None:
    """Single out columns as the first path did, and match the two final colourings."""
    for depth, first in enumerate(path):
        if not np.array_equal(np.sort(first), np.sort(colours)):
            return None
        if depth < len(cells):
            colours = _singled_out(matrix, colours, int(np.argmax(colours == first[cells[depth][0]])))
    image = np.empty(len(colours), dtype=np.int64)
    image[np.argsort(path[-1])] = np.argsort(colours)
    return image


def _largest_class(colours: Array) -> Array:
    values, counts = np.unique(colours, return_counts=True)
    return np.flatnonzero(colours == values[counts.argmax()])
