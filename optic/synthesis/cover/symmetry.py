"""Permutations of the columns that map the set of rows to itself.

They are found as graph automorphisms are (McKay): refine a colouring until it is stable, single out
one column of a class, and repeat. Colours are hashes, and the search gives up on dead ends, so some
symmetries may be missed. Each one that is returned has been checked against the rows.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeAlias

from optic.base.budget import Budget
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Longs, longs, wrapped
from optic.base.kernels.running import compiled
from optic.base.union_find import Groups
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.tasks import Spend

Permutation: TypeAlias = Sequence[int]
_TRIES = 100
"""The most attempts at a symmetry, each of which refines a colouring several times. A few generators already
give most of the orbits."""
_WORK_PER_ENTRY, _WORK_PER_COLUMN = 10, 200
"""The work of one recolouring, in the units of `Spend`."""
_ODD = 0x2545F4914F6CDD1D
"""The multiplier of Vigna's xorshift*, which mixes bits well."""


def orbits(generators: Sequence[Permutation], width: int) -> list[int]:
    """Return the number of each column's orbit. Orbits count from 0, in the order of their lowest columns."""
    orbit = list(range(width))
    for generator in generators:
        orbit = _merged(orbit, generator)
    return orbit


def images(columns: Sequence[int], generators: Sequence[Permutation], most: int) -> list[tuple[int, ...]]:
    """Return the sorted set `columns` and all its images, or that set alone if they are more than `most`."""
    found, seen = [tuple(columns)], {tuple(columns)}
    for known in found:
        for generator in generators:
            image = tuple(sorted(map(generator.__getitem__, known)))
            if image not in seen:
                seen.add(image)
                found.append(image)
        if len(found) > most:
            return found[:1]
    return found


def _merged(orbit: list[int], generator: Permutation) -> list[int]:
    groups, numbers = Groups(), dict[object, int]()
    for pair in set(zip(orbit, map(orbit.__getitem__, generator), strict=True)):
        if pair[0] != pair[1]:
            groups.join(pair)
    new = [numbers.setdefault(groups.leader(old), len(numbers)) for old in range(max(orbit) + 1)]
    return list(map(new.__getitem__, orbit))


def generators(matrix: Matrix, budget: Budget, spend: Spend = lambda _: None) -> list[Permutation]:
    """Return the symmetries of `matrix` that a limited number of attempts find."""

    def refined(colours: Longs) -> Longs:
        classes = 0
        while (count := len(set(colours))) > classes:
            classes, before, colours = count, colours, longs(matrix.width)
            compiled(recolour, budget)(matrix.rows, matrix.height, before, colours, matrix.width)
            spend(_WORK_PER_ENTRY * matrix.size + _WORK_PER_COLUMN * matrix.width)
        return colours

    path, tries = [refined(longs(matrix.width))], _TRIES
    cells: list[list[int]] = []
    while len(cell := _largest_class(path[-1])) > 1:
        if len(cells) == tries:
            return []
        cells.append(cell)
        path.append(refined(_singled_out(path[-1], cell[0])))
    rows = _row_set(matrix, range(matrix.width)) if cells else None
    found: list[Permutation] = []
    orbit = orbits(found, matrix.width)
    for depth in reversed(range(len(cells))):
        tried = [cells[depth][0]]
        for column in cells[depth][1:]:
            if tries == 0 or any(orbit[column] == orbit[other] for other in tried):
                continue
            tries -= 1
            tried.append(column)
            colours = refined(_singled_out(path[depth], column))
            image = _follow(path[depth + 1 :], cells[depth + 1 :], colours, refined)
            if image is not None and _row_set(matrix, image) == rows:
                found.append(image)
                orbit = _merged(orbit, image)
    return found


def _row_set(matrix: Matrix, permutation: Permutation) -> set[frozenset[int]]:
    entries, starts = list(map(permutation.__getitem__, matrix.rows.entries)), matrix.rows.starts
    return {frozenset(entries[starts[row] : starts[row + 1]]) for row in range(matrix.height)}


def recolour(rows: Lines, height: int, before: Longs, after: Longs, width: int) -> int:
    """Set each column's colour in `after` to a hash of its colour `before` and the colours in its rows."""
    for column in range(width):
        after[column] = _mixed(before[column] ^ _ODD)
    for row in range(height):
        colour = 0
        for i in range(rows.starts[row], rows.starts[row + 1]):
            colour = wrapped(colour + _mixed(before[rows.entries[i]]))
        for i in range(rows.starts[row], rows.starts[row + 1]):
            after[rows.entries[i]] = wrapped(after[rows.entries[i]] + _mixed(colour))
    return 0


def _mixed(value: int) -> int:
    value = wrapped((value + 1) * _ODD)
    value = wrapped((value ^ value >> 32 & 0xFFFFFFFF) * _ODD)
    return value ^ value >> 32 & 0xFFFFFFFF


def _singled_out(colours: Longs, column: int) -> Longs:
    colours = array("q", colours)
    colours[column] ^= 1
    return colours


def _follow(
    path: list[Longs], cells: list[list[int]], colours: Longs, refined: Callable[[Longs], Longs]
) -> Permutation | None:
    """Single out columns as the first path did, and return the permutation between the final colourings.

    Return None if the colourings stop matching on the way.
    """
    for depth, first in enumerate(path):
        if set(first) != set(colours):
            return None
        if depth < len(cells):
            colours = refined(_singled_out(colours, colours.index(first[cells[depth][0]])))
    column_of = {colour: column for column, colour in enumerate(colours)}
    return [column_of[colour] for colour in path[-1]]


def _largest_class(colours: Longs) -> list[int]:
    commonest: int = Counter(colours).most_common(1)[0][0]
    return [column for column, colour in enumerate(colours) if colour == commonest]
