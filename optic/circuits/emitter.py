"""Gates -> clauses, through gadgets.

Only gates that something asks for are encoded. Gates on the same inputs share one gadget, which is
how a sum and its carry become a full adder. What is asserted needs no gadget at its top: a
disjunction is a clause, and a gate that must equal a variable takes that variable as its output.
"""

from collections.abc import Callable, Iterable, Sequence

from optic.circuits.gadgets import Cell, Gadget, Maker
from optic.model.clauses import simplified
from optic.model.gates import FALSE, TRUE, Circuit, Wire, conjuncts, signed

_FAN_IN = 8
"""Inputs of one and-gadget. Wider gates are chained, so that few distinct gadgets are needed."""
_SHARING = 3
"""The most gates in one gadget, unless they are the outputs of one table."""
_SHARED_INPUTS = 3
"""Gates with more inputs get a gadget each, since a joint one would be slow to synthesize."""


class Emitter:
    """The clauses of one circuit, which grow as more of it is asked for."""

    def __init__(self, circuit: Circuit, maker: Maker, new_variable: Callable[[], int]) -> None:
        self._circuit, self._gates, self._maker, self._new_variable = (
            circuit,
            circuit.gates,
            maker,
            new_variable,
        )
        self.clauses: list[list[int]] = []
        self.literals: dict[int, int] = {}
        """The literal of each gate that has one."""
        self._gadgets: dict[Cell, Gadget] = {}
        self._asserted: set[Wire] = set()

    def literals_of(self, wires: Sequence[Wire]) -> list[int]:
        """A literal for each wire, with the clauses that define it."""
        if TRUE in map(abs, wires) and TRUE not in self.literals:
            self.literals[TRUE] = self._new_variable()
            self.clauses.append([self.literals[TRUE]])
        self._encode(wires, {})
        return [signed(self.literals, wire) for wire in wires]

    def require(self, root: Wire) -> None:
        """Add the clauses that make a wire true."""
        clauses: list[Sequence[Wire]] = []
        aliases: dict[int, int] = {}
        for wire in conjuncts(self._gates, root):
            if wire not in self._asserted:
                self._asserted.add(wire)
                clauses += self._as_clauses(wire, aliases)
        self._encode([*aliases, *(wire for clause in clauses for wire in clause)], aliases)
        self.clauses += [[signed(self.literals, wire) for wire in clause] for clause in clauses]

    def _as_clauses(self, wire: Wire, aliases: dict[int, int]) -> list[Sequence[Wire]]:
        operator, inputs = self._gates[abs(wire)]
        if wire == FALSE:
            return [[]]
        if operator == "and":
            return [[-other for other in conjuncts(self._gates, -wire)]]
        if operator != "xor" or len(inputs) != 2:
            return [[wire]]
        sign = -1 if wire > 0 else 1
        for pin, gate in (inputs, inputs[::-1]):
            if (
                self._gates[pin][0] == "var"
                and self._gates[gate][0] != "var"
                and self._may_take(gate, pin, aliases)
            ):
                aliases[gate] = sign * self._gates[pin][1][0]
                return []
        return [[-inputs[0], sign * inputs[1]], [inputs[0], -sign * inputs[1]]]

    def _may_take(self, gate: int, pin: int, aliases: dict[int, int]) -> bool:
        return gate not in self.literals and gate not in aliases and pin not in map(abs, self._gates[gate][1])

    def _encode(self, wires: Iterable[Wire], aliases: dict[int, int]) -> None:
        literals, gates = self.literals, self._gates
        wanted = {abs(wire) for wire in wires} - literals.keys()
        stack = list(wanted)
        while stack:
            operator, inputs = gates[stack.pop()]
            for index in map(abs, inputs if operator != "var" else ()):
                if index not in wanted and index not in literals:
                    wanted.add(index)
                    stack.append(index)
        groups: dict[frozenset[int], list[int]] = {}
        for index in sorted(wanted):
            operator, inputs = gates[index]
            if operator == "var":
                literals[index] = inputs[0]
            else:
                literals[index] = aliases.get(index) or self._new_variable()
                groups.setdefault(frozenset(map(abs, inputs)), []).append(index)
        for inputs_of_all, group in groups.items():
            size = _SHARING if len(inputs_of_all) <= _SHARED_INPUTS else 1
            if gates[group[0]][0].startswith("table"):
                size = len(group)
            for start in range(0, len(group), size):
                self._encode_together(group[start : start + size])

    def _encode_together(self, group: list[int]) -> None:
        gates = [self._gates[index] for index in group]
        outputs = [self.literals[index] for index in group]
        # An xor's inputs carry no signs, so another gate's signs leave fewer distinct gadgets.
        wires = next((inputs for operator, inputs in gates if operator != "xor"), gates[0][1])
        inputs = [signed(self.literals, wire) for wire in wires]
        if gates[0][0] == "and" and len(gates) == 1:
            while len(inputs) > _FAN_IN:
                inputs.append(self._new_variable())
                self._stamp(_conjunction(_FAN_IN), [*inputs[:_FAN_IN], inputs[-1]])
                del inputs[:_FAN_IN]
            return self._stamp(_conjunction(len(inputs)), inputs + outputs)
        position = {s * wire: s * i for i, wire in enumerate(wires, start=1) for s in (1, -1)}
        cell = Cell(len(wires), tuple((op, tuple(map(position.__getitem__, own))) for op, own in gates))
        return self._stamp(cell, inputs + outputs)

    def _stamp(self, cell: Cell, literals: list[int]) -> None:
        if cell not in self._gadgets:
            self._gadgets[cell] = self._maker(cell)
        clauses, helpers = self._gadgets[cell]
        literals += [self._new_variable() for _ in range(helpers)]
        image = [0, *literals, *(-literal for literal in reversed(literals))]  # A negative index negates.
        stamped = [[image[literal] for literal in clause] for clause in clauses]
        if len(set(map(abs, literals))) < len(literals):
            stamped = simplified(stamped)
        self.clauses += stamped


def _conjunction(inputs: int) -> Cell:
    return Cell(inputs, (("and", tuple(range(1, inputs + 1))),))
