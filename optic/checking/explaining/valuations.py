"""Reads the partial valuation that a user gives to `propagate`: literals, names with values, or text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from optic.base import limits
from optic.base.errors import InputError, quoted, suggestion
from optic.base.names import by_number, name_of
from optic.base.values import is_truth_value

ValuationLike: TypeAlias = Iterable[int] | Mapping[Any, int] | str
_ITEM = re.compile(r"([!~-]?)(?:\(([^()]+)\)(?:\s*=\s*([^\s,]*))?|((?:[^\s,]|(?<==)\s+|\s+(?==))+))")
"""One item of a text: a sign, and then a name in parentheses with any value, or else a word such as `a=1`."""
_INTEGER = re.compile(r"[-+]?(?:0[xX][0-9a-fA-F]{1,1000}|0[bB][01]{1,4000}|[0-9]{1,1000})")
_FORMS = "literals such as [1, -2], names with values such as {'a': 1}, or text such as 'a=1, b=0'"


def literals_of(valuation: ValuationLike, variables: Mapping[str, int]) -> list[int]:
    """Return the true literals of `valuation`, each once. `variables` has the numbers of the names."""
    if isinstance(valuation, str):
        found = [x for item in _ITEM.finditer(valuation) for x in _of_item(item, valuation, variables)]
    elif isinstance(valuation, Mapping):
        found = [x for key, value in valuation.items() for x in _of_pair(key, value, variables)]
    elif isinstance(valuation, Iterable) and not isinstance(valuation, bytes):
        found = list(map(_literal, valuation))
    else:
        raise InputError(f"a valuation is {_FORMS}, not {type(valuation).__name__}")
    distinct = dict.fromkeys(found)
    if both := next((literal for literal in distinct if -literal in distinct), None):
        raise InputError(
            f"the valuation gives {quoted(name_of(abs(both), by_number(variables)))} both values"
        )
    return list(distinct)


def _literal(literal: Any) -> int:
    if is_truth_value(literal) or not hasattr(literal, "__index__"):
        raise InputError(f"{literal!r:.40} is not a literal; a valuation is {_FORMS}")
    if not 0 < abs(number := int(literal.__index__())) <= limits.VARIABLE_NUMBER:
        raise InputError(f"a literal is a number from 1 to {limits.VARIABLE_NUMBER:,}, or its negation")
    return number


def _integer(text: str) -> int | None:
    if not _INTEGER.fullmatch(text):
        return None
    return int(text, 10 if text.lstrip("+-").isdecimal() else 0)


def _of_item(item: re.Match[str], text: str, variables: Mapping[str, int]) -> Iterable[int]:
    """Return the literals of `-3`, `a`, `!a`, `a=1` or `(x=2)=0`. A DIMACS line's last 0 has none."""
    sign, name, value, word = item.groups()
    if word is not None:
        name = word = "".join(word.split())
        if word not in variables and word.isdecimal() and (number := _integer(word)) is not None:
            is_end = not number and not sign and not text[item.end() :].strip()
            return () if is_end else [_literal(-number if sign else number)]
        if word not in variables and "=" in word:
            name, _, value = word.rpartition("=")
    if value is None:
        if name not in variables and any(_bits_of_word(name, variables)):
            raise InputError(f"{quoted(name)} is a word, so it needs a value, as in {name}=0")
        return _of_pair(name, not sign, variables, is_bit=True)
    number = {"true": 1, "false": 0}.get(value.lower(), _integer(value))
    if sign or number is None:
        raise InputError(
            f"cannot read {quoted(item[0])} in the valuation; write it as in 'a=1, b=0' or '1 -2'"
        )
    return _of_pair(name, number, variables)


def _of_pair(key: Any, value: Any, variables: Mapping[str, int], is_bit: bool = False) -> list[int]:
    """Return the literals that give `value` to the variable, the word or the domain `key`."""
    if not (is_truth_value(value) or hasattr(value, "__index__")):
        raise InputError(f"the value of {key!r:.40} must be an integer or a bool, not {value!r:.40}")
    number = int(value)
    if not isinstance(key, str) or key in variables:
        if number not in (0, 1):
            raise InputError(f"{key!r:.40} is one bit, so its value must be 0 or 1")
        literal = variables[key] if isinstance(key, str) else _literal(key)
        return [literal if number else -literal]
    if bits := list(_bits_of_word(key, variables)):
        if not 0 <= number < 1 << len(bits):
            raise InputError(
                f"{quoted(key)} has {len(bits)} bits, so its value must be from 0 to 2^{len(bits)} - 1"
            )
        return [bit if number >> place & 1 else -bit for place, bit in enumerate(bits)]
    if not is_bit and any(name.startswith((f"{key}=", f"{key}>=")) for name in variables):
        return _of_domain(key, number, variables)
    raise InputError(f"the clauses have no variable named {quoted(key)}{suggestion(key, variables)}")


def _bits_of_word(name: str, variables: Mapping[str, int]) -> Iterator[int]:
    place = 0
    while f"{name}[{place}]" in variables:
        yield variables[f"{name}[{place}]"]
        place += 1


def _of_domain(name: str, value: int, variables: Mapping[str, int]) -> list[int]:
    """Return the one literal of a one-hot integer's `value`, or the one or two of an order integer's."""
    signs = {f"{name}={value}": 1, f"{name}>={value}": 1, f"{name}>={value + 1}": -1}
    if found := [sign * variables[bit] for bit, sign in signs.items() if bit in variables]:
        return found
    raise InputError(f"{quoted(name)} cannot have the value {value!r:.40}")
