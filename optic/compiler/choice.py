"""What each **part** gets: a count, weighted sum, comparison, maximum, remainder or table.

A linear gate gets its closed form. Any other part keeps its gadgets if they form no cycle, since that gives
it their quality already, and otherwise it is sliced. Neither happens where it would cost far more than
gadgets. A comparison is first tried together with what it compares.
"""

import math
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import NamedTuple

from optic.compiler import closed_forms, operations
from optic.compiler.library import Library
from optic.compiler.operations import Operation, RecordingArithmetic
from optic.compiler.plan import Block, Planner, Trait
from optic.compiler.shapes import Shape, cut_out
from optic.model.gates import TRUE, Circuit, Wire
from optic.model.linear import Linear
from optic.model.parts import GADGETS, Gadget, Part
from optic.model.quality import MIN, PC
from optic.words.sums import addends_of

POLICIES = ("auto", "always", "never")
_DEARER, _MARGIN = 10, 50
"""A part's slices may take this many times its gadgets' clauses, and this many more."""
_DEARER_WHOLE = 2
"""The same factor for a whole constraint, whose parts can each be `pc` for less."""
_MOST_WHOLE_BITS, _MOST_WHOLE_GATES = 128, 2000
"""Of a constraint that is tried as a whole. A larger one takes seconds to turn out too wide."""
_WHOLE = "whole constraint"


class _Decision(NamedTuple):
    part: Part
    gadget: Gadget | None = None


