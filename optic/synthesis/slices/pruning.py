"""Drops the clauses of each slice that its neighbours, with the rest of it, make needless."""

from dataclasses import replace

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.trail import Trail
from optic.encoders import pruning
from optic.synthesis.slices import checks
from optic.synthesis.slices.layout import Layout


def pruned(layout: Layout, minimal: bool, budget: Budget) -> Layout:
    """It has the same models and, unless only those matter, the same propagation."""
    slices, dropped = list(layout.slices), set[Clause]()
    for position, neighbours in enumerate(layout.neighbours):
        budget.check()
        own = sorted(slices[position], key=len, reverse=True)
        around = [clause for other in neighbours for clause in slices[other]]
        slices[position] = pruning.pruned(own, around, minimal)
        dropped.update(set(own).difference(slices[position]))
    kept = [clause for clauses in slices for clause in clauses]
    checks.require(_follow(dropped, kept, minimal), "a clause that was dropped is needed")
    return replace(layout, slices=slices)


def _follow(dropped: set[Clause], kept: list[Clause], minimal: bool) -> bool:
    """Whether all the dropped clauses follow by propagation. One may need another that was dropped later."""
    shown: set[Clause] = set()
    while left := dropped - shown:
        trail = Trail([*kept, *shown])
        if not (more := {clause for clause in left if pruning.follows(trail, clause, minimal)}):
            return False
        shown |= more
    return True
