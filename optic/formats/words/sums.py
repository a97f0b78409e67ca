"""Symbolic sums, whose adders are built only when their bits are read.

A comparison can read the addends instead, and so become one cardinality constraint (a bounded count) or
pseudo-Boolean constraint (a bounded weighted sum).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, overload

from optic.base.gates import TRUE, Wire
from optic.base.graphs import bottom_up
from optic.formats.words.lazy import Made
from optic.formats.words.numbers import Number, bits_for

Addends: TypeAlias = Sequence[tuple[int, Number]]
"""The addends of a sum, each as a constant factor and the number that it multiplies."""

_FEWEST_BITS = 33
"""The fewest input bits of a long sum. With fewer, and small weights, the adders' BDDs are small enough."""
_FEWEST_HEAVY_BITS = 20
"""The fewest inputs of a long sum of bits with large weights, whose adders have far larger BDDs than it."""
_HEAVIEST = 4096
"""The largest small weight. Words with larger weights keep their adders, which suggest a good BDD order."""


class SumBits(Sequence[Wire]):
    """The bits of a sum in `low..high`, built on demand. `make` builds the adders, and `made` caches them."""

    def __init__(
        self,
        addends: Addends,
        bounds: tuple[int, int],
        make: Callable[["SumBits"], Sequence[Wire]],
        made: Made,
    ) -> None:
        self.addends, (self.low, self.high) = addends, bounds
        self.key = object()
        """A token that identifies this sum without keeping all its addends alive."""
        self._size, self._make, self._made = bits_for(*bounds), make, made

    def _wires(self) -> Sequence[Wire]:
        """Return the bits, after building the adders of this sum and of the sums inside it.

        This takes a loop and not recursion, since Python's `sum` nests n addends n deep.
        """
        waiting = [self]
        while self not in self._made:
            total = waiting[-1]
            inner = (number.bits for _, number in total.addends)
            if unmade := [bits for bits in inner if isinstance(bits, SumBits) and bits not in self._made]:
                waiting += reversed(unmade)
            elif waiting.pop() not in self._made:
                self._made[total] = total._make(total)
        wires: Sequence[Wire] = self._made[self]
        return wires

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Wire]:
        return iter(self._wires())

    @overload
    def __getitem__(self, place: int) -> Wire: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Wire]: ...
    def __getitem__(self, place: int | slice) -> Wire | Sequence[Wire]:
        return self._wires()[place]


class Counted(Sequence[tuple[int, Number]]):
    """The addends of a count. A comparison reads just the `wires`, so they become numbers only on demand."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        self.wires = wires

    @cached_property
    def _listed(self) -> Addends:
        return [(1, Number.truth(wire)) for wire in self.wires]

    def __len__(self) -> int:
        return len(self.wires)

    def __getitem__(self, place: Any) -> Any:
        return self._listed[place]


def addends_of(number: Number) -> Addends:
    """Return the addends of `number` if it is a symbolic sum, and otherwise an empty sequence."""
    return number.bits.addends if isinstance(number.bits, SumBits) else ()


def leaves(addends: Addends, keeps_counts: bool = False) -> list[tuple[int, Number]]:
    """Flatten nested sums, and return the numbers that are not sums, each with its total factor.

    A sum that is used twice is expanded once. With `keeps_counts`, a count is a leaf and is not expanded.
    """

    def opened(number: Number) -> Addends:
        inner = addends_of(number)
        return () if keeps_counts and type(inner) is Counted else inner

    order = bottom_up([n for _, n in addends], id, lambda number: [n for _, n in opened(number)])
    factors = dict.fromkeys(map(id, order), 0)
    for factor, number in addends:
        factors[id(number)] += factor
    for number in reversed(order):
        for factor, addend in opened(number):
            factors[id(addend)] += factor * factors[id(number)]
    return [(factors[id(number)], number) for number in order if not opened(number)]


class Difference(NamedTuple):
    """One number minus another, as a weighted sum of wires: the left side of a pseudo-Boolean constraint."""

    terms: list[tuple[int, Wire]]
    singles: int
    """The number of addends with exactly one bit that is not constant."""
    word_factors: list[int]
    """The factors of the addends with several bits that are not constant."""

    @classmethod
    def of(cls, addends: Addends) -> "Difference":
        """Return the weighted sum of the bits of `addends`, each of which is a count or is not a sum."""
        terms, singles, word_factors = list[tuple[int, Wire]](), 0, []
        for factor, leaf in addends:
            if isinstance(counted := addends_of(leaf), Counted):
                terms += [(factor, wire) for wire in reversed(counted.wires)]
                singles += sum(abs(wire) != TRUE for wire in counted.wires) if factor else 0
                continue
            weights = [factor << place for place in range(len(leaf.bits))]
            if leaf.low < 0:
                weights[-1] = -weights[-1]
            terms += zip(weights, leaf.bits, strict=True)
            varying = sum(abs(bit) != TRUE for bit in leaf.bits) if factor else 0
            singles += varying == 1
            word_factors += [factor] if varying > 1 else []
        return cls(terms, singles, word_factors)

    def is_long(self, is_equation: bool) -> bool:
        """Return whether the comparison's BDD is better built from the weighted terms than from adders."""
        weights = [abs(weight) for weight, wire in self.terms if weight and abs(wire) != TRUE]
        if max(weights, default=0) <= _HEAVIEST:
            return len(weights) >= _FEWEST_BITS
        return len(weights) >= _FEWEST_HEAVY_BITS and not self.word_factors and not is_equation
