"""A part of a circuit, cut out and renumbered so that equal parts look equal."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from optic.model.gates import TRUE, Circuit, Gate, Wire, signed
from optic.model.reading import Logic, Sum

_PLAIN_OPERATORS = ("and", "xor", "majority", "ite")


class Shape(NamedTuple):
    """Its variables count from 1: those that its gates read, and then one for each output."""

    gates: tuple[Gate, ...]
    asserted: Wire
    outputs: tuple[int, ...]
    sums: tuple[Sum, ...]

    @property
    def inputs(self) -> int:
        """How many variables its gates read."""
        return sum(operator == "var" for operator, _ in self.gates)

    def logic(self) -> Logic:
        """The constraint: what is asserted holds, and each output's variable equals its gate."""
        circuit = Circuit.holding(self.gates)
        pins = map(circuit.variable, range(self.inputs + 1, self.inputs + len(self.outputs) + 1))
        equalities = [circuit.xor(pin, -gate) for pin, gate in zip(pins, self.outputs, strict=True)]
        root = circuit.all([self.asserted, *equalities])
        return Logic(circuit.gates, root, root, sums=self.sums)


class Cutout(NamedTuple):
    """A shape, and where it lies in the circuit."""

    shape: Shape
    inputs: Sequence[int]
    inner: Sequence[int]
    """All its other gates."""


def cut_out(
    gates: Sequence[Gate],
    asserted: Wire,
    outputs: Sequence[int],
    stops: Container[int],
    sums: Mapping[int, Sum],
) -> Cutout:
    """The gates from these wires down to the `stops`, the variables, and gates that no BDD is made for."""
    tops = {abs(asserted), *outputs} - {TRUE}
    seen, stack, inputs = set(tops), list(tops), set()
    while stack:
        index = stack.pop()
        operator, wires = gates[index]
        if (index in stops and index not in tops) or operator not in _PLAIN_OPERATORS:
            inputs.add(index)
        else:
            stack += (fresh := {abs(wire) for wire in wires} - seen)
            seen |= fresh
    order = sorted(seen)
    new = {TRUE: TRUE} | {index: i for i, index in enumerate(order, start=TRUE + 1)}
    variable = {index: i for i, index in enumerate(sorted(inputs), start=1)}
    own: list[Gate] = Circuit().gates
    for index in order:
        operator, wires = gates[index]
        is_input = index in inputs
        own.append(
            ("var", (variable[index],)) if is_input else (operator, tuple(signed(new, w) for w in wires))
        )
    inner = [index for index in order if index not in inputs]
    hints = (
        found._replace(wire=signed(new, found.wire), wires=tuple(signed(new, wire) for wire in found.wires))
        for found in map(sums.get, inner)
        if found and all(abs(wire) in seen for wire in found.wires)
    )
    shape = Shape(tuple(own), signed(new, asserted), tuple(new[gate] for gate in outputs), tuple(hints))
    return Cutout(shape, list(variable), inner)
