"""Joins the bits `a[0]`, `a[1]` and so on of a circuit's port into the one unsigned number `a`."""

import re
from collections.abc import Collection, Mapping

_BIT = re.compile(r"(.+)\[(0|-?[1-9][0-9]{0,8})\]", re.DOTALL)


class Buses:
    """The buses among some variable names.

    Bits stay separate if their indices have a gap, or if a variable already has the name of their bus.
    """

    def __init__(self, names: Collection[str]) -> None:
        indices: dict[str, dict[int, str]] = {}
        for bit in filter(None, map(_BIT.fullmatch, names)):
            indices.setdefault(bit[1], {})[int(bit[2])] = bit[0]
        self._places: dict[str, tuple[str, int]] = {}
        """For each bit, its bus and its position in the bus. The lowest index has position 0."""
        for bus, bits in indices.items():
            lowest = min(bits)
            if bus not in names and max(bits) - lowest + 1 == len(bits):
                self._places |= {name: (bus, index - lowest) for index, name in bits.items()}

    def joined(self, values: Mapping[str, int]) -> dict[str, int]:
        """Return `values` with one number in place of the bits of each bus. A missing bit counts as 0."""
        words: dict[str, int] = {}
        for name, value in values.items():
            word, place = self._places.get(name, (name, 0))
            words[word] = words.get(word, 0) + (value << place)
        return words
