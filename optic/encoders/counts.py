"""The smallest form of a count: its subsets spelled out, a product, or a counter."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise
from math import comb
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.encoders import products, pruning, synthesized
from optic.encoders.constructions import Bounded, Construction, Guarantee
from optic.encoders.counters import Counters, Counting
from optic.encoders.gadgets import Role
from optic.encoders.merges import Auxiliaries
from optic.encoders.order_literals import OrderLiteral, Writer, both
from optic.encoders.trees import MergeTree, Want, best_tree

_WORTH_COMPLETE = 1.25
"""A factor on the price that a determined counter pays to be `pc` over its helpers too."""
_LONGEST_SUBSET = 24
"""Literals of a count whose subsets may be spelled out, unless they are one clause."""


class CounterPlan(NamedTuple):
    """The plan of a counter. In the count, the numbers come before the single literals."""

    bounded: Bounded
    role: Role
    style: Auxiliaries

    @property
    def cuts(self) -> list[int]:
        """The digits at which the truth of the constraint changes."""
        return [cut for cut in (self.bounded.low, self.bounded.high + 1) if 0 < cut <= self.bounded.inputs]

    @property
    def want(self) -> Want:
        """What the root asks of its parts."""
        (_, low, high, is_outside), cuts = self.bounded, self.cuts
        if self.role is Role.DEFINED or is_outside:
            return Want(cuts[0], cuts[-1])
        has_lower_bound, has_upper_bound = low > 0, high < self.bounded.inputs
        return Want(cuts[0] + has_lower_bound, cuts[-1] - has_upper_bound, has_lower_bound, has_upper_bound)

    @property
    def tree(self) -> MergeTree:
        """The best one."""
        numbers = tuple(len(term) for term in self.bounded.terms if len(term) > 1)
        return best_tree(numbers, len(self.bounded.terms) - len(numbers), self.want, self.style)

    def construction(self) -> Construction:
        """Its clauses."""
        pins, loose = self.bounded.inputs + (self.role is not Role.HOLDS), self.style is Auxiliaries.LOOSE
        counters, writer = Counters(), Writer.after(pins, loose)
        addends = [counters.number([writer.order_literal(x) for _, x in term]) for term in self.bounded.on()]
        root = counters.total(addends, self.tree)
        counting = Counting(counters, writer, self.style, [-pins] * (self.role is Role.GUARDED))
        is_only_use = self.role is not Role.DEFINED or len(self.cuts) == 1
        conclude(
            writer, self.bounded, counting.read(root, self.want, self.cuts, is_only_use), self.role, pins
        )
        if self.style is Auxiliaries.COMPLETE:
            order, rules = _order(counters, counting, writer.clauses), writer.clauses
            last = {span.stop - 1: order[node] for node, span in counting.spans.items() if span}
            writer.clauses = [
                own for at, rule in enumerate(rules) for own in (rule, *map(list, last.get(at, ())))
            ]
        gadget = writer.gadget(pins)
        guarantee = (
            Guarantee.ALL
            if self.style is Auxiliaries.COMPLETE or not gadget.auxiliaries
            else Guarantee.INPUTS
        )
        return Construction(
            gadget,
            "a counter",
            guarantee,
            loose and gadget.auxiliaries > 0,
            counters if gadget.auxiliaries else None,
        )


def of_two(count: Bounded, role: Role) -> Construction:
    """A count of two numbers, such as `x + 3 <= y`: one binary clause for each value and bound."""
    left, right = map(len, count.terms)
    pins, order_literals = left + right + (role is not Role.HOLDS), []
    for cut in CounterPlan(count, role, Auxiliaries.DETERMINED).cuts:
        reached = range(max(cut - right, 0), min(cut, left) + 1)
        missed = range(max(cut - 1 - right, 0), min(cut - 1, left) + 1)
        # A digit that a number does not have is constant, and is cut from the pair.
        off = [(-i, i - cut - left)[i == 0 : 1 + (i < cut)] for i in reached]
        on = [(i + 1, left + cut - i)[i == left : 1 + (cut - i <= right)] for i in missed]
        order_literals.append(OrderLiteral(off, on))
    conclude(writer := Writer.after(pins, loose=False), count, order_literals, role, pins)
    gadget = writer.gadget(pins)
    return Construction(gadget, "a counter", Guarantee.INPUTS if gadget.auxiliaries else Guarantee.ALL)


def conclude(
    writer: Writer, bounded: Bounded, order_literals: Sequence[OrderLiteral], role: Role, pin: int
) -> None:
    """Say it of a sum, given its digits at which the truth of the constraint changes."""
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


def _order(
    counters: Counters, counting: Counting, clauses: Sequence[Sequence[int]]
) -> dict[int, list[Clause]]:
    """The clauses that keep each node's digits in order, apart from those that its neighbours absorb."""
    nodes, spans = counters.nodes, counting.spans
    literals = {node: list[int]() for node in spans}
    for (node, _), order_literal in counters.order_literals.items():
        parts = nodes[node].parts if node in spans and not nodes[node].is_open else ()
        if parts and node not in counting.synthesized and nodes[parts[1]].size > 1:
            literals[node].append(order_literal.on[0][0])
    order: dict[int, list[Clause]]
    order = {node: [(lower, -higher) for lower, higher in pairwise(own)] for node, own in literals.items()}
    parents = {part: node for node in spans for part in nodes[node].parts}
    for node in spans:
        near = [other for other in (node, parents.get(node), *nodes[node].parts) if other in spans]
        around = [tuple(clauses[at]) for other in near for at in spans[other]] if order[node] else []
        order[node] = pruning.pruned(order[node], [*around, *(c for other in near[1:] for c in order[other])])
    return order


