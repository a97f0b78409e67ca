"""Remembers which word-level operation made which gates, so that one encoding can replace them all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from optic.model.gates import TRUE, Circuit, Wire
from optic.words import linear
from optic.words.arithmetic import Arithmetic
from optic.words.numbers import Number

COUNT, WEIGHTED_SUM, SUM, COMPARISON = "count", "weighted sum", "sum of words", "comparison"
MAXIMUM, REMAINDER, TABLE = "maximum or minimum", "remainder", "table"
_LARGEST_DIVISOR = 256
"""A remainder by more has cuts so wide that it always costs far more than a divider."""
_MOST_ENTRIES = 1024
"""Of a table that counts as small."""


@dataclass(frozen=True, eq=False)
class Operation:
    """Its outputs are gates that depend only on the wires of its operands."""

    kind: str
    operands: Sequence[Number]
    outputs: Sequence[int]
    is_bitwise: bool = False
    """Whether it only says that two words have the same bits."""

    def terms(self) -> list[tuple[int, Number]]:
        """The operands, with sums opened, and without constants. Each comes with its factor."""
        terms = linear.leaves([(1, operand) for operand in self.operands])
        return [(factor, term) for factor, term in terms if term.value is None]

    def inputs(self) -> set[int]:
        """The gates that it reads."""
        return {abs(wire) for _, term in self.terms() for wire in (*term.bits, term.defined)} - {TRUE}

    def name(self) -> str:
        """Its kind, where a comparison is named after what it compares."""
        if self.kind not in (COMPARISON, SUM) or not any(operand.addends for operand in self.operands):
            return self.kind
        terms = self.terms()
        factors = {abs(factor) for factor, term in terms if len(term.bits) == 1}
        if factors and sum(len(term.bits) > 1 for _, term in terms) <= 1 < len(terms):
            return COUNT if factors == {1} else WEIGHTED_SUM
        against_constant = any(operand.value is not None for operand in self.operands)
        return WEIGHTED_SUM if self.kind == COMPARISON and against_constant else SUM


class RecordingArithmetic(Arithmetic):
    """The steps inside a product or a division are not recorded, since their BDDs are never narrow."""

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        self.makers: dict[int, Operation] = {}
        """The first operation that gave each gate as an output."""
        self.products: set[int] = set()
        """The outputs of the products and divisions that no encoding may replace."""
        self.compound: set[int] = set()
        """The gates of the comparisons of sums, remainders and the like."""
        self._inside = False

    @contextmanager
    def _unrecorded(self) -> Iterator[None]:
        before, self._inside = self._inside, True
        try:
            yield
        finally:
            self._inside = before

    def _record(
        self, kind: str, operands: Sequence[Number], wires: Sequence[Wire], is_bitwise: bool = False
    ) -> None:
        if self._inside:
            return
        opened = kind in (SUM, COMPARISON)
        given = {abs(bit) for operand in operands if not (opened and operand.addends) for bit in operand.bits}
        if kind == COMPARISON:
            given |= Operation(kind, operands, ()).inputs()
        outputs = [
            gate
            for gate in dict.fromkeys(map(abs, wires))
            if gate not in given and self.circuit.gates[gate][0] not in ("var", "true")
        ]
        operation = Operation(kind, operands, outputs, is_bitwise)
        for gate in outputs:
            # The bit of a sum can be the very gate of a comparison, which says more about it.
            if gate not in self.makers or (kind != SUM == self.makers[gate].kind):
                self.makers[gate] = operation

    def _sum(self, result: Number, first_gate: int) -> Number:
        if result.addends:
            self._record(SUM, [result], [bit for bit in result.bits if abs(bit) >= first_gate])
        return result

    def add(self, a: Number, b: Number) -> Number:
        """`a + b`."""
        first_gate = len(self.circuit.gates)
        return self._sum(super().add(a, b), first_gate)

    def subtract(self, a: Number, b: Number, bounds: tuple[int, int] | None = None) -> Number:
        """`a - b`."""
        first_gate = len(self.circuit.gates)
        return self._sum(super().subtract(a, b, bounds), first_gate)

    def count(self, numbers: Sequence[Number]) -> Number:
        """How many bits are set."""
        first_gate = len(self.circuit.gates)
        return self._sum(super().count(numbers), first_gate)

    def multiply(self, a: Number, b: Number) -> Number:
        """`a * b`."""
        with self._unrecorded():
            result = super().multiply(a, b)
        if not self._keeps_addends(result):
            self.products.update(map(abs, result.bits))
            return replace(result, addends=())
        return result

    def _keeps_addends(self, product: Number) -> bool:
        """Whether a product may be seen as a term of a weighted sum."""
        return bool(product.addends)

    def divide(self, a: Number, b: Number) -> tuple[Number, Number]:
        """The quotient and the remainder."""
        with self._unrecorded():
            quotient, remainder = super().divide(a, b)
        if b.value is not None and abs(b.value) <= _LARGEST_DIVISOR and b.value.bit_count() > 1:
            self._record(REMAINDER, [a], remainder.bits)
        elif b.value is None:
            self.products.update(map(abs, (*quotient.bits, *remainder.bits)))
        return quotient, remainder

    def choose(self, condition: Wire, a: Number, b: Number) -> Number:
        """`a` where the condition holds, and `b` elsewhere."""
        result, test = super().choose(condition, a, b), self.makers.get(abs(condition))
        if test and test.kind == COMPARISON and test.operands in ([a, b], [b, a]):
            self._record(MAXIMUM, [a, b], result.bits)
        return result

    def lookup(self, entries: Sequence[int], index: Number) -> Number:
        """`entries[index]`."""
        result = super().lookup(entries, index)
        if len(entries) <= _MOST_ENTRIES:
            self._record(TABLE, [index], result.bits)
        return result

    def compared(self, wire: Wire, operator: str, a: Number, b: Number) -> None:
        """Unary domains are compared by their own variables, which needs no help."""
        super().compared(wire, operator, a, b)
        if not all(number.equals or number.value is not None for number in (a, b)):
            self._record(COMPARISON, [a, b], [wire], operator == "==" and not (a.addends or b.addends))
            is_made = any(abs(bit) in self.makers for bit in (*a.bits, *b.bits))
            if not self._inside and abs(wire) in self.makers and (a.addends or b.addends or is_made):
                self.compound.add(abs(wire))
