"""Splits CSV, TSV, Markdown or space-separated text into a header and rows of cells."""

import csv
import io
import re
from itertools import groupby, pairwise
from typing import NamedTuple

from optic.base.errors import Place

BAR = "|"
"""A cell that holds only a bar separates the inputs from the outputs."""
WORDS = {"true": 1, "false": 0}
LETTERS = {"t": 1, "f": 0, "x": None, "*": None}
"""Values that are also likely names of columns."""
ANY = "-"
INTEGER = re.compile(r"\+?([0-9]{1,1000})(?:[.,]0{1,2})?|(0x[0-9a-f]{1,1000}|0b[01]{1,4000})")
_SCIENTIFIC = re.compile(r"([0-9])(?:[.,]([0-9]{1,30}))?e\+([0-9]{1,3})", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"[-+]?[0-9][0-9.,]*")
_MARKDOWN_RULE = re.compile(r"(?=.*\|)(?=.*(?:--|:))[ \t|]*+(?::?-+:?[ \t|+]*+)++")
_TEXT_RULE = re.compile(r"[ \t|+]*(?:~~|--|==)[-~=+| \t]*")
_SHORT_RULE = re.compile(r"\s*\|(?:\s*-\s*\|)+\s*")
_SNIFFED_CHARACTERS = 5000
"""How many characters are read to detect the format: enough for a long comment and a few rows."""


class TableRow(NamedTuple):
    """The cells of one line, without the spaces around them."""

    place: Place
    cells: list[str]

    def at(self, column: int) -> Place:
        """Return the place of the cell in `column`, for messages."""
        return self.place._replace(column=column + 1)


class Grid(NamedTuple):
    """A table whose rows are all as long as its header."""

    header: TableRow
    rows: list[TableRow]
    from_logisim: bool


def is_value(cell: str) -> bool:
    """Whether a cell is a value beyond doubt, or was meant to be one."""
    cell = cell.lower()
    return cell in (ANY, *WORDS) or bool(INTEGER.fullmatch(_in_full(cell)) or _NUMBER_LIKE.fullmatch(cell))


def _in_full(cell: str) -> str:
    """Expand scientific notation where it is exact.

    `1.20E+01` becomes `12`. `1E+01` stays as it is, since it may have lost a digit.
    """
    if match := _SCIENTIFIC.fullmatch(cell):
        digits, length = match[1] + (match[2] or ""), int(match[3]) + 1
        if len(digits) >= length and not digits[length:].strip("0"):
            return digits[:length]
    return cell


def looks_spaced(text: str) -> bool:
    """Whether a text has a line of names and then a line of values, separated by spaces."""
    lines = (
        line.partition("#")[0].replace(BAR, " ").split() for line in text[:_SNIFFED_CHARACTERS].split("\n")
    )
    rows = [words for words in lines if words and not _TEXT_RULE.fullmatch(" ".join(words))]
    if len(rows) < 2 or len(rows[0]) < 2 or any(map(is_value, rows[0])):
        return False
    values = all(is_value(cell) or re.fullmatch("[-0-9a-fxt*]+", cell, re.IGNORECASE) for cell in rows[1])
    if rows[0][0][0] in "cCpP":  # This may be a DIMACS comment, unless the rest cannot be clauses.
        whole = rows[1:-1] if len(text) > _SNIFFED_CHARACTERS else rows[1:]
        is_bits = all(
            len(row) == len(rows[0]) and re.fullmatch("(?i)[-01*tfx]+", "".join(row)) for row in whole
        )
        return is_bits and any(row[-1] != "0" or row[0] == "0" for row in whole)
    return values and len(rows[1]) - len(rows[0]) in (0, 1)


def grid(text: str, source: str, markdown: bool) -> Grid:
    """Return the table in `text`.

    A *rule* is the line under a header. In a file that is known to be `markdown`, `|-|-|` is a rule and not a
    row of open values.
    """
    lines = text.split("\n")
    rules = [i for i, line in enumerate(lines) if _MARKDOWN_RULE.fullmatch(line)]
    if markdown and not rules:
        rules = [i for i, line in enumerate(lines) if _SHORT_RULE.fullmatch(line)][:1]
    from_logisim = any(re.fullmatch(r"~~~+\s*", line) for line in lines) and not _has_separators(lines)
    if from_logisim or _is_spaced(lines):
        rows = _spaced_rows(lines, source)
    elif rules:
        rows = _markdown_rows(lines, rules, source)
    else:
        rows = _separated_rows(text, source)
    header, *rows = _from_header([row for row in rows if any(row.cells)], source)
    if not rows:
        raise header.place.error("the table has a header but no rows, so it would allow nothing")
    width = max(len(row.cells) for row in (header, *rows))
    for row in (header, *rows):
        row.cells.extend([""] * (width - len(row.cells)))
    for row in rows:
        row.cells[:] = map(_in_full, row.cells)
    return Grid(header, rows, from_logisim)


def _last_lines(lines: list[str]) -> list[str]:
    """Return the last two lines of data, without quoted text.

    They hold no title, so they show the separator.
    """
    filled = [line for line in lines if line.strip(',;\t| "\xa0') and not line.lstrip().startswith("#")]
    return [re.sub('"[^"]*"', '""', line).strip() for line in filled[-2:]]


