"""The wires of a number, each made when it is first read.

An integer with many values has many wires that nothing reads. Those that have been made are kept in one dict
of the arithmetic, and not in these objects, so that a builder can undo them.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from optic.base.gates import Wire

Made: TypeAlias = dict[Hashable, Any]
"""The wires that have been made so far, under keys that their owners choose."""


class LazyWires(Mapping[int, Wire]):
    """A wire for each of the ascending `possible` values, which `make` builds."""

    def __init__(self, possible: Sequence[int], make: Callable[[int], Wire], made: Made) -> None:
        self.possible, self._make, self._made = possible, make, made

    __hash__, __eq__ = object.__hash__, object.__eq__

    def __len__(self) -> int:
        return len(self.possible)

    def __iter__(self) -> Iterator[int]:
        return iter(self.possible)

    def __contains__(self, value: Any) -> bool:
        position = bisect_left(self.possible, value)
        return position < len(self.possible) and self.possible[position] == value

    def __getitem__(self, value: int) -> Wire:
        wire: Wire | None = self._made.get((self, value))
        if wire is None:
            if value not in self:
                raise KeyError(value)
            wire = self._made[self, value] = self._make(value)
        return wire


class LazyBits(Sequence[Wire]):
    """The `size` bits of a number from the lowest, which `make` builds all at once."""

    def __init__(self, size: int, make: Callable[[], Sequence[Wire]], made: Made) -> None:
        self._size, self._make, self._made = size, make, made

    def _wires(self) -> Sequence[Wire]:
        wires: Sequence[Wire] | None = self._made.get(self)
        if wires is None:
            wires = self._made[self] = self._make()
        return wires

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Wire]:
        return iter(self._wires())

    def __getitem__(self, place: Any) -> Any:
        return self._wires()[place]


def possible_values(wires: Mapping[int, Wire]) -> Sequence[int]:
    """Return the keys of a number's wires in ascending order, without making any wire."""
    return wires.possible if isinstance(wires, LazyWires) else list(wires)
