"""Counters: sums in the order encoding, as trees of merges.

An order literal is made when it is first needed and is then remembered, so several bounds can share it.
`merge_trees.py` plans the tree, and `merges.py` has the clauses of one merge.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from optic.base.clauses import by_position
from optic.base.graphs import bottom_up
from optic.encoders import merges, synthesized
from optic.encoders.gadgets import Gadget
from optic.encoders.merge_trees import MergeTree, WantedRange
from optic.encoders.merges import AuxiliaryStyle, Merge
from optic.encoders.order_literals import ALWAYS, NEVER, ClauseWriter, OrderLiteral


class CountNode(NamedTuple):
    """A node of a counter: a given number, or the sum of two earlier nodes.

    `size` is its highest value. The flags are those of `MergeStep`.
    """

    size: int
    children: tuple[int, ...] = ()
    is_inlined: bool = False
    is_direct: bool = False
    is_synthesized: bool = False


class Counters:
    """The nodes of some counters, and the order literals made so far, by node and threshold.

    A node is identified by its position in `nodes`. Entries are only ever added.
    """

    def __init__(self) -> None:
        self.nodes: list[CountNode] = []
        self.order_literals: dict[tuple[int, int], OrderLiteral] = {}

    def number(self, order_literals: Sequence[OrderLiteral]) -> int:
        """Add and return a leaf for the number that has these order literals."""
        node = len(self.nodes)
        self.nodes.append(CountNode(len(order_literals)))
        for threshold, order_literal in enumerate(order_literals, start=1):
            self.order_literals[node, threshold] = order_literal
        return node

    def total(self, addends: Sequence[int], tree: MergeTree) -> int:
        """Add the nodes that sum `addends` as `tree` plans it, and return the root. No clause is written."""
        made, nodes = list(addends), self.nodes
        for left, right, *kinds in tree.steps:
            children = made[left], made[right]
            made.append(len(nodes))
            nodes.append(CountNode(nodes[children[0]].size + nodes[children[1]].size, children, *kinds))
        return made[-1]

    def adopt(self, other: "Counters", literals: Sequence[int]) -> int:
        """Copy in the nodes of `other`, whose gadget was stamped on `literals`. Return the last node."""
        first, image = len(self.nodes), by_position(literals)
        self.nodes += (
            entry._replace(children=tuple(first + child for child in entry.children)) for entry in other.nodes
        )
        for (node, threshold), order_literal in other.order_literals.items():
            self.order_literals[first + node, threshold] = order_literal.renamed(image)
        return len(self.nodes) - 1

    def mirrored(self, literals: Sequence[int]) -> "Counters":
        """Return the nodes of a determined gadget stamped on `literals`, as counts of the false inputs."""
        stamped, found = Counters(), Counters()
        stamped.adopt(self, literals)
        found.nodes = [entry._replace(is_synthesized=False) for entry in stamped.nodes]
        for (node, threshold), (off, on) in stamped.order_literals.items():
            found.order_literals[node, found.nodes[node].size + 1 - threshold] = OrderLiteral(on, off)
        return found

    def needs_ordering(self, node: int) -> bool:
        """Whether the merge at `node` needs clauses by which each order literal implies the one below it.

        A merge that adds one literal needs none, since the order follows from that of its other side.
        """
        entry = self.nodes[node]
        return bool(entry.children) and not entry.is_inlined and self.nodes[entry.children[1]].size > 1

    def rule_out(self, node: int, threshold: int) -> None:
        """Record that `node` stays below `threshold`, so that no order literal from there up is made."""
        for higher in range(threshold, self.nodes[node].size + 1):
            self.order_literals.setdefault((node, higher), NEVER)


class CounterWriter:
    """Writes the clauses that define order literals of `counters`.

    The lower and upper bounds of a `WantedRange` are enforced unless a literal of `unless` is true.
    """

    def __init__(
        self, counters: Counters, writer: ClauseWriter, style: AuxiliaryStyle, unless: Sequence[int] = ()
    ) -> None:
        self._nodes, self._order_literals = counters.nodes, counters.order_literals
        self._writer, self._style, self._unless = writer, style, unless
        self.spans: dict[int, range] = {}
        """For each node, the positions of its clauses in the writer."""
        self.synthesized: set[int] = set()
        """The nodes whose order literals came from a synthesized sorter."""

    def make(self, root: int, want: WantedRange) -> None:
        """Make the wanted order literals of `root`, and those of its descendants that they need."""
        for node, run in reversed(list(self._schedule([(root, want)]))):
            self.write_node(node, run)

    def write_node(self, node: int, want: WantedRange) -> None:
        """Make the wanted order literals of `node`, whose children have those that it needs."""
        start, entry = len(self._writer.clauses), self._nodes[node]
        sorter = self._sorter(node, want)
        if self._is_sorted(node, want) and not sorter and not self._has_all(node, want):
            self.prepare(node, want)  # An earlier run has taken the sorter that this run was to get.
        for threshold, order_literal in (
            self._stamped(node, want, sorter) if sorter else self._merged(node, want)
        ):
            if (node, threshold) not in self._order_literals:
                self._order_literals[node, threshold] = (
                    order_literal if entry.is_inlined else self._writer.named(order_literal)
                )
        self.spans[node] = range(start, len(self._writer.clauses))

    def prepare(self, node: int, want: WantedRange) -> None:
        """Make the order literals of the children of `node` that `want` needs, but none of `node` itself."""
        for child in self._child_wants(node, want):
            self.make(*child)

    def price(self, node: int, want: WantedRange) -> float:
        """Estimate the number of clauses that `prepare` would write."""
        total = 0.0
        for descendant, run in self._schedule(self._child_wants(node, want)):
            is_direct = self._nodes[descendant].is_direct
            if child_wants := self._child_wants(descendant, run):
                a, b = (len(self._thresholds(*child)) for child in child_wants)
                thresholds, base = (
                    self._thresholds(descendant, run),
                    sum(max(child.low, 1) - 1 for _, child in child_wants),
                )
                merge = Merge(a, b, thresholds.start - base, min(thresholds.stop - 1 - base, a + b))
                total += merges.with_bounds(
                    merge, run.has_lower_bound, run.has_upper_bound, self._style, is_direct
                )[0]
        return total

    def _schedule(self, waiting: list[tuple[int, WantedRange]]) -> Iterator[tuple[int, WantedRange]]:
        """Yield the order literals that must be made for `waiting`, each node before its children."""
        while waiting:
            node, want = waiting.pop()
            for run in self._missing_runs(node, want):
                yield node, run
                if not self._has_all(node, run) and not self._sorter(node, run):
                    waiting += self._child_wants(node, run)

    def _is_sorted(self, node: int, want: WantedRange) -> bool:
        """Whether `node` was planned as a sorter, and has no guarded bound, which no sorter can enforce."""
        return self._nodes[node].is_synthesized and not (want.has_upper_bound and self._unless)

    def _sorter(self, node: int, want: WantedRange) -> Gadget | None:
        """Return the synthesized sorter for the wanted order literals, if it was planned and still fits."""
        if not self._is_sorted(node, want) or want.low > 1 or (node, 1) in self._order_literals:
            return None
        size = self._nodes[node].size
        return synthesized.sorter(size, min(want.high, size), want.has_upper_bound)

    def _stamped(self, node: int, want: WantedRange, sorter: Gadget) -> Iterator[tuple[int, OrderLiteral]]:
        """Write `sorter` on the leaves below `node`, and return its outputs with their thresholds."""
        below = bottom_up([node], int, lambda descendant: self._nodes[descendant].children)
        inputs = [self._order_literals[leaf, 1].on[0][0] for leaf in below if not self._nodes[leaf].children]
        outputs = [self._writer.new_variable() for _ in want.thresholds(len(inputs))]
        self._writer.stamp(sorter, [*inputs, *outputs])
        self.synthesized.add(node)
        return enumerate(map(self._writer.order_literal, outputs), start=1)

    def _has_all(self, node: int, want: WantedRange) -> bool:
        """Whether `node` has the wanted order literals, and those of the lower and the upper bound."""
        wide = WantedRange(want.low - want.has_lower_bound, want.high + want.has_upper_bound)
        return all(
            (node, threshold) in self._order_literals for threshold in wide.thresholds(self._nodes[node].size)
        )

    def _thresholds(self, node: int, want: WantedRange) -> range:
        """Return the thresholds of the wanted order literals that are not ruled out."""
        thresholds = want.thresholds(self._nodes[node].size)
        while thresholds and self._order_literals.get((node, thresholds[-1])) is NEVER:
            thresholds = thresholds[:-1]
        return thresholds

    def _missing_runs(self, node: int, want: WantedRange) -> list[WantedRange]:
        """Return the runs of wanted order literals that `node` lacks. A `want` with a bound stays whole."""
        want = want.within(self._nodes[node].size)
        if want.has_lower_bound or want.has_upper_bound:
            return [want]
        thresholds = [
            threshold
            for threshold in want.thresholds(self._nodes[node].size)
            if (node, threshold) not in self._order_literals
        ]
        runs = (
            [threshold for _, threshold in run]
            for _, run in groupby(enumerate(thresholds), lambda at: at[1] - at[0])
        )
        return [WantedRange(run[0], run[-1]) for run in runs]

    def _child_wants(self, node: int, want: WantedRange) -> list[tuple[int, WantedRange]]:
        entry = self._nodes[node]
        return [(child, want.of_addend(entry.size - self._nodes[child].size)) for child in entry.children]

    def _made(self, node: int, want: WantedRange) -> list[OrderLiteral]:
        return [self._order_literals[node, threshold] for threshold in self._thresholds(node, want)]

    def _merged(
        self, node: int, want: WantedRange, is_read_once: bool = False
    ) -> Iterator[tuple[int, OrderLiteral]]:
        """Return the wanted order literals with their thresholds, as formulas over those of the children.

        The clauses for the lower and the upper bound of `want` are written too.
        """
        size, children, _, is_direct, _ = self._nodes[node]
        goals, wanted = (
            [want.low - 1] * want.has_lower_bound + [want.high + 1] * want.has_upper_bound,
            want.thresholds(size),
        )
        if children and not self._has_all(node, want):
            wants = self._child_wants(node, want)
            a, b = (self._made(*child) for child in wants)
            base = sum(max(child.low, 1) - 1 for _, child in wants)
            merge = Merge(len(a), len(b), wanted.start - base, min(wanted.stop - 1 - base, len(a) + len(b)))
            if is_read_once and not self._writer.loose:
                is_direct = is_direct or merge.pairs() <= merges.best_merge(merge, self._style).price
            _, merge = merges.with_bounds(
                merge, want.has_lower_bound, want.has_upper_bound, self._style, is_direct
            )
            low, high = merge.low, merge.high
            style = AuxiliaryStyle.COMPLETE if is_direct else self._style
            found = dict(enumerate(merges.merged(self._writer, a, b, low, high, style), start=low + base))
            for goal in goals:
                found[goal] = found.get(goal) or merges.direct(a, b, goal - base, self._writer.loose)
        else:
            found = {threshold: self._order_literals[node, threshold] for threshold in (*goals, *wanted)}
        if want.has_lower_bound:
            self._writer.require(found[want.low - 1].on, self._unless)
        if want.has_upper_bound:
            self._writer.require(found[want.high + 1].off, self._unless)
        return ((threshold, found.get(threshold, NEVER)) for threshold in wanted)

    def formulas(self, node: int, thresholds: range) -> list[OrderLiteral]:
        """Return the order literals of a new node for many `thresholds`, as formulas without variables."""
        size = self._nodes[node].size
        want = WantedRange(max(thresholds[0], 1), min(thresholds[-1], size))
        found = dict(self._inlined(node, want, False)) if want.low <= want.high else {}
        return [found.get(threshold, ALWAYS if threshold < 1 else NEVER) for threshold in thresholds]

    def _inlined(
        self, node: int, want: WantedRange, is_read_once: bool
    ) -> Iterator[tuple[int, OrderLiteral]]:
        """Prepare the children of `node`, and return its wanted order literals as formulas."""
        want = want.within(self._nodes[node].size)
        if not self._has_all(node, want):
            self.prepare(node, want)
        return self._merged(node, want, is_read_once)

    def read(
        self, node: int, want: WantedRange, thresholds: Sequence[int], is_only_use: bool = False
    ) -> list[OrderLiteral]:
        """Return the order literals of `node` for one or two `thresholds`, as formulas of a direct merge.

        `want` spans the thresholds, and its bounds are enforced on the children. `is_only_use` says that
        nothing else will read the node, so that its larger child needs no variables either.
        """
        if all((node, threshold) in self._order_literals for threshold in thresholds):
            return [self._order_literals[node, threshold] for threshold in thresholds]
        left, right = self._child_wants(node, want)
        self.make(*right)
        if is_only_use and not self._nodes[right[0]].is_inlined and not self._nodes[left[0]].is_synthesized:
            is_one_sided = want.has_upper_bound != want.has_lower_bound
            a = [order_literal for _, order_literal in self._inlined(*left, is_one_sided)]
        else:
            self.make(*left)
            a = self._made(*left)
        b, base = self._made(*right), sum(max(child.low, 1) - 1 for _, child in (left, right))
        return [merges.direct(a, b, threshold - base, self._writer.loose) for threshold in thresholds]
