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
from optic.synthesis.auxiliaries.space import AuxiliarySet

_PATIENCE, _FIRST_PATIENCE = 500, 120
"""The search ends after measuring this many sets in a row without a gain. It has the smaller patience until
a neighbour has beaten all that was known before, since for most constraints none ever does."""
_PENALTY_PER_TRY = 0.012
"""The share by which a parent's cost grows for each neighbour tried. A higher one gives up on it sooner."""
_CLAUSES_PER_AUXILIARY = 0.5
"""The cost of an auxiliary, in clauses: enough to break ties, and too little to outweigh a clause."""
_PRIMES_THAT_DOUBLE = 4 * MOST_PRIMES
"""Many primes make every neighbour slow to measure. A parent with this many would count double."""


@dataclass(order=True)
class _Parent:
    """A measured set in the queue, with the neighbours of it that have not been tried."""

    cost: float
    """The priority, in clauses: the set's size with penalties for auxiliaries, primes and neighbours
    tried."""
    age: int
    untried: Iterator[AuxiliarySet] = field(compare=False)


def best_first(
    plain: Measured,
    first_try: AuxiliarySet,
    neighbours: Neighbours,
    measure: Callable[[AuxiliarySet], Measured | None],
    to_beat: int,
) -> Iterator[Measured]:
    """Yield each set of auxiliaries as it is measured.

    The search starts from `plain`, the encoding without auxiliaries, and tries `first_try` before the
    neighbours of that. `to_beat` is the size of the best encoding that other searches have found.
    """
    seen: dict[frozenset[int], AuxiliarySet] = {}  # It keeps the nodes alive, or their ids are reused.

    def is_new(chosen: AuxiliarySet) -> bool:
        key = frozenset(map(int, chosen))
        if key in seen or not 0 < len(chosen) <= neighbours.most:
            return False
        seen[key] = chosen
        return True

    ages = count()
    parents = [_Parent(len(plain.clauses), next(ages), chain([first_try], neighbours.of(plain)))]
    smallest, without_gain, patience = len(plain.clauses), 0, _FIRST_PATIENCE
    while parents and without_gain < patience:
        parent = heapq.heappop(parents)
        chosen = next(filter(is_new, parent.untried), None)
        if chosen is None:
            continue
        heapq.heappush(parents, _Parent(parent.cost * (1 + _PENALTY_PER_TRY), next(ages), parent.untried))
        without_gain += 1
        if measured := measure(chosen):
            if len(measured.clauses) < smallest:
                smallest, without_gain = len(measured.clauses), 0
                if smallest < to_beat and chosen is not first_try:
                    patience = _PATIENCE
            heapq.heappush(parents, _Parent(_cost(measured), next(ages), neighbours.of(measured)))
            yield measured


def _cost(measured: Measured) -> float:
    slowness = 1 + measured.primes / _PRIMES_THAT_DOUBLE
    return len(measured.clauses) * slowness + _CLAUSES_PER_AUXILIARY * len(measured.chosen)
