"""Writes a large counter in bulk: each distinct merge once, as a clause template that is then copied.

A counter of thousands of literals has only some dozens of distinct merges. The clauses of a merge depend on
its thresholds and its bounds, and on the **shape** of each child, which is the child's order literals up to a
renaming of their variables. The merges of a small subtree are joined into one template.

`counters.py` writes each merge, so the clauses, their order and their numbering are the ones that it gives
node by node.
"""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

from optic.base.clauses import Clause, by_position, stamped
from optic.base.graphs import bottom_up
from optic.base.packed_clauses import PackedClauses
from optic.encoders import pruning
from optic.encoders.counters import Counters, CounterWriter, CountNode
from optic.encoders.gadgets import Gadget
from optic.encoders.merge_trees import MergeTree, WantedRange
from optic.encoders.merges import AuxiliaryStyle
from optic.encoders.order_literals import ClauseWriter, OrderLiteral

_LARGEST_SUBTREE = 64
"""The most literals of a subtree that is one template. Joining a chain of merges takes quadratic time."""

_Ordering: TypeAlias = tuple[Clause, ...]
"""Clauses by which an order literal of a node implies the one below it, over the node's outputs from 1 up."""


class _Template(NamedTuple):
    """Clauses over the variables from 1 up: those of any guard, the inputs, and the auxiliary ones."""

    clauses: PackedClauses
    inputs: int
    auxiliaries: int
    outputs: Sequence[int]
    """The variables of the order literals that the template makes."""


class _Step:
    """What a node adds to its children: a merge, a sorter, or for a leaf nothing.

    The clauses of `gadget` make `order_literals` from so many `inputs`. Steps are compared by identity.
    """

    def __init__(
        self, gadget: Gadget, inputs: int, order_literals: Sequence[OrderLiteral], is_ordered: bool = False
    ) -> None:
        clauses = chain.from_iterable(chain.from_iterable(order_literals))
        outputs = list(dict.fromkeys(map(abs, chain.from_iterable(clauses))))
        image = [0] * (2 * max(outputs) + 1)
        for position, variable in enumerate(outputs, start=1):
            image[variable], image[-variable] = position, -position
        self.template = _Template(PackedClauses(gadget.clauses), inputs, gadget.auxiliaries, outputs)
        self.shape = tuple(order_literal.renamed(image) for order_literal in order_literals)
        """The node's order literals, over its outputs from 1 up."""
        literals = [on[0][0] for _, on in self.shape] if is_ordered else []
        self.ordering: _Ordering = tuple((lower, -higher) for lower, higher in pairwise(literals))
        """All the ordering clauses that the node may need."""

    def order_literals(self, outputs: Sequence[int]) -> list[OrderLiteral]:
        """Return the order literals of a copy whose outputs are the variables `outputs`."""
        image = by_position(outputs)
        return [order_literal.renamed(image) for order_literal in self.shape]


class _Copier:
    """Copies templates into `clauses`, with the guard `unless` and with new variables from `writer`."""

    def __init__(self, writer: ClauseWriter, unless: Sequence[int]) -> None:
        self.writer, self.unless, self.clauses = writer, unless, PackedClauses()

    def copy(self, template: _Template, inputs: Iterable[int]) -> list[int]:
        """Append the clauses of `template` on `inputs`, and return the copy's outputs."""
        image = by_position([*self.unless, *inputs, *self.writer.new_variables(template.auxiliaries)])
        self.clauses.stamp(template.clauses, image)
        return [image[variable] for variable in template.outputs]

    def taken(self) -> list[Clause]:
        """Remove the clauses so far, and return them."""
        clauses, self.clauses = self.clauses, PackedClauses()
        return list(map(tuple, clauses))


