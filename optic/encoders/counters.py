"""A count between two bounds, as the smallest tree of merges (a totalizer; Bailleux and Boufkhad, 2003).

Each node of the tree counts some of the literals in the order code, and has variables only for the counts
that can matter to the bounds. A **merge** adds two such counts, or one count and a few single literals,
by the clauses of `thresholds.py`. Its size is a formula, so dynamic programming finds the best tree.

A merge is `pc`, and takes intervals of counts to intervals. The merges form no cycle, so the whole is `pc`
over all its variables. A loose counter only says "at least", and is `pc` over the literals.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from optic.encoders import pruning, thresholds
from optic.model.clauses import Clause, in_turn, renumbered
from optic.model.parts import LOOSE_SLICES, SLICES, Gadget

_MOST_SINGLES = 5
"""Literals that one merge adds. Its clauses spell out their subsets, so more never pay."""
_NARROW = 16
"""Variables of a node. Up to here every size of node is priced. With more, large nodes are only halved."""
_SMALL = 2 * _NARROW + 2
"""Literals. The smaller side of a merge has no more, unless it is a half."""


class _Merge(NamedTuple):
    """All its bounds are on the sum of the inputs' states."""

    inputs: tuple[int, ...]
    """How many states each has."""
    steps: Sequence[int]
    """For each variable of the output, the least sum that makes it true."""
    too_low: int | None
    too_high: int | None
    """The nearest sums that are not allowed, if there are any."""
    loose: bool

    @property
    def needs_order(self) -> bool:
        """A merge that adds one literal to a count keeps its output in order through the count."""
        adds_one = len(self.inputs) == 2 and self.inputs[1] == 2 and isinstance(self.steps, range)
        return not self.loose and not adds_one


@lru_cache(maxsize=1 << 16)
def _size(merge: _Merge) -> int:
    """One clause for each way to just reach a step, and unless it is loose, for each way to just miss it."""
    sums = [*merge.steps, merge.too_high]
    if not merge.loose:
        sums += [*(step - 1 for step in merge.steps), merge.too_low]
    rules = sum(_ways(merge.inputs, total) for total in sums if total is not None)
    return rules + (max(len(merge.steps) - 1, 0) if merge.needs_order else 0)


def _ways(inputs: tuple[int, ...], total: int) -> int:
    """How many combinations of states add up to the total. Any input after the second is one literal."""
    if len(inputs) > 2:
        return _ways(inputs[:-1], total) + _ways(inputs[:-1], total - 1)
    first, second = inputs
    return max(0, min(total, first - 1) - max(0, total - second + 1) + 1)


@lru_cache(maxsize=256)
def _clauses(merge: _Merge) -> thresholds.Thresholds:
    def height(total: int) -> int:
        if merge.too_low is not None and total <= merge.too_low:
            return -1
        is_too_high = merge.too_high is not None and total >= merge.too_high
        return bisect_right(merge.steps, total) + is_too_high

    by_sum = list(map(height, range(sum(merge.inputs))))
    heights = [by_sum[sum(states)] for states in product(*map(range, merge.inputs))]
    found = thresholds.encoded(merge.inputs, len(merge.steps) + 1, heights, merge.loose)
    return found if merge.needs_order else found._replace(order=[])


class _Subtree(NamedTuple):
    """The best tree for some number of literals."""

    size: int
    parts: tuple[int, ...]
    """How many literals each input of its top merge counts."""


