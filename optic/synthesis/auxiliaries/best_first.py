"""A best-first search over sets of auxiliaries, which extends Algorithm 2 of Brain et al. (2016).

Every set that has been measured stays a possible parent. The next set to measure is a neighbour of
the parent that looks best, where a parent looks worse the more of its neighbours have been tried.
So the search backs out of dead ends, drops auxiliaries again, and crosses sets that are worse than
the best. Each core runs one such search, in its own random order.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, count

from optic.synthesis.auxiliaries.measuring import MOST_PRIMES, Measured
from optic.synthesis.auxiliaries.neighbours import Neighbours
from optic.synthesis.auxiliaries.space import Choice

_PATIENCE = 500
"""Sets measured without a gain, after which the search ends."""
_FATIGUE = 0.012
"""The share by which a parent counts as larger for each neighbour tried. More gives up on it sooner."""
_CLAUSES_PER_AUXILIARY = 0.5
"""What an auxiliary counts for: enough to break ties, and too little to outweigh a clause."""
_PRIMES_THAT_DOUBLE = 4 * MOST_PRIMES
"""Many primes make every neighbour slow to measure. A parent with this many would count double."""


@dataclass(order=True)
class _Parent:
    cost: float
    """How large it looks, in clauses."""
    age: int
    untried: Iterator[Choice] = field(compare=False)


def best_first(
    plain: Measured, first_try: Choice, neighbours: Neighbours, measure: Callable[[Choice], Measured | None]
) -> Iterator[Measured]:
    """Each set as it is measured, starting from the encoding that has no auxiliaries."""
    seen: dict[frozenset[int], Choice] = {}  # It holds the nodes, because their keys die with them.

    def is_new(chosen: Choice) -> bool:
        key = frozenset(map(int, chosen))
        if key in seen or not 0 < len(chosen) <= neighbours.most:
            return False
        seen[key] = chosen
        return True

    ages = count()
    parents = [_Parent(len(plain.clauses), next(ages), chain([first_try], neighbours.of(plain)))]
    smallest, without_gain = len(plain.clauses), 0
    while parents and without_gain < _PATIENCE:
        parent = heapq.heappop(parents)
        chosen = next(filter(is_new, parent.untried), None)
        if chosen is None:
            continue
        heapq.heappush(parents, _Parent(parent.cost * (1 + _FATIGUE), next(ages), parent.untried))
        without_gain += 1
        if measured := measure(chosen):
            if len(measured.clauses) < smallest:
                smallest, without_gain = len(measured.clauses), 0
            heapq.heappush(parents, _Parent(_cost(measured), next(ages), neighbours.of(measured)))
            yield measured


def _cost(measured: Measured) -> float:
    slowness = 1 + measured.primes / _PRIMES_THAT_DOUBLE
    return len(measured.clauses) * slowness + _CLAUSES_PER_AUXILIARY * len(measured.chosen)
