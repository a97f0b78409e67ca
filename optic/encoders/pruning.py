"""Finds clauses that add nothing to unit propagation (Atserias, Fichte and Thurley, 2011).

Such a clause is **absorbed**. Dropping it changes neither the models nor any fixpoint of propagation.
"""

from collections.abc import Sequence
from functools import lru_cache

from optic.base.clauses import Clause, negated, renumbered
from optic.base.trail import Trail

_LARGEST_WINDOW = 500
"""The most clauses that are examined together. The work is quadratic, and the gain a few percent."""


def pruned(clauses: Sequence[Clause], around: Sequence[Clause], minimal: bool = False) -> list[Clause]:
    """Return `clauses` without those that the remaining ones and the clauses `around` absorb.

    If `minimal`, a clause also goes when unit propagation refutes its negation. That keeps the models, but
    may weaken propagation.
    """
    if not clauses or len(clauses) + len(around) > _LARGEST_WINDOW:
        return list(clauses)
    tried = [clause for clause in clauses if len(clause) > 1]
    window = [*tried, *(clause for clause in around if len(clause) > 1)]
    # A long encoding repeats itself, so numbering the variables as they appear gives cache hits.
    variables = dict.fromkeys(abs(literal) for clause in window for literal in clause)
    canonical = renumbered(window, {variable: i for i, variable in enumerate(variables, start=1)})
    needless = _needless(tuple(map(tuple, canonical)), len(tried), minimal)
    kept = [clause for position, clause in enumerate(tried) if position not in needless]
    return [*kept, *(clause for clause in clauses if len(clause) <= 1)]


@lru_cache(maxsize=1024)
def _needless(window: tuple[Clause, ...], tried: int, minimal: bool) -> frozenset[int]:
    """Return the positions of the clauses that can go, among the first `tried` of `window`."""
    trail, found = Trail(window), set()
    for position in range(tried):
        trail.set_aside(position)
        if follows(trail, window[position], minimal):
            found.add(position)
        else:
            trail.restore(position)
    return frozenset(found)


def follows(trail: Trail, clause: Clause, minimal: bool) -> bool:
    """Whether the clauses of `trail` absorb `clause`, or if `minimal`, refute its negation by propagation."""

    def propagates(goal: int) -> bool:
        return not trail.start(-other for other in clause if other != goal) or goal in trail.true

    answer = not trail.start(negated(clause)) if minimal else all(map(propagates, clause))
    trail.start()
    return answer
