"""Finds where a CNF might be cut into pieces that form a tree, for the proof of `tree_proof.py`.

Go through the clauses in some order, and join those that share a variable into a group. The variables of a
group that later clauses also have are its **boundary**. They separate the group from the rest of the CNF, so
a small boundary is a candidate for a cut.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from optic.base.budget import Budget
from optic.base.clauses import Clause

_WIDEST = 2000
"""The most variables of a boundary: enough for optic's widest one-hot cut, with its auxiliary variables."""
_CLAUSES_AHEAD = 2
"""A smaller boundary replaces one that it follows within this many clauses per boundary variable."""
_MOST_MEASURED = 40
"""The most neighbours whose fill-in edges are counted. With more, every pair is taken to be a new edge."""
_MOST_NEIGHBOURS = 300
"""The most neighbours of a variable when it is eliminated. The time is quadratic in their number."""


@dataclass(eq=False)
class Candidate:
    """A possible cut, with the clauses between it and the cuts `below`. A root has an empty boundary."""

    boundary: list[int]
    clauses: list[Clause]
    below: list["Candidate"]
    position: int


@dataclass(eq=False)
class _Cluster:
    boundary: set[int] = field(default_factory=set)
    clauses: list[Clause] = field(default_factory=list)
    below: list[Candidate] = field(default_factory=list)


def candidates(clauses: Sequence[Clause]) -> list[Candidate]:
    """Return the candidate cuts for the clauses in this order, each after the candidates below it."""
    last = {abs(literal): position for position, clause in enumerate(clauses) for literal in clause}
    group_of: dict[int, _Cluster] = {}
    found: dict[Candidate, None] = {}
    for position, clause in enumerate(clauses):
        groups = list(dict.fromkeys(group_of[abs(x)] for x in clause if abs(x) in group_of))
        group = max(groups, key=lambda group: len(group.boundary), default=None) or _Cluster()
        for other in groups:
            if other is not group:
                group_of |= dict.fromkeys(other.boundary, group)
                group.boundary |= other.boundary
                group.clauses += other.clauses
                group.below += other.below
        group.clauses.append(clause)
        group.boundary.update(map(abs, clause))
        group_of |= dict.fromkeys(map(abs, clause), group)
        ending = [abs(literal) for literal in clause if last[abs(literal)] == position]
        group.boundary.difference_update(ending)
        if ending and len(group.boundary) <= _WIDEST:
            new = Candidate(sorted(group.boundary), group.clauses, [], position)
            while group.below:
                earlier = group.below.pop()
                width = len(earlier.boundary)
                is_near = position - earlier.position <= _CLAUSES_AHEAD * width
                if is_near and width > max(len(new.boundary), 1):
                    del found[earlier]
                    new.clauses += earlier.clauses
                    group.below += earlier.below
                else:
                    new.below.append(earlier)
            found[new], group.clauses, group.below = None, [], [new]
    return list(found)


def other_orders(clauses: Sequence[Clause], budget: Budget) -> Iterator[Sequence[Clause]]:
    """Yield orders to try if the clauses were shuffled: by highest variable, then by an elimination tree."""
    yield sorted(clauses, key=lambda clause: max(map(abs, clause)))
    if eliminated := elimination(clauses, budget):
        place = _leaves_first(eliminated)
        yield sorted(clauses, key=lambda clause: min(place[abs(literal)] for literal in clause))


def elimination(clauses: Sequence[Clause], budget: Budget) -> dict[int, set[int]] | None:
    """Eliminate the vertices of the primal graph in min-fill order. Return None if the graph is too dense.

    The result maps each variable, in that order, to the neighbours that it had left, which its elimination
    made adjacent. Min-fill takes a chain from its ends.
    """
    neighbours: dict[int, set[int]] = {}
    for clause in clauses:
        for literal in clause:
            neighbours.setdefault(abs(literal), set()).update(
                abs(other) for other in clause if other != literal
            )

    def entry(variable: int) -> tuple[int, int, int]:
        others = neighbours[variable]
        if len(others) > _MOST_MEASURED:
            return len(others) ** 2, len(others), variable
        return sum(len(others - neighbours[other]) - 1 for other in others), len(others), variable

    latest = {variable: entry(variable) for variable in neighbours}
    queue, eliminated = sorted(latest.values()), {}
    while queue:
        _, degree, variable = popped = heapq.heappop(queue)
        if variable in neighbours and latest[variable] == popped:
            budget.check()
            if degree > _MOST_NEIGHBOURS:
                return None
            eliminated[variable] = others = neighbours.pop(variable)
            for other in others:
                neighbours[other] |= others
                neighbours[other] -= {variable, other}
            for other in others:
                latest[other] = entry(other)
                heapq.heappush(queue, latest[other])
    return eliminated


def _leaves_first(eliminated: dict[int, set[int]]) -> dict[int, int]:
    """Return each variable's position in a post-order of the elimination tree, largest subtrees first."""
    step = {variable: i for i, variable in enumerate(eliminated)}
    children: dict[int, list[int]] = {variable: [] for variable in (0, *eliminated)}
    size = dict.fromkeys(children, 1)
    for variable, others in eliminated.items():
        parent = min(others, key=step.__getitem__, default=0)
        children[parent].append(variable)
        size[parent] += size[variable]
    backwards, stack = [], [0]
    while stack:
        backwards.append(stack.pop())
        stack += sorted(children[backwards[-1]], key=size.__getitem__, reverse=True)
    return {variable: place for place, variable in enumerate(reversed(backwards))}
