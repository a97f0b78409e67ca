"""Plans the cheapest tree of merges for a count, by dynamic programming over the sizes of the nodes.

A node has only the order literals that can matter to the bounds. It also rules out any count that would
violate the bounds, which is cheaper than passing that count on to its parent.
"""

import heapq
from collections.abc import Hashable, Sequence
from functools import cache, lru_cache
from math import comb, inf
from typing import NamedTuple, TypeAlias

from optic.base.graphs import bottom_up
from optic.encoders import synthesized
from optic.encoders.merges import AuxiliaryStyle, Merge, with_bounds

_MOST_SINGLES = 5
"""The most literals that a merge adds without sorting them first. Its clauses list their subsets."""
_ORDER_LEFT = 0.9
"""The share of the ordering clauses (each order literal implies the one below) that pruning leaves."""
_PLAIN = 64
"""Up to this many literals get a plain totalizer when they are added to order-encoded integers.

In a search for cipher trails, that has a sixth more clauses than the cheapest tree, and is solved in a
quarter less time.
"""
_NARROW = 8
"""Up to this many order literals per node, every split of a node is priced."""

_Subtree: TypeAlias = tuple[int, bool]
"""The number of literals under a node and whether the node is inlined, which together fix its subtree."""


class WantedRange(NamedTuple):
    """The wanted order literals of a number: the thresholds `low..high`, which may exceed its range."""

    low: int
    high: int
    has_lower_bound: bool = False
    """Whether the number must be at least `low - 1`."""
    has_upper_bound: bool = False
    """Whether the number must be at most `high`."""

    def of_addend(self, rest: int) -> "WantedRange":
        """Return what is wanted of one addend, if the other addends sum to at most `rest`."""
        return WantedRange(self.low - rest, self.high, self.has_lower_bound, self.has_upper_bound)

    def within(self, size: int) -> "WantedRange":
        """Return the range without any bound that a number with the highest value `size` cannot violate."""
        low, high, has_lower_bound, has_upper_bound = self
        return WantedRange(low, high, has_lower_bound and low > 1, has_upper_bound and high < size)

    def thresholds(self, size: int) -> range:
        """Return the wanted thresholds that a number with the highest value `size` has."""
        return range(max(self.low, 1), min(self.high, size) + 1)


class MergeStep(NamedTuple):
    """A merge of two nodes. Positions count the given numbers, then the single literals, then the steps."""

    left: int
    right: int
    is_inlined: bool = False
    """Whether the node's order literals stay formulas without variables, for a direct merge to read."""
    is_direct: bool = False
    """Whether the merge must be a direct one."""
    is_synthesized: bool = False
    """Whether a synthesized sorter is cheaper than merges for the planned order literals."""


class _Split(NamedTuple):
    """A way to count some literals as two groups of `left` and `right` literals, with its price."""

    price: float
    left: int
    right: int
    is_right_inlined: bool = False
    is_synthesized: bool = False


class MergeTree(NamedTuple):
    """The merges of a counter, each after its children, and their price. The last step is the root."""

    steps: list[MergeStep]
    price: float


@lru_cache(maxsize=256)
def best_tree(
    numbers: tuple[int, ...],
    literals: int,
    want: WantedRange,
    style: AuxiliaryStyle,
    *,
    are_counts: bool = False,
    is_whole: bool = False,
) -> MergeTree:
    """Return the cheapest tree that adds numbers of the sizes `numbers` and `literals` single literals.

    The root needs only the order literals at the two ends of `want`, or with `is_whole` all that `want`
    spans. The merges that take in the numbers are direct, unless `are_counts` says that these are counts
    themselves.
    """
    prices = _Pricing(sum(numbers) + literals, want, style, is_whole)
    steps: list[MergeStep] = []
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
        steps.append(MergeStep(left_at, right_at, is_direct=not are_counts))
        heapq.heappush(waiting, (left + right, len(numbers) + literals + len(steps) - 1))
    return MergeTree(steps, price)


@lru_cache(maxsize=256)
def distinct_subtrees(literals: int, want: WantedRange, style: AuxiliaryStyle) -> MergeTree:
    """Return the tree that `best_tree` plans for single literals, with one step for all equal subtrees.

    Position 0 stands for any literal, and a step may be a child of many others.
    """
    splits = _Pricing(literals, want, style, is_whole=False).splits(literals)
    subtrees = bottom_up([(literals, False)], tuple, lambda subtree: _children(splits, subtree))
    positions = {subtree: position for position, subtree in enumerate(subtrees)}
    steps = [
        _step(splits, subtree, *(positions[child] for child in _children(splits, subtree)))
        for subtree in subtrees[1:]
    ]
    return MergeTree(steps, splits[literals].price)


