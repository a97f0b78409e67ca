"""Turns the cells of each column into bits, and skips the columns that hold no variable."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import Place, quoted
from optic.base.names import bit_names
from optic.formats.tables.cells import ANY, BAR, INTEGER, LETTERS, WORDS, Grid, is_value

Bits: TypeAlias = Sequence[int | None]
"""The bits of a value, lowest first. None stands for either value."""
_SYMBOLS = {ANY: None, **WORDS, **LETTERS}
_WITH_WIDTH = re.compile(r"(.+?)\s*:\s*([0-9]{1,9})")
_WITH_COUNT = re.compile(r"(.+?)\s*\[([0-9]{1,9})\]")
_WITH_RANGE = re.compile(r"(.+?)\s*\[([0-9]{1,9})(?:\.\.|:)0\]")
_COUNTER = re.compile(r"index|row|line|n[or]\.?|#", re.IGNORECASE)
_REMARKS = re.compile("(remark|note|comment|description)s?", re.IGNORECASE)
_TRUTH_WORDS = re.compile(
    "yes|no|on|off|high|low|wahr|falsch|vrai|faux|verdadero|falso|nan|none|null", re.IGNORECASE
)
"""Words that may stand for values. Skipping a column of them as prose would drop a variable."""


class Column(NamedTuple):
    """A column that holds one bit or one word: the names of its bits, and their values in each row."""

    place: Place
    names: list[str]
    rows: list[Bits]


class Columns(NamedTuple):
    """The variables of a table."""

    columns: list[Column]
    inputs: int | None
    """How many columns come before the one that separates inputs from outputs, if there is such a one."""
    notes: list[str]


def read(grid: Grid) -> Columns:
    """Return the columns of `grid`. Each is as wide as its largest value, unless its name gives the width."""
    titles = _titles(grid)
    columns: list[Column] = []
    inputs, notes = None, []
    for index, title in enumerate(titles):
        cells, place = [row.cells[index] for row in grid.rows], grid.header.at(index)
        if title in ("", BAR) and all(cell in ("", BAR) for cell in cells):
            inputs = inputs or len(columns) or None
        elif _is_prose(cells) or (_REMARKS.fullmatch(title) and not any(cells)):
            notes.append(place.warning(f"column {quoted(title)} holds no values, so it is skipped"))
        elif title:
            columns.append(_column(grid, index, title))
            notes += _column_warnings(title, cells, columns)
        elif columns or len(set(cells)) < len(cells) or not all(map(INTEGER.fullmatch, cells)):
            # Only an index, which comes first and has distinct numbers, may go without a name.
            filled = next(row for row in grid.rows if row.cells[index])
            raise filled.at(index).error(
                f"this column has no name in the header on line {grid.header.place.line}"
            )
    if not columns:
        raise grid.header.place.error("no column holds values; write 0, 1, TRUE, FALSE, - or integers")
    return Columns(columns, inputs if inputs != len(columns) else None, notes)


def _titles(grid: Grid) -> list[str]:
    """Return the title of each column, with Logisim's bits named `B[1]` and `B[0]`.

    Logisim gives each bit of a word a column: `B[1..0]` and an unnamed one, or `B:1` and `B:0`.
    """
    cells = grid.header.cells
    # `Unnamed: 0` is what pandas calls the index of a table that it has read back.
    titles = ["" if re.fullmatch(r"Unnamed: [0-9.]+", title) else title for title in cells]
    for index, title in enumerate(cells):
        if match := _WITH_RANGE.fullmatch(title):
            top = int(match[2])
            rest = slice(index + 1, index + 1 + top)
            is_unnamed = len(cells[rest]) == top and not any(cells[rest])
            if top and is_unnamed and all(grid.rows[0].cells[rest]):
                titles[index : index + 1 + top] = [f"{match[1]}[{bit}]" for bit in range(top, -1, -1)]
        elif titles[index] and (match := _WITH_WIDTH.fullmatch(title)) and f"{match[1]}:0" in cells:
            titles[index] = f"{match[1]}[{match[2]}]"
    return titles


def _is_prose(cells: list[str]) -> bool:
    words = [cell for cell in cells if cell and cell != "-"]
    if any(is_value(cell) or cell.lower() in LETTERS for cell in words):
        return False
    # Prose has three letters in a row that are not all hexadecimal digits.
    return any(
        re.search(r"(?![a-fx]{3})[^\W\d_]{3}", w.lower()) and not _TRUTH_WORDS.fullmatch(w) for w in words
    )


def _column(grid: Grid, index: int, title: str) -> Column:
    place, cells = grid.header.at(index), [row.cells[index].lower() for row in grid.rows]
    name, width = _name_and_width(title)
    if _WITH_COUNT.fullmatch(title) and sum(other.startswith(f"{name}[") for other in grid.header.cells) > 1:
        width = 0  # The title names one element of an array.
    if width > limits.WORD_BITS and not _WITH_COUNT.fullmatch(title):
        raise place.error(f"column {quoted(name)} is wider than the limit of {limits.WORD_BITS:,} bits")
    if width > 1 and (grid.from_logisim or _is_binary(cells, width)):
        digits = (_digits(row.cells[index], width, grid.from_logisim, row.at(index)) for row in grid.rows)
        return Column(place, bit_names(name, width), list(digits))
    values = [_value(row.cells[index], title, row.at(index)) for row in grid.rows]
    largest = max(filter(None, values), default=0)
    if not _WITH_WIDTH.fullmatch(title):  # `a[2]` is the name of a bit, unless it heads binary digits.
        name, width = title, max(1, largest.bit_length())
    lettered = next((row for row in grid.rows if row.cells[index].lower() in ("t", "f")), None)
    if lettered and width > 1:
        raise lettered.at(index).error(
            f"{quoted(lettered.cells[index])} is a truth value, but column {quoted(name)} holds numbers; "
            "write 0 or 1, or 0xF for fifteen"
        )
    if width < max(1, largest.bit_length()):
        raise place.error(f"column {quoted(name)} holds {largest}, which does not fit {width} bits")
    if width > limits.WORD_BITS:
        raise place.error(f"column {quoted(name)} is wider than the limit of {limits.WORD_BITS:,} bits")
    rows: list[Bits] = [[None if v is None else v >> bit & 1 for bit in range(width)] for v in values]
    return Column(place, bit_names(name, width), rows)


def _name_and_width(title: str) -> tuple[str, int]:
    """Split a title such as `a:4`, `a[4]`, `a[3..0]` or `a[3:0]`. The width of any other title is 0."""
    if match := _WITH_RANGE.fullmatch(title):
        return match[1], int(match[2]) + 1
    match = _WITH_WIDTH.fullmatch(title) or _WITH_COUNT.fullmatch(title)
    return (match[1], int(match[2])) if match else (title, 0)


def _is_binary(cells: list[str], width: int) -> bool:
    """Whether `cells` are binary numerals of `width` digits. Some may be shorter: spreadsheets drop zeros."""
    return max(map(len, cells)) == width and all(re.fullmatch("[-01x*]+", cell) for cell in cells)


def _digits(cell: str, width: int, may_be_hexadecimal: bool, place: Place) -> Bits:
    """Return the bits of a binary or hexadecimal numeral, in which any digit may be left open.

    Logisim tells the two bases apart by the number of digits.
    """
    digits = re.sub("[-*]", "x", cell.lower())
    if digits == "x":
        return [None] * width
    if may_be_hexadecimal and len(digits) == (width + 3) // 4 and re.fullmatch("[0-9a-fx]+", digits):
        digits = "".join("xxxx" if digit == "x" else f"{int(digit, 16):04b}" for digit in digits)
    elif "x" not in digits and not may_be_hexadecimal:
        digits = digits.zfill(width)
    if len(digits) < width or "1" in digits[:-width] or not re.fullmatch("[01x]+", digits):
        raise place.error(f"expected {width} binary digits but found {quoted(cell)}")
    return [None if digit == "x" else int(digit) for digit in reversed(digits[-width:])]


def _value(text: str, title: str, place: Place) -> int | None:
    cell = text.lower()
    if cell in _SYMBOLS:
        return _SYMBOLS[cell]
    match = INTEGER.fullmatch(cell)
    if not match and re.fullmatch(r"[0-9][0-9.,]*e\+[0-9]+", cell):
        raise place.error(
            f"{quoted(text)} may have lost digits, or is no integer; save the column as plain numbers"
        )
    if not match:
        found = quoted(text) if cell else "nothing"
        raise place.error(
            f"column {quoted(title)} has {found}; "
            "write 0, 1, TRUE, FALSE, an unsigned integer, or - for any value"
        )
    if match[1] and re.fullmatch("0[01]+", match[1]):
        raise place.error(
            f"{quoted(cell)} may be binary or decimal; head the column {quoted(f'{title}:{len(cell)}')} "
            f"or write 0b{cell} for binary, or drop the zero"
        )
    return int(match[1]) if match[1] else int(match[2], 0)


def _column_warnings(title: str, cells: list[str], columns: list[Column]) -> Iterator[str]:
    """Yield warnings if the last of `columns`, with this title and these cells, may have been misread."""
    place, names, rows = columns[-1]
    matches = zip(map(INTEGER.fullmatch, cells), rows, strict=True)
    numbers = [(match[1], bits) for match, bits in matches if match and match[1]]
    if numbers and not any(cell.strip("01") for cell, _ in numbers):
        longest, bits = max(numbers, key=lambda number: len(number[0]))
        if sum((bit or 0) << i for i, bit in enumerate(bits)) != int(longest, 2):
            heading = f"{_name_and_width(title)[0]}:{len(longest)}"
            yield place.warning(
                f"column {quoted(title)} has only the digits 0 and 1, and is read as decimal; "
                f"if it is binary, head it {quoted(heading)}"
            )
    name, width = _name_and_width(title)
    if _WITH_RANGE.fullmatch(title) and len(names) != width:
        yield place.warning(
            f"column {quoted(title)} is only as wide as its largest value; "
            f"head it {quoted(f'{name}:{width}')} for {width} bits"
        )
    counts = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    if len(columns) == 1 and len(names) > 1 and _COUNTER.fullmatch(title) and cells in counts:
        yield place.warning(
            f"column {quoted(title)} only counts the rows, yet is read as a variable; "
            "delete its name to skip it"
        )
