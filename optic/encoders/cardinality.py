"""The candidate encodings of a cardinality constraint, each with its price.

They are the prime implicates (a clause for each forbidden subset), a synthesized gadget, a product encoding
and a counter. `linear.py` builds the cheapest.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise
from math import comb
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.encoders import order_pairs, products, pruning, synthesized
from optic.encoders.bulk_counters import BulkCounterWriter
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.counters import Counters, CounterWriter
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.merge_trees import MergeTree, WantedRange, best_tree, distinct_subtrees
from optic.encoders.merges import AuxiliaryStyle
from optic.encoders.order_literals import ClauseWriter, OrderLiteral, both

_WORTH_COMPLETE = 1.25
"""The factor by which a determined encoding may be larger if it is `pc` over all its variables."""
_LONGEST_SUBSET = 24
"""The most literals of a count whose prime implicates are offered, unless there is only one."""
_FEWEST_IN_BULK = 64
"""The fewest literals of a counter that is written in bulk. With fewer, hardly a merge is repeated."""


class CounterPlan(NamedTuple):
    """The plan of a counter. In `bounded`, the order-encoded integers come before the single literals."""

    bounded: LinearConstraint
    role: Role
    style: AuxiliaryStyle

    @property
    def thresholds(self) -> list[int]:
        """The values of the count at which the constraint's truth differs from that at the value below."""
        return [
            threshold
            for threshold in (self.bounded.low, self.bounded.high + 1)
            if 0 < threshold <= self.bounded.inputs
        ]

    @property
    def want(self) -> WantedRange:
        """The order literals and the bounds that the root needs, from which its children's follow."""
        (_, low, high, is_outside), thresholds = self.bounded, self.thresholds
        if self.role is Role.DEFINED or is_outside:
            return WantedRange(thresholds[0], thresholds[-1])
        has_lower_bound, has_upper_bound = low > 0, high < self.bounded.inputs
        return WantedRange(
            thresholds[0] + has_lower_bound,
            thresholds[-1] - has_upper_bound,
            has_lower_bound,
            has_upper_bound,
        )

    @property
    def price(self) -> float:
        """The estimated number of clauses."""
        return (self._distinct_subtrees if self._is_in_bulk else self._tree).price

    @property
    def _is_in_bulk(self) -> bool:
        return self.bounded.inputs == len(self.bounded.terms) >= _FEWEST_IN_BULK

    @property
    def _tree(self) -> MergeTree:
        numbers = tuple(len(term) for term in self.bounded.terms if len(term) > 1)
        return best_tree(numbers, len(self.bounded.terms) - len(numbers), self.want, self.style)

    @property
    def _distinct_subtrees(self) -> MergeTree:
        return distinct_subtrees(len(self.bounded.terms), self.want, self.style)

    def construction(self) -> Construction:
        """Write the counter's clauses."""
        pins, loose = self.bounded.inputs + (self.role is not Role.HOLDS), self.style is AuxiliaryStyle.LOOSE
        gadget, counters = self._in_bulk(pins) if self._is_in_bulk else self._node_by_node(pins)
        guarantee = (
            Guarantee.ALL
            if self.style is AuxiliaryStyle.COMPLETE or not gadget.auxiliaries
            else Guarantee.INPUTS
        )
        return Construction(
            gadget,
            "a counter",
            guarantee,
            loose and gadget.auxiliaries > 0,
            counters if gadget.auxiliaries else None,
        )

    def _node_by_node(self, pins: int) -> tuple[Gadget, Callable[[], Counters]]:
        """Write each merge anew. Return the clauses, and a function that gives the counter."""
        counters, writer = Counters(), ClauseWriter.after(pins, self.style is AuxiliaryStyle.LOOSE)
        addends = [counters.number([writer.order_literal(x) for _, x in term]) for term in self.bounded.on()]
        root = counters.total(addends, self._tree)
        counting = CounterWriter(counters, writer, self.style, [-pins] * (self.role is Role.GUARDED))
        self._conclude(writer, counting, root, pins)
        if self.style is AuxiliaryStyle.COMPLETE:
            ordering, rules = _ordering_clauses(counters, counting, writer.clauses), writer.clauses
            last = {span.stop - 1: ordering[node] for node, span in counting.spans.items() if span}
            writer.clauses = [
                clause for at, rule in enumerate(rules) for clause in (rule, *map(list, last.get(at, ())))
            ]
        return writer.gadget(pins), lambda: counters

    def _in_bulk(self, pins: int) -> tuple[Gadget, Callable[[], Counters]]:
        """Write each distinct merge once. Return the clauses, and a function that gives the counter."""
        writer = ClauseWriter.after(pins, self.style is AuxiliaryStyle.LOOSE)
        unless = [-pins] * (self.role is Role.GUARDED)
        counting = BulkCounterWriter(self._distinct_subtrees, writer, self.style, unless)
        self._conclude(writer, counting, counting.root, pins)
        counting.clauses.extend(writer.clauses)
        gadget = writer.gadget(pins)._replace(clauses=counting.clauses)

        @cache
        def counters() -> Counters:
            """List every node's order literals, which copying skips, by writing the same clauses again."""
            again, listed = self._node_by_node(pins)
            assert again.clauses == list(gadget.clauses)
            return listed()

        return gadget, counters

    def _conclude(self, writer: ClauseWriter, counting: CounterWriter, root: int, pin: int) -> None:
        """Write the counter below `root`, and state the constraint on it."""
        is_only_use = self.role is not Role.DEFINED or len(self.thresholds) == 1
        order_literals = counting.read(root, self.want, self.thresholds, is_only_use)
        conclude(writer, self.bounded, order_literals, self.role, pin)


