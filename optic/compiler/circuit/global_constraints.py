"""Global constraints as gates: all-different, lexicographic order, no-overlap, cumulative and circuit.

Each is a conjunction of small conditions. So a required one becomes clauses and direct constructions with no
variable at its top, and under a condition each of those gets that condition. The gates are exact, so the
constraint can be negated too. Each is false where one of its numbers is undefined.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, permutations
from typing import NamedTuple

from optic.base.gates import FALSE, TRUE, Wire
from optic.compiler.circuit.integers import IntegerArithmetic
from optic.compiler.circuit.on_demand import FEW_VALUES, as_binary, values_of
from optic.compiler.circuit.unary import Affine
from optic.formats.words.arithmetic import ZERO
from optic.formats.words.numbers import Number
from optic.formats.words.sums import addends_of, leaves

_MOST_SUM_EDGES = 500_000
"""The most edges, in all decision diagrams together, for which `all_different` gives sums their values."""
_EDGES_PER_PAIR = 100
"""The number of such edges that takes about as many clauses as telling two sums apart by their bits."""
_MOST_SHORTCUTS = 60_000
"""The most paths of two arcs that `circuit` joins as it eliminates nodes: 57 nodes with all their arcs."""


class Task(NamedTuple):
    """A task that runs from `start` up to but not including `start + duration`, if it is present."""

    start: Number
    duration: Number
    is_present: Wire


def _conjunction(arithmetic: IntegerArithmetic, wires: Iterable[Wire], numbers: Iterable[Number]) -> Wire:
    """Return the wire that says that all `wires` hold and all `numbers` are defined, and record it."""
    wire = arithmetic.circuit.all([*wires, *(number.defined for number in numbers)])
    if wire > TRUE and arithmetic.circuit.gates[wire][0] == "and":
        arithmetic.global_constraints[wire] = None
    return wire


def all_different(arithmetic: IntegerArithmetic, numbers: Sequence[Number]) -> Wire:
    """Return the wire that says that no two of `numbers` are equal.

    Each expression gets wires for its values, once, and each value is taken at most once. Words, declared
    domains with a given representation, and sums with too many values are left to the arithmetic.
    """
    edges, is_on_demand = sum(map(_edges_of_sum, numbers)), arithmetic.is_on_demand(*numbers)
    is_cheaper = 0 < edges <= _EDGES_PER_PAIR * math.comb(len(numbers), 2) and len(numbers) > 2
    if is_on_demand and edges > _MOST_SUM_EDGES:
        return arithmetic.all_different([Number(list(n.bits), n.low, n.high, n.defined) for n in numbers])
    unary = arithmetic.all_unary(numbers) if is_cheaper or is_on_demand else None
    if not unary:
        return arithmetic.all_different(numbers)
    return _conjunction(arithmetic, _each_value_once(arithmetic, unary), numbers)


def _edges_of_sum(number: Number) -> int:
    """Estimate the edges in a decision diagram of the values of `number`, if it has several addends."""
    if not addends_of(number) or Affine.of(number):
        return 0
    addends = leaves([(1, number)])
    sizes = [len(leaf.equals or ()) or leaf.high - leaf.low + 1 for _, leaf in addends if leaf.value is None]
    return min(math.prod(sizes), sum(sizes) * (number.high - number.low + 1))


def _each_value_once(arithmetic: IntegerArithmetic, numbers: Sequence[Number]) -> Iterator[Wire]:
    """Yield the conditions that each value is taken at most once, and at least once if none is spare."""
    takers: dict[int, list[Number]] = {}
    for number in numbers:
        for value in values_of(number):
            takers.setdefault(value, []).append(number)
    if len(takers) < len(numbers):
        yield FALSE
        return
    for value, own in takers.items():
        if len(own) > 1 or len(takers) == len(numbers):
            wires = [arithmetic.equal_to(number, value) for number in own]
            yield arithmetic.circuit.linear([(1, wire) for wire in wires], None, 1)
            if len(takers) == len(numbers):
                yield arithmetic.circuit.any(wires)


def lex(
    arithmetic: IntegerArithmetic, first: Sequence[Number], second: Sequence[Number], is_strict: bool
) -> Wire:
    """Return the wire that says that `first` comes before `second`, or equals it unless `is_strict`.

    Each position has a gate for the order of the two lists from there on. As in Python, a list comes before
    any longer one that it begins.
    """
    circuit = arithmetic.circuit
    rest = TRUE if len(first) + is_strict <= len(second) else FALSE
    for a, b in reversed(list(zip(first, second, strict=False))):
        if all(0 <= number.low <= number.high <= 1 and not number.equals for number in (a, b)):
            rest = circuit.majority(-a.extended(1)[0], b.extended(1)[0], rest)
        else:
            is_less = arithmetic.compare("<", a, b) if rest != TRUE else TRUE
            is_at_most = arithmetic.compare("<=", a, b) if rest != FALSE else TRUE
            rest = circuit.all((is_at_most, circuit.any((is_less, rest))))
    return _conjunction(arithmetic, [rest], chain(first, second))


def _not_negative(arithmetic: IntegerArithmetic, task: Task, number: Number) -> Wire:
    return arithmetic.circuit.any((-task.is_present, arithmetic.compare(">=", number, ZERO)))


def no_overlap(arithmetic: IntegerArithmetic, tasks: Sequence[Task]) -> Wire:
    """Return the wire that says that of any two tasks that take time, one ends before the other starts."""
    circuit, compare = arithmetic.circuit, arithmetic.compare
    wires = [_not_negative(arithmetic, task, task.duration) for task in tasks]
    spans = [
        (task.start, arithmetic.add(task.start, task.duration), is_idle)
        for task in tasks
        if (is_idle := circuit.any((-task.is_present, compare("<=", task.duration, ZERO)))) != TRUE
    ]
    for (start, end, is_idle), (other_start, other_end, is_other_idle) in combinations(spans, 2):
        in_turn = compare("<=", end, other_start), compare("<=", other_end, start)
        wires.append(circuit.any((is_idle, is_other_idle, *in_turn)))
    return _conjunction(arithmetic, wires, chain.from_iterable(task[:2] for task in tasks))


def cumulative(
    arithmetic: IntegerArithmetic, tasks: Sequence[Task], demands: Sequence[Number], capacity: Number
) -> Wire:
    """Return the wire that says that the demands of the running tasks never add up to more than `capacity`.

    The load is bounded at each time at which a task can start. If a start or an end is binary, the load is
    bounded at the start of each task instead. These are the time decomposition and the task decomposition of
    Schutt, Feydy, Stuckey and Wallace (2009). On order literals the second would be the larger one.
    """
    wires = [arithmetic.compare(">=", capacity, ZERO)]
    loads = []
    for task, demand in zip(tasks, demands, strict=True):
        wires += (_not_negative(arithmetic, task, number) for number in (task.duration, demand))
        if task.is_present != FALSE and task.duration.high > 0 and demand.high > 0:
            loads.append((task, arithmetic.weighted(demand)))
    room = [(-weight, wire) for weight, wire in arithmetic.weighted(capacity)]
    for are_running in _moments(arithmetic, [task for task, _ in loads]):
        terms = list(room)
        for is_running, (task, demand_terms) in zip(are_running, loads, strict=True):
            for weight, wire in demand_terms if is_running != FALSE else ():
                terms.append((weight, arithmetic.circuit.all((is_running, task.is_present, wire))))
        wires.append(arithmetic.circuit.linear(terms, None, 0))
    return _conjunction(arithmetic, wires, [*chain.from_iterable(task[:2] for task in tasks), *demands])


def _moments(arithmetic: IntegerArithmetic, tasks: Sequence[Task]) -> Iterator[list[Wire]]:
    """Yield, for each moment at which the load must be bounded, the wires that say which tasks run then."""
    circuit, starts = arithmetic.circuit, [task.start for task in tasks]
    ends = [arithmetic.add(task.start, task.duration) for task in tasks]
    unary = arithmetic.all_unary([*starts, *ends])
    if unary:
        spans = list(zip(unary[: len(tasks)], unary[len(tasks) :], strict=True))
        for time in sorted(set().union(*(values_of(start) for start, _ in spans))):
            yield [
                circuit.all((-arithmetic.reaching(start, time + 1), arithmetic.reaching(end, time + 1)))
                for start, end in spans
            ]
        return
    starts = [as_binary(start) if start.high - start.low > FEW_VALUES else start for start in starts]
    ends = [arithmetic.add(start, task.duration) for start, task in zip(starts, tasks, strict=True)]
    for moment in starts:
        yield [
            circuit.all((arithmetic.compare("<=", start, moment), arithmetic.compare("<", moment, end)))
            for start, end in zip(starts, ends, strict=True)
        ]


def circuit_through_all(
    arithmetic: IntegerArithmetic, successors: Sequence[Number], ruled_out: dict[Wire, None]
) -> Wire:
    """Return the wire that says that the arcs from each node i to `successors[i]` form one cycle.

    The successors must be a permutation, and no cycle may avoid node 0. `ruled_out` has the wires that are
    required already, since an arc that they forbid needs no gate.
    """
    nodes = range(len(successors))
    numbers = [arithmetic.unary(number) or number for number in successors]
    matrix = [[arithmetic.equal_to(number, node) for node in nodes] for number in numbers]
    wires = [arithmetic.is_inside(number, len(nodes)) for number in numbers]
    for column in zip(*matrix, strict=True):
        wires += (
            arithmetic.circuit.linear([(1, arc) for arc in column], None, 1),
            arithmetic.circuit.any(column),
        )
    wires += (-matrix[node][node] for node in nodes[1:])
    arcs = {
        (tail, head): arc
        for tail, head in permutations(nodes[1:], 2)
        if (arc := matrix[tail][head]) != FALSE and -arc not in ruled_out
    }
    if (order := _elimination_order(nodes[1:], arcs)) is None:
        wires += _long_walk(arithmetic, matrix)
    else:
        wires += _acyclic(arithmetic, order, arcs)
    return _conjunction(arithmetic, wires, successors)


def _elimination_order(nodes: Sequence[int], arcs: Iterable[tuple[int, int]]) -> list[int] | None:
    """Order the nodes, always taking the one with the fewest paths. Return None if there are too many."""
    tails, heads = ({node: set[int]() for node in nodes} for _ in range(2))
    for tail, head in arcs:
        tails[head].add(tail)
        heads[tail].add(head)
    order, shortcuts = [], 0
    while tails:
        order.append(node := min(tails, key=lambda node: len(tails[node]) * len(heads[node])))
        before, after = tails.pop(node), heads.pop(node)
        if (shortcuts := shortcuts + len(before) * len(after)) > _MOST_SHORTCUTS:
            return None
        for tail in before:
            heads[tail] = (heads[tail] | after) - {node, tail}
        for head in after:
            tails[head] = (tails[head] | before) - {node, head}
    return order


def _acyclic(
    arithmetic: IntegerArithmetic, order: Sequence[int], arcs: dict[tuple[int, int], Wire]
) -> Iterator[Wire]:
    """Yield the conditions that the true arcs form no cycle, by vertex elimination.

    Eliminating a node joins each arc into it with each arc out of it, and forbids that they are opposite
    (Rankooh and Rintanen, 2022).
    """
    circuit = arithmetic.circuit
    into, out_of = ({node: dict[int, Wire]() for node in order} for _ in range(2))
    for (tail, head), arc in arcs.items():
        into[head][tail] = out_of[tail][head] = arc
    for node in order:
        before, after = into.pop(node), out_of.pop(node)
        for head in after:
            del into[head][node]
        for tail, first in before.items():
            del out_of[tail][node]
            for head, second in after.items():
                if head == tail:
                    yield -circuit.all((first, second))
                else:
                    joined = circuit.any((circuit.all((first, second)), out_of[tail].get(head, FALSE)))
                    into[head][tail] = out_of[tail][head] = joined


def _long_walk(arithmetic: IntegerArithmetic, matrix: Sequence[Sequence[Wire]]) -> Iterator[Wire]:
    """Yield the conditions that the walk from node 0 does not return before it has passed all nodes.

    The node after each step is a binary number, so that the size grows as n * n * log(n).
    """
    circuit, places = arithmetic.circuit, range((len(matrix) - 1).bit_length())
    bits = [
        [circuit.any(arc for head, arc in enumerate(row) if head >> place & 1) for place in places]
        for row in matrix
    ]
    here = bits[0]
    for _ in range(len(matrix) - 1):
        yield circuit.any(here)
        is_at = [arithmetic.equal_to(Number(here, 0, len(matrix) - 1), node) for node in range(len(matrix))]
        here = [
            circuit.select(*chain.from_iterable(zip(is_at, column, strict=True)))
            for column in zip(*bits, strict=True)
        ]
