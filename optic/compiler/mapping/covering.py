"""Chooses one cut for each node, so that the cells which the roots need cost least.

The first rounds choose by area flow, with ever better estimates of how often each node is used. The last
rounds choose by exact area: what a change would add to the present cover, less what it would free.
"""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.machine import Ints, ints, ones
from optic.base.kernels.running import compiled
from optic.base.quality import Quality
from optic.compiler.mapping import cuts as enumeration
from optic.compiler.mapping.cuts import (
    ASSERTED,
    BOTH,
    CLAUSE,
    MOST_FLOW,
    VARIABLE,
    Cuts,
    Flows,
    SlotIndex,
    leaf_flow,
    position_of,
)
from optic.compiler.mapping.network import Network, Nodes
from optic.compiler.mapping.prices import new_prices
from optic.compiler.mapping.simplifying import RUN, fanouts
from optic.compiler.mapping.truth_tables import where_false

_KEPT, _KEPT_IF_HUGE, _HUGE = 12, 5, 1_000_000
"""How many cuts each node keeps. A cut takes 40 to 70 bytes, so from `_HUGE` nodes on fewer are kept."""
_ENUMERATIONS, _FLOW_ROUNDS, _EXACT_ROUNDS = 2, 2, 2
_MEMORY = 0.5
"""The weight of the old estimate of a node's uses, against their number in the latest cover."""


class Cell(NamedTuple):
    """A node as a function of its leaves.

    Bit i of `table` is the node's value when the leaves are the binary digits of i, lowest first.
    """

    node: int
    leaves: tuple[int, ...]
    table: int


class _Covering(NamedTuple):
    first: int
    """The first node that is a gate."""
    best: Ints
    """For each node, the slot of its chosen cut."""
    uses: Ints
    """For each node, how many roots and cells of the cover use it."""
    stack: Ints


