"""Removes `$` from a circuit, since a CNF cannot say it.

Where the quantified formula only has to hold, its variables become fresh ones, at any width. Under a
negation every value has to be ruled out, which doubles the formula for each variable.
"""

from collections.abc import Callable, Sequence

from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Gate, Operator, Wire, cone, inputs_of
from optic.base.linear import Linear

_EXPANDED_BITS = 12
"""Each doubles the formula, so this allows 4,096 copies."""


def without_quantifiers(circuit: Circuit, root: Wire, new_variable: Callable[[], int] | None = None) -> Wire:
    """An equivalent wire. With new variables to take, one that can be true just when `root` is."""
    gates = circuit.gates
    while quantified := [index for index in cone(gates, [root]) if gates[index][0] == "exists"]:
        outermost = quantified[-1]
        if new_variable and _polarities(gates, root)[outermost] == {1}:
            body, *bound = gates[outermost][1]
            replacement = _substituted(circuit, body, {v: circuit.variable(new_variable()) for v in bound})
        else:
            replacement, *bound = gates[outermost][1]
            if len(bound) > _EXPANDED_BITS:
                raise LimitError(
                    f"a '$' under a negation can be compiled for at most {_EXPANDED_BITS} bits (the limit); "
                    "quantify fewer, or state what the quantified formula comes to"
                )
            for variable in bound:
                replacement = circuit.any(
                    _substituted(circuit, replacement, {variable: x}) for x in (FALSE, TRUE)
                )
        root = circuit.copy(gates, root, {outermost: replacement})
    return root


def _substituted(circuit: Circuit, body: Wire, values: dict[int, Wire]) -> Wire:
    """The body with its free occurrences of some variables replaced."""
    replaced = dict(values)
    for index in cone(circuit.gates, [body]):
        operator, inputs = circuit.gates[index]
        if operator == "exists" and not values.keys().isdisjoint(inputs[1:]):
            free = {variable: value for variable, value in values.items() if variable not in inputs[1:]}
            replaced[index] = circuit.exists(inputs[1:], _substituted(circuit, inputs[0], free))
    return circuit.copy(circuit.gates, body, replaced)


def _polarities(gates: Sequence[Gate], root: Wire) -> dict[int, set[int]]:
    """For each gate, whether making it true can help the root (1), hurt it (-1), or both."""
    found = {abs(root): {1 if root > 0 else -1}}
    for index in reversed(cone(gates, [root])):
        operator = gates[index][0]
        wires = inputs_of(gates[index])
        for wire, own in zip(wires, _leanings(operator, len(wires)), strict=True):
            leaning = own if wire > 0 else -own
            passed = {sign * leaning for sign in found[index]} if leaning else {1, -1}
            found.setdefault(abs(wire), set()).update(passed)
    return found


def _leanings(operator: Operator, inputs: int) -> list[int]:
    """For each input: 1 if it can only help to make the gate true, -1 if it can only hurt, and else 0."""
    if isinstance(operator, Linear) and operator.low == operator.least:
        return [-sign for sign in operator.signs]
    if operator == "ite":
        return [0, 1, 1]
    return [int(operator in ("and", "majority", "exists"))] * inputs


def can_be_removed(gates: Sequence[Gate], roots: Sequence[Wire]) -> bool:
    """Whether `without_quantifiers` can take these roots, the first of them as asserted."""
    wide = {
        i for i in cone(gates, roots) if gates[i][0] == "exists" and len(gates[i][1]) - 1 > _EXPANDED_BITS
    }
    if not wide:
        return True
    polarities = _polarities(gates, roots[0])
    return wide.isdisjoint(cone(gates, roots[1:])) and all(polarities[index] == {1} for index in wide)