def _children(splits: dict[int, _Split], subtree: _Subtree) -> tuple[_Subtree, ...]:
    """Return the left and the right child of `subtree`, or nothing if it is a single literal."""
    count, is_inlined = subtree
    if count == 1:
        return ()
    _, left, right, is_right_inlined, _ = _Split(0, count - 1, 1) if is_inlined else splits[count]
    return (left, is_inlined and left > 1), (right, is_right_inlined)


def _step(splits: dict[int, _Split], subtree: _Subtree, left: int, right: int) -> MergeStep:
    """Return the merge at the root of `subtree`, whose children are at the positions `left` and `right`."""
    count, is_inlined = subtree
    if is_inlined:
        return MergeStep(left, right, is_inlined=True, is_direct=True)
    return MergeStep(left, right, False, splits[count].is_right_inlined, splits[count].is_synthesized)


def _steps_of(splits: dict[int, _Split], literals: int, first: int, steps: list[MergeStep]) -> int:
    """Append to `steps` the merges of the literals, which begin at position `first`. Return their root."""
    unread, made = iter(range(first, first + literals)), list[int]()
    waiting = [((literals, False), False)]
    while waiting:
        subtree, has_children = waiting.pop()
        if has_children:
            steps.append(_step(splits, subtree, *made[-2:]))
            made[-2:] = [first + literals + len(steps) - 1]
        elif children := _children(splits, subtree):
            waiting += [(subtree, True), (children[1], False), (children[0], False)]
        else:
            made.append(next(unread))
    return made[0]


