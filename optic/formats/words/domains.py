"""Integer variables with a finite domain, in the one-hot (direct), order and binary (log) encodings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.base.gates import FALSE, TRUE, Wire
from optic.encoders import at_most_one
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number, bits_for

NewBit = Callable[[str], Wire]
"""A function that makes a Boolean variable of the given name, and returns its wire."""


def word(name: str, width: int, new_bit: NewBit) -> list[Wire]:
    """Make the bits of a new word, and return them lowest first."""
    if width < 1:
        raise InputError(f"a word needs at least one bit, not {width}")
    if width > limits.WORD_BITS:
        raise LimitError(f"this word is wider than the limit of {limits.WORD_BITS:,} bits")
    return [new_bit(f"{name}[{bit}]") for bit in range(width)]


def domain(
    arithmetic: Arithmetic, name: str, low: int, high: int, representation: str, new_bit: NewBit
) -> tuple[Number, Wire]:
    """Make a variable in `low..high`. Return its value, and the wire that says that its bits are valid."""
    circuit = arithmetic.circuit
    if low > high:
        raise InputError(f"the domain {low}..{high} is empty; write the lower bound first")
    if representation == "binary":
        offset = Number.word(word(name, (high - low).bit_length(), new_bit) if high > low else [])
        valid = arithmetic.compare("<=", offset, Number.constant(high - low))
        above_low = replace(offset.within(0, high - low, TRUE), is_domain=True)
        value = arithmetic.add(above_low, Number.constant(low))
        value.with_plain_bits()  # Build the adders at once, so that reading a model makes no gate.
        return value, valid
    if high - low >= limits.DOMAIN_VALUES:
        raise LimitError(
            f"this domain has {high - low + 1:,} values, and the limit for the representation "
            f"{representation} is {limits.DOMAIN_VALUES:,}; use binary"
        )
    values = range(low, high + 1)
    if representation == "onehot":
        wires = [new_bit(f"{name}={value}") for value in values]
        exclusions = list(map(circuit.any, at_most_one.pairwise(wires)))
        arithmetic.declare_unary(wires)
        return _unary(arithmetic, values, wires), circuit.all([circuit.any(wires), *exclusions])
    at_least = {value: new_bit(f"{name}>={value}") for value in values[1:]}
    arithmetic.declare_unary(list(at_least.values()))
    in_order = circuit.all([-circuit.both(-a, b) for a, b in pairwise(at_least.values())])
    return ordered(arithmetic, low, at_least), in_order


def ordered(arithmetic: Arithmetic, low: int, at_least: dict[int, Wire]) -> Number:
    """Return a number in the order encoding. `at_least` holds its order literals, from `low + 1` upwards."""
    steps = pairwise([TRUE, *at_least.values(), FALSE])
    equals = [arithmetic.circuit.both(reached, -next_up) for reached, next_up in steps]
    return replace(_unary(arithmetic, range(low, low + len(equals)), equals), at_least=at_least)


def spellings(name: str, low: int, high: int, representation: str) -> list[tuple[str, str]]:
    """Return the bits of a domain whose names a spec would refuse or misread, each with a formula for it."""
    if representation == "onehot":
        return [(f"{name}={value}", f"{name} == {value}") for value in range(low, high + 1)]
    places = range((high - low).bit_length()) if representation == "binary" and low else ()
    return [(f"{name}[{place}]", f"({name} - {low})[{place}]") for place in places]


def _unary(arithmetic: Arithmetic, values: range, wires: Sequence[Wire]) -> Number:
    """Return the number that equals each of `values` where the matching one of `wires` is true."""
    equals = dict(zip(values, wires, strict=True))
    bits = [
        arithmetic.circuit.any([wire for value, wire in equals.items() if value >> place & 1])
        for place in range(bits_for(values[0], values[-1]))
    ]
    return Number(bits, values[0], values[-1], equals=equals)
