"""One function for each class of cells that differ only in the order and signs of inputs and outputs.

Counts of true points put the inputs of a single output in order, and the ties are tried out. Where those
are too many, a class may get several functions, which costs only a further entry in the cache.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice, permutations, product
from typing import NamedTuple

from optic.compiler.circuit.tables import CellFunction, input_table

_MOST_TRIES = 96
"""That is all of them for three inputs."""


class Member(NamedTuple):
    """The class's function, and for each of its variables the signed position of the cell's own."""

    function: CellFunction
    positions: tuple[int, ...]


def classified(cell: CellFunction) -> Member:
    """Positions count from 1: the inputs, and then the outputs."""
    ones, members = (1 << (1 << cell.inputs)) - 1, []
    for order in islice(_orders(cell, ones), _MOST_TRIES):
        tables = (_reordered(table, order) for table in cell.tables)
        outputs = sorted(
            (t ^ ones, -i) if t & 1 else (t, i) for i, t in enumerate(tables, start=cell.inputs + 1)
        )
        function = CellFunction(cell.inputs, tuple(table for table, _ in outputs))
        members.append(Member(function, (*order, *(position for _, position in outputs))))
    return min(members)


def _orders(cell: CellFunction, ones: int) -> Iterator[list[int]]:
    """Of the signed inputs."""
    judges = [0]
    if len(cell.tables) == 1:
        judges = [t for t in (cell.tables[0], cell.tables[0] ^ ones) if 2 * t.bit_count() <= ones.bit_count()]
    for judge in judges:
        leaning = {
            position: 2 * (judge & input_table(position - 1, cell.inputs)).bit_count() - judge.bit_count()
            for position in range(1, cell.inputs + 1)
        }
        strength = {position: abs(lean) for position, lean in leaning.items()}.__getitem__
        ties = [list(group) for _, group in groupby(sorted(leaning, key=strength), strength)]
        for groups in product(*(islice(permutations(group), _MOST_TRIES) for group in ties)):
            signs = ([p, -p] if not leaning[p] else [p if leaning[p] > 0 else -p] for p in chain(*groups))
            yield from map(list, product(*signs))


def _reordered(table: int, order: Sequence[int]) -> int:
    """The function whose inputs are these literals."""
    inputs, places = len(order), list(range(1, len(order) + 1))
    for place, literal in enumerate(order):
        other, high = places.index(abs(literal)), input_table(place, inputs)
        if other != place:
            distance = (1 << other) - (1 << place)
            differing = (table >> distance ^ table) & high & ~input_table(other, inputs)
            table ^= differing | differing << distance
            places[place], places[other] = places[other], places[place]
        if literal < 0:
            table = (table & high) >> (1 << place) | (table & ~high) << (1 << place)
    return table
