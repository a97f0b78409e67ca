"""Decides which gadget each gate gets. That adds no clause and takes no variable.

Only gates that something asks for are planned. Gates on the same inputs share one gadget, which is how a sum
and its carry become a full adder. What is asserted needs no gadget at its top: a disjunction is a clause, and
a gate that must equal a variable takes that variable as its output. A closed form in a clause needs no
variable either: the rest of the clause is its **guard**. A linear gate without a block is **lowered** to
adders.
"""

import enum
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from typing import TypeAlias

from optic.base.clauses import negated
from optic.base.gates import FALSE, TRUE, Circuit, Operator, TruthTable, Wire, conjuncts, signed
from optic.base.linear import Linear
from optic.base.union_find import is_forest
from optic.compiler.circuit import intervals, tables
from optic.compiler.circuit.tables import CellFunction
from optic.compiler.parts import Part
from optic.compiler.planning.blocks import DeferredGadget, PlacedGadget, Subconstraints
from optic.compiler.planning.library import Library
from optic.encoders import adders
from optic.encoders.constructions import Construction, Guarantee
from optic.encoders.gadgets import LOOSE_SLICES, SLICES, Gadget, Role
from optic.encoders.tseitin import gate_clauses

_SHARING = 3
"""The most gates in one gadget, unless they are the outputs of one table."""
_SHARED_INPUTS = 3
"""Gates with more inputs get a gadget each, since a joint one would be slow to synthesize."""
EQUAL = Gadget([[-1, 2], [1, -2]])

_Wired: TypeAlias = tuple[Gadget | DeferredGadget, Sequence[Wire]]
_Placed: TypeAlias = tuple[Gadget | CellFunction, Sequence[Wire]]
"""A gadget, or the function that the library is to give one for, and its wires."""


class Trait(enum.Enum):
    """What the claims about a CNF depend on, apart from its parts and its cycles."""

    GADGETS = "a gate or a cell has a gadget of its own"
    ENCODINGS = "an encoding was applied"
    WEAK_ENCODINGS = "one that is not pc was, or a closed form is not"
    WEAK_AUXILIARIES = "a closed form is pc only over its inputs"
    MIXED = "some piece is neither a clause nor a single bound"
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
    once: dict[Hashable, None] = field(default_factory=dict)
    """The lemmas that it has, and the gates that have had a guard."""


@dataclass
class Plan(Encoded):
    """Gadgets on variables of its own, which count from 1. An encoded gate's stands for its literal."""

    variables: int = 0
    pieces: list[tuple[Gadget, Sequence[int]]] = field(default_factory=list)
    """Each gadget, with the literals of its inputs and outputs."""
    sums: list[tuple[DeferredGadget, Sequence[int]]] = field(default_factory=list)
    traits: set[Trait] = field(default_factory=set)

    @property
    def size(self) -> int:
        """The number of clauses, if no sums share any."""
        gadgets = [*(gadget for gadget, _ in self.pieces), *(piece.alone().gadget for piece, _ in self.sums)]
        return sum(len(gadget.clauses) for gadget in gadgets)

    @property
    def is_acyclic(self) -> bool:
        """Whether it has the quality of its gadgets."""
        links = (link for piece, _ in self.sums for own in piece.domains for link in pairwise(own))
        absorbed = [frozenset(abs(self.literals[abs(wire)]) for wire in link) for link in links]
        return is_forest((literals for _, literals in (*self.pieces, *self.sums)), absorbed)

    @property
    def preferred(self) -> list[int] | None:
        """If each piece is a clause or one bound: the literals that can only help it by being true."""
        found: list[int] = []
        for gadget, literals in self.pieces:
            if gadget is not clause_of(len(literals)):
                return None
            found += literals
        for piece, literals in self.sums:
            bounded = piece.bounded
            if not bounded or piece.role is Role.DEFINED or (bounded.low > 0 and bounded.high < bounded.most):
                return None
            sign = 1 if bounded.low > 0 else -1
            found += (sign * literal for literal in literals[: bounded.inputs])
            found += negated(literals[bounded.inputs :])
        return found

    def note(self, piece: DeferredGadget, form: Construction) -> None:
        """Record what one of its sums has got."""
        method, part = LOOSE_SLICES if form.is_loose else SLICES, piece.part
        if form.guarantee < Guarantee.INPUTS:
            finds = "; it finds every conflict" if form.guarantee and part.propagation_complete else ""
            part = replace(part, propagation_complete=False, reason=f"pc would take far more clauses{finds}")
            self.traits.add(Trait.WEAK_ENCODINGS)
        if form.guarantee < Guarantee.ALL:
            self.traits.add(Trait.WEAK_AUXILIARIES)
        self.parts[piece.key, len(self.parts)] = replace(
            part, clauses=form.size, method=method, form=form.name
        )


