"""Cut enumeration: the kernel that gives each node its cheapest cuts, from the cuts of its two inputs.

A cut is ranked by its **area flow**: its own price, plus the cost of each leaf divided by the number of cells
that are expected to use that leaf. In a **sweep**, the kernel also merges a node with any earlier node that
is the same function of the same leaves.
"""

from array import array
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.machine import Floats, Ints, Longs, bit, ints, longs, ones
from optic.base.kernels.running import compiled
from optic.compiler.mapping.network import Network, Nodes
from optic.compiler.mapping.prices import Prices, mixed, price
from optic.compiler.mapping.truth_tables import depends_on, swap_with_next, where_false, words_for

CLAUSE, VARIABLE = 8, 3
"""The prices of a clause and of a cell's variable. The second makes the cover with fewer cells win a tie."""
BOTH, ASSERTED = 3, 4
"""Masks for a node's needs, whose bits 0 and 1 are the directions of `prices.price`. `ASSERTED` marks a root
that no gate reads, which gets no variable."""
MOST_FLOW = 1e12
"""A cap on area flow, which can grow exponentially along reconvergent paths."""


class Cuts(NamedTuple):
    """The cuts of all nodes, in flat arrays with one **slot** for each cut.

    Each node has `room` slots. The last one that it uses holds its trivial cut, whose only leaf is the node.
    """

    room: int
    most_leaves: int
    words: int
    """The number of 64-bit words of a slot's truth table."""
    count: Ints
    """For each node, the number of slots that it uses."""
    size: Ints
    """For each slot, the number of its leaves."""
    price: Ints
    leaves: Ints
    """For each slot, its leaves in rising order. The slot's function depends on every one of them."""
    tables: Longs
    signatures: Longs
    """For each slot, a word with a bit set for each leaf modulo 64, for quick comparisons."""
    scratch: int
    """The first of two extra slots, in which a new cut is built."""
    ranks: Floats
    """The area flow of each cut that is kept for the node at hand."""


class Flows(NamedTuple):
    """The inputs and results of the area flow computation, indexed by node."""

    needs: Ints
    """The directions of the node's definition that are needed, and whether it is `ASSERTED`."""
    expected: Floats
    """How many cells are expected to use the node."""
    flow: Floats
    """The area flow of the node's best cut, divided by `expected`."""


class SlotIndex(NamedTuple):
    """A hash table of slots by their leaves and function, and the equalities that a sweep has found."""

    slots: Ints
    mask: int
    same: Ints
    """For each node, the literal that it has turned out to equal, or else its own literal."""


def new_cuts(network: Network, most_leaves: int, kept: int, budget: Budget) -> Cuts:
    """Return room for `kept` cuts of each node, with the cuts of the constant and the inputs filled in."""
    room, words = kept + 1, words_for(most_leaves)
    slots = room * network.size + 2
    by_slot = ints(slots), ints(slots), ints(slots * most_leaves), longs(slots * words), longs(slots)
    cuts = Cuts(room, most_leaves, words, ints(network.size, 1), *by_slot, slots - 2, array("d", [0]) * room)
    compiled(add_inputs, budget)(cuts, network.first)
    return cuts


def add_inputs(cuts: Cuts, first: int) -> int:
    """Give each input its only cut, which is the trivial one."""
    for node in range(1, first):
        _add_trivial_cut(cuts, node, 0)
    return 0


def new_index(network: Network, per_node: int) -> SlotIndex:
    """Return an empty index with room for `per_node` slots of each node."""
    size = 1 << (2 * per_node * network.size).bit_length()
    return SlotIndex(ints(size), size - 1, array("i", range(0, 2 * network.size, 2)))


