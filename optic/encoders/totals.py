"""Weighted sums as trees of direct merges: the generalized totalizer of Joshi, Martins and Manquinho (2015).

Terms of one weight are first counted, by `counters.py`. A node gets only the digits that its parent reads,
which is the reduction of Bofill, Coll, Nightingale, Suy, Ulrich-Oltean and Villaret (2022). The two sides of
a merge share no input, so a bound on the sum is `pc` over the inputs.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import NamedTuple

from optic.encoders.counters import Counters, Counting
from optic.encoders.merges import Auxiliaries
from optic.encoders.order_literals import ALWAYS, NEVER, OrderLiteral, Writer
from optic.encoders.trees import MergeTree, Want, best_tree

_WORK_PER_CLAUSE = 4
"""Pairs of values that may be looked at, for each clause that is allowed."""


class Total(NamedTuple):
    """A node: the sum of two earlier ones, or a weighted count of some numbers."""

    values: Sequence[int]
    """All that it can have, from 0 up. The last may stand for all past the limit that it was made with."""
    parts: tuple[int, ...] = ()
    numbers: Sequence[Sequence[int]] = ()
    """The literals of each. The count of the true ones is a position in `values`."""


class _Corners(NamedTuple):
    """Of one digit. Each pair has a position in the values of each part."""

    reaching: list[tuple[int, int]]
    missing: list[tuple[int, int]]
    follows_next: bool = False


class Wiring(NamedTuple):
    """What is to be written, parents first: for each node, the digits that it lacks."""

    price: float
    order_literals: list[tuple[int, dict[int, _Corners]]]


class Totals:
    """Nodes are known by their positions, and digits by positions in their values. The state only grows."""

    def __init__(self, counters: Counters) -> None:
        self._counters = counters
        self.nodes: list[Total] = []
        self.order_literals: dict[tuple[int, int], OrderLiteral] = {}
        self.tallies: dict[int, int] = {}
        """The node in the counters, of each count that has digits."""

    def total(
        self,
        terms: Iterable[Sequence[tuple[int, int]]],
        limit: int,
        most_clauses: float,
        more: Sequence[int] = (),
        *,
        is_only_bound: bool = False,
        is_chain: bool = False,
    ) -> int | None:
        """A node for these terms and `more` nodes, good for bounds up to `limit`, unless it is too large.

        A chain adds one term after another, the heaviest last. That makes it a decision diagram.
        """
        classes: dict[int, list[Sequence[int]]] = {}
        leaves = []
        for term in terms:
            weights, literals = zip(*term, strict=True)
            if len(set(weights)) == 1 and not is_chain:
                classes.setdefault(weights[0], []).append(literals)
            else:
                leaves.append(Total([*accumulate(weights, initial=0)], numbers=[literals]))
        for weight, numbers in classes.items():
            leaves.append(Total([weight * i for i in range(sum(map(len, numbers)) + 1)], numbers=numbers))
        nodes = [*more, *map(self._added, sorted(leaves, key=lambda leaf: leaf.values[-1]))]
        waiting = [(turn, 0, node) if is_chain else self._entry(node) for turn, node in enumerate(nodes)]
        heapq.heapify(waiting)
        work = _WORK_PER_CLAUSE * most_clauses
        while len(waiting) > 1:
            parts = heapq.heappop(waiting)[-1], heapq.heappop(waiting)[-1]
            parts = min(parts, parts[::-1], key=lambda own: len(self.nodes[own[0]].values))
            a, b = (self.nodes[part].values for part in parts)
            if not waiting and is_only_bound:
                return self._added(Total([0, limit], parts))
            if (work := work - len(a) * len(b)) < 0:
                return None
            sums = sorted({x + y for x in a for y in b})
            below = sums[: bisect_left(sums, limit)]
            node = self._added(Total(below + [limit] * (len(below) < len(sums)), parts))
            heapq.heappush(waiting, (0, 0, node) if is_chain else self._entry(node))
        return waiting[0][-1]

    def _added(self, node: Total) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _entry(self, node: int) -> tuple[int, int, int]:
        """Nodes with few values are merged first, and among those, nodes that are alike."""
        values = self.nodes[node].values
        return len(values), values[-1], node

    def place(self, node: int, bound: int) -> int:
        """The digit that says that the sum is at least this."""
        return bisect_left(self.nodes[node].values, bound)

    def wiring(self, root: int, places: Iterable[int], loose: bool, most_clauses: float) -> Wiring | None:
        """What these digits need, unless that is too much. It changes nothing."""
        found, price, waiting = [], 0.0, [(root, set(places))]
        while waiting and price <= most_clauses:
            node, wanted = waiting.pop()
            values, parts, numbers = self.nodes[node]
            lacking = sorted(
                at for at in wanted if 0 < at < len(values) and (node, at) not in self.order_literals
            )
            if not lacking:
                continue
            if not parts:
                found.append((node, dict.fromkeys(lacking, _Corners([], []))))
                sizes, want = sorted(map(len, numbers), reverse=True), Want(lacking[0], lacking[-1])
                price += _tree_of(sizes, want, loose).price
                continue
            a, b = (self.nodes[part].values for part in parts)
            if len(a) * min(len(b), len(lacking)) > _WORK_PER_CLAUSE * most_clauses:
                return None
            rules = dict(zip(lacking, _rules(a, b, [values[at] for at in lacking], loose), strict=True))
            found.append((node, rules))
            pairs = [pair for own in rules.values() for pair in (*own.reaching, *own.missing)]
            price += len(pairs) + sum(own.follows_next for own in rules.values())
            price -= sum(loose and len(own.reaching) == 1 and not own.follows_next for own in rules.values())
            waiting += [(part, {pair[side] for pair in pairs}) for side, part in enumerate(parts)]
        return Wiring(price, found) if price <= most_clauses else None

    def write(self, writer: Writer, wiring: Wiring, is_only_use: bool = False) -> None:
        """Make the digits. For its only use, the root's one digit stays a formula."""
        for position, (node, rules) in reversed(list(enumerate(wiring.order_literals))):
            if not self.nodes[node].parts:
                self._count(writer, node, list(rules))
                continue
            following = NEVER
            for place, own in reversed(rules.items()):
                order_literal = self._formula(self.nodes[node].parts, own, following)
                following = order_literal if is_only_use and not position else writer.named(order_literal)
                self.order_literals[node, place] = following

    def order_literal(self, node: int, place: int) -> OrderLiteral:
        """One that has been made, or is constant."""
        if not 0 < place < len(self.nodes[node].values):
            return NEVER if place else ALWAYS
        return self.order_literals[node, place]

    def _formula(self, parts: Sequence[int], rules: _Corners, following: OrderLiteral) -> OrderLiteral:
        left, right = parts
        reaching, missing = (
            [(self.order_literal(left, i), self.order_literal(right, j)) for i, j in pairs]
            for pairs in rules[:2]
        )
        off = [x + y for a, b in reaching for x in a.off for y in b.off]
        on = [x + y for a, b in missing for x in a.on for y in b.on]
        return OrderLiteral([*off, *following.off] if rules.follows_next else off, on)

    def _count(self, writer: Writer, node: int, places: Sequence[int]) -> None:
        numbers, want = sorted(self.nodes[node].numbers, key=len, reverse=True), Want(places[0], places[-1])
        if node not in self.tallies:
            addends = [
                self._counters.number(list(map(writer.order_literal, literals))) for literals in numbers
            ]
            self.tallies[node] = self._counters.total(
                addends, _tree_of(list(map(len, numbers)), want, writer.loose)
            )
        counting = Counting(
            self._counters, writer, Auxiliaries.LOOSE if writer.loose else Auxiliaries.DETERMINED
        )
        counting.make(self.tallies[node], want)
        for place in places:
            self.order_literals[node, place] = self._counters.order_literals[self.tallies[node], place]


