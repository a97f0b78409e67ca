"""The BDD of a bounded weighted sum.

The adders that spell a count of n bits have BDDs of n * n nodes, though `count <= 10` needs only 11 n.
So the spec's reader marks such comparisons, and here they become gates that are built directly.
"""

import math
from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from optic.logic.bdd import Diagrams, Node
from optic.model.errors import TooLarge
from optic.model.reading import Logic

OPERATOR = "sum "
_LOW = attrgetter("low")


def with_sum_gates(logic: Logic) -> Logic:
    """Each marked gate becomes one that holds its bounds and its weights. Only BDDs can take those."""
    if not logic.sums:
        return logic
    gates = list(logic.gates)
    for wire, wires, weights, low, high in logic.sums:
        numbers = (int(wire > 0), low, high, *weights)
        gates[abs(wire)] = (OPERATOR + " ".join(map(str, numbers)), tuple(wires))
    return replace(logic, gates=gates, sums=())


def built(operator: str, nodes: Sequence[Node], diagrams: Diagrams, most_nodes: int) -> Node:
    """The value of a sum gate on these inputs."""
    positive, low, high, *weights = map(int, operator.removeprefix(OPERATOR).split())
    terms = sorted(zip(weights, nodes, strict=True), key=lambda term: term[1].level)
    least = sum(min(weight, 0) for weight in weights)
    bounded = _Bounded([(abs(w), node if w > 0 else ~node) for w, node in terms], diagrams, most_nodes)
    within = bounded.at_most(high - least) & ~bounded.at_most(low - 1 - least)
    return within if positive else ~within


class _Interval(NamedTuple):
    """All the bounds on the remaining terms that come to one function."""

    low: float
    high: float
    node: Node


class _Bounded:
    """Makes each node once, however large the weights (Abío et al., 2012). The weights are positive."""

    def __init__(self, terms: Sequence[tuple[int, Node]], diagrams: Diagrams, most_nodes: int) -> None:
        self._terms, self._diagrams, self._most_nodes, self._made = terms, diagrams, most_nodes, 0
        totals = [*accumulate((weight for weight, _ in reversed(terms)), initial=0)][::-1]
        self._intervals = [
            [_Interval(-math.inf, -1, diagrams.false), _Interval(total, math.inf, diagrams.true)]
            for total in totals
        ]

    def _known(self, level: int, bound: int) -> _Interval | None:
        intervals = self._intervals[level]
        interval = intervals[bisect_right(intervals, bound, key=_LOW) - 1]
        return interval if bound <= interval.high else None

    def at_most(self, bound: int) -> Node:
        weights = {weight for weight, _ in self._terms}
        if len(weights) == 1 and (most := bound // min(weights)) >= 0:
            self._refuse_over((most + 1) * (len(self._terms) - most))  # A count has just so many nodes.
        waiting = [(0, bound)]
        while not (root := self._known(0, bound)):
            level, room = waiting[-1]
            weight, node = self._terms[level]
            off, on = self._known(level + 1, room), self._known(level + 1, room - weight)
            if not off or not on:
                waiting.append((level + 1, room - weight if off else room))
                continue
            waiting.pop()
            low = off.low if on.low == -math.inf else max(off.low, on.low + weight)
            high = off.high if on.high == math.inf else min(off.high, on.high + weight)
            insort(
                self._intervals[level],
                _Interval(low, high, self._diagrams.ite(node, on.node, off.node)),
                key=_LOW,
            )
            self._made += 1
            self._refuse_over(self._made)
        return root.node

    def _refuse_over(self, nodes: int) -> None:
        if nodes > self._most_nodes:
            raise TooLarge(f"the BDD of a weighted sum passes the limit of {self._most_nodes:,} nodes")
