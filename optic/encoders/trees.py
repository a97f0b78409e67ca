"""The cheapest tree of merges for a count, by dynamic programming over the number of literals in a node.

A node has only the digits that can matter to the bounds. It also rules out any count that would break them,
which is cheaper than handing that count on.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from math import comb, inf
from typing import NamedTuple

from optic.base.graphs import bottom_up
from optic.encoders import synthesized
from optic.encoders.merges import Auxiliaries, Merge, with_goals

_MOST_SINGLES = 5
"""Literals that a merge adds without sorting them first. Its clauses spell out their subsets."""
_ORDER_LEFT = 0.9
"""The share of the clauses for the order of digits that pruning leaves."""
_PLAIN = 64
"""Literals that are added to order integers. Up to here they get a plain totalizer: in a search for trails
that has a sixth more clauses than the cheapest tree, and is solved in a quarter less time."""
_NARROW = 8
"""Digits of a node. Up to here every split of a node is priced."""


class Want(NamedTuple):
    """The digits `low..high` of a number. The range may reach past those that it has."""

    low: int
    high: int
    has_lower_bound: bool = False
    """Whether the digit below them must hold."""
    has_upper_bound: bool = False
    """Whether the digit above them must not."""

    def of_part(self, rest: int) -> "Want":
        """What that asks of one addend, if the others add at most `rest`."""
        return Want(self.low - rest, self.high, self.has_lower_bound, self.has_upper_bound)

    def order_literals(self, size: int) -> range:
        """Those that a number of this size has."""
        return range(max(self.low, 1), min(self.high, size) + 1)


class Joint(NamedTuple):
    """A merge of two nodes, by their positions: the numbers, then the literals, then the steps."""

    left: int
    right: int
    is_open: bool = False
    """Whether its digits stay formulas, for a direct merge to read."""
    is_direct: bool = False
    """Whether it must be."""
    is_synthesized: bool = False
    """Whether a block of the synthesizer's is cheaper for the digits that are planned."""


class _Split(NamedTuple):
    price: float
    left: int
    right: int
    is_right_open: bool = False
    is_synthesized: bool = False


class MergeTree(NamedTuple):
    """The last step is the root."""

    steps: list[Joint]
    price: float


@lru_cache(maxsize=256)
def best_tree(
    numbers: tuple[int, ...],
    literals: int,
    want: Want,
    style: Auxiliaries,
    *,
    are_counts: bool = False,
    is_whole: bool = False,
) -> MergeTree:
    """For numbers with so many digits, and single literals. `want` spans one or two digits of the root.

    With `is_whole`, all that it spans are made. Unless the numbers are counts themselves, the merges that
    they go into are direct.
    """
    prices = _Pricing(sum(numbers) + literals, want, style, is_whole)
    steps: list[Joint] = []
    waiting = [(size, position) for position, size in enumerate(numbers)]
    price, is_plain = 0.0, bool(numbers) and not are_counts and literals <= _PLAIN
    if literals:
        splits = prices.halves(literals) if is_plain else prices.splits(literals)
        price = splits[literals].price
        waiting.append((literals, _steps_of(splits, literals, len(numbers), steps)))
    steps = [step._replace(is_direct=True) for step in steps] if is_plain else steps
    heapq.heapify(waiting)
    while len(waiting) > 1:
        (right, right_at), (left, left_at) = heapq.heappop(waiting), heapq.heappop(waiting)
        price += prices.of_merge(left, right, is_direct=not are_counts)
        steps.append(Joint(left_at, right_at, is_direct=not are_counts))
        heapq.heappush(waiting, (left + right, len(numbers) + literals + len(steps) - 1))
    return MergeTree(steps, price)


def _steps_of(splits: dict[int, _Split], literals: int, first: int, steps: list[Joint]) -> int:
    """Append those of the literals, which begin at position `first`. Returns the position of their sum."""
    unread, made = iter(range(first, first + literals)), list[int]()
    waiting = [(literals, False, False)]
    while waiting:
        count, is_open, has_parts = waiting.pop()
        if count == 1:
            made.append(next(unread))
        elif has_parts:
            right = made.pop()
            is_direct = is_open or (right >= first + literals and steps[-1].is_open)
            steps.append(
                Joint(made.pop(), right, is_open, is_direct, not is_open and splits[count].is_synthesized)
            )
            made.append(first + literals + len(steps) - 1)
        else:
            _, left, right, is_right_open, _ = _Split(0, count - 1, 1, True) if is_open else splits[count]
            waiting += [(count, is_open, True), (right, is_right_open, False), (left, is_open, False)]
    return made[0]


