"""Tables of tuples and automata, as decision diagrams over the variables of their terms."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Wire
from optic.compiler.circuit.operations import Drawn, RecordingArithmetic
from optic.compiler.circuit.transitions import Automaton
from optic.compiler.circuit.unary import Affine
from optic.encoders import diagrams
from optic.encoders.diagrams import Layered, Reader
from optic.formats.words.numbers import Number

TUPLES, AUTOMATON = "table of tuples", "automaton"
_Moves: TypeAlias = Callable[[int, Hashable], Iterable[tuple[int, Hashable]]]
"""From a term's position and a state: each value that the term may have, and the next state."""
_Unread: TypeAlias = tuple[tuple[tuple[int, ...], Hashable], ...]
"""Inside a term: what its other layers must read for each move that is left, and where that leads."""


class _Readout(NamedTuple):
    """How a term is read: a unary number in one layer, and any other by its bits, from the highest."""

    term: Affine
    readers: list[Reader]
    inputs: list[Wire]

    @classmethod
    def of(cls, number: Number) -> "_Readout":
        term = Affine.of(number) or Affine(1, number, 0)
        leaf = term.leaf
        if leaf.at_least:
            return cls(term, [Reader(len(leaf.at_least) + 1)], list(leaf.at_least.values()))
        if leaf.equals:
            return cls(term, [Reader(len(leaf.equals), is_onehot=True)], list(leaf.equals.values()))
        bits = list(leaf.bits)[::-1] if leaf.low < leaf.high else []
        return cls(term, [Reader(2)] * len(bits) or [Reader(1)], bits)

    def code(self, value: int) -> tuple[int, ...] | None:
        """What its layers read for a value, if it can have that."""
        factor, leaf, constant = self.term
        own, remainder = divmod(value - constant, factor)
        if remainder or not leaf.low <= own <= leaf.high:
            return None
        if leaf.equals or not self.inputs:
            return (own - leaf.low,)
        return tuple(own >> place & 1 for place in reversed(range(len(self.inputs))))


def allowed(
    arithmetic: RecordingArithmetic, numbers: Sequence[Number], rows: Sequence[tuple[int, ...]]
) -> Wire:
    """Whether the numbers have the values of some row. A state is the rows that still match."""

    def moves(position: int, matching: Hashable) -> Iterable[tuple[int, Hashable]]:
        assert isinstance(matching, tuple)
        by_value: dict[int, list[int]] = {}
        for row in matching:
            by_value.setdefault(rows[row][position], []).append(row)
        return ((value, tuple(own)) for value, own in by_value.items())

    return _accepted(arithmetic, TUPLES, numbers, tuple(range(len(rows))), moves, bool)


def regular(arithmetic: RecordingArithmetic, numbers: Sequence[Number], automaton: Automaton) -> Wire:
    """Whether the automaton accepts their values. A state is the set of its states that can be reached."""

    @cache
    def leaving(states: frozenset[Hashable]) -> list[tuple[int, Hashable]]:
        return list(automaton.successors(states).items())

    def accepts(states: Hashable) -> bool:
        assert isinstance(states, frozenset)
        return not states.isdisjoint(automaton.accepting)

    start = frozenset(automaton.starts)
    return _accepted(arithmetic, AUTOMATON, numbers, start, lambda _, states: leaving(states), accepts)


def _accepted(
    arithmetic: RecordingArithmetic,
    kind: str,
    numbers: Sequence[Number],
    start: Hashable,
    moves: _Moves,
    accepts: Callable[[Hashable], bool],
) -> Wire:
    if not numbers:
        return TRUE if accepts(start) else FALSE
    spellings, circuit = list(map(_Readout.of, numbers)), arithmetic.circuit
    layers = [(position, at) for position, own in enumerate(spellings) for at in range(len(own.readers))]

    def steps(depth: int, pending: _Unread) -> Iterator[tuple[int, _Unread]]:
        position, at = layers[depth]
        if not at:
            coded = (
                (spellings[position].code(value), after) for value, after in moves(position, pending[0][1])
            )
            pending = tuple((code, after) for code, after in coded if code)
        by_digit: dict[int, list[tuple[tuple[int, ...], Hashable]]] = {}
        for code, after in pending:
            by_digit.setdefault(code[0], []).append((code[1:], after))
        return ((digit, tuple(own)) for digit, own in by_digit.items())

    readers = [reader for own in spellings for reader in own.readers]
    first: _Unread = (((), start),)
    diagram = diagrams.unfolded(
        readers, first, steps, lambda ended: accepts(ended[0][1]), limits.DIAGRAM_EDGES
    )
    if not diagram:
        raise LimitError(f"this {kind} unfolds to more than the limit of {limits.DIAGRAM_EDGES:,} edges")
    inputs = [wire for own in spellings for wire in own.inputs]
    wire = _as_gates(circuit, diagram, inputs)
    if circuit.gates[abs(wire)][0] == "and" and abs(wire) not in map(abs, inputs):
        arithmetic.diagrams.setdefault(abs(wire), Drawn(wire, kind, diagram, _possible(spellings), inputs))
    return circuit.all([wire, *(number.defined for number in numbers)])


def _possible(spellings: Sequence[_Readout]) -> Layered:
    """No term's bits spell more than its highest value. The state is whether they match that so far."""
    highest: list[tuple[bool, int | None]] = []
    for own in spellings:
        factor, leaf, constant = own.term
        is_bounded = not leaf.equals and leaf.low >= 0 and leaf.defined == TRUE
        digits = (is_bounded and own.code(factor * leaf.high + constant)) or [None] * len(own.readers)
        highest += ((at == 0, digit) for at, digit in enumerate(digits))
    readers = [reader for own in spellings for reader in own.readers]

    def moves(depth: int, has_matched: bool) -> Iterable[tuple[int, bool]]:
        is_first, digit = highest[depth]
        if digit is None or not (is_first or has_matched):
            return ((value, False) for value in range(readers[depth].values))
        return ((value, value == digit) for value in range(digit + 1))

    found = diagrams.unfolded(readers, False, moves, lambda _: True)
    assert found
    return found


def _as_gates(circuit: Circuit, diagram: Layered, inputs: Sequence[Wire]) -> Wire:
    below, end = [TRUE], len(inputs)
    for reader, layer in zip(reversed(diagram.readers), reversed(diagram.layers), strict=True):
        own, end = inputs[end - reader.inputs : end], end - reader.inputs
        equals = [-circuit.any(reader.avoids(own, value, value)) for value in range(reader.values)]
        below = [
            circuit.any(circuit.all((equals[value], below[child])) for value, child in edges)
            for edges in layer
        ]
    return below[0] if below else FALSE
