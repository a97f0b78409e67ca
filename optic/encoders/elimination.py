"""Resolves away each helper that saves no clause (Eén and Biere, 2005).

The clauses that are left have the same models and the same unit propagation, over the variables that are
left.
"""

from collections import defaultdict
from collections.abc import Iterable

from optic.base.clauses import proper, renumbered, restricted, variables_of
from optic.encoders import pruning
from optic.encoders.gadgets import Gadget

_MOST_RESOLVENTS = 40
"""Pairs of clauses that are tried for one variable. With more it hardly ever goes."""
_MOST_SIBLINGS = 30
"""Clauses of one literal, among which a stronger one is looked for."""
_MOST_TO_PRUNE = 200
"""Clauses. Looking for absorbed ones among so many takes some 10 ms."""
_LEAST_GAINS = (1, 0, 1, 0)
"""In clauses, for each pass. Gains come first, since a move that gains nothing can spoil one."""


class _Occurrences:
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
        return [other for own in lists if len(own) <= _MOST_SIBLINGS for other in own]

    def eliminate(self, variable: int, least_gain: int) -> bool:
        """Whether that was worth it, and so was done."""
        positive, negative = self.holding[variable], self.holding[-variable]
        if len(positive) * len(negative) > _MOST_RESOLVENTS and min(len(positive), len(negative)) > 1:
            return False
        joined = {(a | b) - {variable, -variable} for a in positive for b in negative}
        room, kept = len(positive) + len(negative) - least_gain, list[frozenset[int]]()
        for clause in sorted(joined, key=lambda own: (len(own), sorted(own))):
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
    """The first `pins` variables stay."""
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
    """A small gadget also loses the clauses that the others absorb, which may let more helpers go."""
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
