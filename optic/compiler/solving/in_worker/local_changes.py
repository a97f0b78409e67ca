"""Cheaper models near the best one, found by short queries that need no encoding of the cost.

Each query assumes that one term of the cost is lower. There are two kinds, and each gets further where the
other is stuck:

- A free change leaves all else to the solver's phases, as Polosat does (Nadel, 2020).
- A repair also assumes that no other term is higher. While that is unsatisfiable, it gives up the cheapest
  assumption of the core.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, takewhile

from optic.base.sat import Oracle
from optic.compiler.solving.requests import Cost

_CONFLICTS = 200
"""The most conflicts of one query."""
_MOST_GIVEN_UP = 6
"""The most assumptions that one repair gives up."""
_FRUITLESS_SECONDS = 0.15
"""A round over all terms ends early if it has found no cheaper model for so long."""


class LocalChanges:
    """The search from the model that `oracle` has just found under the `assumed` literals."""

    def __init__(self, oracle: Oracle, assumed: Sequence[int], cost: Cost) -> None:
        self._oracle, self._assumed, self._groups = oracle, assumed, cost.groups
        self._paid = self._true_terms()
        """For each group of the cost, its terms that are true in the best model."""

    def _true_terms(self) -> list[list[tuple[int, int]]]:
        holds = self._oracle.holds
        return [list(takewhile(lambda term: holds(term[1]), group)) for group in self._groups]

    def steps(self) -> Iterator[bool]:
        """Try one change after another, until neither kind gains. Yield whether each gave a cheaper model."""
        rounds_without_gain = 0
        for change in cycle((self._repair, self._free_change)):
            rounds_without_gain += 1
            for has_gained in self._round(change):
                rounds_without_gain *= not has_gained
                yield has_gained
            if rounds_without_gain == 2:
                return

    def _round(self, change: Callable[[int, int], bool]) -> Iterator[bool]:
        """Try to halve the true terms of each group, the costliest group first."""
        end = time.monotonic() + _FRUITLESS_SECONDS
        for position in sorted(range(len(self._groups)), key=lambda at: -_total(self._paid[at])):
            if time.monotonic() > end:
                return
            if not (unwanted := self._paid[position][len(self._paid[position]) // 2 :]):
                continue
            paid = self._true_terms() if change(-unwanted[0][1], _total(unwanted)) else self._paid
            has_gained = paid is not self._paid and sum(map(_total, paid)) < sum(map(_total, self._paid))
            if has_gained:
                self._paid, end = paid, time.monotonic() + _FRUITLESS_SECONDS
            yield has_gained

    def _free_change(self, wanted: int, gain: int) -> bool:
        return bool(self._oracle.solve([*self._assumed, wanted], _CONFLICTS))

    def _repair(self, wanted: int, gain: int) -> bool:
        """Look for a model with the literal `wanted`, which saves `gain`, and with little else costlier."""
        unpaid = (group[len(paid) :][:1] for group, paid in zip(self._groups, self._paid, strict=True))
        kept, loss = {-literal: weight for terms in unpaid for weight, literal in terms}, 0
        for _ in range(1 + _MOST_GIVEN_UP):
            answer = self._oracle.solve([*self._assumed, wanted, *kept], _CONFLICTS)
            if answer is not False:
                return bool(answer)
            if not (core := sorted(self._oracle.core() & kept.keys())):
                break
            loss += kept.pop(min(core, key=kept.__getitem__))
            if loss > 2 * gain:  # The change may save other terms too, but seldom so much.
                break
        return False


def _total(terms: Sequence[tuple[int, int]]) -> int:
    return sum(weight for weight, _ in terms)
