"""The meaning of each built-in function of the spec language, and which arguments it takes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import NamedTuple

from optic.base.errors import InputError, suggestion
from optic.base.gates import FALSE
from optic.base.text import counted
from optic.formats.language import sboxes
from optic.formats.language.operators import Value, constant, is_truth, number, truth
from optic.formats.words import rearranging
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number
from optic.formats.words.sums import leaves


def call(arithmetic: Arithmetic, name: str, arguments: Sequence[Value]) -> Value:
    """Return the value of the built-in function `name` on `arguments`, after checking their number."""
    function = _FUNCTIONS[name]
    if function.takes_more and len(arguments) < function.arguments:
        raise InputError(f"{name} needs at least one value, and has none here; a range only counts upwards")
    if not function.takes_more and len(arguments) != function.arguments:
        raise InputError(f"{name} takes {counted(function.arguments, 'argument')}, not {len(arguments)}")
    return function.value(arithmetic, *arguments)


def check_known(name: str, defined: Iterable[str]) -> None:
    """Raise an error unless `name` is a built-in function. The hint may suggest a user's `defined` one."""
    if name not in _FUNCTIONS:
        hint = suggestion(name, [*_FUNCTIONS, *defined])
        advice = "; define it above with 'def', or index a table with square brackets"
        raise InputError(f"unknown function '{name}'{hint or advice}")


def is_domain_integer(value: Value) -> bool:
    """Return whether `value` is an integer from a domain, whose bits a user seldom means to count."""
    if not isinstance(value, Number) or value.width is not None or value.high <= 1:
        return False
    return any(leaf.is_domain or leaf.equals for _, leaf in leaves([(1, value)]))


def count_of_domain_warning(example: str) -> str:
    """Return the warning for `count` applied to integers of a domain. `example` shows how to count values."""
    return (
        "count adds up the binary digits of an integer; "
        f"to count the integers that have the value k, write {example}, and to add them, use sum"
    )


def _ite(arithmetic: Arithmetic, test: Value, then: Value, otherwise: Value) -> Value:
    condition = truth(test, "ite's condition")
    if is_truth(then) and is_truth(otherwise) and int in (type(then), type(otherwise)):
        return arithmetic.circuit.ite(condition, truth(then, "ite"), truth(otherwise, "ite"))
    return arithmetic.if_else(condition, number(then), number(otherwise))


def _all(arithmetic: Arithmetic, *values: Value) -> Value:
    return arithmetic.circuit.all([truth(value, "all") for value in values])


def _any(arithmetic: Arithmetic, *values: Value) -> Value:
    return arithmetic.circuit.any([truth(value, "any") for value in values])


def _count(arithmetic: Arithmetic, *values: Value) -> Value:
    wires = [value for value in values if isinstance(value, int)]
    if len(wires) == len(values):
        return arithmetic.count_of([wire for wire in wires if wire != FALSE])
    return arithmetic.count(list(map(number, values)))


def _sum(arithmetic: Arithmetic, *values: Value) -> Value:
    if all(isinstance(value, int) for value in values):
        return _count(arithmetic, *values)
    varying = [addend for addend in map(number, values) if addend.value is None]
    arithmetic.circuit.reserve(
        sum(len(addend.bits) + 2 * len(varying).bit_length() - 4 for addend in varying)
    )
    return reduce(arithmetic.add, map(number, values))


def _all_different(arithmetic: Arithmetic, *values: Value) -> Value:
    return arithmetic.all_different(list(map(number, values)))


def _extreme(is_least: bool, arithmetic: Arithmetic, *values: Value) -> Value:
    return arithmetic.extreme_of_all(is_least, list(map(number, values)))


def _absolute(arithmetic: Arithmetic, value: Value) -> Value:
    return arithmetic.absolute(number(value))


def _signed(arithmetic: Arithmetic, value: Value) -> Value:
    return arithmetic.signed(number(value))


def _rotated(direction: int, arithmetic: Arithmetic, word: Value, places: Value) -> Value:
    return rearranging.rotated(arithmetic, number(word), number(places), direction)


def _concatenated(arithmetic: Arithmetic, *values: Value) -> Value:
    words = (Number.word([value]) if isinstance(value, int) else number(value) for value in values)
    return rearranging.concatenated(arithmetic.circuit, list(words))


def _widened(_: Arithmetic, value: Value, width: Value) -> Value:
    return rearranging.widened(number(value), constant(width, "a width"))


def _table_entry(kind: str, arithmetic: Arithmetic, box: Value, a: Value, b: Value) -> Value:
    if not isinstance(box, tuple):
        raise InputError(f"the first argument of {kind} is a table, as in {kind}(S, a, b)")
    return sboxes.entry(arithmetic, kind, box, number(a), number(b))


class _BuiltIn(NamedTuple):
    value: Callable[..., Value]
    arguments: int
    takes_more: bool = False
    """Whether `arguments` is only the least number of arguments."""


_FUNCTIONS = {
    "ite": _BuiltIn(_ite, 3),
    "all": _BuiltIn(_all, 0, takes_more=True),
    "any": _BuiltIn(_any, 0, takes_more=True),
    "count": _BuiltIn(_count, 0, takes_more=True),
    "sum": _BuiltIn(_sum, 0, takes_more=True),
    "alldiff": _BuiltIn(_all_different, 0, takes_more=True),
    "min": _BuiltIn(partial(_extreme, True), 1, takes_more=True),
    "max": _BuiltIn(partial(_extreme, False), 1, takes_more=True),
    "abs": _BuiltIn(_absolute, 1),
    "signed": _BuiltIn(_signed, 1),
    "rotl": _BuiltIn(partial(_rotated, 1), 2),
    "rotr": _BuiltIn(partial(_rotated, -1), 2),
    "concat": _BuiltIn(_concatenated, 1, takes_more=True),
    "widen": _BuiltIn(_widened, 2),
    **{kind: _BuiltIn(partial(_table_entry, kind), 3) for kind in sboxes.TABLES},
}
