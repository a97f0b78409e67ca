"""The sum of two numbers in the order code, by the cheapest mix of two kinds of **merge**.

A direct merge has a clause for each pair of digits (Bailleux and Boufkhad, 2003). An odd-even merge adds the
odd digits and the even digits apart, and interleaves the two sums (Batcher, 1968). Abío, Nieuwenhuis,
Oliveras and Rodríguez-Carbonell (2013) mix them by their sizes. Here a conjunction also goes without a
variable, so that a loose comparator takes two clauses and not three.

Raising an input by one raises one digit of each sum on the way. So what would follow from it follows along
one path, and unit propagation runs back along that path: a bound on a count is `pc` over its literals. But a
number that is given in the order code can rise by many at once, and is `pc` only through direct merges.
"""

import enum
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from optic.encoders.order_literals import ALWAYS, NEVER, OrderLiteral, Writer, both, either

_CUBE = 0.1
"""The price of a conjunction, since a few grow too long and get a variable."""


class Auxiliaries(enum.IntEnum):
    """What is promised of them. It is a key of busy caches, and an integer is hashed fastest."""

    LOOSE = enum.auto()
    """A helper only says "at least"."""
    DETERMINED = enum.auto()
    """The inputs determine them."""
    COMPLETE = enum.auto()
    """They are determined, and the clauses are `pc` over them too. That takes direct merges."""


