"""Decides which gadget each gate gets. That adds no clause and takes no variable.

Only gates that something asks for are planned. Gates on the same inputs share one gadget, which is how a
sum and its carry become a full adder. What is asserted needs no gadget at its top: a disjunction is a
clause, and a gate that must equal a variable takes that variable as its output. A **block** stands for many
gates at once, or for one linear gate. A linear gate without a block is **lowered** to adders.
"""

import enum
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, Protocol, TypeAlias

from optic.compiler import tables
from optic.compiler.library import Library
from optic.compiler.tables import CellFunction
from optic.encoders import adders
from optic.encoders.tseitin import gate_clauses
from optic.model.gates import FALSE, TRUE, Circuit, Operator, TruthTable, Wire, conjuncts, signed
from optic.model.groups import is_forest
from optic.model.linear import Linear
from optic.model.parts import Gadget, Part

_SHARING = 3
"""The most gates in one gadget, unless they are the outputs of one table."""
_SHARED_INPUTS = 3
"""Gates with more inputs get a gadget each, since a joint one would be slow to synthesize."""
EQUAL = Gadget([[-1, 2], [1, -2]])

_Placed: TypeAlias = tuple[Gadget | CellFunction, Sequence[Wire]]
"""A gadget, or the function that the library is to give one for, and its wires."""


class Trait(enum.Enum):
    """What the claims about a CNF depend on, apart from its parts and its cycles."""

    GADGETS = "a gate or a cell has a gadget of its own"
    ENCODINGS = "an encoding was applied"
    WEAK_ENCODINGS = "one that is not pc was"
    LOOSE = "the declared variables need not determine all others"


@dataclass
class Encoded:
    """What a CNF says of a circuit."""

    literals: dict[int, int] = field(default_factory=dict)
    """Of each gate that has one."""
    asserted: dict[Wire, None] = field(default_factory=dict)
    """The wires that it makes true."""
    enforced: dict[Wire, None] = field(default_factory=dict)
    """Those of them that are parts. They have no literal, and a unit clause is all that one would need."""
    parts: dict[Hashable, Part] = field(default_factory=dict)
    """What each linear gate, and each other operation, has got."""


@dataclass
class Plan(Encoded):
    """Gadgets on variables of its own, which count from 1. An encoded gate's stands for its literal."""

    variables: int = 0
    pieces: list[tuple[Gadget, Sequence[int]]] = field(default_factory=list)
    """Each gadget, with the literals of its inputs and outputs."""
    traits: set[Trait] = field(default_factory=set)

    @property
    def size(self) -> int:
        """The number of clauses."""
        return sum(len(gadget.clauses) for gadget, _ in self.pieces)

    @property
    def is_acyclic(self) -> bool:
        """Whether it has the quality of its gadgets."""
        return is_forest(literals for _, literals in self.pieces)


class Block(NamedTuple):
    """What a part gets: one gadget on `inputs` and then `outputs`, or None if it keeps its gates."""

    key: Hashable
    part: Part
    gadget: Gadget | None
    inputs: Sequence[Wire]
    outputs: Sequence[int]


class Blocks(Protocol):
    """Knows the parts of a circuit."""

    @property
    def tops(self) -> Container[int]:
        """The gates that may be outputs of parts, apart from the linear ones."""

    def operation_of(self, top: int) -> Hashable:
        """The key of its part."""

    @property
    def closed(self) -> Container[int]:
        """Those of them whose own gate must not be opened into a clause."""

    def asserting(self, wire: Wire) -> Block | None:
        """For a part that has to be true."""

    def defining(self, gate: int) -> Block | None:
        """For the part that has the gate among its outputs."""


