"""Reads the values of an S-box as people paste them: lists in C or Python, rows of digits, or one string."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import InputError, Place, quoted
from optic.formats.sboxes import paired

NO_FILE = "the values"
"""What messages call values that were given directly, in place of a file's name."""
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_IMPORT = re.compile(r"^[ \t]*(?:(?:sage:|>>>) )?(?:from [\w.]+ )?import .*|^[ \t]*\.{3,4}:? ", re.MULTILINE)
"""An import statement with its prompt, or the prompt of a continuation line."""
_PROMPT = re.compile(r"^[ \t]*(?:sage:|>>>) ", re.MULTILINE)
_SAGE_BOX = re.compile(
    rf"{_PROMPT.pattern}(?:\w+ *= *)?(SBox\([\s(\[]*[0-9](?:[^()]|\)(?=\s*[,)]))*\))[ \t]*(?:[;#].*)?$",
    re.MULTILINE,
)
"""A whole statement of Sage that calls `SBox` on the values."""
_WRAPPING = re.compile(
    r",\s*[A-Za-z_]\w*\s*=[^,()\[\]{}]*(?=[,)])|,\s*np\.\w+"  # The further arguments of a call.
    r"|\((?:byte|char|short|int|u?int\d+_t)\)|\bvec!"  # Casts, and Rust's vectors.
    r"|\bS\[x\]|\bS\(x\)|\\\\|\\hline\b"  # A row's heading, and its end in LaTeX.
)
_DECLARATION = re.compile(
    r"\A\s*(?![0-9A-Fa-f]+\b)[A-Za-z_][^\n={]*+(?:=\s*(?:[\w\[\] ]*+(?=\{))?|\s*(?=\{))"
)
"""A declaration up to its values, which follow an `=` or a `{`."""
_CALL = re.compile(r"\b[A-Za-z_][\w.]*+(?=\()")
_WORD = re.compile(r"""[0-9]+'[bdh]\w+|[^\s,;|&()[\]{}"']+""")
_TYPED = re.compile(
    r"(?:(?:0x|[0-9]+'h)(?P<hex>[0-9a-f]+)|(?:0b|[0-9]+'b)(?P<binary>[01]+)|(?:[0-9]+'d)?(?P<decimal>[0-9]+))"
    r"(?:[ul]*|_?u[0-9]+)",
    re.IGNORECASE,
)
"""An integer literal as in C, Rust or Verilog: a prefix, the digits and a suffix."""
_BASES = {"hex": 16, "binary": 2, "decimal": 10}
_HEX = re.compile(r"[0-9a-f]+", re.IGNORECASE)
_SHORTEST_RUN = 16
"""Several words of at least this many digits are the lines of one string, and not entries."""
_SMALLEST_BOX = 8
"""The fewest entries for which consecutive permutations suggest several S-boxes, and not chance."""
_LONGEST_ENTRY = 100
"""The most characters in an entry."""


class Box(NamedTuple):
    """The entries of an S-box, and any warnings from reading them."""

    values: tuple[int, ...]
    notes: tuple[str, ...] = ()


class _Word(NamedTuple):
    text: str
    place: Place


def read(text: str, source: str) -> Box:
    """Return the S-box in `text`: a list of outputs, or a dictionary or table of inputs and outputs."""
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
    """Blank out the imports and the first prompt of an interactive session.

    If it is a session of Sage with one call of `SBox`, keep only that call.
    """
    text = _IMPORT.sub(lambda match: _blank(match[0]), text)
    if text.count("SBox(") == 1 and (call := _SAGE_BOX.search(text)):
        return _blank(text[: call.start(1)]) + call[1]
    return _PROMPT.sub(lambda match: _blank(match[0]), text, count=1)


def _paired(found: paired.Cells, place: Place) -> Box:
    """Return the S-box whose outputs were printed with their inputs.

    After hexadecimal inputs, plain digits are hexadecimal too, unless they fit only as decimal.
    """
    cells, base = found.cells, _base(found.cells)
    if found.are_hexadecimal and base == 10 and all(map(str.isdecimal, cells)):
        base = 10 if max(map(int, cells)) < len(cells) <= max(int(cell, 16) for cell in cells) else 16
    values = tuple(_value(_Word(cell, place), base) for cell in cells)
    return Box(values, tuple(map(place.warning, _misreading_warnings(cells, values, base))))


def _outputs(text: str, source: str) -> Box:
    """Read `text` as a list of outputs. All have one base, which is 16 as soon as one entry needs that."""
    words = _words(text, source)
    if not words:
        raise Place(source).error("there are no values; give the S-box's outputs for 0, 1, 2, ... in order")
    texts = [word.text for word in words]
    if digits := _digit_string(texts, has_commas="," in _bare(text)):
        values, base = _split(digits), 16
    else:
        base = _base(texts)
        values = tuple(_value(word, base) for word in words)
    return Box(values, tuple(map(words[0].place.warning, _misreading_warnings(texts, values, base))))


def _bare(text: str) -> str:
    """Return `text` with everything but the values and their punctuation blanked out."""
    for ignored in (_COMMENT, _WRAPPING, _DECLARATION, _CALL):
        text = ignored.sub(lambda match: _blank(match[0]), text)
    return text


def _digit_string(texts: list[str], has_commas: bool) -> str:
    """Return the digits if the words in `texts` are one string of digits, and else the empty string."""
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
    """Split a string of hexadecimal digits into entries.

    An entry has two digits if that makes an S-box with no more outputs than inputs, and otherwise one.
    """
    if len(digits) >= _SHORTEST_RUN and len(digits) % 2 == 0 and max(digits) > "1":
        pairs = bytes.fromhex(digits)
        if max(pairs) < len(pairs):
            return tuple(pairs)
    return tuple(int(digit, 16) for digit in digits)


def _base(texts: list[str]) -> int:
    """Return the base of the entries that have no prefix."""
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
    raise word.place.error(_error_message(text))


def _error_message(text: str) -> str:
    if len(text) > _LONGEST_ENTRY:
        return f"{quoted(text)} is too long for an entry"
    if re.fullmatch("-[0-9]+", text):
        return f"{text} is negative, which no output of an S-box is"
    if _HEX.fullmatch(text):
        return f"{quoted(text)} has no 0x, and is not among hexadecimal digits alone; write all entries alike"
    return f"{quoted(text)} is not a number; give just the outputs, without code, headings or keys"


def _misreading_warnings(texts: list[str], values: tuple[int, ...], base: int) -> Iterator[str]:
    """Yield a warning for each way in which the values may have been misread."""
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
