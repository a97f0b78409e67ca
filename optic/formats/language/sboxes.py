"""The tables that cryptanalysts derive from an S-box S.

They are the difference distribution table (ddt), the linear approximation table (lat), the boomerang
connectivity table (bct), the differential-linear connectivity table (dlct) and the monomial prediction table
(mpt). Each `_row` function returns row a of its table. a.x is the inner product of bit vectors, modulo 2.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.formats.words.arithmetic import ZERO, Arithmetic
from optic.formats.words.numbers import Number


def _ddt_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, how many x have S(x) ^ S(x ^ a) = b."""
    counts = [0] * outputs
    for x, y in enumerate(box):
        counts[y ^ box[x ^ a]] += 1
    return counts


def _lat_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, how many x have a.x = b.S(x), less half of all x."""
    sums = [0] * outputs
    for x, y in enumerate(box):
        sums[y] += 1 - 2 * ((a & x).bit_count() & 1)
    return _biases(sums)


def _biases(sums: list[int]) -> list[int]:
    """Return the Walsh-Hadamard transform of `sums`, with each entry halved."""
    for _ in range(len(sums).bit_length() - 1):
        pairs = list(zip(sums[::2], sums[1::2], strict=True))
        sums = [p + q for p, q in pairs] + [p - q for p, q in pairs]
    return [total // 2 for total in sums]


def _dlct_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, how many x have b.S(x) = b.S(x ^ a), less half of all x (Bar-On et al., 2019)."""
    return _biases(_ddt_row(box, a, outputs))


def _mpt_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, 1 if the product of the output bits in b has the product of the input bits in a as a term.

    That is the parity of the x inside a whose S(x) holds b (Hadipour and Eichlseder, 2022).
    """
    odd = [0] * outputs
    for x, y in enumerate(box):
        odd[y] ^= x & a == x
    for _ in range(outputs.bit_length() - 1):
        odd = [p ^ q for p, q in zip(odd[::2], odd[1::2], strict=True)] + odd[1::2]
    return odd


def _bct_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, how many x have S'(S(x) ^ b) ^ S'(S(x ^ a) ^ b) = a, where S' is the inverse.

    Two inputs contribute just when their output differences under a are equal (Dunkelman, 2018).
    """
    by_difference = defaultdict(list)
    for x, y in enumerate(box):
        by_difference[y ^ box[x ^ a]].append(y)
    counts = [0] * outputs
    for group in by_difference.values():
        for y in group:
            for other in group:
                counts[y ^ other] += 1
    return counts


TABLES: dict[str, Callable[[Sequence[int], int, int], list[int]]] = {
    "ddt": _ddt_row,
    "lat": _lat_row,
    "bct": _bct_row,
    "dlct": _dlct_row,
    "mpt": _mpt_row,
}
SIGNED = ("lat", "dlct")
"""The tables that can have negative entries. In every table, the first entry is the largest."""


@lru_cache(maxsize=8)
def table(kind: str, box: tuple[int, ...]) -> list[list[int]]:
    """Return the table `kind` of `box`: a row per input mask or difference, and a column per output one."""
    if len(box) < 2 or len(box).bit_count() != 1 or min(box) < 0:
        raise InputError(f"{kind} needs a table of 2, 4, 8, ... entries, none negative; this has {len(box)}")
    if kind == "bct" and sorted(box) != list(range(len(box))):
        raise InputError("bct needs an S-box that is a permutation")
    outputs = 1 << max(box).bit_length()
    if len(box) * max(outputs, len(box)) > limits.TABLE_ENTRIES:
        raise LimitError(f"this {kind} would pass the limit of {limits.TABLE_ENTRIES:,} table entries")
    return [TABLES[kind](box, a, outputs) for a in range(len(box))]


def entry(arithmetic: Arithmetic, kind: str, box: tuple[int, ...], a: Number, b: Number) -> Number:
    """Return the entry in row `a` and column `b` of the table `kind`. It is undefined outside the table."""
    rows = table(kind, box)
    if None not in (a.value, b.value) and 0 <= a.low < len(rows) and 0 <= b.low < len(rows[0]):
        return Number.constant(rows[a.low][b.low], None if kind in SIGNED else rows[0][0].bit_length())
    inside, index = [], []
    for number, size in ((b, len(rows[0])), (a, len(rows))):
        inside += [
            arithmetic.compare(">=", number, ZERO),
            arithmetic.compare("<", number, Number.constant(size)),
        ]
        index += number.extended(size.bit_length() - 1)
    found = arithmetic.lookup([value for row in rows for value in row], Number.word(index))
    return replace(found, defined=arithmetic.circuit.all(inside))
