"""Proves `pc` for a one-sided counter, sorting network or BDD encoding, from its shape.

Such clauses are Horn, once some variables are negated: each is a rule from a body of atoms to at most one
head. The atoms that propagation makes true are then a model, so it finds every conflict and every true
atom. It could only miss that an atom must be false, because assuming it would lead to a conflict. If no rule
on that way needs two atoms that are both new, the way is a chain of binary clauses, and propagation would
have run back along it. Two atoms can both be new only if they descend from one atom that **forks**.

Take the first atom that forks. The new atoms are then its ancestors and its descendants. So any other atom
that is true whenever it is, such as a lower digit of a sorted count, was true before.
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
"""Each has a bit for each of its ancestors, which comes to 225 MB."""
_MOST_RULES = 30_000
"""Among which companions are looked for. Each rule takes a propagation, and each atom keeps a set."""


class _HornClause(NamedTuple):
    body: list[int]
    head: int
    """Or 0."""


def renamings(clauses: Sequence[Clause], budget: Budget) -> Iterator[set[int]]:
    """Sets of atoms, one literal of each variable, such that no clause holds two of them."""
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
    """True only if the clauses, none of them a unit, are `pc` over these variables."""
    rules = [
        _HornClause([-x for x in clause if x not in atoms], next((x for x in clause if x in atoms), 0))
        for clause in clauses
    ]
    lineage = _Lineage.of(rules, atoms, visible) if len(atoms) <= _MOST_ATOMS else None
    if not lineage:
        return False
    shared = lineage.shared(rules)
    trail, parsed = Trail(clauses), {atom: list[_HornClause]() for atom in shared}
    for rule in rules:
        for atom in shared.intersection(rule.body):
            # Its descendants may be new too, so the rule counts as reading it whatever they are.
            others = [other for other in rule.body if not lineage.leads(atom, other)]
            if rule.head or len(others) < len(rule.body) - 1:
                parsed[atom].append(_HornClause(others, rule.head))
    companions = cache(lambda: _companions(rules, lineage.order, visible, budget))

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
            if not lineage.leads(atom, other) and not lineage.leads(other, atom)
        )
        return stay_free(set(rest).union(*(companions()[other] for other in rest)))

    return not any(forks(atom, *pair) for atom in shared for pair in combinations(parsed[atom], 2))


def _companions(
    rules: Sequence[_HornClause], order: Sequence[int], visible: Collection[int], budget: Budget
) -> dict[int, set[int]]:
    """For each atom, some that propagation makes true whenever it makes that one true."""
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


class _Lineage(NamedTuple):
    order: list[int]
    """Each atom after those of its rules' bodies."""
    places: dict[int, int]
    ancestors: dict[int, int]
    """A bit for the place of each atom that leads from a visible one to this one, itself included."""

    @classmethod
    def of(cls, rules: Sequence[_HornClause], atoms: set[int], visible: Collection[int]) -> "_Lineage | None":
        """None if the rules form a cycle."""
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
        """The atoms that lead to two atoms of one body."""
        shared = 0
        for body, _ in rules:
            seen = twice = 0
            for atom in body if len(body) > 1 else ():
                twice |= seen & self.ancestors[atom]
                seen |= self.ancestors[atom]
            shared |= twice
        return {self.order[place] for place in members(shared)}
