"""Sums in the order code, as trees of merges. A digit is made when first wanted, so bounds share them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from optic.base.clauses import by_position
from optic.base.graphs import bottom_up
from optic.encoders import merges, synthesized
from optic.encoders.gadgets import Gadget
from optic.encoders.merges import Auxiliaries, Merge
from optic.encoders.order_literals import ALWAYS, NEVER, OrderLiteral, Writer
from optic.encoders.trees import MergeTree, Want


class CountNode(NamedTuple):
    """A node: a number that is given, or the sum of two earlier nodes."""

    size: int
    parts: tuple[int, ...] = ()
    is_open: bool = False
    is_direct: bool = False
    is_synthesized: bool = False


class Counters:
    """Nodes are known by their positions. The state only grows."""

    def __init__(self) -> None:
        self.nodes: list[CountNode] = []
        self.order_literals: dict[tuple[int, int], OrderLiteral] = {}

    def number(self, order_literals: Sequence[OrderLiteral]) -> int:
        """A node for a number that is given."""
        node = len(self.nodes)
        self.nodes.append(CountNode(len(order_literals)))
        for place, order_literal in enumerate(order_literals, start=1):
            self.order_literals[node, place] = order_literal
        return node

    def total(self, addends: Sequence[int], tree: MergeTree) -> int:
        """A node for the sum of these."""
        made, nodes = list(addends), self.nodes
        for left, right, *kinds in tree.steps:
            parts = made[left], made[right]
            made.append(len(nodes))
            nodes.append(CountNode(nodes[parts[0]].size + nodes[parts[1]].size, parts, *kinds))
        return made[-1]

    def adopt(self, other: "Counters", literals: Sequence[int]) -> int:
        """Take over the nodes of a gadget that was stamped on these literals. Returns the last."""
        first, image = len(self.nodes), by_position(literals).__getitem__
        self.nodes += (own._replace(parts=tuple(first + part for part in own.parts)) for own in other.nodes)
        for (node, place), (off, on) in other.order_literals.items():
            order_literal = OrderLiteral(
                [tuple(map(image, clause)) for clause in off], [tuple(map(image, clause)) for clause in on]
            )
            self.order_literals[first + node, place] = order_literal
        return len(self.nodes) - 1

    def mirrored(self, literals: Sequence[int]) -> "Counters":
        """The nodes of a determined gadget on these literals, as counts of the false inputs."""
        stamped, found = Counters(), Counters()
        stamped.adopt(self, literals)
        found.nodes = [own._replace(is_synthesized=False) for own in stamped.nodes]
        for (node, place), (off, on) in stamped.order_literals.items():
            found.order_literals[node, found.nodes[node].size + 1 - place] = OrderLiteral(on, off)
        return found

    def rule_out(self, node: int, place: int) -> None:
        """Take note that the count is sure to stay below a digit, so that nothing need be made for it."""
        for higher in range(place, self.nodes[node].size + 1):
            self.order_literals.setdefault((node, higher), NEVER)


class Counting:
    """Writes digits of some counters. A floor or a cap holds unless a literal of `unless` does."""

    def __init__(
        self, counters: Counters, writer: Writer, style: Auxiliaries, unless: Sequence[int] = ()
    ) -> None:
        self._nodes, self._order_literals = counters.nodes, counters.order_literals
        self._writer, self._style, self._unless = writer, style, unless
        self.spans: dict[int, range] = {}
        """The positions of the clauses that each node got."""
        self.synthesized: set[int] = set()
        """The nodes whose digits came from a synthesized block."""

    def make(self, root: int, want: Want) -> None:
        """Make the wanted digits, and those that they need."""
        for node, run in reversed(list(self._schedule([(root, want)]))):
            start, is_open = len(self._writer.clauses), self._nodes[node].is_open
            block = self._block(node, run)
            if self._nodes[node].is_synthesized and not block and not self._has_all(node, run):
                self.prepare(node, run)  # An earlier run has taken the block that this one was to get.
            for place, order_literal in self._stamped(node, run, block) if block else self._merged(node, run):
                if (node, place) not in self._order_literals:
                    self._order_literals[node, place] = (
                        order_literal if is_open else self._writer.named(order_literal)
                    )
            self.spans[node] = range(start, len(self._writer.clauses))

    def prepare(self, node: int, want: Want) -> None:
        """Make what these digits need, but not the digits themselves."""
        for part in self._of_parts(node, want):
            self.make(*part)

    def price(self, node: int, want: Want) -> float:
        """About the clauses that `prepare` would write."""
        total = 0.0
        for own, run in self._schedule(self._of_parts(node, want)):
            is_direct = self._nodes[own].is_direct
            if parts := self._of_parts(own, run):
                a, b = (len(self._places(*part)) for part in parts)
                places, base = self._places(own, run), sum(max(part.low, 1) - 1 for _, part in parts)
                merge = Merge(a, b, places.start - base, min(places.stop - 1 - base, a + b))
                total += merges.with_goals(
                    merge, run.has_lower_bound, run.has_upper_bound, self._style, is_direct
                )[0]
        return total

    def _schedule(self, waiting: list[tuple[int, Want]]) -> Iterator[tuple[int, Want]]:
        """What has to be done for these, each node before its parts."""
        while waiting:
            node, want = waiting.pop()
            for run in self._lacking(node, want):
                yield node, run
                if not self._has_all(node, run) and not self._block(node, run):
                    waiting += self._of_parts(node, run)

    def _block(self, node: int, want: Want) -> Gadget | None:
        """The synthesized one for these digits, if the tree was planned with it."""
        own = self._nodes[node]
        is_new = own.is_synthesized and want.low <= 1 and (node, 1) not in self._order_literals
        if not is_new or (want.has_upper_bound and self._unless):
            return None
        return synthesized.sorter(own.size, min(want.high, own.size), want.has_upper_bound)

    def _stamped(self, node: int, want: Want, block: Gadget) -> Iterator[tuple[int, OrderLiteral]]:
        below = bottom_up([node], int, lambda own: self._nodes[own].parts)
        inputs = [self._order_literals[leaf, 1].on[0][0] for leaf in below if not self._nodes[leaf].parts]
        outputs = [self._writer.new_variable() for _ in want.order_literals(len(inputs))]
        self._writer.stamp(block, [*inputs, *outputs])
        self.synthesized.add(node)
        return enumerate(map(self._writer.order_literal, outputs), start=1)

    def _has_all(self, node: int, want: Want) -> bool:
        """Whether it has these digits, and those of the floor and the cap."""
        wide = Want(want.low - want.has_lower_bound, want.high + want.has_upper_bound)
        return all(
            (node, place) in self._order_literals for place in wide.order_literals(self._nodes[node].size)
        )

    def _places(self, node: int, want: Want) -> range:
        """The wanted digits that are not ruled out."""
        places = want.order_literals(self._nodes[node].size)
        while places and self._order_literals.get((node, places[-1])) is NEVER:
            places = places[:-1]
        return places

    def _lacking(self, node: int, want: Want) -> list[Want]:
        """The runs of wanted digits that it does not have yet."""
        want = _within(want, self._nodes[node].size)
        if want.has_lower_bound or want.has_upper_bound:
            return [want]
        places = [
            place
            for place in want.order_literals(self._nodes[node].size)
            if (node, place) not in self._order_literals
        ]
        runs = (
            [place for _, place in run] for _, run in groupby(enumerate(places), lambda at: at[1] - at[0])
        )
        return [Want(run[0], run[-1]) for run in runs]

    def _of_parts(self, node: int, want: Want) -> list[tuple[int, Want]]:
        own = self._nodes[node]
        return [(part, want.of_part(own.size - self._nodes[part].size)) for part in own.parts]

    def _made(self, node: int, want: Want) -> list[OrderLiteral]:
        return [self._order_literals[node, place] for place in self._places(node, want)]

    def _merged(
        self, node: int, want: Want, is_read_once: bool = False
    ) -> Iterator[tuple[int, OrderLiteral]]:
        """Formulas for the wanted digits, from those of its parts. Its floor and its cap are written."""
        size, parts, _, is_direct, _ = self._nodes[node]
        goals, own = (
            [want.low - 1] * want.has_lower_bound + [want.high + 1] * want.has_upper_bound,
            want.order_literals(size),
        )
        if parts and not self._has_all(node, want):
            wants = self._of_parts(node, want)
            a, b = (self._made(*part) for part in wants)
            base = sum(max(part.low, 1) - 1 for _, part in wants)
            merge = Merge(len(a), len(b), own.start - base, min(own.stop - 1 - base, len(a) + len(b)))
            if is_read_once and not self._writer.loose:
                is_direct = is_direct or merge.pairs() <= merges.best_way(merge, self._style).price
            _, merge = merges.with_goals(
                merge, want.has_lower_bound, want.has_upper_bound, self._style, is_direct
            )
            low, high = merge.low, merge.high
            style = Auxiliaries.COMPLETE if is_direct else self._style
            found = dict(enumerate(merges.merged(self._writer, a, b, low, high, style), start=low + base))
            for goal in goals:
                found[goal] = found.get(goal) or merges.direct(a, b, goal - base, self._writer.loose)
        else:
            found = {place: self._order_literals[node, place] for place in (*goals, *own)}
        if want.has_lower_bound:
            self._writer.require(found[want.low - 1].on, self._unless)
        if want.has_upper_bound:
            self._writer.require(found[want.high + 1].off, self._unless)
        return ((place, found.get(place, NEVER)) for place in own)

    def formulas(self, node: int, places: range) -> list[OrderLiteral]:
        """Many digits of a new node, which get no variables."""
        size = self._nodes[node].size
        want = Want(max(places[0], 1), min(places[-1], size))
        found = dict(self._opened(node, want, False)) if want.low <= want.high else {}
        return [found.get(place, ALWAYS if place < 1 else NEVER) for place in places]

    def _opened(self, node: int, want: Want, is_read_once: bool) -> Iterator[tuple[int, OrderLiteral]]:
        want = _within(want, self._nodes[node].size)
        if not self._has_all(node, want):
            self.prepare(node, want)
        return self._merged(node, want, is_read_once)

    def read(
        self, node: int, want: Want, places: Sequence[int], is_only_use: bool = False
    ) -> list[OrderLiteral]:
        """One or two digits as direct formulas. `want` spans them, and its floor and cap hold of the parts.

        If nothing else will read the node, its larger part needs no variables either.
        """
        if all((node, place) in self._order_literals for place in places):
            return [self._order_literals[node, place] for place in places]
        left, right = self._of_parts(node, want)
        self.make(*right)
        if is_only_use and not self._nodes[right[0]].is_open and not self._nodes[left[0]].is_synthesized:
            is_one_sided = want.has_upper_bound != want.has_lower_bound
            a = [order_literal for _, order_literal in self._opened(*left, is_one_sided)]
        else:
            self.make(*left)
            a = self._made(*left)
        b, base = self._made(*right), sum(max(part.low, 1) - 1 for _, part in (left, right))
        return [merges.direct(a, b, place - base, self._writer.loose) for place in places]


def _within(want: Want, size: int) -> Want:
    """Without a floor or a cap that a number of this size cannot break."""
    return Want(
        want.low, want.high, want.has_lower_bound and want.low > 1, want.has_upper_bound and want.high < size
    )
