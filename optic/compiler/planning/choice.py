"""Chooses the encoding of each subconstraint.

A subconstraint is a cardinality constraint (a count), a pseudo-Boolean constraint (a weighted sum), a
comparison, a maximum, a remainder or a table. A linear gate gets a direct construction. Any other
subconstraint keeps a gadget for each gate if these form no cycle, since it then has their quality already,
and otherwise it is sliced. Neither a construction nor slices are used where they would take far more clauses
than gadgets. A comparison is first tried together with the operations whose results it compares.
"""

import math
from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from optic.base.conjunctions import has_no_opposite_literals
from optic.base.gates import TRUE, Circuit, Wire
from optic.base.linear import Linear
from optic.base.quality import PC
from optic.compiler.circuit import operations
from optic.compiler.circuit.operations import Operation, RecordingArithmetic
from optic.compiler.parts import Part
from optic.compiler.planning.direct_constructions import DirectConstructions, indirect
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Trait
from optic.compiler.planning.planner import Planner
from optic.compiler.planning.shapes import Cutout, Shape, cut_out
from optic.compiler.planning.subconstraints import Lemma, PlacedGadget
from optic.encoders.gadgets import GADGETS, Gadget, Role
from optic.formats.words.sums import addends_of

POLICIES = ("auto", "always", "direct", "never")
_WHOLE_SIZE_FACTOR, _MARGIN = 2, 50
"""A whole constraint is sliced only if that takes at most 2g + 50 clauses, where g is its size without."""
_MOST_WHOLE_BITS, _MOST_WHOLE_GATES = 128, 2000
"""The largest constraint that is tried as a whole. A larger one takes seconds to turn out too wide."""
_WHOLE = "whole constraint"


class _Decision(NamedTuple):
    part: Part
    gadget: Gadget | None = None


@dataclass(frozen=True)
class _Either:
    """The union of two containers, which follows them as they grow."""

    first: Container[int]
    second: Container[int]

    def __contains__(self, gate: object) -> bool:
        return gate in self.first or gate in self.second