class Planner:
    """Makes one plan, on top of what is `known`. Without a library it is the plain Tseitin encoding."""

    def __init__(
        self,
        circuit: Circuit,
        library: Library | None,
        blocks: Blocks | None = None,
        known: Encoded | None = None,
    ) -> None:
        self._circuit, self._gates, self._library, self._blocks = circuit, circuit.gates, library, blocks
        self._known, self._plan = known or Encoded(), Plan()
        self._tops, self._closed = (blocks.tops, blocks.closed) if blocks else ((), ())
        self._pins: dict[int, Wire] = {}
        """Gates whose gadget takes a variable as its output, since they must equal it."""
        self._lowered: dict[int, Wire] = {}
        """Gates that have no gadget, and take the literal of their lowered form."""

    def asserting(self, root: Wire, whole: Block | None = None) -> Plan:
        """The plan that makes a wire true. `whole` is a block that does so."""
        plain, blocks = ([], [whole]) if whole and self._adopt(whole) else self._split(root)
        pieces = [(block.gadget, block.inputs) for block in blocks if block.gadget]
        pieces += filter(None, map(self._as_clauses, plain))
        self.defining([*self._pins, *(wire for _, wires in pieces for wire in wires)])
        for gadget, wires in pieces:
            self._place(gadget, wires)
        return self._plan

    def defining(self, wires: Sequence[Wire]) -> Plan:
        """The plan that gives each wire a literal."""
        wanted, blocks = self._wanted(wires)
        in_blocks = {gate for block in blocks for gate in block.outputs}
        groups: dict[frozenset[int], list[int]] = {}
        for gate in sorted(wanted):
            self._literal(gate)
            if truth := self._known_truth(gate):
                self._place(clause_of(1), [truth])
            elif gate not in in_blocks and gate not in self._lowered:
                groups.setdefault(frozenset(map(abs, self._gates[gate][1])), []).append(gate)
        for block in blocks:
            assert block.gadget
            self._place(block.gadget, [*block.inputs, *block.outputs])
        self._place_cells([cell for group in groups.values() for cell in self._cells(group)])
        return self._plan

    def _literal(self, wire: Wire) -> int:
        plan, gate = self._plan, abs(wire)
        if gate not in plan.literals:
            if other := self._pins.get(gate) or self._lowered.get(gate):
                plan.literals[gate] = self._literal(other)
            else:
                plan.literals[gate] = plan.variables = plan.variables + 1
        return signed(plan.literals, wire)

    def _place(self, gadget: Gadget, wires: Iterable[Wire]) -> None:
        self._plan.pieces.append((gadget, list(map(self._literal, wires))))

    def _adopt(self, block: Block | None) -> Block | None:
        """Record what a part gets. Returns the block, unless the part keeps its gates."""
        if block:
            self._plan.parts[block.key] = block.part
        return block if block and block.gadget else None

    def _is_linear(self, wire: Wire) -> bool:
        return isinstance(self._gates[abs(wire)][0], Linear)

    def _has_literal(self, wire: Wire) -> bool:
        return abs(wire) in self._known.literals or self._gates[abs(wire)][0] == "var"

    def _is_closed(self, wire: Wire) -> bool:
        """It has a literal, but its inputs may have none, since a block may have defined it."""
        return abs(wire) in self._closed and self._has_literal(wire)

    def _known_truth(self, gate: int) -> Wire | None:
        """Its wire that is always true, if a unit clause is all that its literal needs."""
        if gate == TRUE or self._is_enforced(gate):
            return gate
        return -gate if self._is_enforced(-gate) else None

    def _is_enforced(self, wire: Wire) -> bool:
        return wire in self._plan.enforced or wire in self._known.enforced

    def _split(self, root: Wire) -> tuple[list[Wire], list[Block]]:
        """The conjuncts that are new, apart from those that get a block."""
        plain, blocks, waiting = [], [], conjuncts(self._gates, root, self._tops)[::-1]
        while waiting:
            wire = waiting.pop()
            if wire in self._plan.asserted or wire in self._known.asserted:
                continue
            operator, inputs = self._gates[abs(wire)]
            is_part = (self._is_linear(wire) or abs(wire) in self._tops) and not self._has_literal(wire)
            block = self._blocks.asserting(wire) if self._blocks and is_part else None
            self._plan.asserted[wire] = None
            if self._adopt(block) or (is_part and self._is_linear(wire)):
                self._plan.enforced[wire] = None
            if block and block.gadget:
                blocks.append(block)
            elif is_part and isinstance(operator, Linear):
                lowered = adders.of_linear(self._circuit, operator, inputs)
                waiting += reversed(conjuncts(self._gates, lowered if wire > 0 else -lowered))
            elif wire > 0 and operator == "and" and not self._is_closed(wire):
                waiting += reversed([w for own in inputs for w in conjuncts(self._gates, own, self._tops)])
            else:
                plain.append(wire)
        return plain, blocks

    def _as_clauses(self, wire: Wire) -> tuple[Gadget, Sequence[Wire]] | None:
        """None where a gate takes the variable that it equals, which needs no clause."""
        operator, inputs = self._gates[abs(wire)]
        if wire == FALSE:
            return clause_of(0), []
        if operator == "and" and not self._is_closed(wire):
            opened = {
                -other: None for own in self._opened(inputs) for other in self._opened([self._resolved(own)])
            }
            return clause_of(len(opened)), list(opened)
        if operator != "xor" or len(inputs) != 2 or self._is_closed(wire):
            return clause_of(1), [wire]
        left, right = self._resolved(inputs[0]), self._resolved(inputs[1] if wire < 0 else -inputs[1])
        for pin, other in ((left, right), (right, left)):
            if self._may_take(abs(other), abs(pin)):
                self._pins[abs(other)] = pin if other > 0 else -pin
                return None
        return EQUAL, [left, right]

    def _opened(self, wires: Iterable[Wire]) -> Iterator[Wire]:
        return (own for wire in wires for own in conjuncts(self._gates, wire, self._closed))

    def _may_take(self, gate: int, pin: int) -> bool:
        is_free = not self._has_literal(gate) and gate not in self._pins
        return self._gates[pin][0] == "var" and is_free and pin not in map(abs, self._gates[gate][1])

    def _resolved(self, wire: Wire) -> Wire:
        """The wire itself, or its lowered form if it has one."""
        while not self._has_literal(wire) and not self._known_truth(abs(wire)) and self._lowers(abs(wire)):
            wire = signed(self._lowered, wire)
        return wire

    def _lowers(self, gate: int) -> bool:
        """For the baseline, every gate is lowered to and-gates and xors of two inputs."""
        operator, inputs = self._gates[gate]
        if isinstance(operator, Linear):
            if not (self._blocks and self._adopt(self._blocks.defining(gate))):
                self._lowered[gate] = adders.of_linear(self._circuit, operator, inputs)
        elif not self._library and (plain := tables.plain(self._circuit, operator, inputs)) != gate:
            self._lowered[gate] = plain
        return gate in self._lowered

    def _wanted(self, wires: Iterable[Wire]) -> tuple[set[int], list[Block]]:
        """The gates that need a literal, and the blocks that define some of them."""
        wanted = {abs(wire) for wire in wires if not self._has_literal(wire)}
        stack, blocks, in_blocks = sorted(wanted), [], set[int]()
        while stack:
            gate = stack.pop()
            if gate in in_blocks or self._known_truth(gate):
                continue
            inputs: Sequence[Wire] = self._gates[gate][1]
            if self._lowers(gate):
                inputs = [self._lowered[gate]]
            elif block := self._adopt(self._block_for(gate)):
                blocks.append(block)
                in_blocks.update(block.outputs)
                inputs = [*block.inputs, *block.outputs]
            for index in map(abs, inputs):
                if index not in wanted and not self._has_literal(index):
                    wanted.add(index)
                    stack.append(index)
        return wanted, blocks

    def _block_for(self, gate: int) -> Block | None:
        """An operation is decided once, when the first of its outputs is needed."""
        operation = self._blocks.operation_of(gate) if self._blocks and gate in self._tops else None
        is_open = operation and operation not in self._plan.parts and operation not in self._known.parts
        return self._blocks.defining(gate) if self._blocks and (is_open or self._is_linear(gate)) else None

    def _cells(self, group: list[int]) -> Iterator[_Placed]:
        """Of gates that have the same inputs."""
        operator, inputs = self._gates[group[0]]
        size = _SHARING if len(inputs) <= _SHARED_INPUTS and self._library else 1
        if isinstance(operator, TruthTable):
            size = len(group)
        for start in range(0, len(group), size):
            outputs = group[start : start + size]
            gates = [self._gates[gate] for gate in outputs]
            operator, wires = gates[0]
            if not self._library or (operator == "and" and len(gates) == 1):
                yield tseitin(operator, len(wires)), [*wires, *outputs]
            else:
                position = {s * wire: s * i for i, wire in enumerate(wires, start=1) for s in (1, -1)}
                truths = (
                    tables.table_of(op, tuple(map(position.__getitem__, own)), len(wires))
                    for op, own in gates
                )
                yield CellFunction(len(wires), tuple(truths)), [*wires, *outputs]

    def _place_cells(self, cells: Sequence[_Placed]) -> None:
        functions = {what for what, _ in cells if isinstance(what, CellFunction)}
        gadgets = self._library.cells(functions) if self._library else {}
        for what, wires in cells:
            self._place(gadgets[what] if isinstance(what, CellFunction) else what, wires)
        if cells:
            self._plan.traits.add(Trait.GADGETS)


@cache
def clause_of(literals: int) -> Gadget:
    """The disjunction of its inputs."""
    return Gadget([range(1, literals + 1)])


@cache
def tseitin(operator: Operator, inputs: int) -> Gadget:
    """For a conjunction these are the smallest at every quality."""
    return Gadget(list(gate_clauses(operator, range(1, inputs + 1), inputs + 1)))
