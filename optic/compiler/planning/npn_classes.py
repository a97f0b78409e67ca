"""NPN classes: one representative for all functions that differ only in the order and signs of variables.

For a single output, the inputs are sorted by how strongly they correlate with it, and the ties are tried out.
Where the ties are too many, a class may get several representatives, which costs only a further cache entry.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice, permutations, product
from typing import NamedTuple

from optic.compiler.circuit.tables import CellFunction, input_table

_MOST_TRIES = 96
"""The most orders of signed inputs to try. This covers all of them for three inputs."""


class Member(NamedTuple):
    """A class's representative, and for each of its variables the signed position of that in the cell."""

    function: CellFunction
    positions: tuple[int, ...]


def classified(cell: CellFunction) -> Member:
    """Return the representative of the class of `cell`. Positions count from 1: inputs, and then outputs."""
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
    """Yield the orders of the signed inputs that may give the representative."""
    references = [0]
    if len(cell.tables) == 1:
        references = [
            t for t in (cell.tables[0], cell.tables[0] ^ ones) if 2 * t.bit_count() <= ones.bit_count()
        ]
    for reference in references:
        correlations = {
            position: 2 * (reference & input_table(position - 1, cell.inputs)).bit_count()
            - reference.bit_count()
            for position in range(1, cell.inputs + 1)
        }
        strength = {position: abs(correlation) for position, correlation in correlations.items()}.__getitem__
        ties = [list(group) for _, group in groupby(sorted(correlations, key=strength), strength)]
        for groups in product(*(islice(permutations(group), _MOST_TRIES) for group in ties)):
            signs = (
                [p, -p] if not correlations[p] else [p if correlations[p] > 0 else -p] for p in chain(*groups)
            )
            yield from map(list, product(*signs))


def _reordered(table: int, order: Sequence[int]) -> int:
    """Return the truth table of the same function, with the literals of `order` as its inputs."""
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
