"""Gates -> clauses, through gadgets.

Only gates that something asks for are encoded. Gates on the same inputs share one gadget, which is
how a sum and its carry become a full adder. What is asserted needs no gadget at its top: a
disjunction is a clause, and a gate that must equal a variable takes that variable as its output.
A block replaces the gadgets of many gates at once.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, Protocol

from optic.compiler.forest import Forest
from optic.compiler.gadgets import Cell, Gadget, Maker
from optic.model.clauses import simplified, variables_of
from optic.model.gates import FALSE, TRUE, Circuit, Wire, conjuncts, inputs_of, signed

_FAN_IN = 8
"""Inputs of one and-gadget. Wider gates are chained, so that few distinct gadgets are needed."""
_SHARING = 3
"""The most gates in one gadget, unless they are the outputs of one table."""
_SHARED_INPUTS = 3
"""Gates with more inputs get a gadget each, since a joint one would be slow to synthesize."""


class Block(NamedTuple):
    """One encoding for many gates. Its variables are those of `inputs`, then `outputs`, then its helpers."""

    gadget: Gadget
    inputs: Sequence[int]
    outputs: Sequence[int]
    inner: Sequence[int]
    """The gates that it stands for."""


class Blocks(Protocol):
    """Says where a block is to be used. Each block that it gives is."""

    @property
    def tops(self) -> Container[int]:
        """The gates for which there may be one."""

    @property
    def closed(self) -> Container[int]:
        """Those of them whose own gate must not be opened into a clause."""

    def asserting(self, wire: Wire) -> Block | None:
        """One that makes the wire true."""

    def defining(self, gate: int) -> Block | None:
        """One that has the gate among its outputs."""


class Emitter:
    """The clauses of one circuit, which grow as more of it is asked for."""

    def __init__(
        self, circuit: Circuit, maker: Maker, new_variable: Callable[[], int], blocks: Blocks | None = None
    ) -> None:
        self._circuit, self._gates, self._blocks = circuit, circuit.gates, blocks
        self._maker, self._new_variable = maker, new_variable
        self.clauses: list[list[int]] = []
        self.literals: dict[int, int] = {}
        """The literal of each gate that has one."""
        self._gadgets: dict[Cell, Gadget] = {}
        self._asserted: set[Wire] = set()
        self._closed = blocks.closed if blocks else ()
        self._asserted_by_blocks: dict[int, Wire] = {}
        self._forest = Forest()
        self._size = 0
        self._hidden_gates: list[int] = []
        self._is_mapped = False

    @property
    def acyclic(self) -> bool:
        """Whether the gadgets, blocks and clauses form no cycle, and nobody else has added a clause."""
        return self._forest.acyclic and self._size == len(self.clauses)

    @property
    def has_gadgets(self) -> bool:
        """Whether any gate or cell is encoded by a gadget of its own."""
        return bool(self._gadgets) or self._is_mapped

    def with_every_gate(self, new_variable: Callable[[], int]) -> "Emitter":
        """A copy in which the gates inside blocks have literals too."""
        copy = Emitter(self._circuit, self._maker, new_variable)
        copy.clauses, copy.literals = list(self.clauses), dict(self.literals)
        copy.literals_of(self._hidden_gates)
        return copy

    def _add(self, clauses: Sequence[list[int]], literals: Iterable[int]) -> None:
        self.clauses += clauses
        self._size += len(clauses)
        self._forest.add(literals)

    def literals_of(self, wires: Sequence[Wire]) -> list[int]:
        """A literal for each wire, with the clauses that define it."""
        if TRUE in map(abs, wires) and TRUE not in self.literals:
            self.literals[TRUE] = self._new_variable()
            self._add([[self.literals[TRUE]]], ())
        self._encode(wires, {})
        return [signed(self.literals, wire) for wire in wires]

    def apply(self, clauses: Sequence[Sequence[int]], wires: Mapping[int, Wire]) -> None:
        """Add clauses with these wires for their variables, and a new variable for each other one."""
        left = _without_constants(clauses, wires)
        used = sorted(variables_of(left), key=lambda variable: (variable not in wires, variable))
        literals = self.literals_of([wires[variable] for variable in used if variable in wires])
        position = {variable: i for i, variable in enumerate(used, start=1)}
        renumbered = [[signed(position, literal) for literal in clause] for clause in left]
        self._stamp_gadget(Gadget(renumbered, len(used) - len(literals)), literals)

    @contextmanager
    def replacing(self, wires: Mapping[int, Wire], root: Wire) -> Iterator[None]:
        """In the clauses that are added inside, these wires replace variables. They then assert `root`."""
        first, known, hidden = len(self.clauses), len(self.literals), len(self._hidden_gates)
        try:
            yield
        finally:
            added, self._size = self.clauses[first:], self._size - (len(self.clauses) - first)
            del self.clauses[first:], self._hidden_gates[hidden:]
            for gate in list(islice(reversed(self.literals), len(self.literals) - known)):
                del self.literals[gate]
        left = _without_constants(added, wires)
        used = sorted(variables_of(left))
        replaced = [variable for variable in used if variable in wires]
        image = dict(zip(replaced, self.literals_of([wires[variable] for variable in replaced]), strict=True))
        for pair in image.items():
            self._forest.add(pair)
        image = {variable: image.get(variable, variable) for variable in used}
        self._add(simplified([signed(image, literal) for literal in clause] for clause in left), ())
        self._hidden_gates.append(abs(root))

    def require_by(
        self, root: Wire, pieces: Iterable[tuple[Gadget, list[int]]], variables: Sequence[int], helpers: int
    ) -> None:
        """Make a wire true by gadgets whose literals count from 1: these variables, and then new ones."""
        image = dict(enumerate([*variables, *(self._new_variable() for _ in range(helpers))], start=1))
        for gadget, literals in pieces:
            self._stamp_gadget(gadget, [signed(image, literal) for literal in literals])
        self._hidden_gates.append(abs(root))
        self._is_mapped = True

    def require(self, root: Wire, whole: Block | None = None) -> None:
        """Add the clauses that make a wire true. `whole` is a block that does so."""
        plain, blocks = ([], [whole]) if whole else self._split(root)
        aliases: dict[int, int] = {}
        groups = [group for wire in plain if (group := self._as_clauses(wire, aliases))]
        wires = [wire for group in groups for clause in group for wire in clause]
        self._encode([*aliases, *wires, *(gate for block in blocks for gate in block.inputs)], aliases)
        for block in blocks:
            self._stamp_block(block)
        for group in groups:
            clauses = [[signed(self.literals, wire) for wire in clause] for clause in group]
            self._add(clauses, clauses[0])

    def _split(self, root: Wire) -> tuple[list[Wire], list[Block]]:
        """The conjuncts that are new, apart from those that get a block."""
        plain, blocks, tops = [], [], self._blocks.tops if self._blocks else ()
        for outer in conjuncts(self._gates, root, closed=tops):
            may_have_block = abs(outer) in tops and abs(outer) not in self.literals
            if outer in self._asserted:
                continue
            if self._blocks and may_have_block and (block := self._blocks.asserting(outer)):
                blocks.append(block)
                self._asserted_by_blocks[abs(outer)] = outer
            elif self._has_its_own_literal(outer):
                plain.append(outer)
            else:
                fresh = [wire for wire in conjuncts(self._gates, outer) if wire not in self._asserted]
                self._asserted.update(fresh)
                plain += fresh
            self._asserted.add(outer)
        return plain, blocks

    def _has_its_own_literal(self, wire: Wire) -> bool:
        """Its inputs may then have none, since a block may have defined it."""
        return abs(wire) in self._closed and abs(wire) in self.literals

    def _as_clauses(self, wire: Wire, aliases: dict[int, int]) -> list[Sequence[Wire]]:
        operator, inputs = self._gates[abs(wire)]
        if wire == FALSE:
            return [[]]
        if self._has_its_own_literal(wire):
            return [[wire]]
        if operator == "and":
            opened = (other for own in inputs for other in conjuncts(self._gates, own, self._closed))
            return [[-other for other in dict.fromkeys(opened)]]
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

    def _wanted(self, wires: Iterable[Wire]) -> tuple[set[int], list[Block]]:
        """The gates that need a literal, and the blocks that define some of them."""
        literals, gates, tops = self.literals, self._gates, self._blocks.tops if self._blocks else ()
        wanted = {index for index in map(abs, wires) if index not in literals}
        stack, blocks, in_blocks = sorted(wanted), [], set[int]()
        while stack:
            index = stack.pop()
            if index in in_blocks:
                continue
            inputs: Sequence[Wire] = inputs_of(gates[index])
            if index in self._asserted_by_blocks:
                continue
            if self._blocks and index in tops and (block := self._blocks.defining(index)):
                blocks.append(block)
                in_blocks.update(block.outputs)
                inputs = [*block.inputs, *block.outputs]
            for index in map(abs, inputs):
                if index not in wanted and index not in literals:
                    wanted.add(index)
                    stack.append(index)
        return wanted, blocks

    def _encode(self, wires: Iterable[Wire], aliases: dict[int, int]) -> None:
        literals, gates = self.literals, self._gates
        wanted, blocks = self._wanted(wires)
        in_blocks = {gate for block in blocks for gate in block.outputs}
        groups: dict[frozenset[int], list[int]] = {}
        for index in sorted(wanted):
            operator, inputs = gates[index]
            if operator == "var":
                literals[index] = inputs[0]
            else:
                literals[index] = aliases.get(index) or self._new_variable()
                if index in self._asserted_by_blocks:
                    self._add([[signed(literals, self._asserted_by_blocks[index])]], [literals[index]])
                elif index not in in_blocks:
                    groups.setdefault(frozenset(map(abs, inputs)), []).append(index)
        for block in blocks:
            self._stamp_block(block)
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
        self._stamp_gadget(self._gadgets[cell], literals)

    def _stamp_block(self, block: Block) -> None:
        self._hidden_gates += block.inner
        self._stamp_gadget(block.gadget, [self.literals[gate] for gate in (*block.inputs, *block.outputs)])

    def _stamp_gadget(self, gadget: Gadget, literals: list[int]) -> None:
        clauses, helpers = gadget
        literals += [self._new_variable() for _ in range(helpers)]
        image = [0, *literals, *(-literal for literal in reversed(literals))]  # A negative index negates.
        stamped = [[image[literal] for literal in clause] for clause in clauses]
        if len(set(map(abs, literals))) < len(literals):
            stamped = simplified(stamped)
        self._add(stamped, literals)


def _without_constants(clauses: Iterable[Sequence[int]], wires: Mapping[int, Wire]) -> list[list[int]]:
    true = {v if wire == TRUE else -v for v, wire in wires.items() if abs(wire) == TRUE}
    return [[x for x in clause if -x not in true] for clause in clauses if true.isdisjoint(clause)]


def _conjunction(inputs: int) -> Cell:
    return Cell(inputs, (("and", tuple(range(1, inputs + 1))),))
