"""Slices or gadgets, for each count, weighted sum, comparison, maximum, remainder and table.

A part keeps its gadgets if they form no cycle, since that gives it their quality already. Otherwise it is
sliced, unless that costs far more. A comparison is first tried together with what it compares.
"""

import math
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeAlias

from optic.compiler import operations
from optic.compiler.emitter import Block, Emitter
from optic.compiler.gadgets import Gadget, Maker
from optic.compiler.operations import Operation, RecordingArithmetic
from optic.compiler.shapes import Cutout, Shape, cut_out
from optic.model.gates import TRUE, Circuit, Wire
from optic.model.parts import GADGETS, Part
from optic.model.quality import MIN, PC, Quality

POLICIES = ("auto", "always", "never")
_DEARER, _MARGIN = 10, 50
"""A part's slices may take this many times its gadgets' clauses, and this many more."""
_DEARER_WHOLE = 2
"""The same factor for a whole constraint, whose parts can each be `pc` for less."""
_MOST_WHOLE_BITS, _MOST_WHOLE_GATES = 128, 2000
"""Of a constraint that is tried as a whole. A larger one takes seconds to turn out too wide."""
_THOROUGH_SHAPES = 4
"""In one builder. Each takes a few seconds on first use, so any further ones are only written down."""
_MOST_WORK, _WORK_PER_BIT = 100_000, 50
"""Of slicing in one builder, in clauses made or allowed: some ten seconds on first use."""
_WHOLE = "whole constraint"


class Sliced(NamedTuple):
    """A shape's encoding at `pc`."""

    gadget: Gadget
    method: str


Slicer: TypeAlias = Callable[[Shape, float, bool], Sliced | None]
"""Takes the most clauses that are of use, and whether to be thorough."""


class _Verdict(NamedTuple):
    part: Part
    gadgets: int
    """The clauses that it takes without slices."""
    gadget: Gadget | None = None


