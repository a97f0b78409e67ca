"""The subproblems of one set of rows, as a tree, with their bounds and an estimate of the work that is left.

A subproblem's key is a digest of the rows and of every split above it. So a record can only be applied to
the subproblem that it was made for.

The estimate is Knuth's (1975): the cases of a split that nobody has looked into are taken to cost as much as
the others do on average. To make those a fair sample, the search makes **descents**: it goes down from the
root by random choices, until a subproblem closes.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from optic.synthesis.long_proofs.folder import digest
from optic.synthesis.long_proofs.records import Attempt, Case, Rows


class Subtree(NamedTuple):
    """What is known of one subproblem, with all those below it."""

    bound: int
    closed: float
    """The share that is closed, where the cases of each split count alike."""
    waiting: int
    """The number of open subproblems that are not being attempted."""
    spent: float
    """The seconds of the recorded attempts."""
    left: float | None
    """The estimated seconds that are still needed, or None until a descent here has ended."""


class Node:
    """One subproblem. `case` is what it adds to the case of its `parent`."""

    def __init__(self, key: str, parent: "Node | None", case: Case, bound: int) -> None:
        self.key, self.parent, self.case, self.bound = key, parent, case, bound
        self.children: list[Node] = []
        self.seconds, self.is_running = 0.0, False
        self.standing = Subtree(bound, 0, 1, 0, None)

    def ancestors(self) -> Iterator["Node"]:
        """Yield this node, and then each one above it."""
        node: Node | None = self
        while node:
            yield node
            node = node.parent

    def whole_case(self) -> Case:
        """Return the case of this subproblem among all covers."""
        whole = Case()
        for node in self.ancestors():
            whole = whole.joined(node.case)
        return whole


class Tree:
    """The proof that `rows` have no cover below `limit`. It starts from the `recorded` attempts, by key."""

    def __init__(self, rows: Rows, limit: int, recorded: Mapping[str, Sequence[Attempt]], seed: int) -> None:
        self.root, self.limit = Node(digest(rows), None, Case(), 0), limit
        self.covers: list[Sequence[int]] = []
        """The covers that the attempts have found."""
        self._rng, self._picks = random.Random(seed), 0
        for node in self.nodes():
            for attempt in recorded.get(node.key, ()):
                self._apply(node, attempt)
        self.set_limit(limit)
        self._descents = [
            node
            for node in self.nodes()
            if node.children and node.standing.left is None and not any(own.children for own in node.children)
        ]
        """The subproblems that have been split, in each of which a descent is to go on."""

    def nodes(self) -> Iterator[Node]:
        """Yield each node before its children, which the caller may add meanwhile."""
        stack = [self.root]
        while stack:
            yield (node := stack.pop())
            stack += node.children

    def set_limit(self, limit: int) -> None:
        """Ask about covers below `limit` from now on."""
        self.limit = limit
        for node in reversed(list(self.nodes())):
            self._update(node)

    def pick(self) -> Node | None:
        """Return an open subproblem that is not being attempted, and mark it as running.

        Every second descent takes the cases with the lowest bound, so that the bound of the whole rises.
        """
        while self._descents and not self._descents[-1].standing.waiting:
            self._descents.pop()
        node, self._picks = self._descents.pop() if self._descents else self.root, self._picks + 1
        if not node.standing.waiting:
            return None
        prefers_lowest = node is self.root and self._picks % 2 == 0
        while node.children:
            children = [child for child in node.children if child.standing.waiting]
            if prefers_lowest:
                lowest = min(child.standing.bound for child in children)
                children = [child for child in children if child.standing.bound == lowest]
            node = self._rng.choice(children)
        self._set_running(node, True)
        return node

    def finish(self, node: Node, attempt: Attempt | None) -> None:
        """Record the `attempt` at a running subproblem. If there is none, the subproblem waits again."""
        if attempt:
            self._apply(node, attempt)
            for child in node.children:
                self._update(child)
            self._descents += [node] * bool(node.children)
        self._set_running(node, False)

    def _set_running(self, node: Node, is_running: bool) -> None:
        node.is_running = is_running
        for ancestor in node.ancestors():
            self._update(ancestor)

    def _apply(self, node: Node, attempt: Attempt) -> None:
        node.bound, node.seconds = max(node.bound, attempt.bound), node.seconds + attempt.seconds
        self.covers += [] if attempt.cover is None else [attempt.cover]
        if not node.children:
            cases = map(attempt.shared.joined, attempt.cases)
            node.children = [Node(digest([node.key, case]), node, case, node.bound) for case in cases]

    def _update(self, node: Node) -> None:
        """Work out the standing of `node` from those of its children."""
        below = [child.standing for child in node.children]
        bound = max(node.bound, min((own.bound for own in below), default=0))
        spent = node.seconds + sum(own.spent for own in below)
        if bound >= self.limit:
            node.standing = Subtree(bound, 1, 0, spent, 0)
        elif not below:
            node.standing = Subtree(bound, 0, 0 if node.is_running else 1, spent, None)
        else:
            closed = sum(own.closed for own in below) / len(below)
            node.standing = Subtree(bound, closed, sum(own.waiting for own in below), spent, _left(node))


def _left(node: Node) -> float | None:
    """Return the estimated seconds that the cases of `node` still need, or None if there is no fair sample.

    A case that had to be split is known to be hard. Until a descent in it has ended, it is taken to cost as
    much as the other cases that were split, and never as much as those that closed at once.
    """
    tried = [child for child in node.children if child.children or child.standing.left is not None]
    costs = {child: own.spent + own.left for child in tried if (own := child.standing).left is not None}
    if unknown := [child for child in tried if child not in costs]:
        hard = [cost for child, cost in costs.items() if child.children]
        if not hard:
            return None
        costs |= {child: max(fmean(hard), child.standing.spent) for child in unknown}
    if not costs:
        return None
    untried = len(node.children) - len(tried)
    return sum(cost - child.standing.spent for child, cost in costs.items()) + untried * fmean(costs.values())
