"""Drops the clauses of each slice that its neighbours, with the rest of it, make needless."""

from dataclasses import replace
from itertools import count

from optic.logic.absorption import Propagator
from optic.model.clauses import Clause
from optic.runtime.budget import Budget
from optic.slices import checks
from optic.slices.layout import Layout

_LARGEST_WINDOW = 500
"""Clauses of a slice and its neighbours. The work is quadratic in them, and the gain a few percent."""


def pruned(layout: Layout, minimal: bool, budget: Budget) -> Layout:
    """It has the same models and, unless only those matter, the same propagation."""
    slices, dropped = list(layout.slices), list[Clause]()
    known: dict[tuple[int, tuple[Clause, ...]], set[int]] = {}
    for position, neighbours in enumerate(layout.neighbours):
        budget.check()
        own = sorted(slices[position], key=len, reverse=True)
        window = [*own, *(clause for other in neighbours for clause in slices[other])]
        if len(window) <= _LARGEST_WINDOW:
            key = (len(own), _renumbered(window))
            if key not in known:
                known[key] = _needless(window, len(own), minimal)
            slices[position] = [clause for i, clause in enumerate(own) if i not in known[key]]
            dropped += map(own.__getitem__, known[key])
    whole = Propagator([clause for clauses in slices for clause in clauses])
    checks.require(
        all(map(whole.implies if minimal else whole.absorbs, dropped)), "a clause that was dropped is needed"
    )
    return replace(layout, slices=slices)


def _renumbered(clauses: list[Clause]) -> tuple[Clause, ...]:
    """With the variables numbered as they appear, so that equal windows look equal."""
    numbers, image = count(1), dict[int, int]()
    for clause in clauses:
        for literal in clause:
            if literal not in image:
                image[literal] = next(numbers)
                image[-literal] = -image[literal]
    return tuple([tuple(map(image.__getitem__, clause)) for clause in clauses])


def _needless(window: list[Clause], own: int, minimal: bool) -> set[int]:
    propagator = Propagator(window)
    for position in range(own):
        propagator.off.add(position)
        if not (propagator.implies if minimal else propagator.absorbs)(window[position]):
            propagator.off.remove(position)
    return propagator.off
