"""A Boolean formula as a graph of gates: what every reader produces.

A wire is a gate's index, negative for its complement. A gate comes after its inputs, so one loop
evaluates a graph of any depth. Constants fold and equal gates are shared as the graph is built.
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from itertools import chain
from operator import neg
from typing import NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import LimitError
from optic.base.linear import Linear


class TruthTable(NamedTuple):
    """The operator of a gate of any function. Bit i is its value when its inputs spell i."""

    bits: int


Wire: TypeAlias = int
Operator: TypeAlias = str | Linear | TruthTable
Gate: TypeAlias = tuple[Operator, tuple[int, ...]]
"""An operator and its input wires. `var` holds a variable's number instead; `exists` has the body first."""

TRUE: Wire = 1
FALSE: Wire = -1


class Circuit:
    """A growing graph of gates."""

    def __init__(self) -> None:
        self.gates: list[Gate] = [("unused", ()), ("true", ())]
        self._known: dict[Gate, Wire] = {}

    @classmethod
    def holding(cls, gates: Sequence[Gate]) -> "Circuit":
        """A circuit that goes on from these gates and keeps their wires."""
        circuit = cls()
        circuit.go_on_from(gates)
        return circuit

    def go_on_from(self, gates: Sequence[Gate]) -> None:
        """Take on another's gates, with their wires. This one must have none yet."""
        self.gates += gates[TRUE + 1 :]
        self._known.update(zip(gates[TRUE + 1 :], range(TRUE + 1, len(gates)), strict=True))

    @property
    def logs(self) -> tuple[list[Gate], dict[Gate, Wire]]:
        """All its state. Both only grow at their ends."""
        return self.gates, self._known

    def _gate(self, operator: Operator, inputs: tuple[int, ...]) -> Wire:
        gate = (operator, inputs)
        wire = self._known.get(gate)
        if wire is None:
            self.reserve(1)
            self.gates.append(gate)
            wire = self._known[gate] = len(self.gates) - 1
        return wire

    def reserve(self, count: int) -> None:
        """Refuse now if `count` more gates would pass the limit."""
        if len(self.gates) + count > limits.GATES:
            raise LimitError(f"the constraint needs more than the limit of {limits.GATES:,} gates")

    def variable(self, number: int) -> Wire:
        """The wire of a variable."""
        return self._gate("var", (number,))

    def literal(self, literal: int) -> Wire:
        """The wire of a variable, or of its negation."""
        return self.variable(literal) if literal > 0 else -self.variable(-literal)

    def all(self, wires: Iterable[Wire]) -> Wire:
        """The conjunction."""
        distinct = set(wires)
        distinct.discard(TRUE)
        if FALSE in distinct or not distinct.isdisjoint(map(neg, distinct)):
            return FALSE
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        return self._gate("and", tuple(sorted(distinct, key=abs)))

    def any(self, wires: Iterable[Wire]) -> Wire:
        """The disjunction."""
        return -self.all(map(neg, wires))

    def cnf(self, clauses: Iterable[Iterable[int]]) -> Wire:
        """The conjunction of clauses over numbered variables."""
        return self.all([self.any(map(self.literal, clause)) for clause in clauses])

    def xor(self, *wires: Wire) -> Wire:
        """The parity of up to three wires."""
        sign = 1
        odd: set[Wire] = set()
        for wire in wires:
            if wire < 0:
                sign = -sign
            odd ^= {abs(wire)}
        if TRUE in odd:
            odd.remove(TRUE)
            sign = -sign
        if len(odd) < 2:
            return sign * (odd.pop() if odd else FALSE)
        return sign * self._gate("xor", tuple(sorted(odd)))

    def majority(self, *wires: Wire) -> Wire:
        """Whether at least two of three wires are true."""
        a, b, c = sorted(wires, key=abs)
        if abs(a) == abs(b):
            return a if a == b else c
        if abs(b) == abs(c):
            return b if b == c else a
        if abs(a) == TRUE:
            return self.any((b, c)) if a == TRUE else self.all((b, c))
        return self._gate("majority", (a, b, c)) if a > 0 else -self._gate("majority", (-a, -b, -c))

    def ite(self, condition: Wire, then: Wire, otherwise: Wire) -> Wire:
        """`then` where the condition holds, and `otherwise` elsewhere."""
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if then in (TRUE, condition):
            return self.any((condition, otherwise))
        if then in (FALSE, -condition):
            return self.all((-condition, otherwise))
        if otherwise in (TRUE, -condition):
            return self.any((-condition, then))
        if otherwise in (FALSE, condition):
            return self.all((condition, then))
        if then == -otherwise:
            return self.xor(condition, otherwise)
        if then < 0:
            return -self._gate("ite", (condition, -then, -otherwise))
        return self._gate("ite", (condition, then, otherwise))

    def exists(self, variables: Iterable[Wire], body: Wire) -> Wire:
        """Whether some values of these variables make the body true."""
        bound = sorted(set(variables))
        return self._gate("exists", (body, *bound)) if bound and abs(body) != TRUE else body

    def selector(self, wire: Wire) -> Wire:
        """A free bit, which a loose encoding makes imply the wire. No formula holds one."""
        return self._gate("selector", (wire,))

    def linear(self, terms: Iterable[tuple[int, Wire]], low: int | None, high: int | None) -> Wire:
        """Whether the weights of the true wires add up to `low..high`. None is no bound."""
        weights, wires, constant = _merged(terms)
        bounds = [None if bound is None else bound - constant for bound in (low, high)]
        if weights and weights[0] < 0:
            weights = [-weight for weight in weights]
            bounds = [None if bound is None else -bound for bound in reversed(bounds)]
        linear = Linear.tight(weights, *bounds)
        if linear.low > linear.high:
            return FALSE
        least, most = linear.least, linear.most
        if linear.high < most:
            return self._bounded(linear, wires, least, most)
        if linear.low == least:
            return TRUE
        return -self._bounded(Linear(linear.weights, least, linear.low - 1), wires, least, most)

    def _bounded(self, linear: Linear, wires: Sequence[Wire], least: int, most: int) -> Wire:
        """A sum that can pass its upper bound. It may come to a conjunction, or to a clause."""
        lightest = abs(linear.weights[-1])
        if linear.low > least or least + lightest <= linear.high < most - lightest:
            return self._gate(linear, tuple(wires))
        raising = [sign * wire for sign, wire in zip(linear.signs, wires, strict=True)]
        return -self.any(raising) if linear.high < least + lightest else -self.all(raising)

    def lookup(self, index: Sequence[Wire], truth: bytes) -> Wire:
        """`truth[index]`, for 2 ** len(index) bytes of 0 or 1. The index starts at its lowest bit."""
        known = {b"\0": FALSE, b"\1": TRUE}

        def select(table: bytes, bits: int) -> Wire:
            if table not in known:
                half = len(table) // 2
                low, high = select(table[:half], bits - 1), select(table[half:], bits - 1)
                known[table] = self.ite(index[bits - 1], high, low)
            return known[table]

        return select(truth, len(index))

    def apply(self, operator: Operator, inputs: Sequence[Wire]) -> Wire:
        """The gate of this operator on these wires."""
        if isinstance(operator, Linear):
            return self.linear(zip(operator.weights, inputs, strict=True), operator.low, operator.high)
        if operator == "and":
            return self.all(inputs)
        if operator == "exists":
            return self.exists(inputs[1:], inputs[0])
        method: Callable[..., Wire] = getattr(self, str(operator))
        return method(*inputs)

    def copy(self, gates: Sequence[Gate], root: Wire, replaced: Mapping[int, Wire]) -> Wire:
        """Build `root` of another graph (or this one) here, with some of its gates replaced by wires."""
        return signed(self.copies(gates, [root], replaced), root)

    def copies(
        self, gates: Sequence[Gate], roots: Iterable[Wire], replaced: Mapping[int, Wire]
    ) -> dict[int, Wire]:
        """The same for many roots. It gives the new wire of each gate."""
        new = {TRUE: TRUE, **replaced}
        for index in cone(gates, roots):
            if index not in new:
                operator, inputs = gates[index]
                if operator == "var":
                    new[index] = self.variable(inputs[0])
                else:
                    new[index] = self.apply(operator, [signed(new, wire) for wire in inputs])
        return new


