"""Upper bounds on a cost. Each bound is a few assumptions, so that one encoding serves them all."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate

from optic.base.sat import Oracle
from optic.compiler.solving.requests import Cost
from optic.encoders import watchdogs
from optic.encoders.order_literals import ClauseWriter


class CostBounds:
    """Encodes `cost <= bound` for any bound from 0 to `highest`, by adding clauses to `oracle`.

    An ordered cost needs no clauses. Any other gets the dynamic polynomial watchdog of Paxian, Reimer and
    Becker (2018): its top count bounds the cost roughly, and a tare makes up the rest.
    """

    def __init__(self, cost: Cost, highest: int, oracle: Oracle, new_variable: Callable[[], int]) -> None:
        self.highest, self._cost = highest, cost
        if cost.is_ordered:
            self._values = list(accumulate((weight for weight, _ in cost.terms), initial=0))
            return
        self._unit = math.gcd(*(weight for weight, _ in cost.terms))
        terms = [
            [
                (min(weight, highest + self._unit) // self._unit, literal)
                for weight, literal in _within(group, highest)
            ]
            for group in cost.groups
        ]
        self._place = max(map(max, terms))[0].bit_length() - 1
        self._tare = [new_variable() for _ in range(self._place)]
        terms += ([(1 << place, literal)] for place, literal in enumerate(self._tare))
        writer = ClauseWriter(new_variable, loose=True)
        self._reached = []
        for order_literal in watchdogs.multiples(writer, terms, (highest // self._unit >> self._place) + 1):
            self._reached.append(new_variable())
            writer.define(self._reached[-1], order_literal)
        oracle.add(writer.clauses)

    def values_within(self, lower_bound: float, best: float) -> int:
        """Count the values of an ordered cost that are at least `lower_bound` and below `best`."""
        return bisect_left(self._values, best) - bisect_left(self._values, lower_bound)

    def next_above(self, lower_bound: float, is_odd: bool) -> float:
        """Return the next bound to try on an ordered cost, which is just below one of its values.

        The bound admits the first or the first two values from `lower_bound` up, so that the position of the
        highest admitted value is odd exactly if `is_odd`. It is infinite if it would admit every value.
        """
        position = bisect_left(self._values, lower_bound)
        position += (position + is_odd) % 2
        return self._values[position + 1] - 1 if position + 1 < len(self._values) else math.inf

    def at_most(self, bound: int) -> list[int]:
        """Return the assumptions that limit the cost to `bound`."""
        if self._cost.is_ordered:
            return [
                -literal for _, literal in self._cost.groups[0][bisect_right(self._values, bound) - 1 :][:1]
            ]
        multiples, tare = divmod(bound // self._unit, 1 << self._place)
        tares = (-literal if tare >> place & 1 else literal for place, literal in enumerate(self._tare))
        return [-self._reached[multiples], *tares]


def _within(group: Sequence[tuple[int, int]], highest: int) -> Sequence[tuple[int, int]]:
    """Return the start of `group`, up to the first literal that takes the cost past `highest` by itself."""
    return group[: 1 + bisect_right(list(accumulate(weight for weight, _ in group)), highest)]
