"""The sum of two order-encoded numbers, by the cheapest mix of two kinds of **merge**.

A direct merge, as in a totalizer, has a clause for each pair of order literals (Bailleux and Boufkhad, 2003).
An odd-even merge, as in a sorting network, adds the odd and the even order literals separately, and
interleaves the two sums (Batcher, 1968). Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell (2013) mix the
two by their sizes. Here a conjunction also goes without a variable, so that a loose comparator takes two
clauses and not three.

Making one more input true makes one more order literal true in each sum on the way to the root. So its
consequences lie along one path, and unit propagation runs back along that path: a bound on a count is `pc`
over its literals. But an input that is an order-encoded integer can rise by many at once, and is `pc` only
through direct merges.
"""

import enum
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from optic.encoders.order_literals import ALWAYS, NEVER, ClauseWriter, OrderLiteral, both, either

_CUBE = 0.1
"""The price of a conjunction. It is not 0, since a few conjunctions grow too long and get a variable."""


class AuxiliaryStyle(enum.IntEnum):
    """What a counter promises of its auxiliary variables.

    It is an `IntEnum` because it is a key of busy caches, and an integer is hashed fastest.
    """

    LOOSE = enum.auto()
    """A variable must be true if its sum reaches its threshold, and is unconstrained otherwise."""
    DETERMINED = enum.auto()
    """The inputs determine the auxiliary variables."""
    COMPLETE = enum.auto()
    """The variables are determined, and the clauses are `pc` over them too. That takes direct merges."""


