"""Weighted sums as trees of direct merges: the generalized totalizer of Joshi, Martins and Manquinho (2015).

Terms of equal weight are first counted, by `counters.py`. A node gets only the order literals that its parent
reads, which is the reduction of Bofill, Coll, Nightingale, Suy, Ulrich-Oltean and Villaret (2022). The two
sides of a merge share no input, so a bound on the sum is `pc` over the inputs.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import NamedTuple

from optic.encoders.counters import Counters, CounterWriter
from optic.encoders.merge_trees import MergeTree, WantedRange, best_tree
from optic.encoders.merges import AuxiliaryStyle
from optic.encoders.order_literals import ALWAYS, NEVER, ClauseWriter, OrderLiteral

_WORK_PER_CLAUSE = 4
"""How many pairs of values may be examined for each clause that is allowed."""


class Total(NamedTuple):
    """A node of a totalizer: the sum of two earlier nodes, or a leaf, a weighted count of some numbers."""

    values: Sequence[int]
    """The node's possible values, from 0 up. The last may stand for all from the tree's limit up."""
    children: tuple[int, ...] = ()
    numbers: Sequence[Sequence[int]] = ()
    """The order literals of each number of a leaf. The count of the true ones is an index into `values`."""


class _Definition(NamedTuple):
    """The clauses that define one order literal of a node, as pairs of order literals of its children.

    Both of a `reaching` pair together imply it, and it implies one of each `missing` pair. With
    `follows_next`, the next higher order literal that is being made implies it too.
    """

    reaching: list[tuple[int, int]]
    missing: list[tuple[int, int]]
    follows_next: bool = False


class TotalizerPlan(NamedTuple):
    """The order literals that each node lacks, with their definitions. Parents come before children."""

    price: float
    order_literals: list[tuple[int, dict[int, _Definition]]]


class Totals:
    """The nodes of some totalizers, and the order literals made so far. Entries are only ever added.

    A node is identified by its position in `nodes`, and its order literal i says that it is at least
    `values[i]`.
    """

    def __init__(self, counters: Counters) -> None:
        self._counters = counters
        self.nodes: list[Total] = []
        self.order_literals: dict[tuple[int, int], OrderLiteral] = {}
        self.counter_nodes: dict[int, int] = {}
        """For each leaf that has order literals, its node in the counters."""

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
        """Add a tree that sums `terms` and the nodes `more`. Return its root, or None if it is too large.

        The tree serves bounds up to `limit`, or with `is_only_bound` just `limit` itself. With `is_chain` it
        adds one term after another, the heaviest last, which makes it a decision diagram.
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
            children = heapq.heappop(waiting)[-1], heapq.heappop(waiting)[-1]
            children = min(children, children[::-1], key=lambda pair: len(self.nodes[pair[0]].values))
            a, b = (self.nodes[child].values for child in children)
            if not waiting and is_only_bound:
                return self._added(Total([0, limit], children))
            if (work := work - len(a) * len(b)) < 0:
                return None
            sums = sorted({x + y for x in a for y in b})
            below = sums[: bisect_left(sums, limit)]
            node = self._added(Total(below + [limit] * (len(below) < len(sums)), children))
            heapq.heappush(waiting, (0, 0, node) if is_chain else self._entry(node))
        return waiting[0][-1]

    def _added(self, node: Total) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _entry(self, node: int) -> tuple[int, int, int]:
        """Return the heap entry of `node`. Nodes with few values merge first, and then similar ones."""
        values = self.nodes[node].values
        return len(values), values[-1], node

    def index_of(self, node: int, bound: int) -> int:
        """Return the index of the order literal that says that `node` is at least `bound`."""
        return bisect_left(self.nodes[node].values, bound)

    def plan(
        self, root: int, indices: Iterable[int], loose: bool, most_clauses: float
    ) -> TotalizerPlan | None:
        """Plan the order literals `indices` of `root`, changing nothing. Return None past `most_clauses`."""
        found, price, waiting = [], 0.0, [(root, set(indices))]
        while waiting and price <= most_clauses:
            node, wanted = waiting.pop()
            values, children, numbers = self.nodes[node]
            lacking = sorted(
                at for at in wanted if 0 < at < len(values) and (node, at) not in self.order_literals
            )
            if not lacking:
                continue
            if not children:
                found.append((node, dict.fromkeys(lacking, _Definition([], []))))
                sizes, want = sorted(map(len, numbers), reverse=True), WantedRange(lacking[0], lacking[-1])
                price += _tree_of(sizes, want, loose).price
                continue
            a, b = (self.nodes[child].values for child in children)
            if len(a) * min(len(b), len(lacking)) > _WORK_PER_CLAUSE * most_clauses:
                return None
            rules = dict(zip(lacking, _rules(a, b, [values[at] for at in lacking], loose), strict=True))
            found.append((node, rules))
            pairs = [
                pair for definition in rules.values() for pair in (*definition.reaching, *definition.missing)
            ]
            price += len(pairs) + sum(definition.follows_next for definition in rules.values())
            price -= sum(
                loose and len(definition.reaching) == 1 and not definition.follows_next
                for definition in rules.values()
            )
            waiting += [(child, {pair[side] for pair in pairs}) for side, child in enumerate(children)]
        return TotalizerPlan(price, found) if price <= most_clauses else None

    def write(self, writer: ClauseWriter, plan: TotalizerPlan, is_only_use: bool = False) -> None:
        """Write the planned order literals. With `is_only_use`, the root's single one stays a formula."""
        for position, (node, rules) in reversed(list(enumerate(plan.order_literals))):
            if not self.nodes[node].children:
                self._count(writer, node, list(rules))
                continue
            following = NEVER
            for index, definition in reversed(rules.items()):
                order_literal = self._formula(self.nodes[node].children, definition, following)
                following = order_literal if is_only_use and not position else writer.named(order_literal)
                self.order_literals[node, index] = following

    def order_literal(self, node: int, index: int) -> OrderLiteral:
        """Return an order literal of `node` that has been written or is constant."""
        if not 0 < index < len(self.nodes[node].values):
            return NEVER if index else ALWAYS
        return self.order_literals[node, index]

    def _formula(self, children: Sequence[int], rules: _Definition, following: OrderLiteral) -> OrderLiteral:
        left, right = children
        reaching, missing = (
            [(self.order_literal(left, i), self.order_literal(right, j)) for i, j in pairs]
            for pairs in rules[:2]
        )
        off = [x + y for a, b in reaching for x in a.off for y in b.off]
        on = [x + y for a, b in missing for x in a.on for y in b.on]
        return OrderLiteral([*off, *following.off] if rules.follows_next else off, on)

    def _count(self, writer: ClauseWriter, node: int, indices: Sequence[int]) -> None:
        """Write the order literals `indices` of a leaf, by a counter."""
        numbers, want = (
            sorted(self.nodes[node].numbers, key=len, reverse=True),
            WantedRange(indices[0], indices[-1]),
        )
        if node not in self.counter_nodes:
            addends = [
                self._counters.number(list(map(writer.order_literal, literals))) for literals in numbers
            ]
            self.counter_nodes[node] = self._counters.total(
                addends, _tree_of(list(map(len, numbers)), want, writer.loose)
            )
        counting = CounterWriter(
            self._counters, writer, AuxiliaryStyle.LOOSE if writer.loose else AuxiliaryStyle.DETERMINED
        )
        counting.make(self.counter_nodes[node], want)
        for index in indices:
            self.order_literals[node, index] = self._counters.order_literals[self.counter_nodes[node], index]


def _tree_of(sizes: Sequence[int], want: WantedRange, loose: bool) -> MergeTree:
    """Return the cheapest tree of merges for numbers of these sizes, which are in falling order."""
    longer = tuple(size for size in sizes if size > 1)
    return best_tree(
        longer,
        len(sizes) - len(longer),
        want,
        AuxiliaryStyle.LOOSE if loose else AuxiliaryStyle.DETERMINED,
        is_whole=want.low < want.high,
    )


def _rules(a: Sequence[int], b: Sequence[int], bounds: Sequence[int], loose: bool) -> Iterator[_Definition]:
    """Return for each bound the minimal pairs of values that reach it and the maximal pairs that miss it.

    A pair that qualifies for several bounds is listed only for the nearest. The implications between the
    order literals carry it to the others.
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
    follows = [bool(open_relays) or not loose for open_relays in accumulate(relays[:-2])]
    return map(_Definition, reaching, missing, [*follows, False])