def enumerate_cuts(
    nodes: Nodes,
    cuts: Cuts,
    flows: Flows,
    prices: Prices,
    index: SlotIndex,
    sweeps: int,
    start: int,
    end: int,
) -> int:
    """Find the cheapest cuts and the area flow of the nodes from `start` up to `end`.

    With `sweeps`, also record equal nodes in `index`. A sweep needs cuts of at most six leaves, and prices a
    cut by its number of leaves.
    """
    for node in range(start, end):
        left = index.same[nodes.left[node] >> 1] ^ nodes.left[node] & 1
        right = index.same[nodes.right[node] >> 1] ^ nodes.right[node] & 1
        count, worst, seconds = 0, 0, cuts.count[right >> 1]
        for pair in range(cuts.count[left >> 1] * seconds):
            a, b = cuts.room * (left >> 1) + pair // seconds, cuts.room * (right >> 1) + pair % seconds
            if not _unite(cuts, a, b) or _is_known(cuts, node, count):
                continue
            is_full = count == cuts.room - 1
            if is_full and not sweeps and leaf_flow(cuts, flows, cuts.scratch) >= cuts.ranks[worst]:
                continue
            _combine(cuts, a, left & 1, b, right & 1, nodes.is_xor[node])
            if sweeps and _is_merged(cuts, index, node):
                break
            cuts.price[cuts.scratch] = _price(cuts, prices, 0 if sweeps else flows.needs[node])
            rank = cuts.price[cuts.scratch] + leaf_flow(cuts, flows, cuts.scratch)
            if (not is_full or rank < cuts.ranks[worst]) and not _is_known(cuts, node, count):
                place = worst if is_full else count
                _keep(cuts, cuts.room * node + place)
                cuts.ranks[place], count = rank, max(count, place + 1)
                for other in range(count):
                    worst = other if cuts.ranks[other] > cuts.ranks[worst] else worst
        _add_trivial_cut(cuts, node, count)
        least = MOST_FLOW
        for place in range(count):
            least = min(least, cuts.ranks[place])
            if sweeps and index.same[node] == 2 * node:
                slot = cuts.room * node + place
                index.slots[position_of(cuts, index, slot, cuts.tables[slot])] = slot
        flows.flow[node] = least / flows.expected[node]
    return 0


def leaf_flow(cuts: Cuts, flows: Flows, slot: int) -> float:
    """Return the share of its leaves' cost that falls on the cut in `slot`."""
    total = 0.0
    for leaf in range(cuts.size[slot]):
        total += flows.flow[cuts.leaves[slot * cuts.most_leaves + leaf]]
    return total


def position_of(cuts: Cuts, index: SlotIndex, slot: int, table: int) -> int:
    """Return where `index` has a cut with the leaves of `slot` and with `table` or its complement.

    If there is no such cut, return the empty position at which it belongs. `table` is one word.
    """
    key = plain = table ^ -(table & 1)
    for leaf in range(cuts.size[slot]):
        key = mixed(key, cuts.leaves[slot * cuts.most_leaves + leaf])
    position = key >> 20 & index.mask
    while index.slots[position]:
        other = index.slots[position]
        other_table = cuts.tables[other * cuts.words]
        if other_table ^ -(other_table & 1) == plain and _have_the_same_leaves(cuts, slot, other):
            break
        position = position + 1 & index.mask
    return position


def _add_trivial_cut(cuts: Cuts, node: int, place: int) -> None:
    """Store the trivial cut of `node` as its last cut, at `place` among its slots."""
    slot = cuts.room * node + place
    cuts.count[node], cuts.size[slot], cuts.leaves[slot * cuts.most_leaves] = place + 1, 1, node
    cuts.signatures[slot] = bit(node & 63)
    for word in range(cuts.words):
        cuts.tables[slot * cuts.words + word] = ~where_false(0)


def _unite(cuts: Cuts, a: int, b: int) -> bool:
    """Put the union of the leaves of the slots `a` and `b` into the scratch slot. Return whether it fits."""
    most, leaves, size = cuts.most_leaves, cuts.leaves, 0
    cuts.signatures[cuts.scratch] = cuts.signatures[a] | cuts.signatures[b]
    if ones(cuts.signatures[cuts.scratch]) > most:
        return False
    i, j = a * most, b * most
    i_end, j_end = i + cuts.size[a], j + cuts.size[b]
    while i < i_end or j < j_end:
        if size == most:
            return False
        leaf = leaves[i] if j == j_end or (i < i_end and leaves[i] <= leaves[j]) else leaves[j]
        i += i < i_end and leaves[i] == leaf
        j += j < j_end and leaves[j] == leaf
        leaves[cuts.scratch * most + size] = leaf
        size += 1
    cuts.size[cuts.scratch] = size
    return True