class Merge(NamedTuple):
    """Of numbers with so many digits, for the digits `low..high` of their sum."""

    left: int
    right: int
    low: int
    high: int

    def pairs(self, less: int = 0) -> int:
        """How many pairs of values add up to one of the wanted digits, or to `less` less."""
        return self._pairs_below(self.high - less + 1) - self._pairs_below(self.low - less)

    def _pairs_below(self, total: int) -> int:
        corners = total, total - self.left - 1, total - self.right - 1, total - self.left - self.right - 2
        whole, past_left, past_right, past_both = (t * (t + 1) // 2 if t > 0 else 0 for t in corners)
        return whole - past_left - past_right + past_both

    def trimmed(self) -> tuple["Merge", int, int]:
        """Without the digits that cannot matter, and how many of those are at the foot of each side."""
        left, right, low, high = min(self.left, self.high), min(self.right, self.high), self.low, self.high
        below_left, below_right = max(low - right - 1, 0), max(low - left - 1, 0)
        below = below_left + below_right
        return (
            Merge(left - below_left, right - below_right, low - below, high - below),
            below_left,
            below_right,
        )

    def halves(self) -> tuple["Merge", "Merge"]:
        """The merges of the odd digits and of the even ones."""
        left, right, low, high = self
        odd, even = ((left + 1) // 2, (right + 1) // 2), (left // 2, right // 2)
        return (
            Merge(*odd, low // 2 + 1, min(high // 2 + 1, sum(odd))),
            Merge(*even, max(low // 2, 1), min(high // 2, sum(even))),
        )


class Way(NamedTuple):
    """The best for a merge. Its price is about its clauses, those that name its digits included."""

    price: float
    is_direct: bool


def _direct_price(merge: Merge, style: Auxiliaries) -> float:
    if merge.low > merge.high:
        return 0
    if style is Auxiliaries.LOOSE:
        return merge.pairs() - (1 - _CUBE) * (merge.high == merge.left + merge.right)
    return merge.pairs() + merge.pairs(less=1)


@lru_cache(maxsize=1 << 16)
def best_way(merge: Merge, style: Auxiliaries) -> Way:
    """The wanted digits are among those that the sum has."""
    if merge.low > merge.high:
        return Way(0, True)
    left, right, low, high = merge = merge.trimmed()[0]
    if not left or not right:
        return Way(0, True)
    loose = style is Auxiliaries.LOOSE
    direct = _direct_price(merge, style)
    if style is Auxiliaries.COMPLETE or left + right == 2:
        return Way(direct, True)
    odd, even = merge.halves()
    compared = range(even.low, min(even.high, odd.high - 1) + 1)
    ors = len(compared) - (2 * compared[0] < low if compared else 0)
    ands = len(compared) - (2 * compared[-1] + 1 > high if compared else 0)
    own = 2 * ors + _CUBE * ands if loose else 3 * (ors + ands)
    return min(Way(direct, True), Way(best_way(odd, style).price + best_way(even, style).price + own, False))


@lru_cache(maxsize=1 << 16)
def with_goals(
    merge: Merge, has_lower_bound: bool, has_upper_bound: bool, style: Auxiliaries, is_direct: bool
) -> tuple[float, Merge]:
    """The price if the digit below the wanted ones must hold, or the one above must not.

    Those get direct clauses, unless it is cheaper to widen the merge. The merge to make is returned too.
    """
    left, right, low, high = merge
    apart = has_lower_bound * Merge(left, right, low - 2, low - 2).pairs()
    apart += has_upper_bound * Merge(left, right, high + 1, high + 1).pairs()
    if is_direct:
        return _direct_price(merge, style) + apart, merge
    wide = Merge(left, right, max(low - has_lower_bound, 1), min(high + has_upper_bound, left + right))
    price, is_direct = best_way(wide, style)
    if style is not Auxiliaries.LOOSE:
        price -= has_lower_bound + has_upper_bound
    elif has_upper_bound and wide.trimmed()[0].high % 2:
        price += 1 - _CUBE
    narrow = best_way(merge, style).price + apart
    return (price, wide) if price < narrow and not is_direct else (narrow, merge)


def direct(
    a: Sequence[OrderLiteral], b: Sequence[OrderLiteral], order_literal: int, loose: bool
) -> OrderLiteral:
    """One digit of the sum. It may lie outside the sum's range."""
    if not 0 < order_literal <= len(a) + len(b):
        return ALWAYS if order_literal <= 0 else NEVER
    off, on = [], []
    for i in range(max(order_literal - len(b), 0), min(order_literal, len(a)) + 1):
        reached = a[i - 1] if i else ALWAYS, b[order_literal - i - 1] if i < order_literal else ALWAYS
        off += [x + y for x in reached[0].off for y in reached[1].off]
    for i in () if loose else range(max(order_literal - 1 - len(b), 0), min(order_literal - 1, len(a)) + 1):
        passed = (
            a[i] if i < len(a) else NEVER,
            b[order_literal - i - 1] if order_literal - i <= len(b) else NEVER,
        )
        on += [x + y for x in passed[0].on for y in passed[1].on]
    return OrderLiteral(off, on)


@lru_cache(maxsize=1 << 16)
def _layout(
    left: int, right: int, low: int, high: int, style: Auxiliaries
) -> tuple[range, int, int, tuple[Merge, ...]]:
    """The wanted digits and the feet of the sides, once it is trimmed, and its halves unless it is direct."""
    merge, below_left, below_right = Merge(left, right, low, high).trimmed()
    halves = () if best_way(merge, style).is_direct else merge.halves()
    return range(merge.low, merge.high + 1), below_left, below_right, halves


def merged(
    writer: Writer,
    a: Sequence[OrderLiteral],
    b: Sequence[OrderLiteral],
    low: int,
    high: int,
    style: Auxiliaries,
) -> list[OrderLiteral]:
    """The digits `low..high` of the sum, which have no variables yet."""
    if low > high or not a or not b:
        return [*a, *b][low - 1 : high]
    if len(a) == 1 and len(b) == 1:
        return [either(a[0], b[0]), both(a[0], b[0])][low - 1 : high]
    wanted, below_a, below_b, halves = _layout(len(a), len(b), low, high, style)
    a, b = a[below_a:high], b[below_b:high]
    if not halves:
        return [direct(a, b, order_literal, writer.loose) for order_literal in wanted]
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