class BulkCounterWriter(CounterWriter):
    """Writes one new counter of the variables from 1 up, for a single call of `read` on its `root`.

    `tree` comes from `distinct_subtrees`, and the left child of its root must not be a leaf. The clauses of
    the nodes go to `clauses`, and in a `COMPLETE` counter their ordering clauses too. Whatever `read` adds to
    `writer` comes after those.
    """

    def __init__(
        self, tree: MergeTree, writer: ClauseWriter, style: AuxiliaryStyle, unless: Sequence[int]
    ) -> None:
        self._counters = Counters()
        self._counters.nodes.append(CountNode(1))
        super().__init__(self._counters, writer, style, unless)
        self._occurrences: dict[int, tuple[int, int]] = {}
        """For each node that `read` can reach, its distinct subtree and the first variable that it counts."""
        self.root = self._occurrence(self._counters.total([0], tree), first=1, depth=2)
        self._copier = _Copier(writer, unless)
        self.clauses = self._copier.clauses
        leaf = _Step(Gadget([]), 1, [writer.order_literal(len(unless) + 1)])
        self._steps = {0: leaf}
        self._subtrees = {0: leaf.template}
        """The template of each subtree that is copied whole."""
        self._orderings: dict[int, Sequence[_Ordering]] = {}
        """For each merge, the ordering clauses that are kept of its left child and of its right child."""
        self._known_merges: dict[Hashable, _Step] = {}
        self._known_orderings: dict[Hashable, _Ordering] = {}

    def _occurrence(self, subtree: int, first: int, depth: int) -> int:
        """Add a node for one occurrence of `subtree`, and for its descendants down to `depth`. Return it."""
        entry = self._nodes[subtree]
        if depth and entry.children:
            left, right = entry.children
            starts = (left, first), (right, first + self._nodes[left].size)
            entry = entry._replace(children=tuple(self._occurrence(*start, depth - 1) for start in starts))
        self._occurrences[len(self._nodes)] = subtree, first
        self._nodes.append(entry)
        return len(self._nodes) - 1

    def make(self, root: int, want: WantedRange) -> None:
        """Make the wanted order literals of `root`, and those of all its descendants."""
        (subtree, first), size = self._occurrences[root], self._nodes[root].size
        for node in bottom_up([subtree], int, lambda node: self._nodes[node].children):
            if node not in self._steps:
                self._add_templates(node, want.of_addend(size - self._nodes[node].size))
        outputs = self._copy(self._copier, subtree, first, self._ordering(subtree))
        order_literals = self._steps[subtree].order_literals(outputs)
        for threshold, order_literal in zip(want.thresholds(size), order_literals, strict=True):
            self._order_literals[root, threshold] = order_literal

    def _copy(self, copier: _Copier, subtree: int, first: int, ordering: _Ordering) -> list[int]:
        """Copy `subtree` onto the variables from `first` up, and then `ordering`. Return the outputs."""
        made: list[list[int]] = []
        waiting = [(subtree, first, ordering, False)]
        while waiting:
            node, first, ordering, has_children = waiting.pop()
            if whole := self._subtrees.get(node):
                made.append(copier.copy(whole, range(first, first + whole.inputs)))
            elif has_children:
                made[-2:] = [copier.copy(self._steps[node].template, chain(*made[-2:]))]
            else:
                (left, right), (of_left, of_right) = self._nodes[node].children, self._orderings[node]
                waiting += [
                    (node, first, ordering, True),
                    (right, first + self._nodes[left].size, of_right, False),
                    (left, first, of_left, False),
                ]
                continue
            if ordering:
                copier.clauses.extend(stamped(ordering, made[-1]))
        return made[0]

    def _for_template(self, inputs: int) -> tuple[_Copier, range]:
        """Return a copier for a new template with so many `inputs`, and the variables of those inputs."""
        guards = len(self._unless)
        writer = ClauseWriter.after(guards + inputs, self._writer.loose)
        return _Copier(writer, range(1, guards + 1)), range(guards + 1, guards + inputs + 1)

    def _add_templates(self, node: int, want: WantedRange) -> None:
        """Make the step of `node`, whose children have theirs, and for a small subtree its one template."""
        size = self._nodes[node].size
        want = want.within(size)
        copier, inputs = self._for_template(size)
        writer = copier.writer
        if sorter := self._sorter(node, want):
            outputs = list(writer.new_variables(len(want.thresholds(size))))
            writer.stamp(sorter, [*reversed(inputs), *outputs])
            self._steps[node] = _Step(writer.gadget(inputs[-1]), size, [*map(writer.order_literal, outputs)])
            self._subtrees[node] = self._steps[node].template
            return
        self._steps[node] = self._merge(node, want)
        self._orderings[node] = [
            self._ordering(child, node, side) for side, child in enumerate(self._nodes[node].children)
        ]
        if size <= _LARGEST_SUBTREE:
            outputs = self._copy(copier, node, inputs[0], ())
            self._subtrees[node] = _Template(
                copier.clauses, size, writer.gadget(inputs[-1]).auxiliaries, outputs
            )

    def _merge(self, node: int, want: WantedRange) -> _Step:
        """Return the step that merges the children of `node`. It is written only if it is new."""
        entry, wanted = self._nodes[node], want.thresholds(self._nodes[node].size)
        base = sum(max(child_want.low, 1) - 1 for _, child_want in self._child_wants(node, want))
        is_ordered = self._style is AuxiliaryStyle.COMPLETE and self._counters.needs_ordering(node)
        key = (
            *(self._steps[child].shape for child in entry.children),
            (wanted.start - base, wanted.stop - base, want.has_lower_bound, want.has_upper_bound),
            (entry.is_inlined, entry.is_direct, is_ordered),
        )
        if not (step := self._known_merges.get(key)):
            step = self._known_merges[key] = _Step(*self._written(node, want), is_ordered)
        return step

    def _written(self, node: int, want: WantedRange) -> tuple[Gadget, int, list[OrderLiteral]]:
        """Write the merge of `node` alone. Return its clauses, number of inputs and order literals."""
        entry, alone = self._nodes[node], Counters()
        left, right = (len(self._steps[child].template.outputs) for child in entry.children)
        copier, inputs = self._for_template(left + right)
        for leaf, (child, child_want) in enumerate(self._child_wants(node, want)):
            size, outputs = self._nodes[child].size, inputs[left:] if leaf else inputs[:left]
            keys = [(leaf, threshold) for threshold in child_want.thresholds(size)]
            alone.nodes.append(CountNode(size))
            alone.order_literals.update(zip(keys, self._steps[child].order_literals(outputs), strict=True))
        alone.nodes.append(entry._replace(children=(0, 1), is_synthesized=False))
        CounterWriter(alone, copier.writer, self._style, copier.unless).write_node(2, want)
        order_literals = [alone.order_literals[2, threshold] for threshold in want.thresholds(entry.size)]
        return copier.writer.gadget(inputs[-1]), len(inputs), order_literals

    def _ordering(self, node: int, parent: int | None = None, side: int = 0) -> _Ordering:
        """Return the ordering clauses that `node` needs, as the left (0) or right (1) child of `parent`."""
        if not self._steps[node].ordering:
            return ()
        above = None if parent is None else self._steps[parent]
        below = [self._steps[child] for child in self._nodes[node].children]
        key = self._steps[node], above, side, *below, *self._orderings[node]
        if key not in self._known_orderings:
            self._known_orderings[key] = self._unabsorbed(node, above, side)
        return self._known_orderings[key]

    def _unabsorbed(self, node: int, parent: _Step | None, side: int) -> _Ordering:
        """Return the ordering clauses of `node` but those that it, its parent and its children absorb."""
        step, (copier, _) = self._steps[node], self._for_template(0)
        inputs, orderings = list[int](), list[list[int]]()
        for child, ordering in zip(self._nodes[node].children, self._orderings[node], strict=True):
            template = self._steps[child].template
            outputs = copier.copy(template, copier.writer.new_variables(template.inputs))
            inputs += outputs
            orderings += stamped(ordering, outputs)
        below = copier.taken()
        outputs = copier.copy(step.template, inputs)
        if parent:
            sibling = list(copier.writer.new_variables(parent.template.inputs - len(outputs)))
            above = copier.copy(parent.template, sibling + outputs if side else outputs + sibling)
            orderings[:0] = stamped(parent.ordering, above)
        own = dict(zip(map(tuple, stamped(step.ordering, outputs)), step.ordering, strict=True))
        kept = pruning.pruned(list(own), [*copier.taken(), *below, *map(tuple, orderings)])
        return tuple(own[clause] for clause in kept)