def _merged(terms: Iterable[tuple[int, Wire]]) -> tuple[list[int], list[Wire], int]:
    """The weights of distinct gates, heaviest first; their wires, signed as first written; and the rest."""
    weights, constant = {FALSE: 0}, 0
    for weight, wire in terms:
        if -wire in weights:
            weights[-wire] -= weight
            constant += weight
        else:
            weights[wire] = weights.get(wire, 0) + weight
    weights[FALSE] = 0
    wires = sorted(filter(weights.__getitem__, weights), key=abs)
    if len(set(map(abs, weights.values())) - {0}) > 1:
        wires.sort(key=lambda wire: abs(weights[wire]), reverse=True)
    return list(map(weights.__getitem__, wires)), wires, constant


def signed(values: Mapping[int, int], wire: Wire) -> int:
    """What `values` gives for a gate, negated along with the wire."""
    return values[wire] if wire > 0 else -values[-wire]


def inputs_of(gate: Gate) -> tuple[Wire, ...]:
    """The wires that a gate reads."""
    return () if gate[0] == "var" else gate[1]


def cone(gates: Sequence[Gate], roots: Iterable[Wire]) -> list[int]:
    """The gates that the roots depend on, inputs first."""
    seen = {abs(root) for root in roots}
    fresh = set(seen)
    while fresh:
        wires = [inputs for operator, inputs in map(gates.__getitem__, fresh) if operator != "var"]
        fresh = set(map(abs, chain.from_iterable(wires))) - seen
        seen |= fresh
    return sorted(seen)


def conjuncts(gates: Sequence[Gate], root: Wire, closed: Container[int] = ()) -> list[Wire]:
    """The wires whose conjunction is `root`, with nested conjunctions opened unless they are `closed`."""
    found, seen, stack = [], {TRUE}, [root]
    while stack:
        wire = stack.pop()
        if wire not in seen:
            seen.add(wire)
            if wire > 0 and gates[wire][0] == "and" and wire not in closed:
                stack.extend(reversed(gates[wire][1]))
            else:
                found.append(wire)
    return found
