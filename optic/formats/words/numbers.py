"""Integers of any size, as wires."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from optic.base import limits
from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Wire

TOO_WIDE = f"this value can be wider than the limit of {limits.VALUE_BITS:,} bits"


def bits_for(low: int, high: int) -> int:
    """Return how many bits hold every value in `low..high`, in two's complement if `low` is negative."""
    size = high.bit_length() if low >= 0 else max((~low).bit_length(), max(high, 0).bit_length()) + 1
    check_bits(size)
    return size


def check_bits(size: int) -> None:
    """Raise a `LimitError` if a value of `size` bits passes the limit."""
    if size > limits.VALUE_BITS:
        raise LimitError(TOO_WIDE)


@dataclass(frozen=True)
class Number:
    """An integer in `low..high`. Every operation sizes its result by the range, so nothing overflows."""

    bits: Sequence[Wire]
    """The bits, lowest first. The last is the sign if `low` is negative. A sum makes them on first use."""
    low: int
    high: int
    defined: Wire = TRUE
    """The wire that is false after a division by zero or the like, which makes any comparison false."""
    width: int | None = None
    """The width if this number is a word, and otherwise None. `~` and `signed` need to know it."""
    equals: Mapping[int, Wire] | None = None
    """For a one-hot or order domain, the wire of `number == v` for each value v, from the lowest."""
    at_least: Mapping[int, Wire] | None = None
    """For an order domain, the order literal `number >= v` for each value v above the lowest."""
    places: int | None = field(default=None, compare=False)
    """The width that rotations and `concat` give a constant that is not a word.

    It comes from how the constant was written, such as the digits of `0b0101` or the table that holds it.
    """
    is_domain: bool = field(default=False, compare=False)
    """Whether these are the bits of a binary domain. Only warnings depend on it."""

    @classmethod
    def constant(cls, value: int, places: int | None = None) -> "Number":
        """Return the constant `value` as a number."""
        bits = [TRUE if value >> i & 1 else FALSE for i in range(bits_for(value, value))]
        return cls(bits, value, value, places=places)

    @classmethod
    def word(cls, bits: Sequence[Wire], defined: Wire = TRUE) -> "Number":
        """Return the unsigned word with these `bits`. Constant bits narrow its range."""
        low = sum(1 << i for i, bit in enumerate(bits) if bit == TRUE)
        high = sum(1 << i for i, bit in enumerate(bits) if bit != FALSE)
        return cls(bits[: high.bit_length()], low, high, defined, len(bits))

    @classmethod
    def truth(cls, wire: Wire) -> "Number":
        """Return the number that is 1 where `wire` is true, and 0 elsewhere."""
        return cls([] if wire == FALSE else [wire], int(wire == TRUE), int(wire != FALSE))

    @property
    def value(self) -> int | None:
        """The integer value if the number is a constant, and otherwise None."""
        return self.low if self.low == self.high and self.defined == TRUE else None

    @property
    def sign(self) -> Wire:
        """The wire that is true where the number is negative."""
        return self.bits[-1] if self.low < 0 else FALSE

    def extended(self, size: int) -> list[Wire]:
        """Return the lowest `size` bits, with copies of the sign added if there are too few."""
        return [*self.bits[:size], *[self.sign] * (size - len(self.bits))]

    def with_plain_bits(self) -> "Number":
        """Return this number with a plain list of bits. A sum gets its adders and loses its addends."""
        return replace(self, bits=list(self.bits))

    def within(self, low: int, high: int, defined: Wire) -> "Number":
        """Return this number with the range `low..high`, in which it must lie wherever `defined` holds."""
        return Number(self.extended(bits_for(low, high)), low, high, defined)

    def shifted(self, places: int) -> "Number":
        """Return this number times 2 ** `places`, rounded down. `places` may be negative."""
        if places >= 0:
            check_bits(len(self.bits) + places)
            low, high, bits = self.low << places, self.high << places, [*[FALSE] * places, *self.bits]
        else:
            low, high, bits = self.low >> -places, self.high >> -places, [*self.bits[-places:], self.sign]
        return Number(bits[: bits_for(low, high)], low, high, self.defined)

    def slice(self, start: int, stop: int) -> "Number":
        """Return the word of the bits from `start` up to but not including `stop`."""
        check_bits(stop - start)
        return Number.word(self.shifted(-start).extended(stop - start), self.defined)

    def complement(self) -> "Number":
        """Return `~self`. A word flips the bits of its width, and any other number x becomes -x - 1."""
        if self.width is not None:
            return Number.word([-bit for bit in self.extended(self.width)], self.defined)
        low, high = ~self.high, ~self.low
        return Number([-bit for bit in self.extended(bits_for(low, high))], low, high, self.defined)
