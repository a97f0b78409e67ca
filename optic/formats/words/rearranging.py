"""The operations that move the bits of a word, and so need its width."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from optic.base.errors import InputError
from optic.base.gates import Circuit, Wire
from optic.base.text import counted
from optic.formats.words import vectors
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number, check_bits


def _bits(word: Number, user: str) -> list[Wire]:
    width = word.width or word.places
    if not width:
        raise InputError(
            f"{user} needs words, whose width it can tell; "
            "write 0b0101, widen(5, 4) or (a + b)[0:8] for a number"
        )
    return word.extended(width)


def rotated(arithmetic: Arithmetic, word: Number, places: Number, direction: int) -> Number:
    """Return `word` rotated left if `direction` is 1, or right if it is -1, by `places` modulo its width."""
    bits, circuit = _bits(word, "a rotation"), arithmetic.circuit
    weights = [1 << place for place in range(len(places.bits))]
    if places.low < 0:
        weights[-1] *= -1
    stages = zip(places.bits, (-direction * weight for weight in weights), strict=True)
    return Number.word(vectors.rotated(circuit, bits, stages), circuit.all((word.defined, places.defined)))


@dataclass(frozen=True)
class WideShift:
    """`number << amount`, which can pass the limit on a value's bits. Only its lowest bits can be read."""

    number: Number
    amount: Number

    def lowest(self, arithmetic: Arithmetic, width: int) -> Number:
        """Return the lowest `width` bits of the shifted number, as a word."""
        check_bits(width)
        circuit, stages = arithmetic.circuit, width.bit_length()
        count = self.amount.extended(self.amount.high.bit_length())
        bits = vectors.shifted(circuit, self.number.extended(width), count[:stages], 1)
        is_near = -circuit.any(count[stages:])
        defined = circuit.all((self.number.defined, self.amount.defined, -self.amount.sign))
        return Number.word([circuit.all((is_near, bit)) for bit in bits], defined)


def concatenated(circuit: Circuit, words: Sequence[Number]) -> Number:
    """Return the concatenation of `words`, of which the first gives the highest bits."""
    check_bits(sum(word.width or word.places or 0 for word in words))
    bits = [bit for word in reversed(words) for bit in _bits(word, "concat")]
    return Number.word(bits, circuit.all(word.defined for word in words))


def widened(number: Number, width: int) -> Number:
    """Return `number` as a word of `width` bits, in two's complement if it can be negative."""
    check_bits(width)
    needed = max(number.width or len(number.bits), 1)
    if width < needed:
        raise InputError(
            f"this takes {counted(needed, 'bit')}, so it cannot be widened to {width}; a slice cuts it"
        )
    if number.low >= 0:
        return replace(number, width=width)
    return Number.word(number.extended(width), number.defined)


def fitted(number: Number, width: int, name: str) -> Number:
    """Return `number` as a value for the word `name`, which has `width` bits.

    `number` must be a word of that width, or else a number that is not a word and always fits.
    """
    if number.width not in (None, width):
        raise InputError(f"{name} has {counted(width, 'bit')}, but the word given for it has {number.width}")
    if number.low < 0 or number.high >> width:
        raise InputError(
            f"{name} has {counted(width, 'bit')}, but the number given for it ranges over "
            f"{number.low}..{number.high}; a slice cuts it"
        )
    return replace(number, width=width)