class Offer(NamedTuple):
    """A form that is not made yet."""

    price: float
    make: Callable[[], Construction]


def offers(count: Bounded, role: Role, loose: bool) -> Iterator[Offer]:
    """For a count with an upper bound, and perhaps a lower one."""
    n, is_plain = count.inputs, count.inputs == len(count.terms) and role is not Role.DEFINED
    unless = [-n - 1] * (role is Role.GUARDED)
    worth = 1 if loose else _WORTH_COMPLETE

    def subsets() -> Construction:
        writer = Writer.after(n + len(unless), False)
        writer.require(combinations(range(-1, -n - 1, -1), count.high + 1), unless)
        return Construction(writer.gadget(n + len(unless)), "its prime implicates", Guarantee.ALL)

    def product() -> Construction:
        writer = Writer.after(n + len(unless), loose)
        products.write(writer, range(1, n + 1), unless)
        return Construction(writer.gadget(n + len(unless)), "a product", Guarantee.INPUTS, loose)

    if is_plain and not count.low and count.high == n - 1:
        yield Offer(1, subsets)
        return
    block = synthesized.count(n, count.low, count.high, role) if n == len(count.terms) else None
    if block and not count.is_outside:
        yield Offer(
            len(block.clauses) / worth, lambda: Construction(block, "a synthesized block", Guarantee.ALL)
        )
    if is_plain and not count.low:
        if n <= _LONGEST_SUBSET:
            yield Offer(comb(n, count.high + 1) / worth - 0.5, subsets)
        if count.high == 1:
            yield Offer(products.size_of(n, loose, bool(unless)), product)
            if loose or unless or n > 100:
                return
    if loose and not count.low and role is not Role.DEFINED:
        counter = CounterPlan(count, role, Auxiliaries.LOOSE)
        yield Offer(counter.tree.price, counter.construction)
        return
    determined, complete = (
        CounterPlan(count, role, style) for style in (Auxiliaries.DETERMINED, Auxiliaries.COMPLETE)
    )
    yield Offer(determined.tree.price, determined.construction)
    if role is not Role.GUARDED and not count.is_outside and not loose:
        yield Offer(complete.tree.price / _WORTH_COMPLETE, complete.construction)
