"""The difference, linear and boomerang tables of an S-box."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from optic.language.arithmetic import ZERO, Arithmetic
from optic.language.numbers import Number
from optic.model import limits
from optic.model.errors import InputError, LimitError


def _ddt_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, how many x have S(x) ^ S(x ^ a) = b."""
    counts = [0] * outputs
    for x, y in enumerate(box):
        counts[y ^ box[x ^ a]] += 1
    return counts


def _lat_row(box: Sequence[int], a: int, outputs: int) -> list[int]:
    """For each b, how many x have a.x = b.S(x), less half of all x. By the Walsh-Hadamard transform."""
    sums = [0] * outputs
    for x, y in enumerate(box):
        sums[y] += 1 - 2 * ((a & x).bit_count() & 1)
    for _ in range(outputs.bit_length() - 1):
        pairs = list(zip(sums[::2], sums[1::2], strict=True))
        sums = [p + q for p, q in pairs] + [p - q for p, q in pairs]
    return [total // 2 for total in sums]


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
}


@lru_cache(maxsize=8)
def table(kind: str, box: tuple[int, ...]) -> list[list[int]]:
    """A row for each input mask or difference, and a column for each output one."""
    if len(box) < 2 or len(box).bit_count() != 1 or min(box) < 0:
        raise InputError(f"{kind} needs a table of 2, 4, 8, ... entries, none negative; this has {len(box)}")
    if kind == "bct" and sorted(box) != list(range(len(box))):
        raise InputError("bct needs an S-box that is a permutation")
    outputs = 1 << max(box).bit_length()
    if len(box) * max(outputs, len(box)) > limits.TABLE_ENTRIES:
        raise LimitError(f"this {kind} would pass the limit of {limits.TABLE_ENTRIES:,} table entries")
    return [TABLES[kind](box, a, outputs) for a in range(len(box))]


def entry(arithmetic: Arithmetic, kind: str, box: tuple[int, ...], a: Number, b: Number) -> Number:
    """The entry in row `a` and column `b`, undefined outside the table."""
    rows = table(kind, box)
    inside, index = [], []
    for number, size in ((b, len(rows[0])), (a, len(rows))):
        inside += [
            arithmetic.compare(">=", number, ZERO),
            arithmetic.compare("<", number, Number.constant(size)),
        ]
        index += number.extended(size.bit_length() - 1)
    found = arithmetic.lookup([value for row in rows for value in row], Number.word(index))
    return replace(found, defined=arithmetic.circuit.all(inside))
