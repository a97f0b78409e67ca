"""The values of an S-box as people paste them: lists in C or Python, rows of digits, or one string."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import InputError, Place, quoted
from optic.formats.sboxes import paired

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_IMPORT = re.compile(r"^[ \t]*(?:(?:sage:|>>>) )?(?:from [\w.]+ )?import .*|^[ \t]*\.{3,4}:? ", re.MULTILINE)
"""With its prompt. Or the prompt of a line that goes on."""
_PROMPT = re.compile(r"^[ \t]*(?:sage:|>>>) ", re.MULTILINE)
_SAGE_BOX = re.compile(
    rf"{_PROMPT.pattern}(?:\w+ *= *)?(SBox\([\s(\[]*[0-9](?:[^()]|\)(?=\s*[,)]))*\))[ \t]*(?:[;#].*)?$",
    re.MULTILINE,
)
"""A whole statement, with the values in it."""
_WRAPPING = re.compile(
    r",\s*[A-Za-z_]\w*\s*=[^,()\[\]{}]*(?=[,)])|,\s*np\.\w+"  # The further arguments of a call.
    r"|\((?:byte|char|short|int|u?int\d+_t)\)|\bvec!"  # Casts, and Rust's vectors.
    r"|\bS\[x\]|\bS\(x\)|\\\\|\\hline\b"  # A row's heading, and its end in LaTeX.
)
_DECLARATION = re.compile(
    r"\A\s*(?![0-9A-Fa-f]+\b)[A-Za-z_][^\n={]*+(?:=\s*(?:[\w\[\] ]*+(?=\{))?|\s*(?=\{))"
)
"""Up to the values, which follow an `=` or a `{`."""
_CALL = re.compile(r"\b[A-Za-z_][\w.]*+(?=\()")
_WORD = re.compile(r"""[0-9]+'[bdh]\w+|[^\s,;|&()[\]{}"']+""")
_TYPED = re.compile(
    r"(?:(?:0x|[0-9]+'h)(?P<hex>[0-9a-f]+)|(?:0b|[0-9]+'b)(?P<binary>[01]+)|(?:[0-9]+'d)?(?P<decimal>[0-9]+))"
    r"(?:[ul]*|_?u[0-9]+)",
    re.IGNORECASE,
)
"""As in C, Rust or Verilog: a prefix, the digits and a suffix."""
_BASES = {"hex": 16, "binary": 2, "decimal": 10}
_HEX = re.compile(r"[0-9a-f]+", re.IGNORECASE)
_SHORTEST_RUN = 16
"""Digits. Several words this long are the lines of one string, and not entries."""
_SMALLEST_BOX = 8
"""Entries. Shorter permutations in a row are more likely chance."""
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
    """Just the outputs, or else a dictionary or a table that pairs them with their inputs."""
    text = _without_session(text)
    uncommented = _COMMENT.sub("", text)
    try:
        box = _outputs(text, source)
    except InputError:
        if (by_pairs := paired.outputs(uncommented)) is None:
            raise
        return _paired(by_pairs, Place(source))
    if code := re.search(r"\b(?:range|reversed|sorted)\(|\bSBox\([A-Za-z]\w*\)", uncommented):
        cause = f"{quoted(code[0])} is code, which optic does not run; give the values themselves"
        return Box(box.values, (Place(source).warning(cause), *box.notes))
    if not box.notes and len(box.values).bit_count() != 1 and paired.outputs(uncommented):
        cause = "all of these are read as outputs; if some are inputs, put an x before the first"
        return Box(box.values, (Place(source).warning(cause),))
    return box


def _blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def _without_session(text: str) -> str:
    """Of a session of Sage, the one `SBox`. Of any other, the statement after the first prompt."""
    text = _IMPORT.sub(lambda match: _blank(match[0]), text)
    if text.count("SBox(") == 1 and (call := _SAGE_BOX.search(text)):
        return _blank(text[: call.start(1)]) + call[1]
    return _PROMPT.sub(lambda match: _blank(match[0]), text, count=1)


def _paired(found: paired.Cells, place: Place) -> Box:
    """After hexadecimal inputs, plain digits are hexadecimal too, unless they fit only as decimal."""
    cells, base = found.cells, _base(found.cells)
    if found.are_hexadecimal and base == 10 and all(map(str.isdecimal, cells)):
        base = 10 if max(map(int, cells)) < len(cells) <= max(int(cell, 16) for cell in cells) else 16
    values = tuple(_value(_Word(cell, place), base) for cell in cells)
    return Box(values, tuple(map(place.warning, _doubts(cells, values, base))))


def _outputs(text: str, source: str) -> Box:
    """One text has one base. It is hexadecimal as soon as one entry needs that."""
    words = _words(text, source)
    if not words:
        raise Place(source).error("there are no values; give the S-box's outputs for 0, 1, 2, ... in order")
    texts = [word.text for word in words]
    if digits := _run(texts, has_commas="," in _bare(text)):
        values, base = _split(digits), 16
    else:
        base = _base(texts)
        values = tuple(_value(word, base) for word in words)
    return Box(values, tuple(map(words[0].place.warning, _doubts(texts, values, base))))


def _bare(text: str) -> str:
    """With blanks for all but the values and their punctuation."""
    for ignored in (_COMMENT, _WRAPPING, _DECLARATION, _CALL):
        text = ignored.sub(lambda match: _blank(match[0]), text)
    return text


def _run(texts: list[str], has_commas: bool) -> str:
    """The digits, if the words are one string of them."""
    if len(texts) == 1:
        found = re.fullmatch(r"(?:0x)?([0-9a-f]+)[ul]*", texts[0], re.IGNORECASE)
        return found[1] if found else ""
    are_lines = not has_commas and min(map(len, texts)) >= _SHORTEST_RUN and _base(texts) != 2
    return "".join(texts) if are_lines and all(map(_HEX.fullmatch, texts)) else ""


def _words(text: str, source: str) -> list[_Word]:
    words = []
    for number, line in enumerate(_bare(text).split("\n"), start=1):
        for match in _WORD.finditer(line):
            words.append(_Word(match[0], Place(source, number, match.start() + 1)))
            if len(words) > limits.TABLE_ENTRIES:
                raise Place(source).error(f"a table's limit is {limits.TABLE_ENTRIES:,} entries")
    return words


def _split(digits: str) -> tuple[int, ...]:
    """Two digits to an entry if that makes a box with no more outputs than inputs, and otherwise one."""
    if len(digits) >= _SHORTEST_RUN and len(digits) % 2 == 0 and max(digits) > "1":
        pairs = bytes.fromhex(digits)
        if max(pairs) < len(pairs):
            return tuple(pairs)
    return tuple(int(digit, 16) for digit in digits)


def _base(texts: list[str]) -> int:
    """Of the entries that have no prefix."""
    if all(map(_HEX.fullmatch, texts)) and not all(re.fullmatch("0b[01]+", text) for text in texts):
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
        if typed := _TYPED.fullmatch(text):
            kind = str(typed.lastgroup)
            return int(typed[kind], _BASES[kind])
    raise word.place.error(_objection(text))


def _objection(text: str) -> str:
    if len(text) > _LONGEST_ENTRY:
        return f"{quoted(text)} is too long for an entry"
    if re.fullmatch("-[0-9]+", text):
        return f"{text} is negative, which no output of an S-box is"
    if _HEX.fullmatch(text):
        return f"{quoted(text)} has no 0x, and is not among hexadecimal digits alone; write all entries alike"
    return f"{quoted(text)} is not a number; give just the outputs, without code, headings or keys"


def _doubts(texts: list[str], values: tuple[int, ...], base: int) -> Iterator[str]:
    half, inputs = len(values) // 2, tuple(range(len(values) // 2))
    if base == 10 and max(values) >= 8 and any(re.fullmatch("0[0-9]+", text) for text in texts):
        yield "the entries are read as decimal; write 0x if they are hexadecimal"
    if half > 2 and max(values) < half and inputs in (values[:half], values[::2]):
        yield "all of these are read as outputs, though half count from 0; leave out any inputs"
    size = max(values) + 1
    rows = [values[start : start + size] for start in range(0, len(values), size)]
    if len(rows) > 1 and size >= _SMALLEST_BOX and all(len(row) == len(set(row)) == size for row in rows):
        if (len(rows), size) == (4, 16):
            yield "the rows are read one after another, whereas DES picks a row by its first and last bit"
        else:
            yield f"this is read as one S-box, but looks like {len(rows)} boxes; give one at a time"
    if max(values).bit_length() > 4 * half.bit_length() and base == 16:
        yield "each group of digits is read as one entry; leave out the spaces if they are one string"