class Choice:
    """The `Blocks` of one builder."""

    def __init__(
        self, arithmetic: RecordingArithmetic, maker: Maker, slicer: Slicer, quality: Quality, policy: str
    ) -> None:
        self._arithmetic, self._maker, self._slicer = arithmetic, maker, slicer
        self._quality, self._policy = quality, policy
        self._verdicts: dict[tuple[Shape, str], _Verdict] = {}
        self._decided: set[Operation] = set()
        self._thorough = self._work = 0
        self._priced: set[int] = set()
        self._allowance = 0.0
        """Clauses that slices may still take. Parts may share gates, each of which adds to it only once."""
        self._counts = Counter[Part]()

    @property
    def always_slices(self) -> bool:
        """Whether the user wants them at any cost."""
        return self._policy == "always"

    @property
    def tops(self) -> Container[int]:
        """The outputs of operations."""
        return self._arithmetic.makers

    @property
    def closed(self) -> Container[int]:
        """Comparisons of what other operations give."""
        return () if self._policy == "never" else self._arithmetic.compound

    @property
    def parts(self) -> list[Part]:
        """What each got, those with most clauses in all first."""
        parts = (replace(part, copies=copies) for part, copies in self._counts.items())
        return sorted(parts, key=lambda part: -part.copies * part.clauses)

    def whole(self, root: Wire) -> Block | None:
        """A block for a small constraint, unless it holds a product, or is just one part."""
        arithmetic = self._arithmetic
        if self._policy == "never" or abs(root) == TRUE or self._is_one_part(root):
            return None
        cutout = cut_out(arithmetic.circuit.gates, root, (), (), arithmetic.sums)
        is_small = len(cutout.inputs) <= _MOST_WHOLE_BITS and len(cutout.inner) <= _MOST_WHOLE_GATES
        if not is_small or not cutout.inner or not arithmetic.products.isdisjoint(cutout.inner):
            return None
        verdict = self._verdict(cutout, _WHOLE)
        return self._used(verdict, cutout, ()) if verdict.gadget else None

    def asserting(self, wire: Wire) -> Block | None:
        """For a comparison that must hold, or must not."""
        operation = self._arithmetic.makers[abs(wire)]
        return self._block(operation, wire, ()) if operation.kind == operations.COMPARISON else None

    def defining(self, gate: int) -> Block | None:
        """For all the outputs of an operation, when the first of them is needed. A sum keeps its adders."""
        operation = self._arithmetic.makers[gate]
        if operation in self._decided or operation.kind == operations.SUM:
            return None
        return self._block(operation, TRUE, operation.outputs)

    def _is_one_part(self, root: Wire) -> bool:
        operation, gates = self._arithmetic.makers.get(abs(root)), self._arithmetic.circuit.gates
        if operation is None or operation.kind != operations.COMPARISON:
            return False
        return all(gates[index][0] == "var" for index in self._deep_inputs(operation))

    def _block(self, operation: Operation, asserted: Wire, outputs: Sequence[int]) -> Block | None:
        self._decided.add(operation)
        gates, sums = self._arithmetic.circuit.gates, self._arithmetic.sums
        if operation.kind == operations.COMPARISON and (below := self._operations_below(operation)):
            cutout = cut_out(gates, asserted, outputs, self._deep_inputs(operation), sums)
            verdict = self._verdict(cutout, below[0].name())
            if verdict.part.propagation_complete:
                return self._used(verdict, cutout, outputs)
        if operation.is_bitwise:
            return None
        cutout = cut_out(gates, asserted, outputs, operation.inputs(), sums)
        return self._used(self._verdict(cutout, operation.name()), cutout, outputs)

    def _deep_inputs(self, comparison: Operation) -> set[int]:
        below = self._operations_below(comparison)
        own = comparison.inputs().difference(*(operation.outputs for operation in below))
        return own.union(*(operation.inputs() for operation in below))

    def _operations_below(self, comparison: Operation) -> list[Operation]:
        """Those whose results it compares directly, as the remainder in `x % 7 < 3`."""
        bits = (abs(bit) for operand in comparison.operands if not operand.addends for bit in operand.bits)
        found = filter(None, map(self._arithmetic.makers.get, bits))
        return [operation for operation in dict.fromkeys(found) if operation.kind != operations.COMPARISON]

    def _used(self, verdict: _Verdict, cutout: Cutout, outputs: Sequence[int]) -> Block | None:
        self._counts[verdict.part] += 1
        self._allowance = self._allowance_with(cutout, verdict.gadgets) - (
            verdict.part.clauses if verdict.gadget else 0
        )
        self._priced.update(cutout.inner)
        return verdict.gadget and Block(verdict.gadget, cutout.inputs, outputs, cutout.inner)

    def _verdict(self, cutout: Cutout, kind: str) -> _Verdict:
        key = (cutout.shape, kind)
        if key not in self._verdicts:
            self._verdicts[key] = self._judged(cutout, kind)
        return self._verdicts[key]

    def _allowance_with(self, cutout: Cutout, gadgets: int) -> float:
        new = sum(gate not in self._priced for gate in cutout.inner) / max(1, len(cutout.inner))
        return self._allowance + _DEARER * new * gadgets + _MARGIN

    def _judged(self, cutout: Cutout, kind: str) -> _Verdict:
        plain, bits = self._as_gadgets(cutout.shape), cutout.shape.inputs
        size = len(plain.clauses)
        part = Part(kind=kind, bits=bits, copies=1, clauses=size, method=GADGETS, propagation_complete=False)
        if plain.acyclic and self._quality == PC:
            return _Verdict(replace(part, propagation_complete=True), size)
        if kind == _WHOLE and not plain.has_gadgets:  # It is given as clauses, which may well be the best.
            return _Verdict(part, size)
        if reason := self._objection(kind, plain.acyclic):
            return _Verdict(replace(part, reason=reason), size)
        most = self._most_clauses(cutout, size, kind)
        sliced = self._slicer(cutout.shape, most, self._thorough < _THOROUGH_SHAPES)
        self._thorough += 1
        if sliced is None:
            self._work += _WORK_PER_BIT * bits + _DEARER * size
            reason = "its BDD is too wide" if most == math.inf else f"slices would take over {most:,} clauses"
            return _Verdict(replace(part, reason=reason), size)
        part = replace(
            part, clauses=len(sliced.gadget.clauses), method=sliced.method, propagation_complete=True
        )
        self._work += _WORK_PER_BIT * bits + part.clauses
        return _Verdict(part, size, sliced.gadget)

    def _objection(self, kind: str, acyclic: bool) -> str:
        """Why slices are not even tried, if they are not."""
        if self._policy != "auto":
            return "slices are turned off" if self._policy == "never" else ""
        if acyclic:
            return "the gadgets are weaker than pc"
        needs_synthesis = kind in (operations.SUM, _WHOLE)
        if self._work > _MOST_WORK or (needs_synthesis and self._thorough >= _THOROUGH_SHAPES):
            return "slicing so many different ones would be slow (--slices always does)"
        return ""

    def _as_gadgets(self, shape: Shape) -> Emitter:
        logic, numbers = shape.logic(), count(shape.inputs + len(shape.outputs) + 1)
        emitter = Emitter(Circuit.holding(logic.gates), self._maker, lambda: next(numbers))
        emitter.require(logic.required)
        return emitter

    def _most_clauses(self, cutout: Cutout, gadgets: int, kind: str) -> float:
        if self._policy == "always":
            return math.inf
        if MIN.meets(self._quality):
            return gadgets
        own = (_DEARER_WHOLE if kind == _WHOLE else _DEARER) * gadgets + _MARGIN
        return min(own, int(self._allowance_with(cutout, gadgets)))