class Chooser:
    """The `Subconstraints` of one builder. It does not change the CNF, and only caches its answers."""

    def __init__(self, arithmetic: RecordingArithmetic, library: Library, policy: str, loose: bool) -> None:
        self._arithmetic, self._gates, self._library = arithmetic, arithmetic.circuit.gates, library
        self._policy, self.loose = policy, loose
        self._decisions: dict[tuple[Shape, str, float], _Decision] = {}
        self._constructions = DirectConstructions(arithmetic, library.quality, policy == "always", loose)
        self._diagrams = {} if policy == "never" else arithmetic.diagrams
        self.tops: Container[int] = _Either(arithmetic.makers, self._diagrams)
        self.global_constraints: Container[Wire] = arithmetic.global_constraints
        self.bounds_only: Container[int] = arithmetic.bounds_only
        self.closed: Container[int] = (
            () if policy == "never" else _Either(arithmetic.compound, self._diagrams)
        )

    def has_construction(self, gate: int) -> bool:
        """Whether `gate` is a linear gate, a table of tuples or an automaton, and slices are turned on."""
        return gate in self._diagrams or (
            isinstance(self._gates[gate][0], Linear) and self._policy != "never"
        )

    def lemma_of(self, gate: int) -> Lemma | None:
        """Return the lemma that `gate` needs if it is an order literal of a one-hot integer."""
        return self._constructions.lemma_of(gate)

    def operation_of(self, top: int) -> Operation:
        """Return the operation that made the gate `top`."""
        return self._arithmetic.maker_of(top)

    def asserting(self, wire: Wire) -> PlacedGadget | None:
        """Return the encoding of a subconstraint that must hold, or must fail if `wire` is negated."""
        if abs(wire) in self._diagrams or isinstance(self._gates[abs(wire)][0], Linear):
            return self._constructed(wire, Role.HOLDS) or self._of_adders(abs(wire), wire)
        operation = self.operation_of(abs(wire))
        return self._of_operation(operation, wire, ()) if operation.kind == operations.COMPARISON else None

    def guarding(self, wire: Wire) -> PlacedGadget | None:
        """Return the guarded direct construction for `wire`, whose gate `has_construction`."""
        return self._constructed(wire, Role.GUARDED)

    def defining(self, gate: int) -> PlacedGadget | None:
        """Return an encoding that defines `gate`, and all other outputs of its operation.

        A sum whose bits are read keeps its adders.
        """
        if gate in self._diagrams or isinstance(self._gates[gate][0], Linear):
            placed = self._constructed(gate, Role.DEFINED)
            return placed._replace(outputs=[gate]) if placed else self._of_adders(gate, TRUE)
        operation = self.operation_of(gate)
        return (
            None
            if operation.kind == operations.SUM
            else self._of_operation(operation, TRUE, operation.outputs)
        )

    def whole(self, root: Wire) -> PlacedGadget | None:
        """Return one sliced encoding for the whole of a small constraint, if that is worth its size.

        A constraint that has a product, or that is a single subconstraint, is not tried.
        """
        if self._policy in ("direct", "never") or abs(root) == TRUE or self._is_one_subconstraint(root):
            return None
        shape, inputs, inner = cut_out(self._gates, root, (), ())
        is_small = len(inputs) <= _MOST_WHOLE_BITS and shape.work <= _MOST_WHOLE_GATES
        if not is_small or not inner or not self._arithmetic.products.keys().isdisjoint(inner):
            return None
        most = math.inf
        if any(map(self.has_construction, inner)) and self._arithmetic.makers.keys().isdisjoint(inner):
            separate = Planner(self._arithmetic.circuit, self._library, self).asserting(root)
            preferred = separate.preferred
            if separate.is_acyclic or (preferred is not None and has_no_opposite_literals(preferred)):
                return None
            most = separate.size
        part, gadget = self._decided(shape, _WHOLE, most_plain=most)
        return PlacedGadget((_WHOLE, root), part, gadget, inputs, ()) if gadget else None

    def _constructed(self, wire: Wire, role: Role) -> PlacedGadget | None:
        operator = self._gates[abs(wire)][0]
        if not isinstance(operator, Linear):
            return self._constructions.of_diagram_gate(wire, role, self._diagrams[abs(wire)])
        return None if self._policy == "never" else self._constructions.of_linear(wire, role, operator)

    def _of_adders(self, gate: int, asserted: Wire) -> PlacedGadget:
        """Return the report, without a gadget, for a linear gate that gets no direct construction."""
        linear, wires = self._gates[gate]
        assert isinstance(linear, Linear)
        outputs = [gate] if asserted == TRUE else []
        cutout = cut_out(self._gates, asserted, outputs, set(map(abs, wires)))
        kind = self._arithmetic.kind_of_linear(gate)
        part, _ = self._decided(cutout.shape, kind, self._constructions.most_for(linear.positive().weights))
        return self._placed(gate, _Decision(part), cutout, outputs)

    def _placed(
        self, key: Hashable, decision: _Decision, cutout: Cutout, outputs: Sequence[int]
    ) -> PlacedGadget:
        part, gadget = decision
        if not self._constructions.reads_variables(cutout.inputs):
            part = indirect(part)
        return PlacedGadget(key, part, gadget, cutout.inputs, outputs)

    def _of_operation(
        self, operation: Operation, asserted: Wire, outputs: Sequence[int]
    ) -> PlacedGadget | None:
        if operation.kind == operations.COMPARISON and (below := self._operations_below(operation)):
            cutout = cut_out(self._gates, asserted, outputs, self._deep_inputs(operation))
            decision = self._decided(cutout.shape, below[0].name())
            if decision.part.propagation_complete:
                return self._placed(operation, decision, cutout, outputs)
        if operation.is_bitwise:
            return None
        cutout = cut_out(self._gates, asserted, outputs, operation.inputs())
        return self._placed(operation, self._decided(cutout.shape, operation.name()), cutout, outputs)

    def _is_one_subconstraint(self, root: Wire) -> bool:
        operator, wires = self._gates[abs(root)]
        if isinstance(operator, Linear):
            inputs = set(map(abs, wires))
        elif (
            abs(root) in self._arithmetic.makers
            and self.operation_of(abs(root)).kind == operations.COMPARISON
        ):
            inputs = self._deep_inputs(self.operation_of(abs(root)))
        else:
            return False
        return all(self._gates[index][0] == "var" for index in inputs)

    def _deep_inputs(self, comparison: Operation) -> set[int]:
        """Return the inputs of `comparison` when the operations below it are counted as a part of it."""
        below = self._operations_below(comparison)
        direct = comparison.inputs().difference(*(operation.outputs for operation in below))
        return direct.union(*(operation.inputs() for operation in below))

    def _operations_below(self, comparison: Operation) -> list[Operation]:
        """Return the operations whose results are compared directly, such as the remainder in `x % 7 < 3`."""
        bits = (
            abs(bit) for operand in comparison.operands if not addends_of(operand) for bit in operand.bits
        )
        found = dict.fromkeys(self.operation_of(bit) for bit in bits if bit in self._arithmetic.makers)
        return [operation for operation in found if operation.kind != operations.COMPARISON]

    def _decided(
        self, shape: Shape, kind: str, exceeded: float = 0, most_plain: float = math.inf
    ) -> _Decision:
        """Return the choice between gadgets and slices for `shape`, which is made once and cached.

        If the shape has a direct construction that was too large, `exceeded` is the limit on clauses that it
        broke. `most_plain` is the size with direct constructions for its subconstraints, if that is known.
        """
        if (key := (shape, kind, most_plain)) not in self._decisions:
            self._decisions[key] = self._decide(shape, kind, exceeded, most_plain)
        return self._decisions[key]

    def _decide(self, shape: Shape, kind: str, exceeded: float, most_plain: float) -> _Decision:
        circuit = shape.circuit()
        plain = Planner(Circuit.holding(circuit.gates), self._library).asserting(circuit.required)
        part = Part(
            kind=kind,
            bits=shape.inputs,
            copies=1,
            clauses=plain.size,
            method=GADGETS,
            propagation_complete=False,
        )
        if plain.is_acyclic and self._library.quality == PC:
            return _Decision(replace(part, propagation_complete=True))
        is_given_as_clauses = kind == _WHOLE and Trait.GADGETS not in plain.traits
        if is_given_as_clauses:
            return _Decision(part)
        if self._policy in ("direct", "never"):
            return _Decision(replace(part, reason="slices are turned off"))
        if self._policy == "auto" and plain.is_acyclic:
            return _Decision(replace(part, reason="the gadgets are weaker than pc"))
        most = exceeded or self._constructions.most_clauses(plain.size)
        if kind == _WHOLE and self._policy == "auto":
            size = int(min(plain.size, most_plain))
            most = min(self._constructions.most_clauses(size), _WHOLE_SIZE_FACTOR * size + _MARGIN)
        if not exceeded and (gadget := self._library.slices(shape, self.loose, most)):
            return _Decision(_complete(kind, shape.inputs, gadget), gadget)
        reason = "its BDD is too wide" if most == math.inf else f"slices would take over {most:,} clauses"
        return _Decision(replace(part, reason=reason))


def _complete(kind: str, bits: int, gadget: Gadget) -> Part:
    size = len(gadget.clauses)
    return Part(kind=kind, bits=bits, copies=1, clauses=size, method=gadget.method, propagation_complete=True)
