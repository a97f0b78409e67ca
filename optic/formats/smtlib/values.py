"""Evaluates terms on integers, as the SMT-LIB standard defines each operator. A truth value is 0 or 1."""

import operator
from collections.abc import Callable, Mapping, Sequence

from optic.formats.smtlib.script import Script
from optic.formats.smtlib.terms import SUMS, SmtTerm


def _truncated(x: int, y: int) -> int:
    """Return `x / y` rounded towards 0. Division by 0 gives -1 (all ones), or 1 if `x` is negative."""
    size = abs(x) // abs(y) if y else -1
    return size if (x < 0) == (y < 0) else -size


_UNSIGNED: dict[str, Callable[..., int]] = {
    "not": operator.invert,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": operator.xor,
    "=": operator.eq,
    "distinct": operator.ne,
    "ite": lambda condition, x, y: x if condition else y,
    "bvnot": operator.invert,
    "bvneg": operator.neg,
    "bvand": operator.and_,
    "bvor": operator.or_,
    "bvxor": operator.xor,
    "bvnand": lambda x, y: ~(x & y),
    "bvnor": lambda x, y: ~(x | y),
    "bvxnor": lambda x, y: ~(x ^ y),
    "bvcomp": operator.eq,
    "bvadd": operator.add,
    "bvsub": operator.sub,
    "bvmul": operator.mul,
    "bvudiv": _truncated,
    "bvurem": lambda x, y: x % y if y else x,
    "bvult": operator.lt,
    "bvule": operator.le,
    "bvugt": operator.gt,
    "bvuge": operator.ge,
    "zero_extend": operator.pos,
    "bvredor": bool,
}
_SIGNED: dict[str, Callable[..., int]] = {
    "bvsdiv": _truncated,
    "bvsrem": lambda x, y: x - y * _truncated(x, y),
    "bvsmod": lambda x, y: x % y if y else x,
    "bvslt": operator.lt,
    "bvsle": operator.le,
    "bvsgt": operator.gt,
    "bvsge": operator.ge,
    "sign_extend": operator.pos,
    "bvredand": lambda x: x == -1,
}
_UNSIGNED_OVERFLOWS = {"bvuaddo": operator.add, "bvusubo": operator.sub, "bvumulo": operator.mul}
_SIGNED_OVERFLOWS: dict[str, Callable[..., int]] = {
    "bvnego": operator.neg,
    "bvsaddo": operator.add,
    "bvssubo": operator.sub,
    "bvsmulo": operator.mul,
    "bvsdivo": lambda x, y: _truncated(x, y) if y else 0,
}


def evaluated(script: Script, model: Mapping[str, int], roots: Sequence[int]) -> list[int]:
    """Return the values of the terms `roots`. A constant that `model` leaves out is free, and counts as 0."""
    values = _values(script, model, script.terms.cone(roots), {})
    return [values[root] for root in roots]


def completed(script: Script, model: Mapping[str, int]) -> dict[str, int]:
    """Return `model` extended with the values of the constants that the script's assertions define."""
    defined = script.definitions
    order = defined.order(script.terms, list(defined.terms))
    values = _values(script, model, order, defined.terms)
    return {name: values[at] for name, at in script.constants.items() if name in model or at in defined.terms}


def _values(
    script: Script, model: Mapping[str, int], order: Sequence[int], defined: Mapping[int, int]
) -> dict[int, int]:
    terms = script.terms
    values = {position: model.get(name, 0) for name, position in script.constants.items()}
    for position in order:
        if position in defined:
            values[position] = values[defined[position]]
        elif (term := terms[position]).operator == "constant":
            values[position] = term.indices[0]
        elif term.arguments:
            arguments = [values[argument] for argument in term.arguments]
            values[position] = _value(term, arguments, terms[term.arguments[-1]].width) % (1 << term.width)
    return values


def _value(term: SmtTerm, arguments: Sequence[int], width: int) -> int:
    """Return the value of `term`, not yet cut to the term's width. `width` is that of its last argument."""
    name, half = term.operator, 1 << width - 1
    if name in _UNSIGNED:
        return _UNSIGNED[name](*arguments)
    if name in SUMS:
        weights, low, high = term.bounded_sum
        total = sum(map(operator.mul, weights, arguments))
        return (low is None or low <= total) and (high is None or total <= high)
    if name in _UNSIGNED_OVERFLOWS:
        return not 0 <= _UNSIGNED_OVERFLOWS[name](*arguments) < 2 * half
    signed = [(value ^ half) - half for value in arguments]
    if name in _SIGNED:
        return _SIGNED[name](*signed)
    if name in _SIGNED_OVERFLOWS:
        return not -half <= _SIGNED_OVERFLOWS[name](*signed) < half
    x, y = arguments[0], arguments[-1]
    if name == "bvumul_noovfl":
        return x * y < 2 * half
    if name in ("bvsmul_noovfl", "bvsmul_noudfl"):
        return signed[0] * signed[1] < half if name == "bvsmul_noovfl" else signed[0] * signed[1] >= -half
    if name == "concat":
        return x << width | y
    if name == "bvshl":
        return x << min(y, width)
    if name in ("bvlshr", "bvashr"):
        return (x if name == "bvlshr" else signed[0]) >> min(y, width)
    if name in ("extract", "bit2bool"):
        return x >> term.indices[-1]
    if name == "repeat":
        return sum(x << width * copy for copy in range(term.indices[0]))
    places = term.indices[0] if term.indices else y
    return (x << width | x) >> (places if name.endswith("right") else -places) % width
