"""Decides which gadget each gate gets. Planning adds no clause to the CNF and takes none of its variables.

Only the gates that a required or requested wire depends on are planned. Gates on the same inputs share one
gadget, which is how a sum and its carry become a full adder. An asserted wire needs no gadget at its top: a
disjunction is a clause, and a gate that must equal a variable takes that variable as its output.

A linear gate is a cardinality or pseudo-Boolean constraint, and usually gets a direct construction such as a
counter. In a clause it needs no variable either: the negation of the rest of the clause is its **guard**, the
condition under which it must hold. A linear gate without a direct construction is **lowered**, that is,
rewritten as adders.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, filterfalse
from operator import neg
from typing import TypeAlias

from optic.base.gates import FALSE, SELECTIONS, TRUE, Circuit, Operator, TruthTable, Wire, conjuncts, signed
from optic.base.linear import Linear
from optic.compiler.circuit import intervals, tables
from optic.compiler.circuit.tables import CellFunction
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Encoded, Plan, Trait, clause_of, drained
from optic.compiler.planning.subconstraints import DeferredGadget, PlacedGadget, Subconstraints
from optic.encoders import adders, multiplexers
from optic.encoders.gadgets import Gadget
from optic.encoders.tseitin import gate_clauses

_SHARING = 3
"""The most gates in one gadget, unless they are the outputs of one table."""
_SHARED_INPUTS = 3
"""Gates with more inputs get a gadget each, since a joint one would be slow to synthesize."""
EQUAL = Gadget([[-1, 2], [1, -2]])

_Wired: TypeAlias = tuple[Gadget | DeferredGadget, Sequence[Wire]]
"""A gadget, and the wires of its inputs and outputs."""
_Placed: TypeAlias = tuple[Gadget | CellFunction, Sequence[Wire]]
"""A gadget, or the function that the library is to give one for, and its wires."""


class Planner:
    """Makes one plan, on top of what is `known`. Without a library it plans the plain Tseitin encoding."""

    def __init__(
        self,
        circuit: Circuit,
        library: Library | None,
        chooser: Subconstraints | None = None,
        known: Encoded | None = None,
    ) -> None:
        self._circuit, self._gates, self._library, self._chooser = (circuit, circuit.gates, library, chooser)
        self._known, self._plan = known or Encoded(), Plan()
        self._tops, self._closed = (chooser.tops, chooser.closed) if chooser else ((), ())
        self._pins: dict[int, Wire] = {}
        """Gates whose gadget takes a variable as its output, since they must equal it."""
        self._lowered: dict[int, Wire] = {}
        """For each gate that was rewritten and so has no gadget, the wire whose literal it takes."""
        self._placed_literals: dict[Wire, int] = {}
        """The local literal of each wire that a gadget has been placed on."""
        self._variable_wires: set[Wire] = set()
        """The wires that have been found to be literals of variables."""

    def asserting(self, root: Wire, whole: PlacedGadget | None = None) -> Plan:
        """Return the plan that makes `root` true. `whole`, if given, is one gadget that does so by itself."""
        plain, wired = ([], [_wired(whole)]) if whole and self._adopt(whole) else self._split(root)
        wired += filter(None, map(self._as_clauses, plain))
        self.defining([*self._pins, *set(chain.from_iterable(wires for _, wires in wired))])
        for gadget, wires in drained(wired):
            self._place(gadget, wires)
        return self._plan

    def stamping(self, gadgets: Mapping[Wire, PlacedGadget]) -> Plan:
        """Return the plan that makes each of these wires true by its gadget, whose inputs are variables."""
        for wire, placed in gadgets.items():
            self._adopt(placed)
            self._place(*_wired(placed))
            self._plan.asserted[wire] = None
        self._plan.traits.add(Trait.GADGETS)
        return self._plan

    def defining(self, wires: Sequence[Wire]) -> Plan:
        """Return the plan that gives each wire a literal."""
        wanted, wired, covered = self._wanted(wires)
        groups: dict[frozenset[int], list[int]] = {}
        for gate in sorted(wanted):
            self._literal(gate)
            if truth := self._known_truth(gate):
                self._place(clause_of(1), [truth])
            elif self._library and (selection := self._gates[gate])[0] in SELECTIONS:
                self._plan.traits.add(Trait.WEAK_ENCODINGS)
                gadget = multiplexers.defining(selection[0] == "match", len(selection[1]) // 2)
                self._place(gadget, [*selection[1], gate])
            elif gate not in covered and gate not in self._lowered and not self._is_selector(gate):
                groups.setdefault(frozenset(map(abs, self._gates[gate][1])), []).append(gate)
        for gadget_and_wires in wired:
            self._place(*gadget_and_wires)
        self._place_cells([cell for group in groups.values() for cell in self._cells(group)])
        return self._plan

    def _literal(self, wire: Wire) -> int:
        """Return the local literal of `wire`, and number its gate if that is new to the plan."""
        plan, gate = self._plan, abs(wire)
        if gate in plan.literals:
            literal = plan.literals[gate]
        elif gate in self._pins or gate in self._lowered:
            literal = plan.literals[gate] = self._literal(self._pins.get(gate) or self._lowered[gate])
        else:
            literal = plan.literals[gate] = plan.variables = plan.variables + 1
        return literal if wire > 0 else -literal

    def _place(self, gadget: Gadget | DeferredGadget, wires: Sequence[Wire]) -> None:
        known = self._placed_literals
        try:
            literals = tuple(map(known.__getitem__, wires))
        except KeyError:
            for wire in filterfalse(known.__contains__, wires):
                known[wire] = literal = self._literal(wire)
                known[-wire] = -literal
            literals = tuple(map(known.__getitem__, wires))
        if isinstance(gadget, DeferredGadget):
            self._plan.sums.append((gadget, literals))
        else:
            self._plan.placed.append((gadget, literals))

    def _was_added_once(self, key: Hashable) -> bool:
        return key in self._plan.once or key in self._known.once

    def _adopt(self, placed: PlacedGadget | None) -> PlacedGadget | None:
        """Record a subconstraint for the report. Return `placed`, or None if it is encoded gate by gate."""
        if placed and not isinstance(placed.gadget, DeferredGadget):
            self._plan.parts[placed.key] = placed.part
        return placed if placed and placed.gadget else None

    def _is_plain_clause(self, gate: int) -> bool:
        """Whether `gate` is a conjunction of literals of variables, and no part of a subconstraint."""
        operator, inputs = self._gates[gate]
        if operator != "and":
            return False
        if not self._variable_wires.issuperset(inputs):
            if not all(self._gates[abs(wire)][0] == "var" for wire in inputs):
                return False
            self._variable_wires.update(inputs)
        return gate not in self._tops and gate not in self._closed

    def _is_selector(self, gate: int) -> bool:
        return self._gates[gate][0] == "selector"

    def _has_construction(self, wire: Wire) -> bool:
        return self._chooser is not None and self._chooser.has_construction(abs(wire))

    def _is_free(self, wire: Wire) -> bool:
        """Whether `wire` has neither a literal nor a known truth value."""
        return not self._has_literal(wire) and not self._known_truth(abs(wire))

    def _has_literal(self, wire: Wire) -> bool:
        return abs(wire) in self._known.literals or self._gates[abs(wire)][0] == "var"

    def _is_closed(self, wire: Wire) -> bool:
        """Whether `wire` must be used through its literal, and not be opened into its inputs.

        The gadget of a whole subconstraint may have defined it, and then its inputs have no literals.
        """
        return abs(wire) in self._closed and self._has_literal(wire)

    def _known_truth(self, gate: int) -> Wire | None:
        """Return `gate` or its negation if that is known to be true, so that a unit clause defines it."""
        if gate == TRUE or self._is_enforced(gate):
            return gate
        return -gate if self._is_enforced(-gate) else None

    def _is_enforced(self, wire: Wire) -> bool:
        return wire in self._plan.enforced or wire in self._known.enforced

    def _split(self, root: Wire) -> tuple[list[Wire], list[_Wired]]:
        """Return the new conjuncts of `root`: the plain clauses, and the gadgets of subconstraints."""
        plain, gadgets, waiting = list[Wire](), list[_Wired](), self._conjuncts([root])
        while waiting:
            wire = waiting.pop()
            if wire in self._plan.asserted or wire in self._known.asserted:
                continue
            operator, inputs = self._gates[abs(wire)]
            if wire < 0 and self._is_plain_clause(-wire):
                self._plan.asserted[wire] = None
                plain.append(wire)
                continue
            is_linear = isinstance(operator, Linear)
            is_subconstraint = (is_linear or abs(wire) in self._tops) and not self._has_literal(wire)
            placed = self._chooser.asserting(wire) if self._chooser and is_subconstraint else None
            self._plan.asserted[wire] = None
            if self._adopt(placed) or (is_subconstraint and is_linear):
                self._plan.enforced[wire] = None
            if placed and placed.gadget:
                gadgets.append(_wired(placed))
            elif is_subconstraint and isinstance(operator, Linear):
                lowered = adders.of_linear(self._circuit, operator, inputs)
                waiting += reversed(conjuncts(self._gates, lowered if wire > 0 else -lowered))
            elif wire > 0 and operator == "and" and not self._is_closed(wire):
                waiting += self._conjuncts(inputs)
            elif self._chooser and operator == "and" and self._may_hold_a_construction(wire):
                waiting += self._split_clause(wire, plain, gadgets)
            else:
                plain.append(wire)
        return plain, gadgets

    def _conjuncts(self, wires: Iterable[Wire]) -> list[Wire]:
        """Return the conjuncts of `wires`, with bounds on one sum joined, in reverse order for a stack."""
        found = [wire for conjunction in wires for wire in conjuncts(self._gates, conjunction, self._tops)]
        return list(reversed(intervals.joined(self._circuit, found, self._is_joinable)))

    def _is_joinable(self, wire: Wire) -> bool:
        is_apart = self._chooser is not None and abs(wire) in self._chooser.bounds_only
        return self._has_construction(wire) and not is_apart and self._is_free(wire)

    def _split_clause(self, clause: Wire, plain: list[Wire], gadgets: list[_Wired]) -> list[Wire]:
        """Plan a disjunction that may have direct constructions among its disjuncts.

        Either append it to `plain`, or append a guarded construction to `gadgets`, or return the wires that
        are to be asserted in its place.
        """
        assert self._chooser
        circuit, opened = self._circuit, list(self._opened(self._gates[-clause][1]))
        disjuncts = [-wire for wire in intervals.joined(circuit, opened, self._is_joinable)]
        if len(disjuncts) < len(set(opened)):
            return [circuit.any(disjuncts)]
        constructed = [wire for wire in disjuncts if self._holds_a_construction(wire)]
        others = [wire for wire in disjuncts if wire not in constructed]
        is_selected = len(others) == 1 and self._is_selector(abs(others[0]))
        if len(constructed) == 1 and (is_selected or not self._was_added_once(abs(constructed[0]))):
            (wire,) = constructed
            self._plan.once[abs(wire)] = None
            if not self._has_construction(wire):
                return [circuit.any([*others, conjunct]) for conjunct in self._conjuncts([wire])]
            if placed := self._chooser.guarding(wire):
                gadgets.append(_wired(placed, -circuit.any(others)))
                return []
        elif constructed and self._chooser.loose:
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
        """Whether `wire`, or an input of its conjunction, can have a direct construction and is unplanned."""
        operator, inputs = self._gates[abs(wire)]
        if operator == "var" or not self._is_free(wire):
            return False
        is_conjunction = wire > 0 and operator == "and" and wire not in self._tops
        return self._may_be_guarded(wire) or (is_conjunction and any(map(self._may_be_guarded, inputs)))

    def _may_be_guarded(self, wire: Wire) -> bool:
        """Whether `wire` is unplanned, and is a direct construction or a global constraint."""
        is_global = self._chooser is not None and wire in self._chooser.global_constraints
        return (is_global or self._has_construction(wire)) and self._is_free(wire)

    def _as_clauses(self, wire: Wire) -> tuple[Gadget, Sequence[Wire]] | None:
        """Return the clauses that assert `wire`, as a gadget with its wires.

        The result is None for an equality in which a gate takes a variable as its output, which needs no
        clause.
        """
        operator, inputs = self._gates[abs(wire)]
        if wire == FALSE:
            return clause_of(0), []
        if self._is_plain_clause(abs(wire)):
            return clause_of(len(inputs)), tuple(map(neg, inputs))
        if operator == "and" and not self._is_closed(wire):
            opened = {
                -other: None
                for operand in self._opened(inputs)
                for other in self._opened([self._resolved(operand)])
            }
            return clause_of(len(opened)), list(opened)
        if operator in SELECTIONS and self._library and not self._has_literal(wire):
            self._plan.traits.add(Trait.WEAK_ENCODINGS)
            return multiplexers.with_output(operator == "match", len(inputs) // 2, wire > 0), inputs
        if operator != "xor" or len(inputs) != 2 or self._is_closed(wire):
            return clause_of(1), [wire]
        left, right = self._resolved(inputs[0]), self._resolved(inputs[1] if wire < 0 else -inputs[1])
        for pin, other in ((left, right), (right, left)):
            if self._may_take(abs(other), abs(pin)):
                self._pins[abs(other)] = pin if other > 0 else -pin
                return None
        return EQUAL, [left, right]

    def _opened(self, wires: Iterable[Wire]) -> Iterator[Wire]:
        """Return the conjuncts of `wires`, without looking inside the `closed` gates."""
        return (conjunct for wire in wires for conjunct in conjuncts(self._gates, wire, self._closed))

    def _may_take(self, gate: int, pin: int) -> bool:
        """Whether the gadget of `gate` may take the variable `pin` as its output."""
        is_free = not self._has_literal(gate) and gate not in self._pins
        return self._gates[pin][0] == "var" and is_free and pin not in map(abs, self._gates[gate][1])

    def _resolved(self, wire: Wire) -> Wire:
        """Return the wire that `wire` is lowered to, or `wire` itself if it is not lowered."""
        while not self._has_literal(wire) and not self._known_truth(abs(wire)) and self._lowers(abs(wire)):
            wire = signed(self._lowered, wire)
        return wire

    def _lowers(self, gate: int) -> bool:
        """Lower `gate` if it needs that, and return whether it is lowered.

        A linear gate without a direct construction becomes adders. For the Tseitin baseline, every gate
        becomes and-gates and xors of two inputs.
        """
        operator, inputs = self._gates[gate]
        if isinstance(operator, Linear):
            if not (self._chooser and self._adopt(self._chooser.defining(gate))):
                self._lowered[gate] = adders.of_linear(self._circuit, operator, inputs)
        elif not self._library and not self._is_selector(gate):
            plain = tables.plain(self._circuit, operator, inputs)
            if plain != gate:
                self._lowered[gate] = plain
        return gate in self._lowered

    def _wanted(self, wires: Iterable[Wire]) -> tuple[set[int], list[_Wired], set[int]]:
        """Walk down from `wires`, and find what is needed to define them.

        Return the gates that need a literal, the gadgets of the subconstraints and lemmas on the way, and the
        gates that those gadgets define.
        """
        wanted = {gate for gate in set(map(abs, wires)) if not self._has_literal(gate)}
        stack, wired, covered = sorted(wanted), list[_Wired](), set[int]()
        while stack:
            gate = stack.pop()
            if gate in covered or self._known_truth(gate) or self._is_selector(gate):
                continue
            inputs: Sequence[Wire] = self._gates[gate][1]
            if self._lowers(gate):
                inputs = [self._lowered[gate]]
            elif placed := self._adopt(self._subconstraint_for(gate)):
                assert placed.gadget
                wired.append((placed.gadget, inputs := [*placed.inputs, *placed.outputs]))
                covered.update(placed.outputs)
            elif (
                self._chooser
                and (lemma := self._chooser.lemma_of(gate))
                and not self._was_added_once(lemma.key)
            ):
                self._plan.once[lemma.key] = None
                wired.append((lemma.gadget, lemma.wires))
                inputs = [*inputs, *lemma.wires]
            for index in map(abs, inputs):
                if index not in wanted and not self._has_literal(index):
                    wanted.add(index)
                    stack.append(index)
        return wanted, wired, covered

    def _subconstraint_for(self, gate: int) -> PlacedGadget | None:
        """Return the encoding of the subconstraint that has `gate` as an output, if there is a new one.

        An operation is decided once, when the first of its outputs is needed.
        """
        if not self._chooser or not (self._has_construction(gate) or gate in self._tops):
            return None
        operation = None if self._has_construction(gate) else self._chooser.operation_of(gate)
        is_decided = operation in self._plan.parts or operation in self._known.parts
        return None if is_decided else self._chooser.defining(gate)

    def _cells(self, group: list[int]) -> Iterator[_Placed]:
        """Yield the gadgets, or the functions to synthesize, for a group of gates with the same inputs."""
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
                    tables.table_of(op, tuple(map(position.__getitem__, operands)), len(wires))
                    for op, operands in gates
                )
                yield CellFunction(len(wires), tuple(truths)), [*wires, *outputs]

    def _place_cells(self, cells: Sequence[_Placed]) -> None:
        functions = {what for what, _ in cells if isinstance(what, CellFunction)}
        gadgets = self._library.cells(functions) if self._library else {}
        for what, wires in cells:
            self._place(gadgets[what] if isinstance(what, CellFunction) else what, wires)
        if cells:
            self._plan.traits.add(Trait.GADGETS)


def _wired(placed: PlacedGadget, *guard: Wire) -> _Wired:
    """Return the gadget of an asserted subconstraint, with its inputs and any `guard`."""
    assert placed.gadget
    return placed.gadget, (*placed.inputs, *guard)


@cache
def tseitin(operator: Operator, inputs: int) -> Gadget:
    """Return the Tseitin clauses of a gate. For a conjunction they are the smallest at every quality."""
    return Gadget(list(gate_clauses(operator, range(1, inputs + 1), inputs + 1)))
