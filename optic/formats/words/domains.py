"""Integer variables with a finite domain, in the one-hot (direct), order and binary (log) encodings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.encoders import at_most_one
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.lazy import LazyBits, LazyWires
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
    most = limits.DOMAIN_VALUES if representation == "onehot" else limits.ORDER_VALUES
    if high - low >= most:
        raise LimitError(
            f"this domain has {high - low + 1:,} values, and the limit for the representation "
            f"{representation} is {most:,}; use binary"
        )
    is_onehot = representation == "onehot"
    wires = {value: new_bit(bit) for value, bit in unary_names(name, low, high, is_onehot).items()}
    arithmetic.declare_unary(list(wires.values()), is_onehot)
    if is_onehot:
        exclusions = list(map(circuit.any, at_most_one.pairwise(list(wires.values()))))
        return onehot(arithmetic, low, wires), circuit.all([circuit.any(wires.values()), *exclusions])
    in_order = circuit.all([-circuit.both(-a, b) for a, b in pairwise(wires.values())])
    return ordered(arithmetic, low, wires), in_order


def unary_names(name: str, low: int, high: int, is_onehot: bool) -> dict[int, str]:
    """Return the name of each variable of a one-hot or an order domain, by the value that it is about."""
    if is_onehot:
        return {value: f"{name}={value}" for value in range(low, high + 1)}
    return {value: f"{name}>={value}" for value in range(low + 1, high + 1)}


def onehot(arithmetic: Arithmetic, low: int, equals: dict[int, Wire]) -> Number:
    """Return a one-hot number. `equals` holds the wire of each value, from `low` upwards."""
    return _unary(arithmetic, range(low, low + len(equals)), equals)


def ordered(arithmetic: Arithmetic, low: int, at_least: dict[int, Wire]) -> Number:
    """Return a number in the order encoding. `at_least` holds its order literals, from `low + 1` upwards."""
    values, steps = range(low, low + len(at_least) + 1), [TRUE, *at_least.values(), FALSE]
    equals = LazyWires(values, partial(_between_steps, arithmetic.circuit, steps, low), arithmetic.made)
    return replace(_unary(arithmetic, values, equals), at_least=at_least)


def _between_steps(circuit: Circuit, steps: Sequence[Wire], low: int, value: int) -> Wire:
    """Return the wire that says that an order integer reaches `value` and not the next."""
    return circuit.both(steps[value - low], -steps[value - low + 1])


def spellings(name: str, low: int, high: int, representation: str) -> list[tuple[str, str]]:
    """Return the bits of a domain whose names a spec would refuse or misread, each with a formula for it."""
    if representation == "onehot":
        return [(f"{name}={value}", f"{name} == {value}") for value in range(low, high + 1)]
    places = range((high - low).bit_length()) if representation == "binary" and low else ()
    return [(f"{name}[{place}]", f"({name} - {low})[{place}]") for place in places]


def _unary(arithmetic: Arithmetic, values: range, equals: Mapping[int, Wire]) -> Number:
    """Return the number that equals each of `values` where its wire in `equals` is true."""
    size = bits_for(values[0], values[-1])
    bits = LazyBits(size, partial(bits_of_values, arithmetic.circuit, equals, size), arithmetic.made)
    return Number(bits if arithmetic.defers_wires else list(bits), values[0], values[-1], equals=equals)


def bits_of_values(circuit: Circuit, equals: Mapping[int, Wire], size: int) -> list[Wire]:
    """Return the `size` bits of the number that has the wire `equals[v]` for each value v."""
    wires = list(equals.items())
    return [circuit.any([wire for value, wire in wires if value >> place & 1]) for place in range(size)]