def of_two(count: LinearConstraint, role: Role) -> Construction:
    """Encode a bound on the sum of two order-encoded integers, such as `x + 3 <= y`.

    It takes one binary clause for each value and each bound.
    """
    middle, pins = len(count.terms[0]), count.inputs + (role is not Role.HOLDS)
    left, right = range(1, middle + 1), range(middle + 1, count.inputs + 1)
    order_literals = [
        OrderLiteral(
            list(map(tuple, order_pairs.below(left, right, threshold))),
            list(map(tuple, order_pairs.reaching(left, right, threshold))),
        )
        for threshold in CounterPlan(count, role, AuxiliaryStyle.DETERMINED).thresholds
    ]
    conclude(writer := ClauseWriter.after(pins, loose=False), count, order_literals, role, pins)
    gadget = writer.gadget(pins)
    return Construction(gadget, "a counter", Guarantee.INPUTS if gadget.auxiliaries else Guarantee.ALL)


def conclude(
    writer: ClauseWriter,
    bounded: LinearConstraint,
    order_literals: Sequence[OrderLiteral],
    role: Role,
    pin: int,
) -> None:
    """State `bounded` in `role`, with `pin` as its indicator.

    `order_literals` are those of the sum at the one or two thresholds where the constraint's truth changes.
    """
    unless = [-pin] * (role is Role.GUARDED)
    if len(order_literals) == 1:
        writer.conclude(
            order_literals[0] if not bounded.low else OrderLiteral(*reversed(order_literals[0])), role, pin
        )
    elif role is Role.DEFINED:
        reached, passed = map(writer.named, order_literals)
        writer.require(x + y for x in reached.on for y in passed.off)
        writer.define(-pin if bounded.is_outside else pin, both(reached, OrderLiteral(passed.on, passed.off)))
    elif bounded.is_outside:
        is_above = writer.new_variable()
        writer.require(order_literals[0].off, [is_above, *unless])
        writer.require([*order_literals[1].on, *((pin,) for _ in unless)], [-is_above])
    else:
        writer.require([*order_literals[0].on, *order_literals[1].off], unless)


def _ordering_clauses(
    counters: Counters, counting: CounterWriter, clauses: Sequence[Sequence[int]]
) -> dict[int, list[Clause]]:
    """Return for each node the clauses by which each order literal implies the one below it.

    Those that the clauses of the node, its parent and its children absorb are left out.
    """
    nodes, spans = counters.nodes, counting.spans
    literals = {node: list[int]() for node in spans}
    for (node, _), order_literal in counters.order_literals.items():
        if node in spans and node not in counting.synthesized and counters.needs_ordering(node):
            literals[node].append(order_literal.on[0][0])
    order: dict[int, list[Clause]]
    order = {
        node: [(lower, -higher) for lower, higher in pairwise(outputs)] for node, outputs in literals.items()
    }
    parents = {child: node for node in spans for child in nodes[node].children}
    for node in spans:
        near = [other for other in (node, parents.get(node), *nodes[node].children) if other in spans]
        around = [tuple(clauses[at]) for other in near for at in spans[other]] if order[node] else []
        order[node] = pruning.pruned(order[node], [*around, *(c for other in near[1:] for c in order[other])])
    return order


class Offer(NamedTuple):
    """An encoding that is not built yet: its price, and the function that builds it."""

    price: float
    make: Callable[[], Construction]


def offers(count: LinearConstraint, role: Role, loose: bool) -> Iterator[Offer]:
    """Yield the candidate encodings of a count that has an upper bound, and perhaps a lower bound."""
    n, is_plain = count.inputs, count.inputs == len(count.terms) and role is not Role.DEFINED
    unless = [-n - 1] * (role is Role.GUARDED)
    worth = 1 if loose else _WORTH_COMPLETE

    def subsets() -> Construction:
        writer = ClauseWriter.after(n + len(unless), False)
        writer.require(combinations(range(-1, -n - 1, -1), count.high + 1), unless)
        return Construction(writer.gadget(n + len(unless)), "its prime implicates", Guarantee.ALL)

    def product() -> Construction:
        writer = ClauseWriter.after(n + len(unless), loose)
        products.write(writer, range(1, n + 1), unless)
        return Construction(writer.gadget(n + len(unless)), "a product", Guarantee.INPUTS, loose)

    if is_plain and not count.low and count.high == n - 1:
        yield Offer(1, subsets)
        return
    gadget = synthesized.count(n, count.low, count.high, role) if n == len(count.terms) else None
    if gadget and not count.is_outside:
        yield Offer(
            len(gadget.clauses) / worth, lambda: Construction(gadget, "a synthesized block", Guarantee.ALL)
        )
    if is_plain and not count.low:
        if n <= _LONGEST_SUBSET:
            yield Offer(comb(n, count.high + 1) / worth - 0.5, subsets)
        if count.high == 1:
            yield Offer(products.size_of(n, loose, bool(unless)), product)
            if loose or unless or n > 100:
                return
    if loose and not count.low and role is not Role.DEFINED:
        counter = CounterPlan(count, role, AuxiliaryStyle.LOOSE)
        yield Offer(counter.price, counter.construction)
        return
    determined, complete = (
        CounterPlan(count, role, style) for style in (AuxiliaryStyle.DETERMINED, AuxiliaryStyle.COMPLETE)
    )
    yield Offer(determined.price, determined.construction)
    if role is not Role.GUARDED and not count.is_outside and not loose:
        yield Offer(complete.price / _WORTH_COMPLETE, complete.construction)
