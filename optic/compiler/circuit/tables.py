"""Gates given by their truth tables, and circuits that can hold them.

A table over k inputs is an integer of 2 ** k bits. Bit i is the value when the inputs are i in binary.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import compress
from operator import and_, itemgetter, neg, or_, xor
from typing import NamedTuple

from optic.base.clauses import Clause, members
from optic.base.gates import FALSE, SELECTIONS, TRUE, Circuit, Gate, Operator, TruthTable, Wire, cone
from optic.base.linear import Linear
from optic.base.parsed import ConstraintCircuit
from optic.encoders import at_most_one


class CellFunction(NamedTuple):
    """A function of `inputs` variables, with a truth table for each output."""

    inputs: int
    tables: tuple[int, ...]


class Relation(NamedTuple):
    """A constraint without outputs, by its truth table. It includes that its domains encode values."""

    table: int
    domains: tuple[tuple[int, bool], ...]
    """For each domain, its number of variables and whether it is one-hot. A bit is an order domain."""

    @classmethod
    def of(cls, table: int, domains: tuple[tuple[int, bool], ...]) -> "Relation":
        """Return the relation that holds where `table` and the clauses of these `domains` do."""
        relation = cls(table, domains)
        return cls(table & table_of_cnf(relation.domain_clauses(), relation.variables), domains)

    @property
    def variables(self) -> int:
        """The number of variables, which count from 1."""
        return sum(size for size, _ in self.domains)

    def domain_clauses(self) -> list[Clause]:
        """Return the clauses that a builder has for the domains."""
        clauses, first = list[Clause](), 1
        for size, is_onehot in self.domains:
            own, first = range(first, first + size), first + size
            clauses += (
                [tuple(own), *at_most_one.pairwise(own)]
                if is_onehot
                else zip(own, map(neg, own[1:]), strict=False)
            )
        return clauses

    def circuit(self) -> ConstraintCircuit:
        """Return the relation as gates."""
        circuit, rows = Circuit(), range(1 << self.variables)
        wires = [circuit.variable(number) for number in range(1, self.variables + 1)]
        root = circuit.lookup(wires, bytes(self.table >> row & 1 for row in rows))
        return ConstraintCircuit(circuit.gates, root, root)


def table_of_cnf(clauses: Iterable[Iterable[int]], variables: int) -> int:
    """Return the truth table of `clauses` over the variables from 1 to `variables`."""
    ones = (1 << (1 << variables)) - 1
    true = {variable: input_table(variable - 1, variables) for variable in range(1, variables + 1)}
    true |= {-variable: ones ^ rows for variable, rows in true.items()}
    return reduce(and_, (reduce(or_, map(true.__getitem__, clause), 0) for clause in clauses), ones)


@cache
def input_table(position: int, inputs: int) -> int:
    """Return the truth table of the input at `position`, counted from 0, among `inputs` inputs."""
    return sum(1 << row for row in range(1 << inputs) if row >> position & 1)


@cache
def table_of(operator: Operator, literals: tuple[int, ...], inputs: int) -> int:
    """Return the truth table of a gate on `literals`, which are signed positions from 1, or 0 for false."""
    ones = (1 << (1 << inputs)) - 1
    values = [input_table(abs(x) - 1, inputs) ^ (ones if x < 0 else 0) if x else 0 for x in literals]
    return _applied(operator, values, ones)


def _applied(operator: Operator, values: Sequence[int], ones: int) -> int:
    """Apply `operator` bitwise to `values`. `ones` is the mask of all their bits."""
    if operator in ("and", "true"):
        return reduce(and_, values, ones)
    if isinstance(operator, TruthTable):
        rows = (
            sum((value >> row & 1) << i for i, value in enumerate(values)) for row in range(ones.bit_length())
        )
        return sum((operator.bits >> gate_row & 1) << row for row, gate_row in enumerate(rows))
    if operator in SELECTIONS:
        return int(reduce(or_, map(and_, values[::2], values[1::2])))
    if operator in ("ite", "majority"):
        a, b, c = values
        return (a & b) | (~a & c) if operator == "ite" else (a & b) | (a & c) | (b & c)
    return reduce(xor, values, 0)


def simulate(gates: Sequence[Gate], wires: Sequence[Wire], true: set[int]) -> Callable[[Wire], bool]:
    """Return a function from each of `wires` to its value when just the variables in `true` are true."""
    rows = simulate_all(gates, cone(gates, wires), [true])
    return lambda wire: bool(rows(wire))


def simulate_all(
    gates: Sequence[Gate], order: Iterable[int], valuations: Sequence[Iterable[int]]
) -> Callable[[Wire], int]:
    """Simulate many valuations at once. Return a function from a wire to its values, a bit per valuation.

    Each valuation lists its true variables. `order` is a cone: the gates to evaluate, inputs first.
    """
    columns: dict[int, int] = {}
    for row, true in enumerate(valuations):
        for variable in true:
            columns[variable] = columns.get(variable, 0) | 1 << row
    return simulate_columns(gates, order, columns, len(valuations))


def simulate_columns(
    gates: Sequence[Gate], order: Iterable[int], columns: Mapping[int, int], rows: int
) -> Callable[[Wire], int]:
    """Do the work of `simulate_all`, given each variable's values as an integer with one bit for each row."""
    ones, values = (1 << rows) - 1, [0] * (2 * len(gates))  # A negated wire indexes it from the end.
    for index in (TRUE, *order):
        operator, inputs = gates[index]
        if operator == "and":
            value = ones
            for wire in inputs:
                value &= values[wire]
        elif operator == "var":
            value = columns.get(inputs[0], 0)
        elif isinstance(operator, Linear):
            totals = sums_by_row(operator.weights, itemgetter(*inputs)(values), rows)
            value = sum((operator.low <= total <= operator.high) << row for row, total in enumerate(totals))
        else:
            value = _applied(operator, [values[wire] for wire in inputs], ones)
        values[index], values[-index] = value, value ^ ones
    return values.__getitem__


