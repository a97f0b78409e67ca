"""Writes the spec of an S-box, or of one of its tables."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import InputError, LimitError, Place, one_of, quoted, whole_number
from optic.formats.language import sboxes
from optic.formats.sboxes import pasted
from optic.formats.sboxes import weights as weight_bits


class _TableKind(NamedTuple):
    title: str
    words: str
    """A sentence that says what the words `a` and `b` are."""
    measure: str = ""
    """What an entry divided by the largest entry measures. It is empty if the table has no weights."""


_TABLES = {
    "relation": _TableKind("", "a is the input, and b the output"),
    "ddt": _TableKind(
        "difference distribution table",
        "a is the input difference, and b the output difference",
        "probability",
    ),
    "lat": _TableKind(
        "linear approximation table",
        "a is the input mask, and b the output mask",
        "absolute correlation",
    ),
    "bct": _TableKind(
        "boomerang connectivity table",
        "a is the input difference, and b the output difference",
        "probability",
    ),
    "dlct": _TableKind(
        "differential-linear connectivity table",
        "a is the input difference, and b the output mask",
        "absolute correlation",
    ),
    "mpt": _TableKind("monomial prediction table", "a is the input monomial, and b the output monomial"),
}
TABLES = tuple(_TABLES)
_WEIGHTS = {"unary": weight_bits.unary, "onehot": weight_bits.onehot}
WEIGHTS = ("none", *_WEIGHTS)
_ENTRIES_PER_LINE = 16
"""The number of entries in a line of the spec."""


class Options(NamedTuple):
    """The options of `optic sbox`."""

    table: str = "relation"
    weights: str = "none"
    entry: int | None = None
    msb_first: bool = False


class Written(NamedTuple):
    """A spec, and the sentence in it that says what the weight bits are worth, if it has one."""

    text: str
    weight: str = ""


def box_of(values: object) -> pasted.Box:
    """Return the S-box that a caller in Python gives, as pasted text or as integers."""
    if isinstance(values, bytes) and re.fullmatch(b"[0-9a-fA-F]{16,}", values):
        raise InputError("these bytes are hexadecimal digits; give them as a str, or as a list of integers")
    if isinstance(values, str):
        return pasted.read(values, pasted.NO_FILE)
    if isinstance(values, dict) and set(values) == set(range(len(values))):
        values = [values[x] for x in range(len(values))]
    if isinstance(values, dict | set | frozenset) or not (
        isinstance(values, Iterable) or hasattr(values, "__getitem__")
    ):
        raise InputError(
            f"an S-box is a list of its outputs for 0, 1, 2, ..., not this {type(values).__name__}"
        )
    entries = zip(range(limits.TABLE_ENTRIES + 1), values, strict=False)  # type: ignore[call-overload]
    return pasted.Box(tuple(whole_number(f"entry {x} of the S-box", y, 0) for x, y in entries))


def spec(box: Sequence[int], options: Options, source: str) -> Written:
    """Return the spec for `box`, over the input word `a`, the output word `b` and the weight bits `p`."""
    _check(options)
    with Place(source).blaming():
        inputs, outputs = _widths(box)
        formulas, bits = _formulas(tuple(box), options)
    table, end = _TABLES[options.table], "most" if options.msb_first else "least"
    size = f"{inputs} bits" if inputs == outputs and inputs > 1 else f"{inputs} to {outputs} bits"
    title = f"The {table.title} of an S-box" if table.title else "An S-box"
    lines = [f"// {title} of {size}.", f"// {table.words}. Bit 0 of each is the {end} significant."]
    weight = ""
    if options.weights != "none":
        weight = f"The {table.measure} is 2^-weight, where weight = {weight_bits.formula(bits)}."
        lines.append(f"// {weight}")
    lines += [*_table_lines(box), f"var a[{inputs}], b[{outputs}]" + (f", p[{len(bits)}]" if bits else "")]
    if options.msb_first:
        for name, word, width in (("x", "a", inputs), ("y", "b", outputs)):
            lines.append(f"{name} = concat({word}[i] for i in 0..{width - 1})")
    return Written("\n".join([*lines, *formulas, ""]), weight)


def _check(options: Options) -> None:
    table = _TABLES[one_of("the table", options.table, TABLES)]
    has_weights = one_of("the weights", options.weights, WEIGHTS) != "none"
    if has_weights and not table.measure:
        choices = ", ".join(name for name, other in _TABLES.items() if other.measure)
        raise InputError(f"the table {quoted(options.table)} has no weights; choose one of {choices}")
    if options.entry is None:
        return
    if isinstance(options.entry, bool) or not hasattr(options.entry, "__index__"):
        raise InputError(f"the entry must be an integer, not {options.entry!r}")
    if options.table == "relation":
        raise InputError("the S-box itself has no entries to pick; choose a table, such as ddt")
    if has_weights:
        raise InputError(
            "all transitions of one entry have the same weight; leave out the entry or the weights"
        )


def _widths(box: Sequence[int]) -> tuple[int, int]:
    if len(box) > limits.TABLE_ENTRIES:
        raise LimitError(f"a table's limit is {limits.TABLE_ENTRIES:,} entries")
    if len(box) < 2 or len(box).bit_count() != 1:
        raise InputError(
            f"an S-box has 2, 4, 8, 16, ... entries, and this has {len(box)}; "
            "look for a missing one, or for headings"
        )
    if not any(box):
        raise InputError("every entry is 0, so the output has no bits")
    if max(box).bit_length() > limits.WORD_BITS:
        raise LimitError(f"the output is wider than the limit of {limits.WORD_BITS:,} bits")
    return len(box).bit_length() - 1, max(box).bit_length()


def _formulas(box: tuple[int, ...], options: Options) -> tuple[list[str], list[weight_bits.Bit]]:
    """Return the lines of the spec that define `encode`, and the weight bits that they use."""
    x, y = "xy" if options.msb_first else "ab"
    if options.table == "relation":
        return [f"encode = {y} == S[{x}]"], []
    entry, is_signed = f"{options.table}(S, {x}, {y})", options.table in sboxes.SIGNED
    entries = sorted({value for row in sboxes.table(options.table, box) for value in row})
    if options.entry is not None:
        by_size = is_signed and options.entry > 0
        if options.entry not in (map(abs, entries) if by_size else entries):
            known = ", ".join(map(str, entries))
            raise InputError(f"the {options.table} has no entry {options.entry}; its entries are {known}")
        return [f"encode = {f'abs({entry})' if by_size else entry} == {int(options.entry)}"], []
    sizes = sorted({abs(value) for value in entries} - {0})
    bits = _WEIGHTS[options.weights](sizes, sizes[-1]) if options.weights != "none" else []
    if not bits:
        return [f"encode = {entry} != 0"], []
    conditions = [f"p[{i}] <-> {bit.condition}," for i, bit in enumerate(bits)]
    longest = max(map(len, conditions))
    lines = (
        f"    {condition:{longest}}  // worth {weight_bits.formatted(bit.worth)}"
        for condition, bit in zip(conditions, bits, strict=True)
    )
    size = f"abs({entry})" if is_signed else entry
    return [f"entry = {size}", "encode = all(", "    entry != 0,", *lines, ")"], bits


def _table_lines(box: Sequence[int]) -> list[str]:
    digits = (max(box).bit_length() + 3) // 4
    rows = [
        ", ".join(f"0x{value:0{digits}x}" for value in box[start : start + _ENTRIES_PER_LINE])
        for start in range(0, len(box), _ENTRIES_PER_LINE)
    ]
    if len(rows) == 1:
        return [f"table S = [{rows[0]}]"]
    return ["table S = [", *(f"    {row}," for row in rows), "]"]
