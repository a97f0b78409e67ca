"""A subconstraint, cut out of its circuit and renumbered so that equal subconstraints compare equal."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from optic.base.gates import SELECTIONS, TRUE, Circuit, Gate, TruthTable, Wire, signed
from optic.base.linear import Linear
from optic.base.parsed import ConstraintCircuit


class Shape(NamedTuple):
    """The gates of a subconstraint. Its variables count from 1: the inputs, and then one for each output."""

    gates: tuple[Gate, ...]
    asserted: Wire
    outputs: tuple[int, ...]

    @property
    def inputs(self) -> int:
        """The number of variables that the gates read."""
        return sum(operator == "var" for operator, _ in self.gates)

    @property
    def work(self) -> int:
        """The number of gates, where a linear gate counts as a full adder's two gates for each input."""
        return sum(2 * len(wires) if isinstance(op, Linear) else op != "var" for op, wires in self.gates)

    def circuit(self) -> ConstraintCircuit:
        """Return the constraint that `asserted` holds and that each output's variable equals its gate."""
        circuit = Circuit.holding(self.gates)
        pins = map(circuit.variable, range(self.inputs + 1, self.inputs + len(self.outputs) + 1))
        equalities = [circuit.xor(pin, -gate) for pin, gate in zip(pins, self.outputs, strict=True)]
        root = circuit.all([self.asserted, *equalities])
        return ConstraintCircuit(circuit.gates, root, root)


class Cutout(NamedTuple):
    """A shape, and where it lies in the circuit."""

    shape: Shape
    inputs: Sequence[int]
    inner: Sequence[int]
    """The circuit's gates that are in the shape and are not its inputs."""


def cut_out(gates: Sequence[Gate], asserted: Wire, outputs: Sequence[int], stops: Container[int]) -> Cutout:
    """Cut out the gates below `asserted` and `outputs`.

    The cut ends at the gates in `stops`, at variables, and at quantifiers, truth tables and one-hot
    multiplexers, for which no BDD is made. These become the inputs.
    """
    tops = {abs(asserted), *outputs} - {TRUE}
    seen, stack, inputs = set(tops), list(tops), set()
    while stack:
        index = stack.pop()
        operator, wires = gates[index]
        if (
            (index in stops and index not in tops)
            or operator in ("var", "exists", *SELECTIONS)
            or isinstance(operator, TruthTable)
        ):
            inputs.add(index)
        else:
            stack += (fresh := {abs(wire) for wire in wires} - seen)
            seen |= fresh
    order = sorted(seen)
    new = {TRUE: TRUE} | {index: i for i, index in enumerate(order, start=TRUE + 1)}
    variable = {index: i for i, index in enumerate(sorted(inputs), start=1)}
    shape_gates: list[Gate] = Circuit().gates
    for index in order:
        operator, wires = gates[index]
        is_input = index in inputs
        shape_gates.append(
            ("var", (variable[index],)) if is_input else (operator, tuple(signed(new, w) for w in wires))
        )
    inner = [index for index in order if index not in inputs]
    shape = Shape(tuple(shape_gates), signed(new, asserted), tuple(new[gate] for gate in outputs))
    return Cutout(shape, list(variable), inner)