class _Pricing:
    """Of the nodes under one root."""

    def __init__(self, total: int, want: Want, style: Auxiliaries, is_whole: bool) -> None:
        self._root = 0 if is_whole else total
        """The size of the node that gets no digits of its own."""
        self._total, self._want, self._style = total, want, style
        self._order_literals = cache(lambda size: want.of_part(total - size).order_literals(size))
        self._width = max(len(self._order_literals(size)) for size in (min(want.high, total), total // 2))
        self._best = {1: _Split(0, 0, 0)}
        self._block = 0

    def _merge(self, left: int, right: int) -> tuple[Merge, bool, bool]:
        """That of the parts' digits, and whether it has a floor and a cap."""
        a, b, own = (
            self._order_literals(left),
            self._order_literals(right),
            self._order_literals(left + right),
        )
        base, want = a.start + b.start - 2, self._want
        merge = Merge(len(a), len(b), own.start - base, own.stop - 1 - base)
        return (
            merge,
            want.has_lower_bound and own.start > 1,
            want.has_upper_bound and left + right > want.high,
        )

    def _sums(self, left: int, right: int) -> tuple[list[int], list[int]]:
        """Those that a direct merge has a clause for: for reaching them, and for not passing them."""
        merge, has_lower_bound, has_upper_bound = self._merge(left, right)
        order_literals: Sequence[int] = range(merge.low, merge.high + 1)
        if left + right == self._root:
            order_literals = () if has_lower_bound or has_upper_bound else sorted({merge.low, merge.high})
        missed = [
            *(order_literal - 1 for order_literal in order_literals),
            *[merge.low - 2] * has_lower_bound,
        ]
        return [*order_literals, *[merge.high + 1] * has_upper_bound], missed

    def of_merge(self, left: int, right: int, is_direct: bool = False) -> float:
        """With the clauses that rule counts out, and any that keep its digits in order."""
        merge, has_lower_bound, has_upper_bound = self._merge(left, right)
        if left + right == self._root:
            reached, missed = self._sums(left, right)
            return sum(Merge(merge.left, merge.right, t, t).pairs() for t in (*reached, *missed))
        return with_goals(merge, has_lower_bound, has_upper_bound, self._style, is_direct)[0] + self._order(
            left, right
        )

    def _order(self, left: int, right: int) -> float:
        """A merge that adds one literal keeps its digits in order through the other side."""
        needs_order = self._style is Auxiliaries.COMPLETE and right > 1 and left + right != self._root
        return _ORDER_LEFT * max(len(self._order_literals(left + right)) - 1, 0) if needs_order else 0

    def _of_singles(self, left: int, singles: int) -> float:
        """Of a direct merge with so many literals that are not sorted."""
        (reached, missed), others = self._sums(left, singles), len(self._order_literals(left))
        want, own = self._want.of_part(self._total - singles), self._order_literals(singles)
        subsets = [comb(singles, size) for size in range(own.start - 1, own.stop)]
        rules = sum(sum(subsets[max(t - others, 0) : t + 1]) for t in (*reached, *missed))
        rules += comb(singles, want.high + 1) if want.has_upper_bound else 0
        rules += comb(singles, want.low - 2) if want.has_lower_bound and want.low > 1 else 0
        return rules + self._order(left, singles)

    def splits(self, literals: int) -> dict[int, _Split]:
        """The best split of this many literals, and of each part of that."""
        longest = 4 * self._width + 8
        if literals > 2 * longest:
            blocks = [size for size in _sizes(self._width, longest) if size < literals]
            self._solve(blocks)
            middle = self._total // 2
            self._block = min(blocks, key=lambda size: self._adding(middle, size).price / size)
        self._solve([literals])
        return self._best

    def halves(self, literals: int) -> dict[int, _Split]:
        """The same for a balanced tree of direct merges."""
        if literals not in self._best:
            left, right = literals - literals // 2, literals // 2
            parts = sum(self.halves(part)[part].price for part in (left, right))
            self._best[literals] = _Split(parts + self.of_merge(left, right, is_direct=True), left, right)
        return self._best

    def _adding(self, left: int, right: int) -> _Split:
        """The price is that of the right part and of the merge."""
        named = _Split(self._best[right].price + self.of_merge(left, right), left, right)
        if self._style is Auxiliaries.LOOSE or not 1 < right <= _MOST_SINGLES:
            return named
        return min(named, _Split(self._of_singles(left, right), left, right, True))

    def _solve(self, counts: Sequence[int]) -> None:
        def parts(count: int) -> Iterator[int]:
            rights = self._rights(count)
            return (part for right in rights for part in (right, count - right) if part not in self._best)

        for count in bottom_up(counts, int, parts):
            if count not in self._best:
                options = (self._adding(count - right, right) for right in self._rights(count))
                best = min(
                    option._replace(price=option.price + self._best[option.left].price) for option in options
                )
                self._best[count] = min(best, best._replace(price=self._of_block(count), is_synthesized=True))

    def _of_block(self, count: int) -> float:
        order_literals, has_upper_bound = (
            self._order_literals(count),
            self._want.has_upper_bound and count > self._want.high,
        )
        if self._style is Auxiliaries.LOOSE or order_literals.start > 1 or count == self._root:
            return inf
        block = synthesized.sorter(count, len(order_literals), has_upper_bound)
        return len(block.clauses) if block else inf

    def _rights(self, count: int) -> Sequence[int]:
        """The sizes of the right part that are worth pricing."""
        block, longest = self._block, 4 * self._width + 8
        if block and count > 2 * longest and count < self._total:
            is_like_a_half = block >= self._width and not self._adding(count - block, block).is_right_open
            return [count // (2 * block) * block if is_like_a_half else block]
        if self._width <= _NARROW or count <= 4 * _NARROW:
            return range(1, min(max(count // 2, _MOST_SINGLES), count - 1, longest) + 1)
        power = 1 << (count - 1).bit_length() - 1
        return sorted({count // 2, count - power, *([block] if 0 < block < count else ())})


def _sizes(width: int, longest: int) -> list[int]:
    """Of the blocks that a long count may be cut into."""
    if width <= _NARROW:
        return list(range(1, longest + 1))
    near = [*(1 << place for place in range(longest.bit_length())), width, width + 1, 2 * width]
    return sorted({*range(1, 17), *near})