def _tree_of(sizes: Sequence[int], want: Want, loose: bool) -> MergeTree:
    """For numbers in falling order of their sizes."""
    longer = tuple(size for size in sizes if size > 1)
    return best_tree(
        longer,
        len(sizes) - len(longer),
        want,
        Auxiliaries.LOOSE if loose else Auxiliaries.DETERMINED,
        is_whole=want.low < want.high,
    )


def _rules(a: Sequence[int], b: Sequence[int], bounds: Sequence[int], loose: bool) -> Iterator[_Corners]:
    """For each bound, the least pairs that reach it and the greatest that miss it.

    A pair that does so for several bounds serves only the nearest. The digits' order takes it to the others.
    """
    reaching, missing = ([list[tuple[int, int]]() for _ in bounds] for _ in range(2))
    relays = [0] * (len(bounds) + 1)
    for i, x in enumerate(a):
        cuts = range(len(b) + 1) if len(b) <= len(bounds) else sorted({bisect_left(b, t - x) for t in bounds})
        for j in cuts:
            if j < len(b):
                less = max(a[i - 1] + b[j] if i else 0, x + b[j - 1] if j else 0)
                first, last = bisect_right(bounds, less), bisect_right(bounds, x + b[j]) - 1
                if first <= last:
                    reaching[last].append((i, j))
                    relays[first] += 1
                    relays[last] -= 1
            if j and not loose:
                more = min(a[i + 1] + b[j - 1] if i + 1 < len(a) else inf, x + b[j] if j < len(b) else inf)
                first = bisect_right(bounds, x + b[j - 1])
                if first < len(bounds) and bounds[first] <= more:
                    missing[first].append((i + 1, j))
    follows = [bool(own) or not loose for own in accumulate(relays[:-2])]
    return map(_Corners, reaching, missing, [*follows, False])
