"""How many primes a function has, without listing them.

It is the recursion of `primes`, on sets of clauses held as a zero-suppressed diagram (Minato, 1993). A
wide, regular function has far too many primes to list, and this finds that out in a moment.
"""

from optic.logic.bdd import Function, Node

_MOST_STEPS = 150_000
"""Nodes visited and set operations: a few tenths of a second, which is lost if there is no answer."""
_NO_CLAUSE, _EMPTY_CLAUSE = 0, 1


class _Ended(Exception):
    """The count has passed the limit, or the steps have run out."""


def count_primes(function: Function, limit: int) -> int | None:
    """The count, or some number above the limit if it is higher, or None if it does not come quickly."""
    counter = _Counter(function, limit)
    try:
        return counter.sizes[counter.primes(function.required)]
    except _Ended:
        return limit + 1 if counter.steps <= _MOST_STEPS else None


class _Counter:
    """A set is the number of a node: a literal, the clauses that hold it (less it), and the others."""

    def __init__(self, function: Function, limit: int) -> None:
        self._diagrams, self._limit, self.steps = function.diagrams, limit, 0
        bottom = 2 * len(function.diagrams.order)
        self._nodes, self.sizes = [(bottom, 0, 0), (bottom, 0, 0)], [0, 1]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._differences: dict[tuple[int, int], int] = {}
        true, false = function.diagrams.true, function.diagrams.false
        self._primes = {int(true): (_NO_CLAUSE, true), int(false): (_EMPTY_CLAUSE, false)}

    def _node(self, literal: int, holding: int, others: int) -> int:
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise _Ended
        if holding == _NO_CLAUSE:
            return others
        node = (literal, holding, others)
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
            self.sizes.append(self.sizes[holding] + self.sizes[others])
        return self._numbers[node]

    def _without(self, these: int, those: int) -> int:
        if these in (_NO_CLAUSE, those):
            return _NO_CLAUSE
        if those == _NO_CLAUSE:
            return these
        if (these, those) not in self._differences:
            literal, holding, others = self._nodes[these]
            theirs, their_holding, their_others = self._nodes[those]
            if theirs < literal:
                self.steps += 1
                found = self._without(these, their_others)
            elif literal < theirs:
                found = self._node(literal, holding, self._without(others, those))
            else:
                found = self._node(
                    literal, self._without(holding, their_holding), self._without(others, their_others)
                )
            self._differences[these, those] = found
        return self._differences[these, those]

    def primes(self, node: Node) -> int:
        """The set of a function's primes. A cofactor or a projection has no more than the whole."""
        if int(node) not in self._primes:
            _, low, high = self._diagrams.branches(node)
            common = self.primes(low | high)
            negative = self._node(2 * node.level + 1, self._without(self.primes(high), common), common)
            found = self._node(2 * node.level, self._without(self.primes(low), common), negative)
            if self.sizes[found] > self._limit:
                raise _Ended
            self._primes[int(node)] = (found, node)
        return self._primes[int(node)][0]