class Chooser:
    """The `Blocks` of one builder. It changes nothing, and only remembers its answers."""

    def __init__(self, arithmetic: RecordingArithmetic, library: Library, policy: str, loose: bool) -> None:
        self._arithmetic, self._gates, self._library = arithmetic, arithmetic.circuit.gates, library
        self._policy, self._loose = policy, loose
        self._decisions: dict[tuple[Shape, str], _Decision] = {}
        self._closed_forms: dict[tuple[Linear, bool | None], closed_forms.ClosedForm | None] = {}

    @property
    def tops(self) -> Container[int]:
        """The outputs of operations."""
        return self._arithmetic.makers

    def operation_of(self, top: int) -> Operation:
        """The one that made it."""
        return self._arithmetic.maker_of(top)

    @property
    def closed(self) -> Container[int]:
        """Comparisons of what other operations give."""
        return () if self._policy == "never" else self._arithmetic.compound

    def asserting(self, wire: Wire) -> Block | None:
        """For a comparison that must hold, or must not."""
        if isinstance(linear := self._gates[abs(wire)][0], Linear):
            return self._of_linear(abs(wire), linear, wire > 0)
        operation = self.operation_of(abs(wire))
        return self._of_operation(operation, wire, ()) if operation.kind == operations.COMPARISON else None

    def defining(self, gate: int) -> Block | None:
        """For all the outputs of an operation. A sum whose bits are read keeps its adders."""
        if isinstance(linear := self._gates[gate][0], Linear):
            return self._of_linear(gate, linear, None)
        operation = self.operation_of(gate)
        return (
            None
            if operation.kind == operations.SUM
            else self._of_operation(operation, TRUE, operation.outputs)
        )

    def whole(self, root: Wire) -> Block | None:
        """A block for a small constraint, unless it holds a product, or is just one part."""
        if self._policy == "never" or abs(root) == TRUE or self._is_one_part(root):
            return None
        shape, inputs, inner = cut_out(self._gates, root, (), ())
        is_small = len(inputs) <= _MOST_WHOLE_BITS and shape.work <= _MOST_WHOLE_GATES
        if not is_small or not inner or not self._arithmetic.products.keys().isdisjoint(inner):
            return None
        part, gadget = self._decided(shape, _WHOLE)
        return Block((_WHOLE, root), part, gadget, inputs, ()) if gadget else None

    def _of_linear(self, gate: int, linear: Linear, holds: bool | None) -> Block:
        wires, kind = self._gates[gate][1], operations.COUNT if linear.is_count else operations.WEIGHTED_SUM
        outputs = [gate] if holds is None else []
        if found := self._closed_form(linear, holds):
            inputs = [sign * wire for sign, wire in zip(found.signs, wires, strict=True)]
            return Block(gate, _complete(kind, len(wires), found.gadget), found.gadget, inputs, outputs)
        asserted = {None: TRUE, True: gate, False: -gate}[holds]
        cutout = cut_out(self._gates, asserted, outputs, set(map(abs, wires)))
        part, gadget = self._decided(
            cutout.shape, kind, self._most_for(linear) if closed_forms.has_closed_form(linear) else 0
        )
        return Block(gate, part, gadget, cutout.inputs, outputs)

    def _closed_form(self, linear: Linear, holds: bool | None) -> closed_forms.ClosedForm | None:
        if self._policy == "never" or not closed_forms.has_closed_form(linear):
            return None
        if (linear, holds) not in self._closed_forms:
            self._closed_forms[linear, holds] = closed_forms.closed_form(
                linear, holds, self._loose, self._most_for(linear)
            )
        return self._closed_forms[linear, holds]

    def _most_for(self, linear: Linear) -> float:
        return self._most_clauses(closed_forms.size_of_adders(linear, self._library.quality), _DEARER)

    def _most_clauses(self, gadgets: int, factor: int) -> float:
        if self._policy == "always":
            return math.inf
        return gadgets if MIN.meets(self._library.quality) else factor * gadgets + _MARGIN

    def _of_operation(self, operation: Operation, asserted: Wire, outputs: Sequence[int]) -> Block | None:
        if operation.kind == operations.COMPARISON and (below := self._operations_below(operation)):
            cutout = cut_out(self._gates, asserted, outputs, self._deep_inputs(operation))
            part, gadget = self._decided(cutout.shape, below[0].name())
            if part.propagation_complete:
                return Block(operation, part, gadget, cutout.inputs, outputs)
        if operation.is_bitwise:
            return None
        cutout = cut_out(self._gates, asserted, outputs, operation.inputs())
        return Block(operation, *self._decided(cutout.shape, operation.name()), cutout.inputs, outputs)

    def _is_one_part(self, root: Wire) -> bool:
        operator, wires = self._gates[abs(root)]
        if isinstance(operator, Linear):
            inputs = set(map(abs, wires))
        elif abs(root) in self.tops and self.operation_of(abs(root)).kind == operations.COMPARISON:
            inputs = self._deep_inputs(self.operation_of(abs(root)))
        else:
            return False
        return all(self._gates[index][0] == "var" for index in inputs)

    def _deep_inputs(self, comparison: Operation) -> set[int]:
        below = self._operations_below(comparison)
        own = comparison.inputs().difference(*(operation.outputs for operation in below))
        return own.union(*(operation.inputs() for operation in below))

    def _operations_below(self, comparison: Operation) -> list[Operation]:
        """Those whose results it compares directly, as the remainder in `x % 7 < 3`."""
        bits = (
            abs(bit) for operand in comparison.operands if not addends_of(operand) for bit in operand.bits
        )
        found = dict.fromkeys(self.operation_of(bit) for bit in bits if bit in self.tops)
        return [operation for operation in found if operation.kind != operations.COMPARISON]

    def _decided(self, shape: Shape, kind: str, exceeded: float = 0) -> _Decision:
        """`exceeded` is the number of clauses that was too few for its closed form, if it has one."""
        if (shape, kind) not in self._decisions:
            self._decisions[shape, kind] = self._decide(shape, kind, exceeded)
        return self._decisions[shape, kind]

    def _decide(self, shape: Shape, kind: str, exceeded: float) -> _Decision:
        logic = shape.logic()
        plain = Planner(Circuit.holding(logic.gates), self._library).asserting(logic.required)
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
        if self._policy == "never":
            return _Decision(replace(part, reason="slices are turned off"))
        if self._policy == "auto" and plain.is_acyclic:
            return _Decision(replace(part, reason="the gadgets are weaker than pc"))
        most = exceeded or self._most_clauses(plain.size, _DEARER_WHOLE if kind == _WHOLE else _DEARER)
        if not exceeded and (gadget := self._library.slices(shape, self._loose, most)):
            return _Decision(_complete(kind, shape.inputs, gadget), gadget)
        reason = "its BDD is too wide" if most == math.inf else f"slices would take over {most:,} clauses"
        return _Decision(replace(part, reason=reason))


def _complete(kind: str, bits: int, gadget: Gadget) -> Part:
    size = len(gadget.clauses)
    return Part(kind=kind, bits=bits, copies=1, clauses=size, method=gadget.method, propagation_complete=True)