def _has_separators(lines: list[str]) -> bool:
    return any(re.search("[,;]", line.partition("#")[0]) for line in _last_lines(lines))


def _is_spaced(lines: list[str]) -> bool:
    rows = [line for line in _last_lines(lines) if not _TEXT_RULE.fullmatch(line)]
    if not rows or re.search("[,;\t]", rows[-1]):
        return False
    groups = [group.split() for group in rows[-1].split(BAR)]
    words = (word for group in groups for word in group)
    return any(len(group) > 1 for group in groups) and all(is_value(w) or w.lower() in LETTERS for w in words)


def _spaced_rows(lines: list[str], source: str) -> list[TableRow]:
    split = (
        (number, line.partition("#")[0].replace(BAR, f" {BAR} "))
        for number, line in enumerate(lines, start=1)
    )
    rows = [
        TableRow(Place(source, number, 1), line.split())
        for number, line in split
        if not _TEXT_RULE.fullmatch(line)
    ]
    rows = [row for row in rows if row.cells]
    if len(rows) > 1 and all(len(row.cells) == len(rows[0].cells) + 1 for row in rows[1:]):
        rows[0].cells.insert(0, "")  # pandas prints its index column without a name.
    return rows


def _markdown_rows(lines: list[str], rules: list[int], source: str) -> list[TableRow]:
    """Return the rows of a Markdown table: the run of lines with bars around a rule.

    Other lines are prose.
    """
    runs = [list(run) for barred, run in groupby(range(len(lines)), lambda i: BAR in lines[i]) if barred]
    first, *others = (run for run in runs if not set(rules).isdisjoint(run))
    if others:
        raise Place(source, others[0][0] + 1, 1).error("this is a second table; give one table to a file")
    rows = [i for i in first if i not in rules]
    return [
        TableRow(
            Place(source, i + 1, 1), [_without_markup(cell) for cell in re.split(r"(?<!\\)\|", lines[i])]
        )
        for i in rows
    ]


def _without_markup(cell: str) -> str:
    """Return `cell` without Markdown's escapes and its marks for code and emphasis."""
    cell = cell.replace("\\|", BAR)
    match = re.fullmatch(r"(`|\*\*|\*|\$)(.+)\1", cell.strip())
    return match[2] if match else cell.strip()


def _separated_rows(text: str, source: str) -> list[TableRow]:
    if match := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):  # Excel's way to name the separator.
        separator, text = match[1], text[match.end() - 1 :]
    else:
        # The comma is tried last, because it may be a decimal comma.
        last = [re.sub(r",\s*\|\s*(,|$)", ",", line) for line in _last_lines(text.split("\n"))]
        everywhere = (s for s in ";\t|," if all(s in line for line in last))
        separator = next(everywhere, None) or next((s for s in ";\t|" if s in "".join(last[-1:])), ",")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        return [
            TableRow(Place(source, reader.line_num, 1), [cell.strip() for cell in cells]) for cells in reader
        ]
    except csv.Error as error:
        raise Place(source, reader.line_num).error(f"{error}; is a quotation mark left open?") from None


def _from_header(rows: list[TableRow], source: str) -> list[TableRow]:
    """Return the rows from the header on, without any title above it.

    The header is the row of names that is as wide as the data below it.
    """
    if not rows:
        raise Place(source).error("the table is empty; it needs a header row that names the columns")
    filled = [[cell for cell in row.cells if cell and cell != BAR] for row in rows]
    width = max(map(len, filled[-3:]))
    full = (i for i, cells in enumerate(filled) if len(cells) == width and all(map(is_value, cells)))
    named: list[int] = []
    for i in range(next(full, len(rows))):
        # A row with any value in it is data, however wrong, and is never taken for the header.
        if not any(map(is_value, filled[i])) and not (named and _is_data_under(named[-1], i, rows, filled)):
            named.append(i)
    if not named:
        raise rows[0].place.error("the table needs a header row of names above its values")
    wide = [i for i in named if len(filled[i]) == width]
    for upper, lower in pairwise(rows[i] for i in wide):
        if width > 1 or not _is_title(upper, lower):  # What looks like a second header may be a row of words.
            raise lower.place.error(
                f"this row holds no values, and the header seems to be on line {upper.place.line}; "
                "write 0, 1, TRUE, FALSE, - or integers, and keep one header row"
            )
    return rows[(wide or named)[-1] :]


def _is_title(upper: TableRow, lower: TableRow) -> bool:
    """Whether `upper` is a title above `lower` in a table of one column: it is a phrase, or stands apart."""
    return lower.place.line > upper.place.line + 1 or " " in upper.cells[0]


def _is_data_under(header: int, index: int, rows: list[TableRow], filled: list[list[str]]) -> bool:
    """Whether row `index` is data under row `header`, though its cells could be names.

    T, F and X are names in the first row that is wide enough, and values below it.
    """
    letters = [bool(re.fullmatch("[tf*]|[01]*x[01x]*", cell, re.IGNORECASE)) for cell in filled[index]]
    if len(letters) == 1 and index == header + 1 and _is_title(rows[header], rows[index]):
        return False
    if len(filled[header]) == len(letters):
        return any(letters)
    return all(letters) and (len(filled[header]) > len(letters) or not rows[header].cells[0])
