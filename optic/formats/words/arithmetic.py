"""Python's integer operations, as gates.

Each result gets as many bits as its range needs, so nothing overflows. A comparison of long sums becomes one
linear gate, that is, a cardinality or pseudo-Boolean constraint, instead of adders and a comparator.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import combinations

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.encoders import adders
from optic.formats.words import vectors
from optic.formats.words.lazy import Made
from optic.formats.words.numbers import Number, bits_for, check_bits
from optic.formats.words.sums import Addends, Counted, Difference, SumBits, addends_of, leaves

ZERO = Number.constant(0)


class Arithmetic:
    """Builds the plainest circuit for each operation, which is all that a BDD needs.

    The subclasses in `optic.compiler` override the operations whose shape matters in a CNF, such as
    `product`, `scaled` and `all_different`.
    """

    defers_wires = False
    """Whether a domain's gates wait until they are read. Those of a parsed constraint are all made at once,
    so that it equals its pickle from any release."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.made: Made = {}
        """The wires that were built on demand, such as a sum's bits. A builder can undo them here."""

    def declare_unary(self, variables: Sequence[Wire], is_onehot: bool) -> None:
        """Note that `variables` form one one-hot or order domain. Only the compiler's subclass uses this."""

    def _defined(self, *numbers: Number) -> Wire:
        return self.circuit.all(number.defined for number in numbers)

    def _sum(
        self, addends: Addends, low: int, high: int, make: Callable[[SumBits], Sequence[Wire]]
    ) -> Number:
        """Return a symbolic sum in `low..high`. `make` builds its bits when they are first read."""
        defined = TRUE if isinstance(addends, Counted) else self._defined(*(number for _, number in addends))
        if low == high:
            return Number(Number.constant(low).bits, low, high, defined)
        return Number(SumBits(addends, (low, high), make, self.made), low, high, defined)

    def _rippled(self, total: SumBits) -> list[Wire]:
        (_, a), (sign, b) = total.addends
        right = [sign * bit for bit in b.extended(len(total))]
        return adders.ripple(self.circuit, a.extended(len(total)), right, -sign * TRUE)

    def add(self, a: Number, b: Number) -> Number:
        """Return `a + b`. Its bits come from a ripple-carry adder."""
        return self._sum(((1, a), (1, b)), a.low + b.low, a.high + b.high, self._rippled)

    def subtract(self, a: Number, b: Number, bounds: tuple[int, int] | None = None) -> Number:
        """Return `a - b`. Passing `bounds`, a range known to be narrower, can save the sign bit."""
        low, high = bounds or (a.low - b.high, a.high - b.low)
        return self._sum(((1, a), (-1, b)), low, high, self._rippled)

    def multiply(self, a: Number, b: Number) -> Number:
        """Return `a * b`, built by `scaled` if a factor is a constant and otherwise by `product`."""
        corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        bits_for(min(corners), max(corners))
        if a.value is not None:
            a, b = b, a
        if b.value is not None:
            return self._sum(((b.value, a),), min(corners), max(corners), self._multiple)
        self.circuit.reserve(3 * len(a.bits) * len(b.bits))
        return self.product(a, b).within(min(corners), max(corners), self._defined(a, b))

    def _multiple(self, total: SumBits) -> list[Wire]:
        ((factor, number),) = total.addends
        multiple = self.scaled(number, abs(factor))
        return (self.subtract(ZERO, multiple) if factor < 0 else multiple).extended(len(total))

    def product(self, a: Number, b: Number) -> Number:
        """Return `a * b`, built by a shift-and-add multiplier."""
        total = ZERO
        for place, bit in enumerate(b.bits):
            if bit != FALSE:
                partial_product = self.choose(bit, a, ZERO).shifted(place)
                negative = b.low < 0 and place == len(b.bits) - 1
                total = (
                    self.subtract(total, partial_product) if negative else self.add(total, partial_product)
                ).with_plain_bits()
        return total

    def scaled(self, number: Number, factor: int) -> Number:
        """Return `number` times the positive constant `factor`."""
        return Arithmetic.product(self, number, Number.constant(factor))

    def count(self, numbers: Sequence[Number]) -> Number:
        """Return how many bits are set in all of `numbers` together."""
        if any(number.low < 0 for number in numbers):
            raise InputError("count takes truth values and words, not numbers that can be negative")
        wires = [bit for number in numbers for bit in number.bits]
        return replace(self.count_of(wires), defined=self._defined(*numbers))

    def count_of(self, wires: Sequence[Wire]) -> Number:
        """Return how many of `wires` are true."""
        return self._sum(Counted(wires), 0, len(wires), self._counted)

    def _counted(self, total: SumBits) -> list[Wire]:
        return adders.column_sum(
            self.circuit, [[bit for _, one in total.addends for bit in one.bits]], len(total)
        )

    def divide(self, a: Number, b: Number) -> tuple[Number, Number]:
        """Return the quotient `a / b` rounded down, and the remainder, which has the sign of `b`."""
        if b.value == 0:
            raise InputError("division by zero")
        if a.value is not None and b.value is not None:
            places = b.value.bit_length() - 1 if b.value > 0 and b.value.bit_count() == 1 else None
            return Number.constant(a.value // b.value), Number.constant(a.value % b.value, places)
        if b.value is not None and b.value > 0 and b.value.bit_count() == 1:
            shift = b.value.bit_length() - 1
            return a.shifted(-shift), a.slice(0, shift)
        defined = self.circuit.all((self._defined(a, b), self.circuit.any(b.bits)))
        quotient, remainder = self._long_division(self.magnitude(a), self.magnitude(b))
        if min(a.low, b.low) < 0:
            opposite = self.circuit.xor(a.sign, b.sign)
            inexact = self.circuit.all((opposite, self.circuit.any(remainder.bits)))
            quotient = self.subtract(self._negated_if(opposite, quotient), Number.truth(inexact))
            remainder = self.add(self._negated_if(a.sign, remainder), self.choose(inexact, b, ZERO))
            remainder = remainder.within(min(0, b.low + 1), max(0, b.high - 1), defined)
        return replace(quotient, defined=defined), replace(remainder, defined=defined)

    def quotient_or_remainder(self, is_quotient: bool, a: Number, b: Number) -> Number:
        """Return one of the two results of `divide`."""
        return self.divide(a, b)[not is_quotient]

    def _negated_if(self, condition: Wire, number: Number) -> Number:
        return self.choose(condition, self.subtract(ZERO, number), number)

    def magnitude(self, number: Number) -> Number:
        """Return the absolute value of `number`."""
        if number.low >= 0:
            return number
        high = max(-number.low, number.high)
        return self._negated_if(number.sign, number).within(max(0, -number.high), high, number.defined)

    def _long_division(self, a: Number, b: Number) -> tuple[Number, Number]:
        """Return the quotient and the remainder of two numbers that are not negative."""
        self.circuit.reserve(3 * len(a.bits) * min(len(a.bits), len(b.bits)))
        remainder, quotient_bits = ZERO, []
        for bit in reversed(a.bits):
            high = 2 * remainder.high + 1
            remainder = Number([bit, *remainder.bits], 0, high)
            reduced = self.subtract(remainder, b)
            quotient_bits.append(-reduced.sign)
            high = max(0, min(high, b.high - 1))
            remainder = self.choose(reduced.sign, remainder, reduced).within(0, high, TRUE)
        return Number.word(quotient_bits[::-1]).within(0, a.high // max(b.low, 1), TRUE), remainder

    def shift(self, number: Number, amount: Number, direction: int) -> Number:
        """Return `number << amount` if `direction` is 1, and `number >> amount` if it is -1."""
        if amount.high < 0:
            raise InputError("a shift count cannot be negative")
        if amount.value is not None:
            return number.shifted(direction * amount.value)
        if direction > 0:
            check_bits(len(number.bits) + amount.high)
        defined = self.circuit.all((self._defined(number, amount), -amount.sign))
        for place, bit in enumerate(amount.extended(amount.high.bit_length())):
            number = self.choose(bit, number.shifted(direction << place), number)
        return replace(number, defined=defined, width=None, equals=None, at_least=None, places=None)

    def bitwise(self, operator: str, a: Number, b: Number) -> Number:
        """Return `a & b`, `a | b` or `a ^ b`, with the numbers in two's complement."""
        gates: dict[str, Callable[[Iterable[Wire]], Wire]] = {
            "&": self.circuit.all,
            "|": self.circuit.any,
            "^": lambda pair: self.circuit.xor(*pair),
        }
        size = max(len(a.bits), len(b.bits)) + 1
        bits = list(map(gates[operator], zip(a.extended(size), b.extended(size), strict=True)))
        if bits[-1] != FALSE:
            return self.signed(Number.word(bits, self._defined(a, b)))
        return replace(Number.word(bits, self._defined(a, b)), width=_shared_width(a, b))

    def signed(self, word: Number) -> Number:
        """Return the number that the bits of `word` encode in two's complement."""
        if not word.width:
            raise InputError("signed needs a word, whose width it can tell; take a slice, as in (a + b)[0:8]")
        *bits, sign = word.extended(word.width)
        rest, weight = Number.word(bits), 1 << len(bits)
        low, high = rest.low - weight * (sign != FALSE), rest.high - weight * (sign == TRUE)
        return Number([*bits, sign], -weight, weight - 1).within(low, high, word.defined)

    def choose(self, condition: Wire, a: Number, b: Number) -> Number:
        """Return the number that is `a` where `condition` holds, and `b` elsewhere."""
        if abs(condition) == TRUE:
            return replace(a if condition == TRUE else b, width=_shared_width(a, b), places=None)
        low, high = min(a.low, b.low), max(a.high, b.high)
        size, circuit = bits_for(low, high), self.circuit
        bits = vectors.chosen(circuit, condition, a.extended(size), b.extended(size))
        return Number(bits, low, high, circuit.ite(condition, a.defined, b.defined), _shared_width(a, b))

    def compare(self, operator: str, a: Number, b: Number) -> Wire:
        """Return the wire of `a operator b`, for any comparison. It is false where a number is undefined."""
        if operator in (">", "<="):
            a, b = b, a
        is_equality = operator in ("==", "!=")
        wire = _by_ranges(is_equality, a, b) or self._as_linear(is_equality, a, b)
        wire = wire or self._by_gates(is_equality, a, b)
        return self.circuit.all((wire if operator in ("==", "<", ">") else -wire, a.defined, b.defined))

    def tied(self, a: Number, b: Number) -> Wire:
        """Return the wire of `a == b`, in gates that lose nothing when copied onto other variables."""
        return self.compare("==", a, b)

    def extreme(self, is_least: bool, a: Number, b: Number) -> Number:
        """Return `min(a, b)` if `is_least`, and otherwise `max(a, b)`."""
        pick, is_less = min if is_least else max, self.compare("<", a, b)
        chosen = self.choose(is_less, a, b) if is_least else self.choose(is_less, b, a)
        bounded = chosen.within(pick(a.low, b.low), pick(a.high, b.high), self._defined(a, b))
        return replace(bounded, width=chosen.width)

    def extreme_of_all(self, is_least: bool, numbers: Sequence[Number]) -> Number:
        """Return the least of `numbers` if `is_least`, and otherwise the greatest."""
        return reduce(partial(self.extreme, is_least), numbers)

    def absolute(self, number: Number) -> Number:
        """Return the value of the language's `abs`. Unlike `magnitude`, the compiler overrides this."""
        return self.magnitude(number)

    def if_else(self, condition: Wire, a: Number, b: Number) -> Number:
        """Return the value of the language's `ite`. Unlike `choose`, the compiler overrides this."""
        return self.choose(condition, a, b)

    def _as_linear(self, is_equality: bool, a: Number, b: Number) -> Wire | None:
        """Return `a == b` or `a < b` as one linear gate, or None if such a gate does not suit `a` and `b`."""
        if not addends_of(a) and not addends_of(b):
            return None
        difference = Difference.of(leaves([(1, a), (-1, b)], keeps_counts=True))
        if not self._stays_linear(difference, is_equality):
            return None
        return self.circuit.linear(difference.terms, *((0, 0) if is_equality else (None, -1)))

    def _stays_linear(self, difference: Difference, is_equality: bool) -> bool:
        """Return whether the comparison of `difference` with 0 becomes a linear gate.

        That of a short sum does not: its adders are candidates for auxiliary variables, and their BDDs are
        small.
        """
        return difference.is_long(is_equality)

    def _by_gates(self, is_equality: bool, a: Number, b: Number) -> Wire:
        """Return `a == b` or `a < b`, built from their bits or from the variables of unary domains."""
        circuit, has_cases = self.circuit, all(n.equals or n.value is not None for n in (a, b))
        left, right = (_cases(a), _cases(b)) if has_cases else ({}, {})
        if left and right and is_equality:
            return circuit.any(circuit.all((left[v], right[v])) for v in left.keys() & right.keys())
        if left and right:
            bounds = range(max(a.low, b.low), min(a.high, b.high) + 1)
            return circuit.all(
                circuit.any((-self._order_literal_at(a, v), self._order_literal_at(b, v + 1))) for v in bounds
            )
        size = bits_for(min(a.low, b.low), max(a.high, b.high))
        x, y = a.extended(size), b.extended(size)
        if is_equality:
            return adders.equal(circuit, x, y)
        if min(a.low, b.low) < 0:  # The number whose sign is set is the smaller.
            x[-1], y[-1] = y[-1], x[-1]
        return adders.less(circuit, x, y)

    def _order_literal_at(self, number: Number, bound: int) -> Wire:
        """Return the order literal `number >= bound`, for a constant or a unary domain."""
        if not number.low < bound <= number.high:
            return TRUE if bound <= number.low else FALSE
        if number.at_least:
            return number.at_least[bound]
        return self.circuit.any(wire for value, wire in (number.equals or {}).items() if value >= bound)

    def all_different(self, numbers: Sequence[Number]) -> Wire:
        """Return the wire that is true where all of `numbers` are defined and no two are equal."""
        self.circuit.reserve(len(numbers) * sum(len(n.equals or n.bits) + 1 for n in numbers) // 2)
        pairs = [self.compare("!=", a, b) for a, b in combinations(numbers, 2)]
        return self.circuit.all([*pairs, self._defined(*numbers)])

    def lookup(self, entries: Sequence[int], index: Number) -> Number:
        """Return `entries[index]`, which is undefined outside the table."""
        if index.high < 0 or index.low >= len(entries):
            raise InputError(f"the index is outside the table's 0..{len(entries) - 1}")
        low, high = min(entries), max(entries)
        if index.value is not None:
            return Number.constant(entries[index.value], high.bit_length() if low >= 0 else None)
        inside = (self.compare(">=", index, ZERO), self.compare("<", index, Number.constant(len(entries))))
        places = min(len(entries) - 1, index.high).bit_length()
        padded = [*entries[: 1 << places], *[low] * ((1 << places) - len(entries))]
        if len(padded) * bits_for(low, high) > 32 * limits.TABLE_ENTRIES:
            raise LimitError(f"the table holds more than the limit of {32 * limits.TABLE_ENTRIES:,} bits")
        bits = [
            self.circuit.lookup(index.extended(places), bytes([entry >> place & 1 for entry in padded]))
            for place in range(bits_for(low, high))
        ]
        return Number(bits, low, high, self.circuit.all(inside), len(bits) if low >= 0 else None)


def _by_ranges(is_equality: bool, a: Number, b: Number) -> Wire | None:
    """Return `a == b` or `a < b` as a constant if the two ranges decide it, and otherwise None."""
    if is_equality:
        return FALSE if a.high < b.low or b.high < a.low else None
    if a.high < b.low:
        return TRUE
    return FALSE if a.low >= b.high else None


def _cases(number: Number) -> dict[int, Wire]:
    """Return the wire of `number == v` for each value v of a constant or a unary domain, or else nothing."""
    return {number.low: TRUE} if number.value is not None else dict(number.equals or {})


def _shared_width(a: Number, b: Number) -> int | None:
    """Return the width of a result that is made from `a` and `b`, or None if the result is not a word.

    Two words give a word, and so do a word and a constant that is not negative.
    """
    if a.width is None and b.width is None:
        return None
    if any(n.width is None and (n.value is None or n.value < 0) for n in (a, b)):
        return None
    return max(n.width or len(n.bits) for n in (a, b))
