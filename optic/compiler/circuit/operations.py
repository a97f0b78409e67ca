"""Remembers which word-level operation made which gates, so that one encoding can replace them all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.gates import TRUE, Wire
from optic.base.linear import Linear
from optic.compiler.circuit.methods import DEFAULT_CONSTANTS, GadgetArithmetic, Methods
from optic.compiler.circuit.tables import TableCircuit
from optic.compiler.circuit.unary import UnaryArithmetic
from optic.compiler.journal import Journal
from optic.encoders.diagrams import LayeredDiagram
from optic.formats.words.numbers import Number
from optic.formats.words.sums import Addends, SumBits, addends_of, leaves

COUNT, WEIGHTED_SUM, SUM, COMPARISON = "count", "weighted sum", "sum of words", "comparison"
UNARY_SUM, COMPARED_SUMS = "sum of domains", "comparison of sums"
MAXIMUM, REMAINDER, TABLE = "maximum or minimum", "remainder", "table"
_LARGEST_DIVISOR = 256
"""The BDD of a remainder by more is so wide that its slices always cost far more than a divider."""
_MOST_ENTRIES = 1024
"""The most entries of a lookup table that is recorded as a subconstraint."""


@dataclass(frozen=True, eq=False)
class Operation:
    """A word-level operation. Its `outputs` are gates that depend only on the wires of its `operands`."""

    kind: str
    operands: Sequence[Number]
    outputs: Sequence[int]
    is_bitwise: bool = False
    """Whether the operation only says that two words have the same bits."""

    def terms(self) -> list[tuple[int, Number]]:
        """Return the operands with their factors, with sums expanded into addends and constants left out."""
        terms = leaves([(1, operand) for operand in self.operands])
        return [(factor, term) for factor, term in terms if term.value is None]

    def inputs(self) -> set[int]:
        """Return the gates that the operation reads."""
        return {abs(wire) for _, term in self.terms() for wire in (*term.bits, term.defined)} - {TRUE}

    def name(self) -> str:
        """Return the kind for the report, where a comparison is named after what it compares."""
        if self.kind not in (COMPARISON, SUM) or not any(map(addends_of, self.operands)):
            return self.kind
        terms = self.terms()
        factors = {abs(factor) for factor, term in terms if len(term.bits) == 1}
        words = sum(len(term.bits) > 1 for _, term in terms)
        if factors and words <= 1 and len(terms) > 1:
            if (
                factors == {1}
                and self.kind == COMPARISON
                and all(side.value is None for side in self.operands)
            ):
                return COMPARED_SUMS
            return COUNT if factors == {1} else WEIGHTED_SUM
        against_constant = any(operand.value is not None for operand in self.operands)
        return WEIGHTED_SUM if self.kind == COMPARISON and against_constant else SUM


class DiagramGate(NamedTuple):
    """A wire that is true exactly when `inputs` take a path through a decision diagram."""

    wire: Wire
    kind: str
    diagram: LayeredDiagram
    possible: LayeredDiagram
    """The diagram of all the values that the inputs can encode. A binary domain may leave some codes out."""
    inputs: Sequence[Wire]


class RecordingArithmetic(UnaryArithmetic):
    """Arithmetic that records the operation behind each output gate.

    The steps inside a product or a division are not recorded, since their BDDs are never narrow.
    """

    def __init__(self, methods: Methods, budget: Budget, journal: Journal) -> None:
        super().__init__(TableCircuit(), methods, budget)
        self.journal, self._unrecorded = journal, GadgetArithmetic(self.circuit, methods, budget)
        self.makers: dict[int, Operation] = {}
        """The first operation that gave each gate as an output."""
        self._better_makers: dict[int, Operation] = {}
        """A later operation with the same output gate as a sum, such as a comparison, which says more."""
        self.products: dict[int, None] = {}
        """The outputs of the products and divisions that no encoding may replace."""
        self.compound: dict[int, None] = {}
        """The gates of the comparisons of sums, remainders and the like."""
        self.diagrams: dict[int, DiagramGate] = {}
        """The gates that say whether a table or an automaton accepts its terms."""
        self.two_sided: dict[int, None] = {}
        """The linear gates of comparisons in which both sides vary, such as that of two counts."""
        self.global_constraints: dict[Wire, None] = {}
        """The conjunctions that state global constraints, such as all-different."""
        self.bounds_only: dict[int, None] = {}
        """The linear gates of long equations, which are not worth a decision diagram of both bounds."""
        journal.watch(self.global_constraints, self.bounds_only, self.onehot_domains)
        journal.watch(
            self.domains, self.ladders, self.order_literals, self.diagrams, self.compared, self.running
        )
        journal.watch(*self.circuit.logs, self.made, self._unrecorded.made, self.domain_variables)
        journal.watch(self.makers, self._better_makers, self.products, self.compound, self.two_sided)

    def maker_of(self, gate: int) -> Operation:
        """Return the operation that made `gate`, which must be in `makers`."""
        return self._better_makers.get(gate) or self.makers[gate]

    def _record(
        self, kind: str, operands: Sequence[Number], wires: Sequence[Wire], is_bitwise: bool = False
    ) -> None:
        opened = kind in (SUM, COMPARISON)
        given = {
            abs(bit) for operand in operands if not (opened and addends_of(operand)) for bit in operand.bits
        }
        if kind == COMPARISON:
            given |= Operation(kind, operands, ()).inputs()
        outputs = [
            gate for gate in dict.fromkeys(map(abs, wires)) if gate not in given and self._is_made(gate)
        ]
        operation = Operation(kind, operands, outputs, is_bitwise)
        for gate in outputs:
            if self.makers.setdefault(gate, operation).kind == SUM and kind != SUM:
                self._better_makers.setdefault(gate, operation)

    def _is_made(self, gate: int) -> bool:
        """Whether `gate` can be the output of an operation. A linear gate is a subconstraint by itself."""
        operator = self.circuit.gates[gate][0]
        return operator not in ("var", "true") and not isinstance(operator, Linear)

    def _sum(
        self, addends: Addends, low: int, high: int, make: Callable[[SumBits], Sequence[Wire]]
    ) -> Number:
        return super()._sum(addends, low, high, partial(self._recorded, make))

    def _recorded(self, make: Callable[[SumBits], Sequence[Wire]], total: SumBits) -> Sequence[Wire]:
        first_gate = len(self.circuit.gates)
        bits = make(total)
        self._record(
            SUM, [Number(total, total.low, total.high)], [bit for bit in bits if abs(bit) >= first_gate]
        )
        return bits

    def _as_linear(self, is_equality: bool, a: Number, b: Number) -> Wire | None:
        wire = super()._as_linear(is_equality, a, b)
        if wire and a.value is None and b.value is None:
            self.two_sided[abs(wire)] = None
        return wire

    def kind_of_linear(self, gate: int) -> str:
        """Return the report's name for a linear gate. Two compared counts are not named as one count."""
        linear = self.circuit.gates[gate][0]
        assert isinstance(linear, Linear)
        if not linear.is_count:
            return WEIGHTED_SUM
        return COMPARED_SUMS if gate in self.two_sided else COUNT

    def multiply(self, a: Number, b: Number) -> Number:
        """Return `a * b`.

        A multiple of a word stays symbolic, as a term of a sum, unless the user chose a method for constants.
        """
        result = self._unrecorded.multiply(a, b)
        if any(
            len(addend.bits) <= 1 or self._constants == DEFAULT_CONSTANTS for _, addend in addends_of(result)
        ):
            return result
        self.products.update(dict.fromkeys(map(abs, result.bits)))
        return result.with_plain_bits()

    def divide(self, a: Number, b: Number) -> tuple[Number, Number]:
        """The quotient and the remainder."""
        quotient, remainder = (result.with_plain_bits() for result in self._unrecorded.divide(a, b))
        if b.value is not None and abs(b.value) <= _LARGEST_DIVISOR and b.value.bit_count() > 1:
            self._record(REMAINDER, [a], remainder.bits)
        elif b.value is None:
            self.products.update(dict.fromkeys(map(abs, (*quotient.bits, *remainder.bits))))
        return quotient, remainder

    def choose(self, condition: Wire, a: Number, b: Number) -> Number:
        """`a` where the condition holds, and `b` elsewhere."""
        result = super().choose(condition, a, b)
        if self._compares(abs(condition), a, b):
            self._record(MAXIMUM, [a, b], result.bits)
        return result

    def _compares(self, gate: int, a: Number, b: Number) -> bool:
        """Whether `gate` is a comparison of `a` with `b`, in either order."""
        if isinstance(self.circuit.gates[gate][0], Linear):
            return gate in (abs(self._as_linear(False, *pair) or 0) for pair in ((a, b), (b, a)))
        if gate not in self.makers or self.maker_of(gate).kind != COMPARISON:
            return False
        compared = [operand.with_plain_bits() for operand in self.maker_of(gate).operands]
        return compared in (
            [a.with_plain_bits(), b.with_plain_bits()],
            [b.with_plain_bits(), a.with_plain_bits()],
        )

    def lookup(self, entries: Sequence[int], index: Number) -> Number:
        """Return `entries[index]`, and record it as an operation if the table is small."""
        result = super().lookup(entries, index)
        if len(entries) <= _MOST_ENTRIES:
            self._record(TABLE, [index], result.bits)
        return result

    def _by_gates(self, is_equality: bool, a: Number, b: Number) -> Wire:
        """Build a comparison, and record it unless it only reads the variables of unary domains."""
        wire = super()._by_gates(is_equality, a, b)
        if not all(number.equals or number.value is not None for number in (a, b)):
            has_sums = bool(addends_of(a) or addends_of(b))
            self._record(COMPARISON, [a, b], [wire], is_equality and not has_sums)
            is_made = has_sums or any(abs(bit) in self.makers for bit in (*a.bits, *b.bits))
            if is_made and abs(wire) in self.makers:
                self.compound[abs(wire)] = None
        return wire
