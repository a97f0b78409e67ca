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
    """The operator of an arbitrary gate. Bit i is the gate's value when its inputs are i in binary."""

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
        """Return a new circuit that starts with `gates`, so that their wires remain valid."""
        circuit = cls()
        circuit.adopt_gates(gates)
        return circuit

    def adopt_gates(self, gates: Sequence[Gate]) -> None:
        """Adopt the `gates` of another circuit, keeping their wires. This circuit must still be empty."""
        self.gates += gates[TRUE + 1 :]
        self._known.update(zip(gates[TRUE + 1 :], range(TRUE + 1, len(gates)), strict=True))

    @property
    def logs(self) -> tuple[list[Gate], dict[Gate, Wire]]:
        """The circuit's whole state. Both containers only grow, so truncating them undoes a change."""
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
        """Raise `LimitError` if `count` more gates would exceed the limit."""
        if len(self.gates) + count > limits.GATES:
            raise LimitError(f"the constraint needs more than the limit of {limits.GATES:,} gates")

    def variable(self, number: int) -> Wire:
        """The wire of a variable."""
        return self._gate("var", (number,))

    def literal(self, literal: int) -> Wire:
        """The wire of a variable, or of its negation."""
        return self.variable(literal) if literal > 0 else -self.variable(-literal)

    def all(self, wires: Iterable[Wire]) -> Wire:
        """Return the conjunction of `wires`."""
        distinct = set(wires)
        distinct.discard(TRUE)
        if FALSE in distinct or not distinct.isdisjoint(map(neg, distinct)):
            return FALSE
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        return self._gate("and", tuple(sorted(distinct, key=abs)))

    def any(self, wires: Iterable[Wire]) -> Wire:
        """Return the disjunction of `wires`."""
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
        """Return a wire that is true if at least two of the three `wires` are."""
        a, b, c = sorted(wires, key=abs)
        if abs(a) == abs(b):
            return a if a == b else c
        if abs(b) == abs(c):
            return b if b == c else a
        if abs(a) == TRUE:
            return self.any((b, c)) if a == TRUE else self.all((b, c))
        return self._gate("majority", (a, b, c)) if a > 0 else -self._gate("majority", (-a, -b, -c))

    def ite(self, condition: Wire, then: Wire, otherwise: Wire) -> Wire:
        """Return a wire that equals `then` where `condition` holds, and `otherwise` elsewhere."""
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
        """Return a wire that is true if some values of `variables` make `body` true."""
        bound = sorted(set(variables))
        return self._gate("exists", (body, *bound)) if bound and abs(body) != TRUE else body

    def selector(self, wire: Wire) -> Wire:
        """Return a selector: a free bit that a loose encoding makes imply `wire`. No formula contains one."""
        return self._gate("selector", (wire,))

    def linear(self, terms: Iterable[tuple[int, Wire]], low: int | None, high: int | None) -> Wire:
        """Return a wire that is true if the weights of the true wires add up to `low..high`.

        This is a cardinality or pseudo-Boolean constraint. A bound that is None is absent.
        """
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
        """Return the wire of a sum that can exceed its upper bound. It may be a conjunction or a clause."""
        lightest = abs(linear.weights[-1])
        if linear.low > least or least + lightest <= linear.high < most - lightest:
            return self._gate(linear, tuple(wires))
        raising = [sign * wire for sign, wire in zip(linear.signs, wires, strict=True)]
        return -self.any(raising) if linear.high < least + lightest else -self.all(raising)

    def lookup(self, index: Sequence[Wire], truth: bytes) -> Wire:
        """Return the wire of `truth[index]`.

        `truth` has 2 ** len(index) bytes of 0 or 1, and `index` starts with its lowest bit.
        """
        known = {b"\0": FALSE, b"\1": TRUE}

        def select(table: bytes, bits: int) -> Wire:
            if table not in known:
                half = len(table) // 2
                low, high = select(table[:half], bits - 1), select(table[half:], bits - 1)
                known[table] = self.ite(index[bits - 1], high, low)
            return known[table]

        return select(truth, len(index))

    def apply(self, operator: Operator, inputs: Sequence[Wire]) -> Wire:
        """Return the wire of `operator` applied to `inputs`."""
        if isinstance(operator, Linear):
            return self.linear(zip(operator.weights, inputs, strict=True), operator.low, operator.high)
        if operator == "and":
            return self.all(inputs)
        if operator == "exists":
            return self.exists(inputs[1:], inputs[0])
        method: Callable[..., Wire] = getattr(self, str(operator))
        return method(*inputs)

    def copy(self, gates: Sequence[Gate], root: Wire, replaced: Mapping[int, Wire]) -> Wire:
        """Copy `root` of the graph `gates` into this circuit, and return its new wire.

        `gates` may be this circuit's. Each gate in `replaced` is replaced by the wire given there.
        """
        return signed(self.copies(gates, [root], replaced), root)

    def copies(
        self, gates: Sequence[Gate], roots: Iterable[Wire], replaced: Mapping[int, Wire]
    ) -> dict[int, Wire]:
        """Copy several `roots` as `copy` does, and return the new wire of each gate that they depend on."""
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
    """Merge the terms of each gate, and return the weights, their wires and the sum's constant.

    The heaviest weight comes first, and each wire keeps the sign with which it first occurs.
    """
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
    """Return the entry of `values` for the gate of `wire`, negated if the wire is negative."""
    return values[wire] if wire > 0 else -values[-wire]


def inputs_of(gate: Gate) -> tuple[Wire, ...]:
    """The wires that a gate reads."""
    return () if gate[0] == "var" else gate[1]


def cone(gates: Sequence[Gate], roots: Iterable[Wire]) -> list[int]:
    """The gates that the roots depend on, inputs first."""
    seen = {abs(root) for root in roots}
    frontier = set(seen)
    while frontier:
        wires = [inputs for operator, inputs in map(gates.__getitem__, frontier) if operator != "var"]
        frontier = set(map(abs, chain.from_iterable(wires))) - seen
        seen |= frontier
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
