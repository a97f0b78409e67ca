"""A Boolean formula as a graph of gates: what every reader produces.

A wire is a gate's index, negative for its complement. A gate comes after its inputs, so one loop
evaluates a graph of any depth. Constants fold and equal gates are shared as the graph is built.
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from operator import itemgetter, mul, neg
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
SELECTIONS = ("select", "match")
"""The operators of `Circuit.select` and `Circuit.match`. Only a builder's terms have such gates."""
_UNIT_WEIGHTS = frozenset((-1, 0, 1))
_SHORT_SUM = 32
"""The most inputs of a sum whose normal form is cached. A large problem has the same few many times."""


class Circuit:
    """A growing graph of gates."""

    def __init__(self) -> None:
        self.gates: list[Gate] = [("unused", ()), ("true", ())]
        self._known: dict[Gate, Wire] = {}
        self.may_have_quantifiers = False
        """False as long as no `exists` gate has been made, so that nobody need search for one."""

    @classmethod
    def holding(cls, gates: Sequence[Gate]) -> "Circuit":
        """Return a new circuit that starts with `gates`, so that their wires remain valid."""
        circuit = cls()
        circuit.adopt_gates(gates)
        return circuit

    def adopt_gates(self, gates: Sequence[Gate]) -> None:
        """Adopt the `gates` of another circuit, keeping their wires. This circuit must still be empty."""
        self.may_have_quantifiers |= "exists" in map(itemgetter(0), gates)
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
            if (wire := len(self.gates)) >= limits.GATES:
                self.reserve(1)
            self.gates.append(gate)
            self._known[gate] = wire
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

    def both(self, a: Wire, b: Wire) -> Wire:
        """Return the conjunction of two wires. This is `all`, but quicker if `a` is the earlier gate."""
        return self._gate("and", (a, b)) if TRUE < abs(a) < abs(b) else self.all((a, b))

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

    def select(self, *wires: Wire) -> Wire:
        """Return a multiplexer with one-hot selectors. `wires` are a selector and its datum, pair by pair.

        The gate is true if both wires of some pair are. At most one selector may be true in any model.
        """
        return self._selection("select", wires)

    def match(self, *wires: Wire) -> Wire:
        """Return the gate of `select`, for pairs in which at most one datum is true as well."""
        return self._selection("match", wires)

    def _selection(self, operator: str, wires: Sequence[Wire]) -> Wire:
        pairs = [pair for pair in zip(wires[::2], wires[1::2], strict=True) if FALSE not in pair]
        if len(pairs) < 2 or all(TRUE in pair for pair in pairs):
            return self.any(map(self.all, pairs))
        return self._gate(operator, tuple(chain.from_iterable(pairs)))

    def exists(self, variables: Iterable[Wire], body: Wire) -> Wire:
        """Return a wire that is true if some values of `variables` make `body` true."""
        bound, self.may_have_quantifiers = sorted(set(variables)), True
        return self._gate("exists", (body, *bound)) if bound and abs(body) != TRUE else body

    def selector(self, wire: Wire) -> Wire:
        """Return a selector: a free bit that a loose encoding makes imply `wire`. No formula contains one."""
        return self._gate("selector", (wire,))

    def linear(self, terms: Iterable[tuple[int, Wire]], low: int | None, high: int | None) -> Wire:
        """Return a wire that is true if the weights of the true wires add up to `low..high`.

        This is a cardinality or pseudo-Boolean constraint. A bound that is None is absent.
        """
        weights, wires, constant = _merged(terms)
        return self.sorted_linear(
            weights, wires, None if low is None else low - constant, None if high is None else high - constant
        )

    def sorted_linear(
        self, weights: tuple[int, ...], wires: tuple[Wire, ...], low: int | None, high: int | None
    ) -> Wire:
        """Return the wire that `linear` gives, for terms that need no merging or sorting.

        No weight is 0, and the wires are of distinct gates and not constant. The heaviest come first, and
        among equals the earliest gate. The terms of an existing linear gate are such.
        """
        normal_form = _cached_normal_form if len(weights) <= _SHORT_SUM else _normal_form
        sign, linear, signs = normal_form(weights, low, high)
        return sign * (self._gate(linear, wires) if linear else self.all(map(mul, signs, wires)))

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


class _NormalForm(NamedTuple):
    """The gate that states some bounds on a sum, and the `sign` of the wire that says that they hold.

    Without a `linear` operator, the gate is the conjunction of the inputs multiplied by `signs`. That is true
    if `signs` is empty.
    """

    sign: int
    linear: Linear | None = None
    signs: Sequence[int] = ()


def _normal_form(weights: tuple[int, ...], low: int | None, high: int | None) -> _NormalForm:
    """Return the normal form of bounds on a sum whose heaviest weight comes first."""
    if weights and weights[0] < 0:
        weights = tuple(map(neg, weights))
        low, high = None if high is None else -high, None if low is None else -low
    linear, sign = Linear.tight(weights, low, high), 1
    least, most = linear.least, linear.most
    if linear.low > linear.high:
        return _NormalForm(-1)
    if linear.high == most:
        if linear.low == least:
            return _NormalForm(1)
        linear, sign = Linear(linear.weights, least, linear.low - 1), -1
    lightest = abs(linear.weights[-1])
    if linear.low > least or least + lightest <= linear.high < most - lightest:
        return _NormalForm(sign, linear)
    if linear.high < least + lightest:  # No input may raise the sum.
        return _NormalForm(sign, signs=tuple(map(neg, linear.signs)))
    return _NormalForm(-sign, signs=linear.signs)  # Some input must not raise it.


_cached_normal_form = lru_cache(maxsize=1 << 14)(_normal_form)


def _merged(terms: Iterable[tuple[int, Wire]]) -> tuple[tuple[int, ...], tuple[Wire, ...], int]:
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
    if not _UNIT_WEIGHTS.issuperset(weights.values()):
        wires.sort(key=lambda wire: abs(weights[wire]), reverse=True)
    return tuple(map(weights.__getitem__, wires)), tuple(wires), constant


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
        frontier = set(map(abs, set().union(*wires))) - seen
        seen |= frontier
    return sorted(seen)


def conjuncts(gates: Sequence[Gate], root: Wire, closed: Container[int] = ()) -> list[Wire]:
    """The wires whose conjunction is `root`, with nested conjunctions opened unless they are `closed`."""
    if root < 0:
        return [root]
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