class Totalizer:
    """For `low <= count <= high` of n literals. Some counts pass, and neither 0 alone nor n alone does.

    If it is `asserted` it must hold, and may be `loose` if `low` is 0. Otherwise variable n + 1 says whether
    it holds. `size` is known at once, and is never below that of the gadget.
    """

    def __init__(self, literals: int, low: int, high: int, asserted: bool, loose: bool = False) -> None:
        self._literals, self._loose = literals, loose
        self._cuts = [cut for cut in (low, high + 1) if 0 < cut <= literals]
        """The counts at which the truth of the constraint changes."""
        self._asserted = asserted
        self._low = low if asserted and low > 0 else None
        self._high = high if asserted and high < literals else None
        self._holds_at_zero = low == 0
        self._best = {1: _Subtree(0, ())}
        for count in self._counts_to_price():
            self._best[count] = min(_Subtree(self._price(parts), parts) for parts in self._splits(count))
        self.size = self._best[literals].size + (0 if asserted or len(self._cuts) == 1 else 3)

    def _window(self, count: int) -> range:
        """The counts that have a variable, in a node of this many literals."""
        first = self._cuts[0] - (self._literals - count) + (self._low is not None)
        last = self._cuts[-1] - (self._high is not None)
        return range(max(first, 1), min(last, count) + 1)

    def _merge(self, parts: tuple[int, ...]) -> _Merge:
        count, windows = sum(parts), list(map(self._window, parts))
        base = sum(window.start - 1 for window in windows)
        own = self._window(count)
        steps: Sequence[int] = range(own.start - base, own.stop - base)
        if count == self._literals:
            steps = () if self._asserted else tuple(cut - base for cut in self._cuts)
        too_low = None if self._low is None or own.start - 1 <= base else own.start - 2 - base
        too_high = None if self._high is None or count <= self._high else self._high + 1 - base
        return _Merge(tuple(len(window) + 1 for window in windows), steps, too_low, too_high, self._loose)

    def _price(self, parts: tuple[int, ...]) -> int:
        return _size(self._merge(parts)) + sum(self._best[part].size for part in parts)

    def _counts_to_price(self) -> Sequence[int]:
        widest = max(len(self._window(count)) for count in range(1, self._literals + 1))
        if widest <= _NARROW:
            return range(2, self._literals + 1)
        counts, halves = set(range(2, min(self._literals, 2 * _SMALL))), {self._literals}
        while halves:
            counts |= halves
            halves = {half for count in halves if count > 2 * _SMALL for half in (count // 2, -(-count // 2))}
        return sorted(counts | {-(-count // 2) for count in counts if count > 2})

    def _splits(self, count: int) -> Iterator[tuple[int, ...]]:
        """The parts that are worth merging, of those that have been priced."""
        width = max(len(self._window(count)), len(self._window(count // 2)))
        options = [(count - singles, *[1] * singles) for singles in range(1, _MOST_SINGLES + 1)]
        smaller = {count // 2, *range(2, min(count // 2, 2 * width + 2, _SMALL) + 1)}
        options += [(count - part, part) for part in smaller]
        return (parts for parts in options if parts[0] in self._best and parts[1] in self._best)

    def gadget(self) -> Gadget:
        """The clauses. Those that keep a count in order are left out where the merges around see to that."""
        tree = _Wiring(self._literals + (not self._asserted))
        waiting, literals = [(self._literals, False)], iter(range(1, self._literals + 1))
        while waiting:
            count, has_parts = waiting.pop()
            parts = self._best[count].parts
            if count == 1:
                tree.add_literal(next(literals))
            elif not has_parts:
                waiting += [(count, True), *((part, False) for part in reversed(parts))]
            elif count == self._literals and not self._asserted and len(self._cuts) == 1:
                tree.add_merge(self._merge(parts), [-(count + 1) if self._holds_at_zero else count + 1])
            else:
                tree.add_merge(self._merge(parts))
        clauses, output = tree.clauses(), self._literals + 1
        if not self._asserted and len(self._cuts) == 2:
            reached, passed = tree.used - 1, tree.used
            clauses += [(-output, reached), (-output, -passed), (output, -reached, passed)]
        helpers = tree.used - self._literals - (not self._asserted)
        return Gadget(clauses, helpers, LOOSE_SLICES if self._loose and helpers else SLICES)


class _Wiring:
    """Merges over numbered variables, given in postfix order."""

    def __init__(self, used: int) -> None:
        self.used = used
        self._rules: list[list[Clause]] = []
        self._order: list[list[Clause]] = []
        self._neighbours: list[list[int]] = []
        self._open: list[tuple[Sequence[int], int | None]] = []
        """For each count that no merge has read yet: its variables, and the merge that made it."""

    def add_literal(self, literal: int) -> None:
        self._open.append(([literal], None))

    def add_merge(self, merge: _Merge, output: Sequence[int] = ()) -> None:
        """Of the last counts. The output gets new variables, unless some are given."""
        read = [self._open.pop() for _ in merge.inputs][::-1]
        if not output:
            output = range(self.used + 1, self.used + 1 + len(merge.steps))
            self.used += len(output)
        image = in_turn([*(variable for variables, _ in read for variable in variables), *output])
        rules, order, _ = _clauses(merge)
        position, below = len(self._rules), [maker for _, maker in read if maker is not None]
        self._rules.append(list(map(tuple, renumbered(rules, image))))
        self._order.append(list(map(tuple, renumbered(order, image))))
        self._neighbours.append(below)
        for maker in below:
            self._neighbours[maker].append(position)
        self._open.append((output, position))

    def clauses(self) -> list[Clause]:
        found: list[Clause] = []
        for position, neighbours in enumerate(self._neighbours):
            around = [c for other in neighbours for c in (*self._rules[other], *self._order[other])]
            self._order[position] = pruning.pruned(self._order[position], [*self._rules[position], *around])
            found += [*self._rules[position], *self._order[position]]
        return found
