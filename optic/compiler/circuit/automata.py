"""Tables of tuples and automata, as decision diagrams over the variables of their terms."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.compiler.circuit.on_demand import OnDemandArithmetic, values_of
from optic.compiler.circuit.operations import DiagramGate
from optic.compiler.circuit.transitions import Automaton
from optic.compiler.circuit.unary import Affine
from optic.encoders import diagrams
from optic.encoders.diagrams import LayeredDiagram, Reader
from optic.formats.words.numbers import Number

TUPLES, AUTOMATON = "table of tuples", "automaton"
_Moves: TypeAlias = Callable[[int, Hashable], Iterable[tuple[int, Hashable]]]
"""Maps a term's position and a state to each value that the term may have, with the next state."""
_Unread: TypeAlias = tuple[tuple[tuple[int, ...], Hashable], ...]
"""A state inside a term: for each move still possible, the digits left to read and the next state."""


class _Readout(NamedTuple):
    """How a diagram reads a term: a unary number in one layer, and any other by its bits from the highest."""

    term: Affine
    readers: list[Reader]
    inputs: list[Wire]

    @classmethod
    def of(cls, arithmetic: OnDemandArithmetic, number: Number) -> "_Readout":
        term = Affine.of(number)
        if not term:
            term = Affine(1, (arithmetic.is_on_demand(number) and arithmetic.unary(number)) or number, 0)
        term = term._replace(leaf=(leaf := arithmetic.by_values(term.leaf)))
        if leaf.at_least:
            return cls(term, [Reader(len(leaf.at_least) + 1)], list(leaf.at_least.values()))
        if leaf.equals:
            return cls(term, [Reader(len(leaf.equals), is_onehot=True)], list(leaf.equals.values()))
        bits = list(leaf.bits)[::-1] if leaf.low < leaf.high else []
        return cls(term, [Reader(2)] * len(bits) or [Reader(1)], bits)

    def code(self, value: int) -> tuple[int, ...] | None:
        """Return the digit that each layer reads if the term is `value`, or None if it cannot be."""
        factor, leaf, constant = self.term
        leaf_value, remainder = divmod(value - constant, factor)
        if remainder or not leaf.low <= leaf_value <= leaf.high:
            return None
        if leaf.equals:
            return (bisect_left(values_of(leaf), leaf_value),) if leaf_value in leaf.equals else None
        if not self.inputs:
            return (0,)
        return tuple(leaf_value >> place & 1 for place in reversed(range(len(self.inputs))))


def allowed(
    arithmetic: OnDemandArithmetic, numbers: Sequence[Number], rows: Sequence[tuple[int, ...]]
) -> Wire:
    """Return the wire that says that `numbers` have the values of one of the rows.

    A state of the diagram is the set of rows that still match.
    """

    def moves(position: int, matching: Hashable) -> Iterable[tuple[int, Hashable]]:
        assert isinstance(matching, tuple)
        by_value: dict[int, list[int]] = {}
        for row in matching:
            by_value.setdefault(rows[row][position], []).append(row)
        return ((value, tuple(remaining)) for value, remaining in by_value.items())

    return _accepted(arithmetic, TUPLES, numbers, tuple(range(len(rows))), moves, bool)


def regular(arithmetic: OnDemandArithmetic, numbers: Sequence[Number], automaton: Automaton) -> Wire:
    """Return the wire that says that `automaton` accepts the values of `numbers`.

    A state of the diagram is the set of the automaton's states that can be reached.
    """

    @cache
    def leaving(states: frozenset[Hashable]) -> list[tuple[int, Hashable]]:
        return list(automaton.successors(states).items())

    def accepts(states: Hashable) -> bool:
        assert isinstance(states, frozenset)
        return not states.isdisjoint(automaton.accepting)

    start = frozenset(automaton.starts)
    return _accepted(arithmetic, AUTOMATON, numbers, start, lambda _, states: leaving(states), accepts)


def _accepted(
    arithmetic: OnDemandArithmetic,
    kind: str,
    numbers: Sequence[Number],
    start: Hashable,
    moves: _Moves,
    accepts: Callable[[Hashable], bool],
) -> Wire:
    """Unfold `moves` from `start` into a decision diagram, and return the wire that says that it accepts."""
    if not numbers:
        return TRUE if accepts(start) else FALSE
    readouts, circuit = [_Readout.of(arithmetic, number) for number in numbers], arithmetic.circuit
    layers = [
        (position, at) for position, readout in enumerate(readouts) for at in range(len(readout.readers))
    ]

    def steps(depth: int, pending: _Unread) -> Iterator[tuple[int, _Unread]]:
        position, at = layers[depth]
        if not at:
            coded = (
                (readouts[position].code(value), after) for value, after in moves(position, pending[0][1])
            )
            pending = tuple((code, after) for code, after in coded if code)
        by_digit: dict[int, list[tuple[tuple[int, ...], Hashable]]] = {}
        for code, after in pending:
            by_digit.setdefault(code[0], []).append((code[1:], after))
        return ((digit, tuple(remaining)) for digit, remaining in by_digit.items())

    readers = [reader for readout in readouts for reader in readout.readers]
    first: _Unread = (((), start),)
    diagram = diagrams.unfolded(
        readers, first, steps, lambda ended: accepts(ended[0][1]), limits.DIAGRAM_EDGES
    )
    if not diagram:
        raise LimitError(f"this {kind} unfolds to more than the limit of {limits.DIAGRAM_EDGES:,} edges")
    inputs = [wire for readout in readouts for wire in readout.inputs]
    wire = _as_gates(circuit, diagram, inputs)
    if circuit.gates[abs(wire)][0] == "and" and abs(wire) not in map(abs, inputs):
        arithmetic.diagrams.setdefault(
            abs(wire), DiagramGate(wire, kind, diagram, _possible(readouts), inputs)
        )
    return circuit.all([wire, *(number.defined for number in numbers)])


def _possible(readouts: Sequence[_Readout]) -> LayeredDiagram:
    """Return the diagram of the valid inputs, in which no term's bits encode more than its highest value.

    The state is whether the term's bits so far match those of its highest value.
    """
    highest: list[tuple[bool, int | None]] = []
    for readout in readouts:
        factor, leaf, constant = readout.term
        is_bounded = not leaf.equals and leaf.low >= 0 and leaf.defined == TRUE
        digits = (is_bounded and readout.code(factor * leaf.high + constant)) or [None] * len(readout.readers)
        highest += ((at == 0, digit) for at, digit in enumerate(digits))
    readers = [reader for readout in readouts for reader in readout.readers]

    def moves(depth: int, has_matched: bool) -> Iterable[tuple[int, bool]]:
        is_first, digit = highest[depth]
        if digit is None or not (is_first or has_matched):
            return ((value, False) for value in range(readers[depth].values))
        return ((value, value == digit) for value in range(digit + 1))

    found = diagrams.unfolded(readers, False, moves, lambda _: True)
    assert found
    return found


def _as_gates(circuit: Circuit, diagram: LayeredDiagram, inputs: Sequence[Wire]) -> Wire:
    below, end = [TRUE], len(inputs)
    for reader, layer in zip(reversed(diagram.readers), reversed(diagram.layers), strict=True):
        layer_inputs, end = inputs[end - reader.inputs : end], end - reader.inputs
        equals = [-circuit.any(reader.avoids(layer_inputs, value, value)) for value in range(reader.values)]
        below = [
            circuit.any(circuit.all((equals[value], below[child])) for value, child in edges)
            for edges in layer
        ]
    return below[0] if below else FALSE