def sums_by_row(weights: Iterable[int], columns: Iterable[int], rows: int) -> list[int]:
    """Return, for each row of a bit matrix, the total weight of the columns that have a 1 in that row."""
    if rows == 1:
        return [sum(compress(weights, columns))]
    totals = [0] * rows
    for weight, column in zip(weights, columns, strict=True):
        for row in members(column):
            totals[row] += weight
    return totals


def plain(circuit: Circuit, operator: Operator, wires: Sequence[Wire]) -> Wire:
    """Rebuild a gate from and-gates and xors of two inputs, as the textbooks do, and return its wire."""
    if operator == "and":
        return circuit.all(wires)
    if operator == "xor":
        return circuit.xor(circuit.xor(*wires[:2]), *wires[2:])
    if operator == "majority":
        a, b, c = wires
        return circuit.any((circuit.all((a, b)), circuit.all((c, circuit.xor(a, b)))))
    if operator == "ite":
        return circuit.any((circuit.all(wires[:2]), circuit.all((-wires[0], wires[2]))))
    if operator in SELECTIONS:
        return circuit.any(map(circuit.all, zip(wires[::2], wires[1::2], strict=True)))
    assert isinstance(operator, TruthTable)
    rows = (row for row in range(1 << len(wires)) if operator.bits >> row & 1)
    return circuit.any(circuit.all(w if row >> i & 1 else -w for i, w in enumerate(wires)) for row in rows)


def relation(function: CellFunction) -> ConstraintCircuit:
    """Return the constraint that each output has the value of its table.

    The variables are the inputs, from 1, and then the outputs.
    """
    circuit, (inputs, tables) = Circuit(), function
    wires = [circuit.variable(number) for number in range(1, inputs + len(tables) + 1)]
    truths = (bytes(table >> row & 1 for row in range(1 << inputs)) for table in tables)
    values = [circuit.lookup(wires[:inputs], truth) for truth in truths]
    root = circuit.all(circuit.xor(out, -value) for out, value in zip(wires[inputs:], values, strict=True))
    return ConstraintCircuit(circuit.gates, root, root)


def is_encoding(function: CellFunction, clauses: Sequence[Sequence[int]]) -> bool:
    """Whether `clauses` have exactly the models of `relation(function)`. All rows are tested at once."""
    inputs, ones = function.inputs, (1 << (1 << function.inputs)) - 1
    false = {-variable: input_table(variable - 1, inputs) for variable in range(1, inputs + 1)}
    false |= {-literal: ones ^ rows for literal, rows in false.items()}
    ending: dict[int, list[Sequence[int]]] = {inputs + i: [] for i in range(len(function.tables) + 1)}
    for clause in clauses:
        ending[max([inputs, *map(abs, clause)])].append(clause)

    def agrees(last: int, allowed: int, expected: int) -> bool:
        for clause in ending[last]:
            allowed &= ~reduce(and_, map(false.__getitem__, clause), ones)
        if not allowed or last + 1 not in ending:
            return allowed == expected
        table = function.tables[last - inputs]
        for literal, rows in ((last + 1, table), (-last - 1, ones ^ table)):
            false[literal], false[-literal] = 0, ones
            if not agrees(last + 1, allowed, expected & rows):
                return False
        return True

    return agrees(inputs, ones, ones)


class TableCircuit(Circuit):
    """A circuit whose gates may also be truth tables."""

    def table(self, table: int, wires: Sequence[Wire]) -> Wire:
        """Return a gate with this truth table, specialised to the constants and repeats among `wires`."""
        for position in reversed(range(len(wires))):
            if (
                wires[position] == TRUE
            ):  # `table_of` can only fix an input to false, so copy the true half there.
                high = table & input_table(position, len(wires))
                table = high | high >> (1 << position)
        inputs = list(dict.fromkeys(abs(wire) for wire in wires if abs(wire) != TRUE))
        positions = [
            0 if abs(w) == TRUE else (inputs.index(abs(w)) + 1) * (1 if w > 0 else -1) for w in wires
        ]
        table = table_of(TruthTable(table), tuple(positions), len(inputs))
        ones = (1 << (1 << len(inputs))) - 1
        plain = {0: FALSE} | {input_table(i, len(inputs)): wire for i, wire in enumerate(inputs)}
        if table in plain or ones ^ table in plain:
            return plain[table] if table in plain else -plain[ones ^ table]
        return self._gate(TruthTable(table), tuple(inputs))

    def apply(self, operator: Operator, inputs: Sequence[Wire]) -> Wire:
        """The gate of this operator on these wires."""
        if isinstance(operator, TruthTable):
            return self.table(operator.bits, inputs)
        return super().apply(operator, inputs)