class _Pricing:
    """Prices the nodes under one root. A node is identified by its size, the highest value of its count."""

    def __init__(self, total: int, want: WantedRange, style: AuxiliaryStyle, is_whole: bool) -> None:
        self._root = 0 if is_whole else total
        """The size of the node that gets no order literals of its own, or 0 if there is none."""
        self._total, self._want, self._style = total, want, style
        self._thresholds = cache(lambda size: want.of_addend(total - size).thresholds(size))
        self._width = max(len(self._thresholds(size)) for size in (min(want.high, total), total // 2))
        self._best = {1: _Split(0, 0, 0)}
        self._chunk = 0
        self._additions: dict[Hashable, tuple[float, bool]] = {}
        """The price of adding some literals, and whether they are inlined. A chain repeats one addition."""

    def _merge(self, left: int, right: int) -> tuple[Merge, bool, bool]:
        """Return the merge of two nodes, and whether it has a lower bound and an upper bound to enforce."""
        a, b, wanted = (
            self._thresholds(left),
            self._thresholds(right),
            self._thresholds(left + right),
        )
        base, want = a.start + b.start - 2, self._want
        merge = Merge(len(a), len(b), wanted.start - base, wanted.stop - 1 - base)
        return (
            merge,
            want.has_lower_bound and wanted.start > 1,
            want.has_upper_bound and left + right > want.high,
        )

    def _sums(self, left: int, right: int) -> tuple[list[int], list[int]]:
        """Return the sums that a direct merge has clauses for reaching, and those for not exceeding."""
        merge, has_lower_bound, has_upper_bound = self._merge(left, right)
        thresholds: Sequence[int] = range(merge.low, merge.high + 1)
        if left + right == self._root:
            thresholds = () if has_lower_bound or has_upper_bound else sorted({merge.low, merge.high})
        missed = [
            *(threshold - 1 for threshold in thresholds),
            *[merge.low - 2] * has_lower_bound,
        ]
        return [*thresholds, *[merge.high + 1] * has_upper_bound], missed

    def of_merge(self, left: int, right: int, is_direct: bool = False) -> float:
        """Return the price of a merge, with the clauses for its bounds and any ordering clauses."""
        merge, has_lower_bound, has_upper_bound = self._merge(left, right)
        if left + right == self._root:
            reached, missed = self._sums(left, right)
            return sum(Merge(merge.left, merge.right, t, t).pairs() for t in (*reached, *missed))
        return with_bounds(merge, has_lower_bound, has_upper_bound, self._style, is_direct)[0] + self._order(
            left, right
        )

    def _order(self, left: int, right: int) -> float:
        """Return the price of a merge's ordering clauses.

        A merge that adds one literal needs none, since the order follows from that of its other side.
        """
        needs_order = self._style is AuxiliaryStyle.COMPLETE and right > 1 and left + right != self._root
        return _ORDER_LEFT * max(len(self._thresholds(left + right)) - 1, 0) if needs_order else 0

    def _of_singles(self, left: int, singles: int) -> float:
        """Return the price of a direct merge of a node with `singles` unsorted literals."""
        (reached, missed), others = self._sums(left, singles), len(self._thresholds(left))
        want, wanted = self._want.of_addend(self._total - singles), self._thresholds(singles)
        subsets = [comb(singles, size) for size in range(wanted.start - 1, wanted.stop)]
        rules = sum(sum(subsets[max(t - others, 0) : t + 1]) for t in (*reached, *missed))
        rules += comb(singles, want.high + 1) if want.has_upper_bound else 0
        rules += comb(singles, want.low - 2) if want.has_lower_bound and want.low > 1 else 0
        return rules + self._order(left, singles)

    def splits(self, literals: int) -> dict[int, _Split]:
        """Return by size the best split of `literals` literals and of every node below."""
        longest = 4 * self._width + 8
        if literals > 2 * longest:
            chunks = [size for size in _chunk_sizes(self._width, longest) if size < literals]
            self._solve(chunks)
            middle = self._total // 2
            self._chunk = min(chunks, key=lambda size: self._adding(middle, size).price / size)
        self._solve([literals])
        return self._best

    def halves(self, literals: int) -> dict[int, _Split]:
        """Return by size the splits of a balanced tree of direct merges over `literals` literals."""
        if literals not in self._best:
            left, right = literals - literals // 2, literals // 2
            children = sum(self.halves(child)[child].price for child in (left, right))
            self._best[literals] = _Split(children + self.of_merge(left, right, is_direct=True), left, right)
        return self._best

    def _adding(self, left: int, right: int) -> _Split:
        """Return the best way to add `right` literals to a node. The price leaves out that left node."""
        key = self._merge(left, right), right, left + right == self._root
        if not (best := self._additions.get(key)):
            best = self._best[right].price + self.of_merge(left, right), False
            if self._style is not AuxiliaryStyle.LOOSE and 1 < right <= _MOST_SINGLES:
                best = min(best, (self._of_singles(left, right), True))
            self._additions[key] = best
        return _Split(best[0], left, right, best[1])

    def _solve(self, counts: Sequence[int]) -> None:
        rights, best = cache(self._rights), self._best

        def children(count: int) -> list[int]:
            return [child for right in rights(count) for child in (right, count - right) if child not in best]

        for count in bottom_up(counts, int, children):
            if count not in best:
                options = [self._adding(count - right, right) for right in rights(count)]
                price, left, right, is_right_inlined = min(
                    (option.price + best[option.left].price, *option[1:4]) for option in options
                )
                sorter = self._of_sorter(count)
                best[count] = _Split(min(price, sorter), left, right, is_right_inlined, sorter < price)

    def _of_sorter(self, count: int) -> float:
        """Return the size of the synthesized sorter for `count` literals, or infinity if none fits."""
        thresholds, has_upper_bound = (
            self._thresholds(count),
            self._want.has_upper_bound and count > self._want.high,
        )
        if self._style is AuxiliaryStyle.LOOSE or thresholds.start > 1 or count == self._root:
            return inf
        sorter = synthesized.sorter(count, len(thresholds), has_upper_bound)
        return len(sorter.clauses) if sorter else inf

    def _rights(self, count: int) -> Sequence[int]:
        """Return the sizes of the right child that are worth pricing."""
        chunk, longest = self._chunk, 4 * self._width + 8
        if chunk and count > 2 * longest and count < self._total:
            is_like_a_half = chunk >= self._width and not self._adding(count - chunk, chunk).is_right_inlined
            return [count // (2 * chunk) * chunk if is_like_a_half else chunk]
        if self._width <= _NARROW or count <= 4 * _NARROW:
            return range(1, min(max(count // 2, _MOST_SINGLES), count - 1, longest) + 1)
        power = 1 << (count - 1).bit_length() - 1
        return sorted({count // 2, count - power, *([chunk] if 0 < chunk < count else ())})


def _chunk_sizes(width: int, longest: int) -> list[int]:
    """Return the sizes of the chunks that a long count may be cut into."""
    if width <= _NARROW:
        return list(range(1, longest + 1))
    near = [*(1 << place for place in range(longest.bit_length())), width, width + 1, 2 * width]
    return sorted({*range(1, 17), *near})
