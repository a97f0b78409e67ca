"""Reads an S-box that is printed with its inputs: a dictionary, or a table in LaTeX, Markdown or text.

The inputs must count from 0 without a gap, which is what distinguishes them from the outputs.
"""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

_NUMBER = r"(?:0x[0-9a-f]{1,16}|0b[01]{1,64}|[0-9a-f]{1,64})"
_PAIR = re.compile(
    rf"""(?<![\w.])({_NUMBER})['"]?\s*(?::|=>|->)\s*['"]?({_NUMBER})(?![\w.])""", re.IGNORECASE
)
_BRACES = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_MARKUP = re.compile(
    rf"\\(?:begin|end|caption|label|cline|cmidrule)\*?(?:{_BRACES}|\[\w*\])*|\\[a-zA-Z]+|\\[,;! ]|[$`*{{}}~]"
)
_LABEL = re.compile(r"(?<!\w)\w+'?\s*[(\[]\s*\w+\s*[)\]]")
"""A label such as `S(x)`, whose letters could be mistaken for hexadecimal digits."""


class Cells(NamedTuple):
    """The outputs of an S-box as they are written, in the order of their inputs."""

    cells: list[str]
    are_hexadecimal: bool
    """Whether the inputs are hexadecimal numerals without a prefix."""


def outputs(text: str) -> Cells | None:
    """Return the outputs, or None if `text` does not pair outputs with inputs."""
    if pairs := _PAIR.findall(text):
        stray = re.search(r"(?<![\w.])[0-9]", _PAIR.sub("", text.rpartition("{")[2].partition("}")[0]))
        return None if stray else _in_order(pairs)
    lines = _LABEL.sub(" ", _MARKUP.sub(" ", text.replace("\\\\", "\n"))).split("\n")
    rows = [row for line in lines if len(row := _numbers(line)) > 1]
    found = _by_rows(rows) or _by_columns(rows) or _by_grid(rows)
    # If the number of outputs is not a power of two, a row has been missed.
    return found if found and len(found.cells).bit_count() == 1 else None


def _numbers(line: str) -> list[str]:
    """Return the numerals that end `line`, after any label. A caption ends with words, and so has none."""
    cells = re.findall(r"[^\s,;|&]+", line)
    start = len(cells)
    while start and re.fullmatch(_NUMBER, cells[start - 1], re.IGNORECASE):
        start -= 1
    return cells[start:]


def _value(cell: str, base: int) -> int | None:
    has_prefix = cell[:2].lower() == "0x" or (base != 16 and cell[:2].lower() == "0b")
    try:
        return int(cell, 0 if has_prefix else base)
    except ValueError:
        return None


def _in_order(pairs: Sequence[Sequence[str]]) -> Cells | None:
    """Return the outputs if the inputs of `pairs` are 0, 1, 2, ... in any order."""
    for base in (10, 16, 2):
        by_input = {_value(key, base): cell for key, cell in pairs}
        if len(pairs) > 1 and by_input.keys() == set(range(len(pairs))):
            return Cells([by_input[key] for key in range(len(pairs))], base == 16)
    return None


def _counting(pairs: Sequence[tuple[str, str]]) -> Cells | None:
    """Return the outputs if the inputs of `pairs` are 0, 1, 2, ... in this order.

    The outputs of a permutation also hold every number, so only the order shows which side is the inputs.
    """
    for base in (10, 16, 2):
        if len(pairs) > 1 and [_value(key, base) for key, _ in pairs] == list(range(len(pairs))):
            return Cells([cell for _, cell in pairs], base == 16)
    return None


def _by_rows(rows: list[list[str]]) -> Cells | None:
    """Read a row of inputs above a row of outputs, perhaps several times. `a` or `b` may be a label."""
    if len(rows) % 2 or not rows:
        return None
    for start in (0, 1):
        pairs: list[tuple[str, str]] = []
        for inputs, cells in zip(rows[::2], rows[1::2], strict=True):
            inputs = inputs[start:] if inputs[0].isalpha() else inputs
            cells = cells[1:] if len(cells) == len(inputs) + 1 and cells[0].isalpha() else cells
            if len(cells) != len(inputs):
                break
            pairs += zip(inputs, cells, strict=True)
        else:
            if found := _counting(pairs):
                return found
    return None


def _by_columns(rows: list[list[str]]) -> Cells | None:
    """Read a column of inputs beside a column of outputs, perhaps several times."""
    if any(len(row) % 2 for row in rows):
        return None
    across = [list(zip(row[::2], row[1::2], strict=True)) for row in rows]
    down = [pair for column in zip_longest(*across) for pair in column if pair]
    return _counting(down) or _counting([pair for row in across for pair in row])


def _by_grid(rows: list[list[str]]) -> Cells | None:
    """Read a grid as for AES: the input's low digits head the columns, and its high digits the rows."""
    header, *body = rows or [[]]
    if not body or any(len(row) != len(header) + 1 for row in body):
        return None
    for base in (10, 16):
        columns, firsts = (
            [_value(cell, base) for cell in cells] for cells in (header, [row[0] for row in body])
        )
        steps: list[object] = [list(range(0, step * len(body), step)) for step in (1, len(header))]
        if columns == list(range(len(header))) and firsts in steps:
            return Cells([cell for row in body for cell in row[1:]], base == 16)
    return None
