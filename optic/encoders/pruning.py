"""Finds clauses that add nothing to unit propagation (Atserias, Fichte and Thurley, 2011).

Such a clause is **absorbed**. Dropping it changes neither the models nor any fixpoint of propagation.
"""

from collections.abc import Sequence
from functools import lru_cache

from optic.base.clauses import Clause, negated, renumbered
from optic.base.trail import Trail

_LARGEST_WINDOW = 500
"""Clauses. The work is quadratic in them, and the gain a few percent."""


def pruned(own: Sequence[Clause], around: Sequence[Clause], minimal: bool = False) -> list[Clause]:
    """Without those that the rest and the clauses around absorb, or if `minimal`, imply by propagation."""
    if not own or len(own) + len(around) > _LARGEST_WINDOW:
        return list(own)
    tried = [clause for clause in own if len(clause) > 1]
    window = [*tried, *(clause for clause in around if len(clause) > 1)]
    # A long encoding repeats itself, so the variables are numbered as they appear.
    variables = dict.fromkeys(abs(literal) for clause in window for literal in clause)
    canonical = renumbered(window, {variable: i for i, variable in enumerate(variables, start=1)})
    needless = _needless(tuple(map(tuple, canonical)), len(tried), minimal)
    kept = [clause for position, clause in enumerate(tried) if position not in needless]
    return [*kept, *(clause for clause in own if len(clause) <= 1)]


@lru_cache(maxsize=1024)
def _needless(window: tuple[Clause, ...], tried: int, minimal: bool) -> frozenset[int]:
    trail, found = Trail(window), set()
    for position in range(tried):
        trail.set_aside(position)
        if follows(trail, window[position], minimal):
            found.add(position)
        else:
            trail.restore(position)
    return frozenset(found)


def follows(trail: Trail, clause: Clause, minimal: bool) -> bool:
    """Whether the trail's clauses absorb this one, or if `minimal`, refute its negation."""

    def propagates(goal: int) -> bool:
        return not trail.start(-other for other in clause if other != goal) or goal in trail.true

    answer = not trail.start(negated(clause)) if minimal else all(map(propagates, clause))
    trail.start()
    return answer
