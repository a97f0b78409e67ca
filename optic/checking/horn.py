"""Proves `pc` for a one-sided counter, sorting network or BDD encoding, from the structure of its clauses.

Such clauses are renamable Horn: once some variables are negated, each is a rule from a body of atoms to at
most one head. The atoms that propagation makes true are then a model, so propagation finds every conflict and
every true atom. It could only miss that an atom must be false, because assuming the atom would lead to a
conflict. Call the atoms that this assumption makes true *new*. If no rule on the way to the conflict needs
two new atoms, the way is a chain of binary clauses, and propagation would have run back along it. Two atoms
of a body can both be new only if they descend from one atom that **forks**: it sets off two rules with
different heads. So the clauses are `pc` if no atom forks.

Take the first atom that forks. The new atoms are then its ancestors and its descendants. So any other
**companion** of it, an atom that is true whenever it is, such as a lower order literal of a sorted count, was
true before.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, count
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, members, negated, variables_of
from optic.base.sat import Oracle
from optic.base.trail import Trail
from optic.encoders import at_most_one

_MOST_ATOMS = 60_000
"""The most atoms for this proof. Each has a bit for each of its ancestors, which comes to 225 MB."""
_MOST_RULES = 30_000
"""The most rules for which companions are computed. Each rule takes a propagation, and each atom a set."""


class _HornClause(NamedTuple):
    body: list[int]
    head: int
    """The implied atom, or 0 if the body implies a conflict."""


def renamings(clauses: Sequence[Clause], budget: Budget) -> Iterator[set[int]]:
    """Yield some Horn renamings: sets of atoms, one literal per variable, of which no clause has two."""
    variables = sorted(variables_of(clauses))
    for atoms in (set(variables), {-variable for variable in variables}):
        if all(len(atoms.intersection(clause)) <= 1 for clause in clauses):
            yield atoms
    auxiliaries = count(max(variables, default=0) + 1)
    oracle = Oracle((rule for clause in clauses for rule in at_most_one.ladder(clause, auxiliaries)), budget)
    for sign in (1, -1):
        oracle.prefer(sign * variable for variable in variables)
        if not oracle.solve():
            return
        yield set(oracle.values(variables))


def is_complete(clauses: Sequence[Clause], atoms: set[int], visible: Collection[int], budget: Budget) -> bool:
    """Return True only if `clauses`, none of which is a unit, are `pc` over the variables `visible`.

    `atoms` is a Horn renaming of the clauses. False means only that this proof fails.
    """
    rules = [
        _HornClause([-x for x in clause if x not in atoms], next((x for x in clause if x in atoms), 0))
        for clause in clauses
    ]
    ancestry = _Ancestry.of(rules, atoms, visible) if len(atoms) <= _MOST_ATOMS else None
    if not ancestry:
        return False
    shared = ancestry.shared(rules)
    trail, triggered = Trail(clauses), {atom: list[_HornClause]() for atom in shared}
    for rule in rules:
        for atom in shared.intersection(rule.body):
            # The atom's descendants may be new too, so they are left out of what must be true before.
            others = [other for other in rule.body if not ancestry.leads(atom, other)]
            if rule.head or len(others) < len(rule.body) - 1:
                triggered[atom].append(_HornClause(others, rule.head))
    companions = cache(lambda: _companions(rules, ancestry.order, visible, budget))

    def forks(atom: int, first: _HornClause, second: _HornClause) -> bool:
        def stay_free(before: Iterable[int]) -> bool:
            return trail.start(before) and all(map(trail.is_free, (atom, first.head, second.head)))

        budget.check()
        rest = [*first.body, *second.body]
        if first.head == second.head or not stay_free(rest):
            return False
        if len(rules) > _MOST_RULES:
            return True
        rest += (
            other
            for other in companions()[atom]
            if not ancestry.leads(atom, other) and not ancestry.leads(other, atom)
        )
        return stay_free(set(rest).union(*(companions()[other] for other in rest)))

    return not any(forks(atom, *pair) for atom in shared for pair in combinations(triggered[atom], 2))


def _companions(
    rules: Sequence[_HornClause], order: Sequence[int], visible: Collection[int], budget: Budget
) -> dict[int, set[int]]:
    """Return for each atom some atoms that propagation makes true whenever it makes that atom true."""
    forward = Trail([(*negated(body), head) for body, head in rules if head])
    bodies: dict[int, list[list[int]]] = {}
    for body, head in rules:
        bodies.setdefault(head, []).append(body)
    found: dict[int, set[int]] = {}
    for atom in order:
        budget.check()
        outcomes = []
        for body in bodies.get(atom, ()) if abs(atom) not in visible else ():
            forward.start(set(body).union(*(found[other] for other in body)))
            outcomes.append(set(forward.true))
        found[atom] = set.intersection(*outcomes) if outcomes else set()
    return found


class _Ancestry(NamedTuple):
    """Which atoms lead to which, through rules from body to head."""

    order: list[int]
    """The atoms in topological order: each comes after the bodies of the rules that derive it."""
    places: dict[int, int]
    ancestors: dict[int, int]
    """For each atom, a bit set by `places` of the atoms on paths to it from visible ones, itself included."""

    @classmethod
    def of(
        cls, rules: Sequence[_HornClause], atoms: set[int], visible: Collection[int]
    ) -> "_Ancestry | None":
        """Return the ancestry of `atoms`, or None if the rules form a cycle."""
        parents = {atom: set[int]() for atom in sorted(atoms)}
        for body, head in rules:
            if head:
                parents[head].update(body)
        try:
            order = list(TopologicalSorter(parents).static_order())
        except CycleError:
            return None
        ancestors, places = dict[int, int](), {atom: place for place, atom in enumerate(order)}
        for atom in order:
            mask = 0
            for parent in parents[atom]:
                mask |= ancestors[parent]
            ancestors[atom] = mask | 1 << places[atom] if mask or abs(atom) in visible else 0
        return cls(order, places, ancestors)

    def leads(self, earlier: int, later: int) -> bool:
        return bool(self.ancestors[later] >> self.places[earlier] & 1)

    def shared(self, rules: Sequence[_HornClause]) -> set[int]:
        """Return the atoms that lead to two atoms of one body."""
        shared = 0
        for body, _ in rules:
            seen = twice = 0
            for atom in body if len(body) > 1 else ():
                twice |= seen & self.ancestors[atom]
                seen |= self.ancestors[atom]
            shared |= twice
        return {self.order[place] for place in members(shared)}
