"""Removes existential quantifiers, written `$` in a spec, from a circuit, since a CNF cannot state them.

Where the quantified formula only has to hold, its variables become fresh ones, at any width. Under a
negation every value has to be ruled out, which doubles the formula for each variable.
"""

from collections.abc import Callable, Sequence

from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Gate, Operator, Wire, cone, inputs_of
from optic.base.linear import Linear

_EXPANDED_BITS = 12
"""The most variables of a quantifier that is expanded. Each doubles the formula, up to 4,096 copies."""


def without_quantifiers(circuit: Circuit, root: Wire, new_variable: Callable[[], int] | None = None) -> Wire:
    """Return a wire without quantifiers that is equivalent to `root`.

    If `new_variable` is given, quantifiers of positive polarity get fresh variables from it. Then `root` is
    true exactly when some values of those variables make the result true.
    """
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
    """Return `body` with the free occurrences of the variables in `values` replaced by their wires."""
    replaced = dict(values)
    for index in cone(circuit.gates, [body]):
        operator, inputs = circuit.gates[index]
        if operator == "exists" and not values.keys().isdisjoint(inputs[1:]):
            free = {variable: value for variable, value in values.items() if variable not in inputs[1:]}
            replaced[index] = circuit.exists(inputs[1:], _substituted(circuit, inputs[0], free))
    return circuit.copy(circuit.gates, body, replaced)


def _polarities(gates: Sequence[Gate], root: Wire) -> dict[int, set[int]]:
    """Return the polarities with which each gate occurs below `root`: positive (1), negative (-1) or both."""
    found = {abs(root): {1 if root > 0 else -1}}
    for index in reversed(cone(gates, [root])):
        operator = gates[index][0]
        wires = inputs_of(gates[index])
        for wire, of_input in zip(wires, _input_polarities(operator, len(wires)), strict=True):
            polarity = of_input if wire > 0 else -of_input
            passed = {sign * polarity for sign in found[index]} if polarity else {1, -1}
            found.setdefault(abs(wire), set()).update(passed)
    return found


def _input_polarities(operator: Operator, inputs: int) -> list[int]:
    """Return 1 for each input that the gate is increasing in, -1 if it is decreasing, and otherwise 0."""
    if isinstance(operator, Linear) and operator.low == operator.least:
        return [-sign for sign in operator.signs]
    if operator == "ite":
        return [0, 1, 1]
    return [int(operator in ("and", "majority", "exists"))] * inputs


def can_be_removed(gates: Sequence[Gate], roots: Sequence[Wire]) -> bool:
    """Whether `without_quantifiers` can handle all `roots`.

    Only the first is asserted, and so may get fresh variables.
    """
    wide = {
        i for i in cone(gates, roots) if gates[i][0] == "exists" and len(gates[i][1]) - 1 > _EXPANDED_BITS
    }
    if not wide:
        return True
    polarities = _polarities(gates, roots[0])
    return wide.isdisjoint(cone(gates, roots[1:])) and all(polarities[index] == {1} for index in wide)