def _have_the_same_leaves(cuts: Cuts, a: int, b: int) -> bool:
    leaf, most = cuts.size[a], cuts.most_leaves
    if cuts.signatures[a] != cuts.signatures[b] or leaf != cuts.size[b]:
        return False
    while leaf and cuts.leaves[a * most + leaf - 1] == cuts.leaves[b * most + leaf - 1]:
        leaf -= 1
    return not leaf


def _is_known(cuts: Cuts, node: int, count: int) -> bool:
    """Whether one of the first `count` cuts of `node` has the leaves of the scratch slot."""
    while count and not _have_the_same_leaves(cuts, cuts.scratch, cuts.room * node + count - 1):
        count -= 1
    return count > 0


def _combine(cuts: Cuts, a: int, a_sign: int, b: int, b_sign: int, is_xor: int) -> None:
    """Give the scratch slot the AND or XOR of the tables of `a` and `b`, and drop irrelevant leaves."""
    tables, words, size = cuts.tables, cuts.words, cuts.size[cuts.scratch]
    at, first, used = cuts.scratch * words, cuts.scratch * cuts.most_leaves, words_for(size)
    for side in range(2):
        source, target, place = b if side else a, at + side * words, size - 1
        for word in range(used):
            tables[target + word] = tables[source * words + word] ^ -(b_sign if side else a_sign)
        for leaf in range(cuts.size[source] - 1, -1, -1):
            while cuts.leaves[first + place] != cuts.leaves[source * cuts.most_leaves + leaf]:
                place -= 1
            for variable in range(leaf, place):
                swap_with_next(tables, target, used, variable)
    for word in range(at, at + used):
        tables[word] = tables[word] ^ tables[word + words] if is_xor else tables[word] & tables[word + words]
    kept = cuts.signatures[cuts.scratch] = 0
    for leaf in range(size):
        if depends_on(tables, at, used, leaf):
            for variable in range(leaf - 1, kept - 1, -1):
                swap_with_next(tables, at, used, variable)
            cuts.leaves[first + kept] = cuts.leaves[first + leaf]
            cuts.signatures[cuts.scratch] |= bit(cuts.leaves[first + kept] & 63)
            kept += 1
    cuts.size[cuts.scratch] = kept
    for word in range(used, words):
        tables[at + word] = tables[at]


def _is_merged(cuts: Cuts, index: SlotIndex, node: int) -> bool:
    """Whether the scratch cut shows `node` to equal a constant, a leaf or an earlier node. Record which."""
    size, table = cuts.size[cuts.scratch], cuts.tables[cuts.scratch]
    twin = index.slots[position_of(cuts, index, cuts.scratch, table)]
    if size <= 1:
        index.same[node] = 2 * size * cuts.leaves[cuts.scratch * cuts.most_leaves] + (table & 1)
    elif twin:
        index.same[node] = 2 * (twin // cuts.room) + ((table ^ cuts.tables[twin]) & 1)
    is_merged: bool = index.same[node] != 2 * node
    return is_merged


def _price(cuts: Cuts, prices: Prices, needs: int) -> int:
    """Return the price of the cut in the scratch slot, or its number of leaves if nothing is needed.

    Two nodes that are asserted equal need no clause and save a variable, so that price is negative.
    """
    size: int = cuts.size[cuts.scratch]
    if not needs:
        return size
    clauses = price(prices, cuts.tables, cuts.scratch * cuts.words, size, needs)
    if not needs & ASSERTED:
        return CLAUSE * clauses + VARIABLE
    is_equality = size == 2 and (cuts.tables[cuts.scratch * cuts.words] & 15) in (6, 9)
    return -VARIABLE - 1 if is_equality else CLAUSE * clauses


def _keep(cuts: Cuts, slot: int) -> None:
    """Copy the scratch slot into `slot`."""
    cuts.size[slot], cuts.price[slot] = cuts.size[cuts.scratch], cuts.price[cuts.scratch]
    cuts.signatures[slot] = cuts.signatures[cuts.scratch]
    for leaf in range(cuts.size[slot]):
        cuts.leaves[slot * cuts.most_leaves + leaf] = cuts.leaves[cuts.scratch * cuts.most_leaves + leaf]
    for word in range(cuts.words):
        cuts.tables[slot * cuts.words + word] = cuts.tables[cuts.scratch * cuts.words + word]
