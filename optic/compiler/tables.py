"""Gates given by their truth tables, and circuits that can hold them.

A table over k inputs is an integer of 2 ** k bits. Bit i is the value when the inputs spell i.
"""

from collections.abc import Callable, Sequence
from functools import cache

from optic.model.gates import FALSE, TRUE, Circuit, Gate, Wire, cone

_PREFIX = "table "


@cache
def input_table(position: int, inputs: int) -> int:
    """The table of one input itself, counted from 0."""
    return sum(1 << row for row in range(1 << inputs) if row >> position & 1)


@cache
def table_of(operator: str, literals: tuple[int, ...], inputs: int) -> int:
    """The table of a gate whose own inputs are these signed positions, counted from 1. 0 is false."""
    ones = (1 << (1 << inputs)) - 1
    values = [input_table(abs(x) - 1, inputs) ^ (ones if x < 0 else 0) if x else 0 for x in literals]
    if operator.startswith(_PREFIX):
        own = int(operator.removeprefix(_PREFIX), 16)
        rows = (sum((value >> row & 1) << i for i, value in enumerate(values)) for row in range(1 << inputs))
        return sum((own >> own_row & 1) << row for row, own_row in enumerate(rows))
    if operator in ("ite", "majority"):
        a, b, c = values
        return (a & b) | (~a & c) if operator == "ite" else (a & b) | (a & c) | (b & c)
    table = ones if operator == "and" else 0
    for value in values:
        table = table & value if operator == "and" else table ^ value
    return table


def simulate(gates: Sequence[Gate], wires: Sequence[Wire], true: set[int]) -> Callable[[Wire], bool]:
    """The values of these wires when just the variables in `true` are."""
    values = {TRUE: True}

    def holds(wire: Wire) -> bool:
        return values[abs(wire)] == (wire > 0)

    for index in cone(gates, wires):
        operator, inputs = gates[index]
        if operator == "var":
            values[index] = inputs[0] in true
        elif operator == "and":
            values[index] = all(map(holds, inputs))
        elif index != TRUE:
            table = table_of(operator, tuple(range(1, len(inputs) + 1)), len(inputs))
            values[index] = bool(table >> sum(holds(wire) << i for i, wire in enumerate(inputs)) & 1)
    return holds


class TableCircuit(Circuit):
    """A circuit whose gates may also be truth tables."""

    def table(self, table: int, wires: Sequence[Wire]) -> Wire:
        """A gate of any function, specialised to the constants and repeats among its inputs."""
        for position in reversed(range(len(wires))):
            if wires[position] == TRUE:  # Only false has a position, so mirror the table instead.
                high = table & input_table(position, len(wires))
                table = high | high >> (1 << position)
        inputs = list(dict.fromkeys(abs(wire) for wire in wires if abs(wire) != TRUE))
        positions = [
            0 if abs(w) == TRUE else (inputs.index(abs(w)) + 1) * (1 if w > 0 else -1) for w in wires
        ]
        table = table_of(f"{_PREFIX}{table:x}", tuple(positions), len(inputs))
        ones = (1 << (1 << len(inputs))) - 1
        plain = {0: FALSE} | {input_table(i, len(inputs)): wire for i, wire in enumerate(inputs)}
        if table in plain or ones ^ table in plain:
            return plain[table] if table in plain else -plain[ones ^ table]
        return self._gate(f"{_PREFIX}{table:x}", tuple(inputs))

    def apply(self, operator: str, inputs: Sequence[Wire]) -> Wire:
        """The gate named `operator` on these wires, which may be a table."""
        if operator.startswith(_PREFIX):
            return self.table(int(operator.removeprefix(_PREFIX), 16), inputs)
        return super().apply(operator, inputs)