class Planner:
    """Makes one plan, on top of what is `known`. Without a library it is the plain Tseitin encoding."""

    def __init__(
        self,
        circuit: Circuit,
        library: Library | None,
        blocks: Subconstraints | None = None,
        known: Encoded | None = None,
    ) -> None:
        self._circuit, self._gates, self._library, self._blocks = circuit, circuit.gates, library, blocks
        self._known, self._plan = known or Encoded(), Plan()
        self._tops, self._closed = (blocks.tops, blocks.closed) if blocks else ((), ())
        self._pins: dict[int, Wire] = {}
        """Gates whose gadget takes a variable as its output, since they must equal it."""
        self._lowered: dict[int, Wire] = {}
        """Gates that have no gadget, and take the literal of their lowered form."""

    def asserting(self, root: Wire, whole: PlacedGadget | None = None) -> Plan:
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
        wanted, pieces, in_blocks = self._wanted(wires)
        groups: dict[frozenset[int], list[int]] = {}
        for gate in sorted(wanted):
            self._literal(gate)
            if truth := self._known_truth(gate):
                self._place(clause_of(1), [truth])
            elif gate not in in_blocks and gate not in self._lowered and not self._is_selector(gate):
                groups.setdefault(frozenset(map(abs, self._gates[gate][1])), []).append(gate)
        for piece in pieces:
            self._place(*piece)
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

    def _place(self, gadget: Gadget | DeferredGadget, wires: Iterable[Wire]) -> None:
        known = self._plan.literals
        literals = [known.get(wire) or -known.get(-wire, 0) or self._literal(wire) for wire in wires]
        if isinstance(gadget, DeferredGadget):
            self._plan.sums.append((gadget, literals))
        else:
            self._plan.pieces.append((gadget, literals))

    def _has_had(self, key: Hashable) -> bool:
        return key in self._plan.once or key in self._known.once

    def _adopt(self, block: PlacedGadget | None) -> PlacedGadget | None:
        """Record what a part gets. Returns the block, unless the part keeps its gates."""
        if block and not isinstance(block.gadget, DeferredGadget):
            self._plan.parts[block.key] = block.part
        return block if block and block.gadget else None

    def _is_linear(self, wire: Wire) -> bool:
        return isinstance(self._gates[abs(wire)][0], Linear)

    def _is_selector(self, gate: int) -> bool:
        return self._gates[gate][0] == "selector"

    def _has_construction(self, wire: Wire) -> bool:
        return self._blocks is not None and self._blocks.has_construction(abs(wire))

    def _is_free(self, wire: Wire) -> bool:
        """Whether nothing has been planned for it."""
        return not self._has_literal(wire) and not self._known_truth(abs(wire))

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

    def _split(self, root: Wire) -> tuple[list[Wire], list[PlacedGadget]]:
        """The conjuncts that are new, apart from those that get a block."""
        plain, blocks, waiting = list[Wire](), list[PlacedGadget](), self._conjuncts([root])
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
                waiting += self._conjuncts(inputs)
            elif self._blocks and operator == "and" and self._may_hold_a_construction(wire):
                waiting += self._split_clause(wire, plain, blocks)
            else:
                plain.append(wire)
        return plain, blocks

    def _conjuncts(self, wires: Iterable[Wire]) -> list[Wire]:
        """The last first, as for a stack."""
        found = [wire for own in wires for wire in conjuncts(self._gates, own, self._tops)]
        return list(reversed(intervals.joined(self._circuit, found, self._is_joinable)))

    def _is_joinable(self, wire: Wire) -> bool:
        return self._has_construction(wire) and self._is_free(wire)

    def _split_clause(self, clause: Wire, plain: list[Wire], blocks: list[PlacedGadget]) -> list[Wire]:
        """Take a disjunction as plain or as a block, or else return the wires to hold in its place."""
        assert self._blocks
        circuit, opened = self._circuit, list(self._opened(self._gates[-clause][1]))
        disjuncts = [-wire for wire in intervals.joined(circuit, opened, self._is_joinable)]
        if len(disjuncts) < len(set(opened)):
            return [circuit.any(disjuncts)]
        constructed = [wire for wire in disjuncts if self._holds_a_construction(wire)]
        others = [wire for wire in disjuncts if wire not in constructed]
        is_selected = len(others) == 1 and self._is_selector(abs(others[0]))
        if len(constructed) == 1 and (is_selected or not self._has_had(abs(constructed[0]))):
            (wire,) = constructed
            self._plan.once[abs(wire)] = None
            if not self._has_construction(wire):
                return [circuit.any([*others, own]) for own in self._conjuncts([wire])]
            if block := self._blocks.guarding(wire):
                blocks.append(block._replace(inputs=[*block.inputs, -circuit.any(others)]))
                return []
        elif constructed and self._blocks.loose:
            selectors = list(map(circuit.selector, constructed))
            self._plan.traits.add(Trait.LOOSE)
            implications = [
                circuit.any((-selector, wire)) for selector, wire in zip(selectors, constructed, strict=True)
            ]
            return [*implications, circuit.any([*others, *selectors])]
        plain.append(clause)
        return []

    def _may_hold_a_construction(self, clause: Wire) -> bool:
        inputs = self._gates[abs(clause)][1]
        return any(self._gates[abs(wire)][0] != "var" for wire in inputs) and not self._is_closed(clause)

    def _holds_a_construction(self, wire: Wire) -> bool:
        """Whether it is a closed form that nothing has been planned for, or a conjunction with such a one."""
        operator, inputs = self._gates[abs(wire)]
        if operator == "var" or not self._is_free(wire):
            return False
        is_conjunction = wire > 0 and operator == "and" and wire not in self._tops
        return self._has_construction(wire) or (is_conjunction and any(map(self._is_joinable, inputs)))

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
        elif not self._library and not self._is_selector(gate):
            plain = tables.plain(self._circuit, operator, inputs)
            if plain != gate:
                self._lowered[gate] = plain
        return gate in self._lowered

    def _wanted(self, wires: Iterable[Wire]) -> tuple[set[int], list[_Wired], set[int]]:
        """The gates that need a literal, the pieces of blocks that define some, and which those are."""
        wanted = {gate for gate in set(map(abs, wires)) if not self._has_literal(gate)}
        stack, pieces, in_blocks = sorted(wanted), list[_Wired](), set[int]()
        while stack:
            gate = stack.pop()
            if gate in in_blocks or self._known_truth(gate) or self._is_selector(gate):
                continue
            inputs: Sequence[Wire] = self._gates[gate][1]
            if self._lowers(gate):
                inputs = [self._lowered[gate]]
            elif block := self._adopt(self._block_for(gate)):
                assert block.gadget
                pieces.append((block.gadget, inputs := [*block.inputs, *block.outputs]))
                in_blocks.update(block.outputs)
            elif self._blocks and (lemma := self._blocks.lemma_of(gate)) and not self._has_had(lemma.key):
                self._plan.once[lemma.key] = None
                pieces.append((lemma.gadget, lemma.wires))
                inputs = [*inputs, *lemma.wires]
            for index in map(abs, inputs):
                if index not in wanted and not self._has_literal(index):
                    wanted.add(index)
                    stack.append(index)
        return wanted, pieces, in_blocks

    def _block_for(self, gate: int) -> PlacedGadget | None:
        """An operation is decided once, when the first of its outputs is needed."""
        if not self._blocks or not (self._has_construction(gate) or gate in self._tops):
            return None
        operation = None if self._has_construction(gate) else self._blocks.operation_of(gate)
        is_decided = operation in self._plan.parts or operation in self._known.parts
        return None if is_decided else self._blocks.defining(gate)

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
