"""How many primes a function has, without listing them.

This is the recursion of `primes.py`, on sets of clauses held as a zero-suppressed BDD (Minato, 1993). A
wide, regular function has far too many primes to list, and this finds that out in a moment.
"""

from optic.logic.bdd import Function, Node

_MOST_STEPS = 150_000
"""The most node visits and set operations: a few tenths of a second, which is lost if there is no answer."""
_NO_CLAUSE, _EMPTY_CLAUSE = 0, 1


class _Ended(Exception):
    """The count has passed the limit, or the steps have run out."""


def count_primes(function: Function, limit: int) -> int | None:
    """Return the number of primes, or `limit + 1` if there are more, or None if counting takes too long."""
    counter = _Counter(function, limit)
    try:
        return counter.sizes[counter.primes(function.required)]
    except _Ended:
        return limit + 1 if counter.steps <= _MOST_STEPS else None


class _Counter:
    """A zero-suppressed BDD of clause sets, in which a set is the number of its node.

    A node has a literal, the set of the clauses that contain it (with the literal removed), and the set of
    the other clauses.
    """

    def __init__(self, function: Function, limit: int) -> None:
        self._diagrams, self._limit, self.steps = function.diagrams, limit, 0
        bottom = 2 * len(function.diagrams.order)
        self._nodes, self.sizes = [(bottom, 0, 0), (bottom, 0, 0)], [0, 1]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._differences: dict[tuple[int, int], int] = {}
        true, false = function.diagrams.true, function.diagrams.false
        self._primes = {int(true): (_NO_CLAUSE, true), int(false): (_EMPTY_CLAUSE, false)}

    def _node(self, literal: int, containing: int, others: int) -> int:
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise _Ended
        if containing == _NO_CLAUSE:
            return others
        node = (literal, containing, others)
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
            self.sizes.append(self.sizes[containing] + self.sizes[others])
        return self._numbers[node]

    def _difference(self, first: int, second: int) -> int:
        """Return the set difference of `first` and `second`."""
        if first in (_NO_CLAUSE, second):
            return _NO_CLAUSE
        if second == _NO_CLAUSE:
            return first
        if (first, second) not in self._differences:
            literal, containing, others = self._nodes[first]
            second_literal, second_containing, second_others = self._nodes[second]
            if second_literal < literal:
                self.steps += 1
                found = self._difference(first, second_others)
            elif literal < second_literal:
                found = self._node(literal, containing, self._difference(others, second))
            else:
                found = self._node(
                    literal,
                    self._difference(containing, second_containing),
                    self._difference(others, second_others),
                )
            self._differences[first, second] = found
        return self._differences[first, second]

    def primes(self, node: Node) -> int:
        """Return the set of the primes of `node`.

        No cofactor or projection has more primes than the whole function, so one that exceeds the limit ends
        the count.
        """
        if int(node) not in self._primes:
            _, low, high = self._diagrams.branches(node)
            common = self.primes(low | high)
            negative = self._node(2 * node.level + 1, self._difference(self.primes(high), common), common)
            found = self._node(2 * node.level, self._difference(self.primes(low), common), negative)
            if self.sizes[found] > self._limit:
                raise _Ended
            self._primes[int(node)] = (found, node)
        return self._primes[int(node)][0]
