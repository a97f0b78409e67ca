"""Integers of any size, as wires."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from optic.base import limits
from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Wire

TOO_WIDE = f"this value can be wider than the limit of {limits.VALUE_BITS:,} bits"


def bits_for(low: int, high: int) -> int:
    """How many bits hold every value of the range: two's complement if it goes below zero."""
    size = high.bit_length() if low >= 0 else max((~low).bit_length(), max(high, 0).bit_length()) + 1
    check_bits(size)
    return size


def check_bits(size: int) -> None:
    """Refuse a value of this many bits if it passes the limit."""
    if size > limits.VALUE_BITS:
        raise LimitError(TOO_WIDE)


@dataclass(frozen=True)
class Number:
    """An integer in `low..high`. Every operation sizes its result by the range, so nothing overflows."""

    bits: Sequence[Wire]
    """Lowest first. The last is the sign if `low` is negative. Those of a sum are made when first read."""
    low: int
    high: int
    defined: Wire = TRUE
    """False after a division by zero or the like. Any comparison of the number is then false."""
    width: int | None = None
    """Set if this is a word, which `~` and `signed` need to know."""
    equals: Mapping[int, Wire] | None = None
    """For a one-hot or order domain, the wire that says it has each value."""
    at_least: Mapping[int, Wire] | None = None
    """For an order domain, the wire of each bound above the lowest."""
    places: int | None = field(default=None, compare=False)
    """The width that rotations and `concat` see in a constant that is no word, by its digits or table."""
    is_domain: bool = field(default=False, compare=False)
    """Whether these are the bits of a binary domain. Only warnings depend on it."""

    @classmethod
    def constant(cls, value: int, places: int | None = None) -> "Number":
        """A number with no variable in it."""
        bits = [TRUE if value >> i & 1 else FALSE for i in range(bits_for(value, value))]
        return cls(bits, value, value, places=places)

    @classmethod
    def word(cls, bits: Sequence[Wire], defined: Wire = TRUE) -> "Number":
        """An unsigned word. Constant bits narrow its range."""
        low = sum(1 << i for i, bit in enumerate(bits) if bit == TRUE)
        high = sum(1 << i for i, bit in enumerate(bits) if bit != FALSE)
        return cls(bits[: high.bit_length()], low, high, defined, len(bits))

    @classmethod
    def truth(cls, wire: Wire) -> "Number":
        """A truth value as 0 or 1."""
        return cls([] if wire == FALSE else [wire], int(wire == TRUE), int(wire != FALSE))

    @property
    def value(self) -> int | None:
        """The value, if it is a constant."""
        return self.low if self.low == self.high and self.defined == TRUE else None

    @property
    def sign(self) -> Wire:
        """True where the number is negative."""
        return self.bits[-1] if self.low < 0 else FALSE

    def extended(self, size: int) -> list[Wire]:
        """The lowest `size` bits."""
        return [*self.bits[:size], *[self.sign] * (size - len(self.bits))]

    def spelled(self) -> "Number":
        """The same number, known only by its bits. A sum gets its adders now."""
        return replace(self, bits=list(self.bits))

    def within(self, low: int, high: int, defined: Wire) -> "Number":
        """The same number, known to lie in this range wherever it is defined."""
        return Number(self.extended(bits_for(low, high)), low, high, defined)

    def shifted(self, places: int) -> "Number":
        """Times 2 ** places, rounded down."""
        if places >= 0:
            check_bits(len(self.bits) + places)
            low, high, bits = self.low << places, self.high << places, [*[FALSE] * places, *self.bits]
        else:
            low, high, bits = self.low >> -places, self.high >> -places, [*self.bits[-places:], self.sign]
        return Number(bits[: bits_for(low, high)], low, high, self.defined)

    def slice(self, start: int, stop: int) -> "Number":
        """The word of bits `start` up to but not including `stop`."""
        check_bits(stop - start)
        return Number.word(self.shifted(-start).extended(stop - start), self.defined)

    def complement(self) -> "Number":
        """Every bit flipped: those of a word, or all the bits of two's complement for any other number."""
        if self.width is not None:
            return Number.word([-bit for bit in self.extended(self.width)], self.defined)
        low, high = ~self.high, ~self.low
        return Number([-bit for bit in self.extended(bits_for(low, high))], low, high, self.defined)
