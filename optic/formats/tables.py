"""CSV and TSV tables of the allowed rows."""

import csv
import io
import re
from itertools import pairwise
from typing import NamedTuple

from optic.model import limits
from optic.model.errors import Place, quoted
from optic.model.gates import Circuit
from optic.model.names import bit_names
from optic.model.reading import Logic, Reading

_SEPARATORS = ",;\t|"
_ANY = "-"
_WORDS = {"true": 1, "false": 0}
_INTEGER = re.compile(r"\+?([0-9]{1,1000})(?:[.,]0{1,2})?|(0x[0-9a-f]{1,1000}|0b[01]{1,4000})")
_WITH_WIDTH = re.compile(r"(.+?)\s*:\s*([0-9]{1,9})")
_NUMBER_LIKE = re.compile(r"[-+]?[0-9][0-9.,]*")


class _Row(NamedTuple):
    place: Place
    cells: list[str]

    def at(self, column: int) -> Place:
        return self.place._replace(column=column + 1)


def read(text: str, source: str) -> Reading:
    """A column is as wide as its largest value, unless its name gives the bits, as in `x:4`."""
    header, *rows = _from_header(_rows(text, source), source)
    if not rows:
        raise header.place.error("the table has a header but no rows, so it would allow nothing")
    width = max(len(row.cells) for row in (header, *rows))
    for row in (header, *rows):
        row.cells.extend([""] * (width - len(row.cells)))
    circuit = Circuit()
    variables: dict[str, int] = {}
    cubes: list[list[int]] = [[] for _ in rows]
    for column, title in enumerate(header.cells):
        filled = next((row for row in rows if row.cells[column]), None)
        if not title and filled:
            raise filled.at(column).error(
                f"this column has no name in the header on line {header.place.line}"
            )
        if not title:
            continue
        values = [_value(row, column, title) for row in rows]
        wires = []
        for name in _bits(title, max(filter(None, values), default=0), header.at(column)):
            if name in variables:
                raise header.at(column).error(f"two columns are named {quoted(name)}")
            variables[name] = len(variables) + 1
            wires.append(circuit.variable(len(variables)))
        for cube, value in zip(cubes, values, strict=True):
            if value is not None:
                cube += [wire if value >> bit & 1 else -wire for bit, wire in enumerate(wires)]
    root = circuit.any([circuit.all(cube) for cube in cubes])
    return Reading(variables, {}, Logic(circuit.gates, root, root))


def _rows(text: str, source: str) -> list[_Row]:
    """The rows that are not empty."""
    if match := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):  # Excel's way to name the separator.
        separator, text = match[1], text[match.end() - 1 :]
    else:
        # The lowest rows hold only values, so their separator is the file's. Commas come last
        # because they may be decimal ones.
        last = next((line for line in reversed(text.split("\n")) if line.strip(_SEPARATORS + ' "\xa0')), "")
        separator = next((s for s in ";\t|" if s in last.strip()), ",")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        rows = [_Row(Place(source, reader.line_num, 1), [c.strip() for c in cells]) for cells in reader]
    except csv.Error as error:
        raise Place(source, reader.line_num).error(f"{error}; is a quotation mark left open?") from None
    return [row for row in rows if any(row.cells)]


def _is_value(cell: str) -> bool:
    cell = cell.lower()
    return cell in (_ANY, *_WORDS) or bool(_INTEGER.fullmatch(cell) or _NUMBER_LIKE.fullmatch(cell))


def _from_header(rows: list[_Row], source: str) -> list[_Row]:
    """Drop the title. The header is the row of names that is as wide as the data below it."""
    if not rows:
        raise Place(source).error("the table is empty; it needs a header row that names the columns")
    filled = [[cell for cell in row.cells if cell] for row in rows]
    width = max(map(len, filled[-3:]))
    full = (i for i, cells in enumerate(filled) if len(cells) == width and all(map(_is_value, cells)))
    # A row with any value in it is data, however wrong, and is never taken for the header.
    named = [i for i in range(next(full, len(rows))) if not any(map(_is_value, filled[i]))]
    if not named:
        raise rows[0].place.error("the table needs a header row of names above its values")
    wide = [i for i in named if len(filled[i]) == width]
    for upper, lower in pairwise(rows[i] for i in wide):
        # What looks like a second header may be a row of words. A title is a phrase, or stands apart.
        if width > 1 or (lower.place.line == upper.place.line + 1 and " " not in upper.cells[0]):
            raise lower.place.error(
                f"this row holds no values, and the header seems to be on line {upper.place.line}; "
                "write 0, 1, TRUE, FALSE, - or integers, and keep one header row"
            )
    return rows[(wide or named)[-1] :]


def _value(row: _Row, column: int, title: str) -> int | None:
    cell = row.cells[column].lower()
    if cell == _ANY:
        return None
    if cell in _WORDS:
        return _WORDS[cell]
    match = _INTEGER.fullmatch(cell)
    if not match:
        found = quoted(row.cells[column]) if cell else "nothing"
        raise row.at(column).error(
            f"column {quoted(title)} has {found}; "
            "write 0, 1, TRUE, FALSE, an unsigned integer, or - for any value"
        )
    if match[1] and re.fullmatch("0[01]+", match[1]):
        raise row.at(column).error(
            f"{quoted(cell)} may be binary or decimal; write 0b{cell} or drop the zero"
        )
    return int(match[1]) if match[1] else int(match[2], 0)


def _bits(title: str, largest: int, place: Place) -> list[str]:
    match = _WITH_WIDTH.fullmatch(title)
    name, width = (match[1], int(match[2])) if match else (title, max(1, largest.bit_length()))
    if width < max(1, largest.bit_length()):
        raise place.error(f"column {quoted(name)} holds {largest}, which does not fit {width} bits")
    if width > limits.WORD_BITS:
        raise place.error(f"column {quoted(name)} is wider than the limit of {limits.WORD_BITS:,} bits")
    return bit_names(name, width)