def cells(
    network: Network, quality: Quality, most_leaves: int, loose: bool, adder_saving: int, budget: Budget
) -> list[Cell]:
    """Return the cells of a cheap cover of `network`, in the order of their nodes.

    `adder_saving` is the number of clauses that a full adder's sum and carry save by sharing one gadget.
    """
    size = network.size
    cuts = enumeration.new_cuts(network, most_leaves, _KEPT if size < _HUGE else _KEPT_IF_HUGE, budget)
    flows = Flows(_needs(network, loose, budget), fanouts(network, budget), array("d", [0]) * size)
    prices, cover = (
        new_prices(quality.qp == 1, size),
        _Covering(network.first, ints(size), ints(size), ints(size + 1)),
    )
    runs = [(start, min(start + RUN, size)) for start in range(network.first, size, RUN)]
    roots = array("i", {root >> 1 for root in network.roots})
    for _ in range(_ENUMERATIONS):
        index = enumeration.new_index(network, 1)
        for run in runs:
            compiled(enumeration.enumerate_cuts, budget)(
                network.nodes, cuts, flows, prices, index, False, *run
            )
        compiled(pair_adders, budget)(cuts, flows, index, CLAUSE * adder_saving // 2 + 1, network.first, size)
        for is_exact in [False] * _FLOW_ROUNDS + [True] * _EXACT_ROUNDS:
            for run in runs:
                compiled(choose, budget)(cuts, flows, cover, is_exact, *run)
            compiled(count_uses, budget)(cuts, flows, cover, roots, len(roots), size)
    return list(_chosen(cuts, cover))


def _needs(network: Network, loose: bool, budget: Budget) -> Ints:
    """Return the directions that each node may need. Unless `loose`, a node with a variable needs both."""
    needs = ints(network.size)
    for root in network.roots:
        needs[root >> 1] |= ASSERTED | 1 << (root & 1)
    compiled(pass_needs, budget)(network.nodes, network.first, network.size, loose, needs)
    return needs


def pass_needs(nodes: Nodes, first: int, size: int, loose: int, needs: Ints) -> int:
    """Pass the needed directions down from each gate to its inputs."""
    for node in range(size - 1, first - 1, -1):
        directions = needs[node] & BOTH
        if directions:
            for side in range(2):
                literal = nodes.right[node] if side else nodes.left[node]
                passed = directions if loose and not nodes.is_xor[node] else BOTH
                if literal & 1 and passed != BOTH:
                    passed ^= BOTH
                needs[literal >> 1] = (needs[literal >> 1] | passed) & BOTH
    return 0


def _chosen(cuts: Cuts, cover: _Covering) -> Iterator[Cell]:
    for node in range(cover.first, len(cover.uses)):
        if cover.uses[node]:
            slot = cover.best[node]
            size, first = cuts.size[slot], slot * cuts.most_leaves
            words = cuts.tables[slot * cuts.words : (slot + 1) * cuts.words]
            table = sum(word % (1 << 64) << 64 * place for place, word in enumerate(words))
            yield Cell(node, tuple(cuts.leaves[first : first + size]), table % (1 << (1 << size)))


def pair_adders(cuts: Cuts, flows: Flows, index: SlotIndex, discount: int, first: int, end: int) -> int:
    """Lower the prices of a sum and a carry on the same three leaves, whatever gates they are built of."""
    parity = where_false(0) ^ where_false(1) ^ where_false(2)
    for seeks_carries in range(2):
        for node in range(first, end):
            has_sum = False
            for slot in range(cuts.room * node, cuts.room * node + cuts.count[node] - 1):
                table = cuts.tables[slot * cuts.words]
                if cuts.size[slot] != 3 or flows.needs[node] != BOTH:
                    continue
                position = position_of(cuts, index, slot, parity)
                if table in (parity, ~parity):
                    if not seeks_carries and not has_sum:  # The index has room for one slot a node.
                        index.slots[position], has_sum = slot, True
                elif seeks_carries and index.slots[position] and _is_majority(table & 255):
                    cuts.price[slot] -= discount
                    cuts.price[index.slots[position]] = 8 * CLAUSE + VARIABLE - discount
    return 0


def _is_majority(table: int) -> bool:
    """Whether `table` is true at four of its eight points, no two of which are opposite.

    For a function that depends on all three inputs, that means a majority up to the signs of the inputs, or
    else the parity, which the caller has excluded.
    """
    opposite = 0
    for row in range(8):
        opposite |= (table >> row & 1) << 7 - row
    return ones(table) == 4 and not table & opposite


def choose(cuts: Cuts, flows: Flows, cover: _Covering, is_exact: int, start: int, end: int) -> int:
    """Choose the best cut of the nodes from `start` up to `end`, by area flow or by exact area.

    A choice by exact area keeps `cover.uses` up to date.
    """
    for node in range(start, end):
        slots, least = cuts.room * node, 0.0
        for slot in range(slots, slots + cuts.count[node] - 1):
            if not is_exact:
                cost = cuts.price[slot] + leaf_flow(cuts, flows, slot)
            elif not cover.uses[node]:
                cost = _use(cuts, cover, slot, 1)
                _use(cuts, cover, slot, -1)
            else:
                # The new cut comes first, so that what the two share stays in use and is not walked.
                old = cover.best[node]
                is_better = _use(cuts, cover, slot, 1) < _use(cuts, cover, old, -1)
                if is_better:
                    cover.best[node] = slot
                else:
                    _use(cuts, cover, old, 1)
                    _use(cuts, cover, slot, -1)
                continue
            if slot == slots or cost < least:
                cover.best[node], least = slot, cost
        if not is_exact:
            flows.flow[node] = min(least, MOST_FLOW) / flows.expected[node]
    return 0


def _use(cuts: Cuts, cover: _Covering, slot: int, change: int) -> int:
    """Add the cut in `slot` to the cover (`change` 1) or remove it (-1), with the cells that only it needs.

    Return the total price of the cut and those cells.
    """
    cover.stack[0], waiting, total = slot, 1, 0
    while waiting:
        waiting -= 1
        slot = cover.stack[waiting]
        total += cuts.price[slot]
        for place in range(slot * cuts.most_leaves, slot * cuts.most_leaves + cuts.size[slot]):
            leaf = cuts.leaves[place]
            cover.uses[leaf] += change
            if leaf >= cover.first and cover.uses[leaf] == max(change, 0):
                cover.stack[waiting] = cover.best[leaf]
                waiting += 1
    return total


def count_uses(cuts: Cuts, flows: Flows, cover: _Covering, roots: Ints, count: int, end: int) -> int:
    """Count each node's uses in the cover that the present choices give, and update the estimates by them."""
    for node in range(end):
        cover.uses[node] = 0
    for root in range(count):
        cover.uses[roots[root]] = 1
    for node in range(end - 1, cover.first - 1, -1):
        slot = cover.best[node]
        for leaf in range(cuts.size[slot] if cover.uses[node] else 0):
            cover.uses[cuts.leaves[slot * cuts.most_leaves + leaf]] += 1
        flows.expected[node] = _MEMORY * flows.expected[node] + (1 - _MEMORY) * max(cover.uses[node], 1)
    return 0