class Merge(NamedTuple):
    """A merge of numbers with `left` and `right` order literals, for the sum's thresholds `low..high`."""

    left: int
    right: int
    low: int
    high: int

    def pairs(self, less: int = 0) -> int:
        """Return how many pairs of values of the two numbers have a sum in `low - less..high - less`."""
        return self._pairs_below(self.high - less + 1) - self._pairs_below(self.low - less)

    def _pairs_below(self, total: int) -> int:
        corners = total, total - self.left - 1, total - self.right - 1, total - self.left - self.right - 2
        whole, past_left, past_right, past_both = (t * (t + 1) // 2 if t > 0 else 0 for t in corners)
        return whole - past_left - past_right + past_both

    def trimmed(self) -> tuple["Merge", int, int]:
        """Return the merge without the inputs' order literals that cannot affect the wanted ones.

        Also return how many were dropped at the low end of the left number and of the right number.
        """
        left, right, low, high = min(self.left, self.high), min(self.right, self.high), self.low, self.high
        below_left, below_right = max(low - right - 1, 0), max(low - left - 1, 0)
        below = below_left + below_right
        return (
            Merge(left - below_left, right - below_right, low - below, high - below),
            below_left,
            below_right,
        )

    def halves(self) -> tuple["Merge", "Merge"]:
        """Return the merge of the odd order literals and the merge of the even ones."""
        left, right, low, high = self
        odd, even = ((left + 1) // 2, (right + 1) // 2), (left // 2, right // 2)
        return (
            Merge(*odd, low // 2 + 1, min(high // 2 + 1, sum(odd))),
            Merge(*even, max(low // 2, 1), min(high // 2, sum(even))),
        )


class MergeChoice(NamedTuple):
    """The best kind of merge, and its price, which includes the clauses that define its order literals."""

    price: float
    is_direct: bool


def _direct_price(merge: Merge, style: AuxiliaryStyle) -> float:
    if merge.low > merge.high:
        return 0
    if style is AuxiliaryStyle.LOOSE:
        return merge.pairs() - (1 - _CUBE) * (merge.high == merge.left + merge.right)
    return merge.pairs() + merge.pairs(less=1)


@lru_cache(maxsize=1 << 16)
def best_merge(merge: Merge, style: AuxiliaryStyle) -> MergeChoice:
    """Choose between a direct and an odd-even merge. The thresholds must be within the sum's range."""
    if merge.low > merge.high:
        return MergeChoice(0, True)
    left, right, low, high = merge = merge.trimmed()[0]
    if not left or not right:
        return MergeChoice(0, True)
    loose = style is AuxiliaryStyle.LOOSE
    direct = _direct_price(merge, style)
    if style is AuxiliaryStyle.COMPLETE or left + right == 2:
        return MergeChoice(direct, True)
    odd, even = merge.halves()
    compared = range(even.low, min(even.high, odd.high - 1) + 1)
    ors = len(compared) - (2 * compared[0] < low if compared else 0)
    ands = len(compared) - (2 * compared[-1] + 1 > high if compared else 0)
    comparators = 2 * ors + _CUBE * ands if loose else 3 * (ors + ands)
    return min(
        MergeChoice(direct, True),
        MergeChoice(best_merge(odd, style).price + best_merge(even, style).price + comparators, False),
    )


@lru_cache(maxsize=1 << 16)
def with_bounds(
    merge: Merge, has_lower_bound: bool, has_upper_bound: bool, style: AuxiliaryStyle, is_direct: bool
) -> tuple[float, Merge]:
    """Return the price of `merge` with bounds on the sum, and the merge to build.

    A lower bound requires the order literal below the wanted ones, and an upper bound forbids the one above
    them. Each bound gets direct clauses, unless it is cheaper to widen the merge to include its order
    literal.
    """
    left, right, low, high = merge
    apart = has_lower_bound * Merge(left, right, low - 2, low - 2).pairs()
    apart += has_upper_bound * Merge(left, right, high + 1, high + 1).pairs()
    if is_direct:
        return _direct_price(merge, style) + apart, merge
    wide = Merge(left, right, max(low - has_lower_bound, 1), min(high + has_upper_bound, left + right))
    price, is_direct = best_merge(wide, style)
    if style is not AuxiliaryStyle.LOOSE:
        price -= has_lower_bound + has_upper_bound
    elif has_upper_bound and wide.trimmed()[0].high % 2:
        price += 1 - _CUBE
    narrow = best_merge(merge, style).price + apart
    return (price, wide) if price < narrow and not is_direct else (narrow, merge)


def direct(a: Sequence[OrderLiteral], b: Sequence[OrderLiteral], threshold: int, loose: bool) -> OrderLiteral:
    """Return the formula for `a + b >= threshold`. The threshold may lie outside the sum's range."""
    if not 0 < threshold <= len(a) + len(b):
        return ALWAYS if threshold <= 0 else NEVER
    off, on = [], []
    for i in range(max(threshold - len(b), 0), min(threshold, len(a)) + 1):
        reached = a[i - 1] if i else ALWAYS, b[threshold - i - 1] if i < threshold else ALWAYS
        off += [x + y for x in reached[0].off for y in reached[1].off]
    for i in () if loose else range(max(threshold - 1 - len(b), 0), min(threshold - 1, len(a)) + 1):
        passed = (
            a[i] if i < len(a) else NEVER,
            b[threshold - i - 1] if threshold - i <= len(b) else NEVER,
        )
        on += [x + y for x in passed[0].on for y in passed[1].on]
    return OrderLiteral(off, on)


@lru_cache(maxsize=1 << 16)
def _layout(
    left: int, right: int, low: int, high: int, style: AuxiliaryStyle
) -> tuple[range, int, int, tuple[Merge, ...]]:
    """Trim a merge. Return its thresholds, the counts of `Merge.trimmed`, and its halves unless direct."""
    merge, below_left, below_right = Merge(left, right, low, high).trimmed()
    halves = () if best_merge(merge, style).is_direct else merge.halves()
    return range(merge.low, merge.high + 1), below_left, below_right, halves


def merged(
    writer: ClauseWriter,
    a: Sequence[OrderLiteral],
    b: Sequence[OrderLiteral],
    low: int,
    high: int,
    style: AuxiliaryStyle,
) -> list[OrderLiteral]:
    """Return the order literals `low..high` of `a + b`, as formulas that have no variables yet."""
    if low > high or not a or not b:
        return [*a, *b][low - 1 : high]
    if len(a) == 1 and len(b) == 1:
        return [either(a[0], b[0]), both(a[0], b[0])][low - 1 : high]
    wanted, below_a, below_b, halves = _layout(len(a), len(b), low, high, style)
    a, b = a[below_a:high], b[below_b:high]
    if not halves:
        return [direct(a, b, threshold, writer.loose) for threshold in wanted]
    odd, even = halves
    odds = merged(writer, a[::2], b[::2], odd.low, odd.high, style)
    evens = merged(writer, a[1::2], b[1::2], even.low, even.high, style)
    found = [odds.pop(0)] if wanted.start == 1 else []
    for i, (x, y) in enumerate(zip_longest(odds, evens, fillvalue=NEVER), start=even.low):
        if x.off and y.off and (2 * i + 1 in wanted or not writer.loose):
            x, y = writer.named(x), writer.named(y)
        if 2 * i in wanted:
            found.append(either(x, y))
        if 2 * i + 1 in wanted:
            found.append(both(x, y))
    return found
