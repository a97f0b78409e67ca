"""The values of an S-box as people paste them: lists in C or Python, rows of digits, or one string."""

import re
from typing import NamedTuple

from optic.model import limits
from optic.model.errors import Place, quoted

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_DECLARATION = re.compile(r"\A[^=,]*=")
_WRAPPING = re.compile(r"\b[A-Za-z_][\w.]*+(?=\()|\bdtype\s*=[^)]*|\\\\|\\hline\b")
"""Calls such as `np.array(...)`, and the ends of LaTeX's rows."""
_WORD = re.compile(r"""[^\s,;|&()[\]{}"']+""")
_PREFIXED = re.compile(r"(0x[0-9a-f]+|0b[01]+)[ul]*", re.IGNORECASE)
_HEX = re.compile(r"[0-9a-f]+", re.IGNORECASE)
_SHORTEST_RUN = 16
"""Digits. Several words this long are the lines of one string, and not entries."""
_LONGEST_ENTRY = 100
"""Digits."""


class Box(NamedTuple):
    """The entries, and any warnings from reading them."""

    values: tuple[int, ...]
    notes: tuple[str, ...] = ()


class _Word(NamedTuple):
    text: str
    place: Place


def read(text: str, source: str) -> Box:
    """One text has one base. It is hexadecimal as soon as one entry needs that."""
    words = _words(text, source)
    if not words:
        raise Place(source).error("there are no values; give the S-box's outputs for 0, 1, 2, ... in order")
    digits = [word.text.lower().removeprefix("0x") for word in words]
    if all(map(_HEX.fullmatch, digits)) and (len(words) == 1 or min(map(len, digits)) >= _SHORTEST_RUN):
        return Box(_split("".join(digits)))
    base = _base([word.text for word in words])
    values = tuple(_value(word, base) for word in words)
    return Box(values, tuple(_doubts(words, values, base)))


def _words(text: str, source: str) -> list[_Word]:
    for ignored in (_COMMENT, _DECLARATION, _WRAPPING):
        text = ignored.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text)
    words = []
    for number, line in enumerate(text.split("\n"), start=1):
        for match in _WORD.finditer(line):
            words.append(_Word(match[0], Place(source, number, match.start() + 1)))
            if len(words) > limits.TABLE_ENTRIES:
                raise Place(source).error(f"a table's limit is {limits.TABLE_ENTRIES:,} entries")
    return words


def _split(digits: str) -> tuple[int, ...]:
    """Two digits to an entry if that makes a box with no more outputs than inputs, and otherwise one."""
    if len(digits) >= _SHORTEST_RUN and len(digits) % 2 == 0:
        pairs = bytes.fromhex(digits)
        if max(pairs) < len(pairs):
            return tuple(pairs)
    return tuple(int(digit, 16) for digit in digits)


def _base(texts: list[str]) -> int:
    """Of the entries that have no prefix."""
    if all(map(_HEX.fullmatch, texts)) and not all(map(_PREFIXED.fullmatch, texts)):
        if not all(map(str.isdecimal, texts)):
            return 16
        if set("".join(texts)) <= set("01") and len(set(map(len, texts))) == 1:
            return 2
    return 10


def _value(word: _Word, base: int) -> int:
    text = word.text
    if len(text) <= _LONGEST_ENTRY:
        if base != 10:
            return int(text, base)
        if prefixed := _PREFIXED.fullmatch(text):
            return int(prefixed[1], 0)
        if decimal := re.fullmatch("([0-9]+)[uUlL]*", text):
            return int(decimal[1])
    raise word.place.error(_objection(text))


def _objection(text: str) -> str:
    if len(text) > _LONGEST_ENTRY:
        return f"{quoted(text)} is too long for an entry"
    if re.fullmatch("-[0-9]+", text):
        return f"{text} is negative, which no output of an S-box is"
    if _HEX.fullmatch(text):
        return f"{quoted(text)} has no 0x, and is not among hexadecimal digits alone; write all entries alike"
    return f"{quoted(text)} is not a number; give just the outputs, without headings or keys"


def _doubts(words: list[_Word], values: tuple[int, ...], base: int) -> list[str]:
    doubts, half = [], len(values) // 2
    padded = next((word for word in words if re.fullmatch("0[0-9]+", word.text)), None)
    if padded and base == 10 and max(values) >= 8:
        doubts.append(
            padded.place.warning("the entries are read as decimal; write 0x if they are hexadecimal")
        )
    rows = [word.place.line for word in words]
    if half > 2 and values[:half] == tuple(range(half)) and rows[0] == rows[half - 1] < rows[half]:
        doubts.append(words[0].place.warning("this row is read as outputs; leave it out if it is the inputs"))
    if len(values) == 64 and max(values) < 16 and rows.count(rows[0]) == 16:
        cause = "the rows are read one after another, whereas DES picks a row by the first and last input bit"
        doubts.append(words[0].place.warning(cause))
    return doubts
