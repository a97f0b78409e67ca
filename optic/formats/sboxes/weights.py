"""The bits that spell the weight of a transition, which is -log2 of its entry's share of the largest.

Unary bits are those of Open-CP: the whole part fills them from the last, and each fraction has a bit after
them. One-hot bits are those of SboxAnalyzer: one for each weight other than 0, the heaviest first.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Bit(NamedTuple):
    """It adds `worth` to the weight, and is set just where the formula `condition` holds of `entry`."""

    worth: float
    condition: str


def unary(entries: Sequence[int], largest: int) -> list[Bit]:
    """`entries` are positive and ascending, and `largest` is a power of two."""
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
    """`entries` are positive and ascending."""
    return [Bit(math.log2(largest / entry), f"entry == {entry}") for entry in entries if entry < largest]


def spelled(worth: float) -> str:
    """To four decimals, as both tools print it."""
    return f"{worth:.4f}".rstrip("0").rstrip(".")


def formula(bits: Sequence[Bit]) -> str:
    """The weight, as a sum over the word `p`."""
    factors = ("" if bit.worth == 1 else f"{spelled(bit.worth)} " for bit in bits)
    return " + ".join(f"{factor}p[{i}]" for i, factor in enumerate(factors)) or "0"
