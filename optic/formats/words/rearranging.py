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
    """To the left for direction 1, and to the right for -1. `places` counts modulo the width."""
    bits, circuit = _bits(word, "a rotation"), arithmetic.circuit
    weights = [1 << place for place in range(len(places.bits))]
    if places.low < 0:
        weights[-1] *= -1
    stages = zip(places.bits, (-direction * weight for weight in weights), strict=True)
    return Number.word(vectors.rotated(circuit, bits, stages), circuit.all((word.defined, places.defined)))


@dataclass(frozen=True)
class WideShift:
    """`number << amount`, where that can pass the limit on a value's bits. It can only be cut."""

    number: Number
    amount: Number

    def lowest(self, arithmetic: Arithmetic, width: int) -> Number:
        """As a word."""
        check_bits(width)
        circuit, stages = arithmetic.circuit, width.bit_length()
        count = self.amount.extended(self.amount.high.bit_length())
        bits = vectors.shifted(circuit, self.number.extended(width), count[:stages], 1)
        is_near = -circuit.any(count[stages:])
        defined = circuit.all((self.number.defined, self.amount.defined, -self.amount.sign))
        return Number.word([circuit.all((is_near, bit)) for bit in bits], defined)


def concatenated(circuit: Circuit, pieces: Sequence[Number]) -> Number:
    """The first piece gives the highest bits."""
    check_bits(sum(piece.width or piece.places or 0 for piece in pieces))
    bits = [bit for piece in reversed(pieces) for bit in _bits(piece, "concat")]
    return Number.word(bits, circuit.all(piece.defined for piece in pieces))


def widened(number: Number, width: int) -> Number:
    """As a word of this width. A number that can be negative is in two's complement."""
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
    """As the value of a word `name`. It must be a word of that width, or another number that always fits."""
    if number.width not in (None, width):
        raise InputError(f"{name} has {counted(width, 'bit')}, but the word given for it has {number.width}")
    if number.low < 0 or number.high >> width:
        raise InputError(
            f"{name} has {counted(width, 'bit')}, but the number given for it ranges over "
            f"{number.low}..{number.high}; a slice cuts it"
        )
    return replace(number, width=width)
