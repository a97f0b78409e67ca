"""Operations on bit-vectors of a fixed width, as gates. A vector lists its wires from the lowest bit.

The functions here serve both the spec language and SMT-LIB. `Vectors` adds SMT-LIB's arithmetic modulo a
power of two, whose multipliers and dividers leave out the high bits that `Arithmetic` must compute.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TypeAlias

from optic.base import limits
from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.encoders import adders

Vector: TypeAlias = Sequence[Wire]


def inverted(x: Vector) -> Vector:
    """Return `x` with every bit flipped."""
    return [-bit for bit in x]


def constant(value: int, width: int) -> Vector:
    """Return the lowest `width` bits of `value`."""
    return [TRUE if digit == "1" else FALSE for digit in reversed(f"{value % (1 << width):0{width}b}")]


def chosen(circuit: Circuit, condition: Wire, x: Vector, y: Vector) -> Vector:
    """Return the vector that is `x` where `condition` holds, and `y` elsewhere."""
    return [circuit.ite(condition, a, b) for a, b in zip(x, y, strict=True)]


def rotated(circuit: Circuit, x: Vector, stages: Iterable[tuple[Wire, int]]) -> Vector:
    """Build a barrel rotator. A stage is a condition, and the places to rotate downwards where it holds."""
    for condition, places in stages:
        if cut := places % len(x):
            x = chosen(circuit, condition, [*x[cut:], *x[:cut]], x)
    return x


def shifted(circuit: Circuit, x: Vector, places: Vector, direction: int, fill: Wire = FALSE) -> Vector:
    """Build a barrel shifter: towards the highest bit if `direction` is 1, and the lowest if it is -1."""
    for stage, condition in enumerate(places):
        incoming = [fill] * (1 << stage)
        moved = [*incoming, *x][: len(x)] if direction > 0 else [*x, *incoming][len(incoming) :]
        x = chosen(circuit, condition, moved, x)
    return x


def _value(x: Vector) -> int | None:
    """Return the unsigned value of `x` if all its bits are constant, and otherwise None."""
    if any(abs(bit) != TRUE for bit in x):
        return None
    return int("".join("01"[bit == TRUE] for bit in reversed(x)), 2)


class Vectors:
    """Arithmetic modulo a power of two on vectors of equal width.

    A method may build gates that its caller does not use. Those cost nothing later.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self._row_bits = circuit, 0

    def carries(self, x: Vector, y: Vector, carry: Wire) -> Vector:
        """Return the carries of `x + y + carry`: one into each place, and then one out of the last."""
        found = [carry]
        for a, b in zip(x, y, strict=True):
            found.append(self.circuit.majority(a, b, found[-1]))
        return found

    def added(self, x: Vector, y: Vector, carry: Wire = FALSE) -> Vector:
        """Return `x + y + carry`, built by a ripple-carry adder.

        Unlike `adders.ripple`, this makes all the carries first, and makes no carry out of the last place.
        """
        return list(map(self.circuit.xor, x, y, self.carries(x[:-1], y[:-1], carry)))

    def subtracted(self, x: Vector, y: Vector) -> Vector:
        """Return `x - y`."""
        return self.added(x, inverted(y), TRUE)

    def _any_so_far(self, bits: Iterable[Wire]) -> Iterator[Wire]:
        """Yield the disjunction of each prefix of `bits`, starting with the empty prefix."""
        return accumulate(bits, lambda seen, bit: self.circuit.any((seen, bit)), initial=FALSE)

    def negated_if(self, condition: Wire, x: Vector) -> Vector:
        """Return `-x` where `condition` holds, else `x`. Negation flips the bits above the lowest set bit."""
        circuit = self.circuit
        below = self._any_so_far(x[:-1])
        return [circuit.xor(bit, circuit.all((condition, seen))) for bit, seen in zip(x, below, strict=True)]

    def multiplied(self, x: Vector, y: Vector) -> Vector:
        """Return `x * y`, by shifting and adding. The factors are sorted, so `y * x` gives the same gates."""
        y, x = sorted((x, y), key=lambda factor: (sum(abs(bit) != TRUE for bit in factor), list(factor)))
        if (left := _value(x)) is not None and (right := _value(y)) is not None:
            return constant(left * right, len(x))
        total, digits, varying = [FALSE] * len(x), _signed_digits(y), _distinct_so_far(x)
        rows = [(bit, varying[-1 - place]) for place, (bit, _) in enumerate(digits) if bit != FALSE]
        self._refuse_beyond_the_limit(sum(bits * (2 if bit == TRUE else 2.5) for bit, bits in rows[1:]))
        for place, (bit, is_negative) in enumerate(digits):
            if bit != FALSE:
                self._count_row(len(x) - place)
                row = [self.circuit.all((bit, x_bit)) for x_bit in x[: len(x) - place]]
                total[place:] = (self.subtracted if is_negative else self.added)(total[place:], row)
        return total

    def divided(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """Return the unsigned quotient and remainder of `x` by `y`.

        Division by 0 gives all ones and `x`, as the SMT-LIB standard says. The remainder gains one bit in
        each step of the long division, so half of the usual array is enough.
        """
        if (left := _value(x)) is not None and (right := _value(y)):
            return constant(left // right, len(x)), constant(left % right, len(x))
        circuit, quotient, kept = self.circuit, [], _bits_of_remainder(y)
        zeros = next((place for place, bit in enumerate(y) if bit != FALSE), len(y))
        subtracted = (max(min(bits, kept) - zeros, 0) for bits in _distinct_so_far(x[::-1]))
        self._refuse_beyond_the_limit(2 * sum(subtracted))
        remainder: Vector = []
        too_high = list(self._any_so_far(reversed(y[1:])))
        for bit in reversed(x):
            remainder = [bit, *remainder]
            self._count_row(len(remainder))
            low = y[: len(remainder)]
            quotient.append(-circuit.any((too_high.pop(), adders.less(circuit, remainder, low))))
            remainder = chosen(circuit, quotient[-1], self.subtracted(remainder, low), remainder)
            remainder = remainder[:kept]
        return quotient[::-1], [*remainder, *[FALSE] * (len(x) - len(remainder))]

    def _count_row(self, bits: int) -> None:
        """Count one row of a multiplier's or divider's array towards the limit on their total bits."""
        self._row_bits += bits
        if self._row_bits > limits.SMT_BITS:
            raise LimitError(
                f"the products and divisions have more than the limit of {limits.SMT_BITS:,} bits"
            )

    @staticmethod
    def _refuse_beyond_the_limit(least_gates: float) -> None:
        """Raise a `LimitError` at once if `least_gates` passes the limit: making that many takes seconds.

        The test uses an empty circuit, because the gates made so far may be among the `least_gates`.
        """
        Circuit().reserve(int(least_gates))

    def rotated(self, x: Vector, places: Vector) -> Vector:
        """Return `x` rotated towards its lowest bit, by `places` modulo the width."""
        return rotated(self.circuit, x, ((bit, 1 << stage) for stage, bit in enumerate(places)))

    def shifted(self, x: Vector, places: Vector, fill: Wire) -> Vector:
        """Return `x` shifted towards its lowest bit by `places`, with `fill` coming in at the top."""
        stages = (len(x) - 1).bit_length()
        x = shifted(self.circuit, x, places[:stages], -1, fill)
        return chosen(self.circuit, self.circuit.any(places[stages:]), [fill] * len(x), x)


def _distinct_so_far(x: Vector) -> list[int]:
    """For each place of `x`, return the number of distinct non-constant gates up to and including it."""
    seen, counts = {TRUE}, []
    for bit in x:
        seen.add(abs(bit))
        counts.append(len(seen) - 1)
    return counts


def _bits_of_remainder(divisor: Vector) -> int:
    """Return how many bits a remainder by `divisor` can have: all of them if the divisor may be 0."""
    if TRUE not in divisor:
        return len(divisor)
    return 1 + max(place for place, bit in enumerate(divisor) if bit != FALSE)


def _signed_digits(factor: Vector) -> list[tuple[Wire, bool]]:
    """Return the signed digits of `factor`: each bit, and whether its partial product is subtracted.

    In a constant, a run of ones becomes two signed digits.
    """
    if (value := _value(factor)) is None:
        return [(bit, False) for bit in factor]
    digits = []
    for _ in factor:
        is_negative = value & 0b111 == 0b111 or value & 0b1111 == 0b1011  # 1011 carries into a run of ones.
        digits.append((TRUE if value & 1 else FALSE, is_negative))
        value = (value + is_negative) >> 1
    return digits
