"""Bounded variable elimination (Eén and Biere, 2005) of the auxiliary variables that save no clause.

Over the variables that are left, the models stay the same and unit propagation is no weaker.
"""

from collections import defaultdict
from collections.abc import Iterable

from optic.base.clauses import proper, renumbered, restricted, variables_of
from optic.encoders import pruning
from optic.encoders.gadgets import Gadget

_MOST_RESOLVENTS = 40
"""The most pairs of clauses that are resolved for one variable. With more, it can hardly ever go."""
_MOST_SIBLINGS = 30
"""The most clauses of one literal that are searched in a subsumption check."""
_MOST_TO_PRUNE = 200
"""The most clauses that are searched for absorbed ones. So many take some 10 ms."""
_LEAST_GAINS = (1, 0, 1, 0)
"""For each pass, the clauses that an elimination must save.

Real gains come first, since an elimination that saves nothing can spoil one that would.
"""


class _Occurrences:
    """A set of clauses with occurrence lists: `holding` has the clauses of each literal."""

    def __init__(self, clauses: Iterable[Iterable[int]]) -> None:
        self.holding: defaultdict[int, set[frozenset[int]]] = defaultdict(set)
        self.clauses: dict[frozenset[int], None] = {}
        for clause in clauses:
            self.add(frozenset(clause))

    def add(self, clause: frozenset[int]) -> None:
        self.clauses[clause] = None
        for literal in clause:
            self.holding[literal].add(clause)

    def remove(self, clause: frozenset[int]) -> None:
        del self.clauses[clause]
        for literal in clause:
            self.holding[literal].remove(clause)

    def _near(self, clause: frozenset[int]) -> list[frozenset[int]]:
        lists = map(self.holding.__getitem__, clause)
        return [other for occurrences in lists if len(occurrences) <= _MOST_SIBLINGS for other in occurrences]

    def eliminate(self, variable: int, least_gain: int) -> bool:
        """Resolve `variable` away if that saves at least `least_gain` clauses. Return whether it did."""
        positive, negative = self.holding[variable], self.holding[-variable]
        if len(positive) * len(negative) > _MOST_RESOLVENTS and min(len(positive), len(negative)) > 1:
            return False
        resolvents = {(a | b) - {variable, -variable} for a in positive for b in negative}
        room, kept = len(positive) + len(negative) - least_gain, list[frozenset[int]]()
        for clause in sorted(resolvents, key=lambda resolvent: (len(resolvent), sorted(resolvent))):
            is_tautology = any(-literal in clause for literal in clause)
            if not is_tautology and not any(other <= clause for other in (*kept, *self._near(clause))):
                kept.append(clause)
                if len(kept) > room:
                    return False
        for clause in positive | negative:
            self.remove(clause)
        for clause in kept:
            for weaker in {other for other in self._near(clause) if clause < other}:
                self.remove(weaker)
            self.add(clause)
        return True


def eliminated(gadget: Gadget, pins: int) -> Gadget:
    """Return `gadget` without the auxiliary variables that save no clause. Variables 1 to `pins` stay."""
    formula = _Occurrences(gadget.clauses)
    left = waiting = list(range(pins + 1, pins + gadget.auxiliaries + 1))
    for least_gain in _LEAST_GAINS:
        left = [variable for variable in waiting if not formula.eliminate(variable, least_gain)]
        if not least_gain and len(left) == len(waiting):
            break
        waiting = left
    used = variables_of(formula.clauses)
    kept = [*range(1, pins + 1), *(variable for variable in left if variable in used)]
    image = {variable: new for new, variable in enumerate(kept, start=1)}
    return Gadget(
        renumbered((sorted(clause, key=abs) for clause in formula.clauses), image), len(kept) - pins
    )


def tightened(gadget: Gadget, pins: int) -> Gadget:
    """Eliminate variables as `eliminated` does, and drop the absorbed clauses of a small gadget.

    The two steps alternate, since dropping clauses may let more auxiliary variables go.
    """
    gadget = eliminated(gadget, pins)
    while len(gadget.clauses) <= _MOST_TO_PRUNE:
        units = {clause[0] for clause in gadget.clauses if len(clause) == 1}
        rest = proper([*zip(sorted(units)), *restricted(gadget.clauses, units)])
        kept = rest if () in rest else pruning.pruned(rest[::-1], [])[::-1]
        smaller = eliminated(gadget._replace(clauses=kept), pins)
        if len(smaller.clauses) >= len(gadget.clauses):
            break
        gadget = smaller
    return gadget
