"""Proves `pc` for a one-sided counter, sorting network or BDD encoding, from its shape.

Such clauses are Horn, once some variables are negated: each is a rule from a body of atoms to at most one
head. The atoms that propagation makes true are then a model, so it finds every conflict and every true
atom. It could only miss that an atom must be false, because assuming it would lead to a conflict. If no rule
on that way needs two atoms that are both new, the way is a chain of binary clauses, and propagation would
have run back along it. Two atoms can both be new only if they descend from one atom that **forks**.
"""

from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, count
from typing import NamedTuple

from optic.encoders import at_most_one
from optic.model.clauses import Clause, members, variables_of
from optic.model.trail import Trail
from optic.runtime.budget import Budget
from optic.runtime.sat import Oracle

_MOST_ATOMS = 60_000
"""Each has a bit for each of its ancestors, which comes to 225 MB."""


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
    helpers = count(max(variables, default=0) + 1)
    oracle = Oracle((rule for clause in clauses for rule in at_most_one.ladder(clause, helpers)), budget)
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
    shared = _shared_ancestors(rules, atoms, visible) if len(atoms) <= _MOST_ATOMS else None
    if shared is None:
        return False
    trail, reading = Trail(clauses), {atom: list[_HornClause]() for atom in shared}
    for rule in rules:
        for atom in shared.intersection(rule.body) if rule.head else ():
            reading[atom].append(rule)

    def forks(atom: int, first: _HornClause, second: _HornClause) -> bool:
        budget.check()
        rest = [other for other in (*first.body, *second.body) if other != atom]
        stay_free = trail.start(rest) and all(map(trail.is_free, (atom, first.head, second.head)))
        return stay_free and first.head != second.head

    return not any(forks(atom, *pair) for atom in shared for pair in combinations(reading[atom], 2))


def _shared_ancestors(
    rules: Sequence[_HornClause], atoms: set[int], visible: Collection[int]
) -> set[int] | None:
    """The atoms that a visible one leads to, and that lead to two atoms of one body.

    None if one of those two is such an atom itself, or if the rules form a cycle.
    """
    parents = {atom: set[int]() for atom in sorted(atoms)}
    for body, head in rules:
        if head:
            parents[head].update(body)
    try:
        order = list(TopologicalSorter(parents).static_order())
    except CycleError:
        return None
    ancestors, own = dict[int, int](), {atom: position for position, atom in enumerate(order)}
    for atom in order:
        mask = 0
        for parent in parents[atom]:
            mask |= ancestors[parent]
        ancestors[atom] = mask | 1 << own[atom] if mask or abs(atom) in visible else 0
    shared = 0
    for body, _ in rules:
        seen = twice = 0
        for atom in body if len(body) > 1 else ():
            twice |= seen & ancestors[atom]
            seen |= ancestors[atom]
        if twice and any(twice >> own[atom] & 1 for atom in body):
            return None
        shared |= twice
    return {order[position] for position in members(shared)}
