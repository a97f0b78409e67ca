"""Where clauses might be cut into pieces that form a tree.

Go through the clauses in some order, and join those that share a variable. The variables of such a group
that later clauses need are its **boundary**. Where that is small, the group hangs on the rest by it alone.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from optic.base.budget import Budget
from optic.base.clauses import Clause

_WIDEST = 2000
"""Variables of a boundary: a one-hot code of the widest cut that optic makes, with its helpers."""
_CLAUSES_AHEAD = 2
"""For each variable of a boundary. A smaller one that comes within so many takes its place."""
_MOST_MEASURED = 40
"""Neighbours. Of more, all pairs are taken to be new."""
_MOST_NEIGHBOURS = 300
"""Of a variable as it is eliminated. Each takes their square in time."""


@dataclass(eq=False)
class Candidate:
    """The clauses since the candidates below it. With an empty boundary, it is a root."""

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
    """Each after those below it."""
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
    """For shuffled clauses: by when their variables were made, and from the leaves."""
    yield sorted(clauses, key=lambda clause: max(map(abs, clause)))
    if eliminated := elimination(clauses, budget):
        place = _leaves_first(eliminated)
        yield sorted(clauses, key=lambda clause: min(place[abs(literal)] for literal in clause))


def elimination(clauses: Sequence[Clause], budget: Budget) -> dict[int, set[int]] | None:
    """Each variable with its later neighbours, which it joins. None if the graph is too dense.

    Next is always one that makes few new pairs of neighbours, so that a chain is taken from its ends.
    """
    near: dict[int, set[int]] = {}
    for clause in clauses:
        for literal in clause:
            near.setdefault(abs(literal), set()).update(abs(other) for other in clause if other != literal)

    def entry(variable: int) -> tuple[int, int, int]:
        others = near[variable]
        if len(others) > _MOST_MEASURED:
            return len(others) ** 2, len(others), variable
        return sum(len(others - near[other]) - 1 for other in others), len(others), variable

    latest = {variable: entry(variable) for variable in near}
    queue, eliminated = sorted(latest.values()), {}
    while queue:
        _, degree, variable = popped = heapq.heappop(queue)
        if variable in near and latest[variable] == popped:
            budget.check()
            if degree > _MOST_NEIGHBOURS:
                return None
            eliminated[variable] = others = near.pop(variable)
            for other in others:
                near[other] |= others
                near[other] -= {variable, other}
            for other in others:
                latest[other] = entry(other)
                heapq.heappush(queue, latest[other])
    return eliminated


def _leaves_first(eliminated: dict[int, set[int]]) -> dict[int, int]:
    """The place of each variable in a walk of the elimination tree, with the largest subtrees first."""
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
