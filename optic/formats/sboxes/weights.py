"""The bits that encode the weight of a transition, which is -log2(entry / largest entry).

The unary bits are those of Open-CP. The whole part of the weight sets that many bits, counted from the last,
and each possible fractional part has a bit of its own after them. The one-hot bits are those of SboxAnalyzer:
one for each weight other than 0, the heaviest first.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Bit(NamedTuple):
    """A bit that adds `worth` to the weight.

    It is set exactly where the formula `condition` holds of `entry`.
    """

    worth: float
    condition: str


def unary(entries: Sequence[int], largest: int) -> list[Bit]:
    """Return the unary weight bits. `entries` are positive and ascending, and `largest` is a power of two."""
    most = (largest // entries[0]).bit_length() - 1
    whole = [Bit(1, f"entry <= {largest >> weight}") for weight in range(most, 0, -1)]
    by_odd_part: dict[int, list[int]] = {}
    for entry in entries:
        by_odd_part.setdefault(entry // (entry & -entry), []).append(entry)
    fractions = [
        Bit(-math.log2(odd) % 1, " | ".join(f"entry == {entry}" for entry in alike))
        for odd, alike in by_odd_part.items()
        if odd > 1
    ]
    return whole + sorted(fractions)


def onehot(entries: Sequence[int], largest: int) -> list[Bit]:
    """Return the one-hot weight bits. `entries` are positive and ascending."""
    return [Bit(math.log2(largest / entry), f"entry == {entry}") for entry in entries if entry < largest]


def formatted(worth: float) -> str:
    """Return `worth` to at most four decimals, as Open-CP and SboxAnalyzer print it."""
    return f"{worth:.4f}".rstrip("0").rstrip(".")


def formula(bits: Sequence[Bit]) -> str:
    """Return the text of the weight as a sum over the bits of the word `p`."""
    factors = ("" if bit.worth == 1 else f"{formatted(bit.worth)} " for bit in bits)
    return " + ".join(f"{factor}p[{i}]" for i, factor in enumerate(factors)) or "0"
