"""Drops each clause of a slice that its other clauses and those of its neighbours make redundant."""

from dataclasses import replace

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.trail import Trail
from optic.encoders import pruning
from optic.synthesis.slices import checks
from optic.synthesis.slices.layout import Layout


def pruned(layout: Layout, minimal: bool, budget: Budget) -> Layout:
    """Return `layout` without redundant clauses, with the same models and, unless `minimal`, propagation."""
    slices, dropped = list(layout.slices), set[Clause]()
    for position, neighbours in enumerate(layout.neighbours):
        budget.check()
        longest_first = sorted(slices[position], key=len, reverse=True)
        around = [clause for other in neighbours for clause in slices[other]]
        slices[position] = pruning.pruned(longest_first, around, minimal)
        dropped.update(set(longest_first).difference(slices[position]))
    kept = [clause for clauses in slices for clause in clauses]
    checks.require(_follow(dropped, kept, minimal), "a clause that was dropped is needed")
    return replace(layout, slices=slices)


def _follow(dropped: set[Clause], kept: list[Clause], minimal: bool) -> bool:
    """Whether every dropped clause follows from the kept ones by unit propagation.

    One dropped clause may need another that was dropped later, so the check goes in rounds.
    """
    shown: set[Clause] = set()
    while left := dropped - shown:
        trail = Trail([*kept, *shown])
        if not (more := {clause for clause in left if pruning.follows(trail, clause, minimal)}):
            return False
        shown |= more
    return True
