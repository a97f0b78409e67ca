"""The meaning of each operator of the spec language, and which kinds of value it takes."""

from dataclasses import replace
from typing import TypeAlias

from optic.base import limits
from optic.base.errors import InputError, LimitError
from optic.base.gates import FALSE, TRUE, Wire
from optic.formats.language.statements import COMPARISONS
from optic.formats.words.arithmetic import ZERO, Arithmetic
from optic.formats.words.numbers import TOO_WIDE, Number
from optic.formats.words.rearranging import WideShift

Entries: TypeAlias = tuple[int, ...]
"""The entries of a `table`."""
Value: TypeAlias = Wire | Number | Entries | WideShift
"""The value of a formula. A truth value is a bare wire."""


def number(value: Value) -> Number:
    """Return `value` as a number. A truth value counts as 0 or 1. A table or a `WideShift` is refused."""
    if isinstance(value, tuple):
        raise InputError("a table is not a value; index it, as in S[x]")
    if isinstance(value, WideShift):
        raise LimitError(f"{TOO_WIDE}; cut the shift at once, as in (x << s)[0:16]")
    return value if isinstance(value, Number) else Number.truth(value)


def is_truth(value: Value) -> bool:
    """Return whether `value` is a truth value. The constants 0 and 1 are truth values as well as numbers."""
    return isinstance(value, int) or (number(value).value in (0, 1) and number(value).width is None)


def truth(value: Value, user: str) -> Wire:
    """Return the wire of a truth value. `user` names the operator that needs one, for the error message."""
    if isinstance(value, int):
        return value
    if not is_truth(value):
        raise InputError(f"{user} needs a truth value, not a number; compare it, as in x != 0")
    return TRUE if number(value).value else FALSE


def constant(value: Value, what: str) -> int:
    """Return `value` as an integer, if it is a constant. `what` names the value, for the error message."""
    found = number(value).value
    if found is None:
        raise InputError(f"{what} must be a constant")
    return found


def prefix(arithmetic: Arithmetic, operator: str, value: Value) -> Value:
    """Return the value of `-x`, `~x` or `!x`."""
    if operator == "-":
        return arithmetic.subtract(ZERO, number(value))
    if operator == "~" and not isinstance(value, int):
        return number(value).complement()
    return -truth(value, "'!' (which binds tightest; '~' flips a word)")


def infix(arithmetic: Arithmetic, operator: str, left: Value, right: Value) -> Value:
    """Return the value of `left operator right`, for any binary operator but the quantifier `$`."""
    circuit = arithmetic.circuit
    left, right = (
        _cut_for(arithmetic, operator, left, right),
        _cut_for(arithmetic, operator, right, left, True),
    )
    if operator in ("&", "|", "^"):
        if not isinstance(left, int) and not isinstance(right, int):
            return arithmetic.bitwise(operator, number(left), number(right))
        if not is_truth(left) or not is_truth(right):
            raise InputError(
                f"'{operator}' has a word on one side and a truth value on the other; comparisons bind "
                f"tighter than it, so add parentheses, as in z == (x {operator} y)"
            )
        pair = truth(left, operator), truth(right, operator)
        if operator == "^":
            return circuit.xor(*pair)
        return circuit.all(pair) if operator == "&" else circuit.any(pair)
    if operator in ("->", "<->"):
        p, q = truth(left, f"'{operator}'"), truth(right, f"'{operator}'")
        return circuit.any((-p, q)) if operator == "->" else -circuit.xor(p, q)
    a, b = number(left), number(right)
    if operator in COMPARISONS:
        return arithmetic.compare(operator, a, b)
    if operator in ("/", "%"):
        return arithmetic.quotient_or_remainder(operator == "/", a, b)
    if operator == "<<" and b.high > 0 and len(a.bits) + b.high > limits.VALUE_BITS:
        return WideShift(a, b)
    if operator in ("<<", ">>"):
        return arithmetic.shift(a, b, 1 if operator == "<<" else -1)
    return {"+": arithmetic.add, "-": arithmetic.subtract, "*": arithmetic.multiply}[operator](a, b)


def _cut_for(
    arithmetic: Arithmetic, operator: str, operand: Value, other: Value, is_right: bool = False
) -> Value:
    """Return `operand`, cut to its lowest bits if it is a `WideShift` and `operator` reads only those.

    That is so under `& mask`, and to the left of `%` by a power of two.
    """
    if not isinstance(operand, WideShift) or not isinstance(other, Number) or other.low < 0:
        return operand
    if operator == "&":
        return replace(operand.lowest(arithmetic, other.width or len(other.bits)), width=None)
    is_power = other.value is not None and other.value.bit_count() == 1
    return (
        operand.lowest(arithmetic, len(other.bits) - 1)
        if operator == "%" and is_power and not is_right
        else operand
    )


def index(arithmetic: Arithmetic, base: Value, position: Value) -> Value:
    """Return `base[position]`: an entry of a table, or a bit of a number."""
    if isinstance(base, tuple):
        return arithmetic.lookup(base, number(position))
    place = number(position)
    whole = _sliceable(
        base.lowest(arithmetic, max(place.high, 0) + 1) if isinstance(base, WideShift) else base
    )
    if place.high < 0 or (whole.width is not None and place.low >= whole.width):
        raise InputError(
            "there is no such bit" + (f"; this word has bits 0..{whole.width - 1}" if whole.width else "")
        )
    bit = arithmetic.shift(whole, place, -1)
    return arithmetic.circuit.all((*bit.extended(1), bit.defined))


def sliced(arithmetic: Arithmetic, base: Value, start: Value | None, stop: Value | None) -> Number:
    """Return the word of the bits of `base` from `start` up to but not including `stop`, as in Python."""
    if isinstance(base, WideShift) and stop is not None:
        base = base.lowest(arithmetic, max(constant(stop, "a slice's bound"), 1))
    whole = _sliceable(number(base) if isinstance(base, WideShift) else base)
    first = 0 if start is None else constant(start, "a slice's bound")
    end = whole.width if stop is None else constant(stop, "a slice's bound")
    if end is None:
        raise InputError("this number has no width, so give the slice an end, or use '>>'")
    if not 0 <= first < end:
        raise InputError(
            "a slice is [low:high] with 0 <= low < high, and leaves out bit 'high', as in Python"
        )
    if whole.width is not None and end > whole.width:
        raise InputError(f"the slice goes past the word's {whole.width} bits; widen(x, {end}) adds zeros")
    return whole.slice(first, end)


def _sliceable(value: Value) -> Number:
    if not isinstance(value, Number):
        raise InputError("only a word or a number has bits; declare a word as in 'var a[4]'")
    return value
