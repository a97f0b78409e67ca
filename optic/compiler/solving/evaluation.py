"""From the values of declared variables to their literals, and on to the value of any term."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from optic.base.errors import InputError, quoted, suggestion
from optic.base.gates import TRUE, Wire, cone
from optic.compiler.arguments import flattened, is_collection
from optic.compiler.circuit.tables import simulate
from optic.compiler.compilation import Compilation
from optic.compiler.solving.optimum import Optimum
from optic.compiler.terms import value_of
from optic.formats.language import operators
from optic.formats.words.numbers import Number
from optic.formats.words.sums import leaves


def phases(compilation: Compilation, hint: Mapping[str, int] | Optimum) -> list[int]:
    """Return the literals that give declared variables the values of `hint`."""
    given = hint.values if isinstance(hint, Optimum) else hint
    if not isinstance(given, Mapping):
        raise InputError("a hint is a mapping from the names of variables to values, as a solution is")
    return list(_literals(compilation, given))


def _literals(compilation: Compilation, values: Mapping[str, int]) -> Iterator[int]:
    gates = compilation.compiler.circuit.gates
    for name, given in values.items():
        if name not in compilation.declared:
            hint = suggestion(str(name), compilation.declared)
            raise InputError(f"no variable is named {quoted(str(name))}{hint}")
        number = operators.number(compilation.declared[name])
        value = int(given) if hasattr(given, "__index__") or given in (False, True) else None
        if value is None or not number.low <= value <= number.high:
            raise InputError(
                f"{quoted(name)} lies in {number.low}..{number.high}, and cannot be {given!r:.40}"
            )
        for wire, is_true in _variables(compilation.arithmetic.as_it_stands(number), value):
            variable = gates[abs(wire)][1][0]
            yield variable if is_true == (wire > 0) else -variable


def _variables(number: Number, value: int) -> Iterable[tuple[Wire, bool]]:
    """Return each variable of a declared `number`, and whether it is true where the number is `value`."""
    if number.at_least:
        return ((wire, value >= bound) for bound, wire in number.at_least.items())
    if number.equals:
        return ((wire, value == own) for own, wire in number.equals.items() if wire != TRUE)
    offset = [bit for _, leaf in leaves([(1, number)]) if leaf.value is None for bit in leaf.bits]
    return ((bit, bool(value - number.low >> place & 1)) for place, bit in enumerate(offset))


def values(compilation: Compilation, terms: Any, solution: Mapping[str, int] | Optimum) -> Any:
    """Return the value of a term in `solution`, or those of a collection of terms in the same shape."""
    given = solution.values if isinstance(solution, Optimum) else solution
    if not isinstance(given, Mapping):
        hint = "; solve gives None if there is no solution" if solution is None else ""
        raise InputError(f"a solution is a mapping from the names of variables to values{hint}")
    nested = _as_lists(terms)
    numbers = [operators.number(value_of(term, compilation.arithmetic)) for term in flattened([nested])]
    found = iter(compilation.compiler.journal.trial(lambda: _evaluated(compilation, numbers, given)))
    shaped = _shaped(nested, found)
    if not getattr(terms, "ndim", 0):
        return shaped
    import numpy as np

    array = np.array(shaped, dtype=object).reshape(terms.shape)
    with contextlib.suppress(OverflowError, TypeError):  # A value may be too large, or None.
        return array.astype(np.int64)
    return array


def _variables_of(compilation: Compilation, name: str) -> set[int]:
    lowest = operators.number(compilation.declared[name]).low
    return set(map(abs, _literals(compilation, {name: lowest})))


def _as_lists(terms: Any) -> Any:
    return list(map(_as_lists, terms)) if is_collection(terms) else terms


def _shaped(nested: Any, values: Iterator[int | None]) -> Any:
    return [_shaped(inner, values) for inner in nested] if isinstance(nested, list) else next(values)


def _evaluated(compilation: Compilation, numbers: list[Number], given: Mapping[str, int]) -> list[int | None]:
    """Simulate the gates of `numbers`. Reading them may add gates and variables, which the caller undoes."""
    sums = [compilation.arithmetic.weighted(number) for number in numbers]
    gates = compilation.compiler.circuit.gates
    wires = [*(wire for terms in sums for _, wire in terms), *(number.defined for number in numbers), TRUE]
    literals = set(_literals(compilation, given))
    for gate in cone(gates, wires):
        if gates[gate][0] == "var" and literals.isdisjoint((variable := gates[gate][1][0], -variable)):
            names = [name for name in compilation.declared if variable in _variables_of(compilation, name)]
            what = quoted(names[0]) if names else f"the variable {variable}, which is not declared"
            raise InputError(f"this term depends on {what}, and the solution gives that no value")
    holds = simulate(gates, wires, {literal for literal in literals if literal > 0})
    return [
        sum(weight for weight, wire in terms if holds(wire)) if holds(number.defined) else None
        for number, terms in zip(numbers, sums, strict=True)
    ]
