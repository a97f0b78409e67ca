"""Simplifies a network, and keeps its models over its inputs.

An asserted node is a constant wherever else it is used, and inputs that are asserted equal are merged. So are
nodes that are the same function of some cut, which is the cut sweeping of Eén (2007).
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.machine import Floats, Ints, ints
from optic.base.kernels.running import compiled
from optic.compiler.mapping import cuts, prices
from optic.compiler.mapping.network import (
    FALSE_LITERAL,
    TRUE_LITERAL,
    Growing,
    Network,
    Nodes,
    both,
    finished,
    growing,
    xor,
)
from optic.compiler.mapping.truth_tables import WORD_VARIABLES

RUN = 5000
"""The number of nodes for one call of a kernel. Ctrl-C has to wait until the call ends."""
_SWEEPS, _SWEPT_CUTS = 3, 6
_LEAST_GAIN = 0.05
"""A sweep that removes less than this share of the nodes is the last."""
_OPEN = -1
"""Stands in place of a constant for a node that is not asserted."""


def simplified(network: Network, budget: Budget) -> Network:
    """Return a simplified network with the models of `network`. None of its roots is a conjunction."""
    network = _trimmed(_with_assertions(network, budget), budget)
    for _ in range(_SWEEPS):
        before = network.size
        network = _with_assertions(_trimmed(network, budget, _equals(network, budget)), budget)
        if network.size > (1 - _LEAST_GAIN) * before:
            break
    return _trimmed(network, budget)


def fanouts(network: Network, budget: Budget) -> Floats:
    """Return how often each node is used by gates and roots, but at least 1."""
    counts = array("d", [0]) * network.size
    for root in network.roots:
        counts[root >> 1] += 1
    compiled(count_fanouts, budget)(network.nodes, network.size, counts)
    return counts


def count_fanouts(nodes: Nodes, size: int, counts: Floats) -> int:
    """Add each node's uses by gates to `counts`, and raise every count to at least 1."""
    for node in range(size):
        counts[nodes.left[node] >> 1] += 1
        counts[nodes.right[node] >> 1] += 1
    for node in range(size):
        counts[node] = max(counts[node], 1.0)
    return 0


def _equals(network: Network, budget: Budget) -> Ints:
    """Sweep the network, and return for each node the literal that stands for it."""
    size, kernel = network.size, compiled(cuts.enumerate_cuts, budget)
    all_cuts, index = (
        cuts.new_cuts(network, WORD_VARIABLES, _SWEPT_CUTS, budget),
        cuts.new_index(network, _SWEPT_CUTS),
    )
    flows, unused = (
        cuts.Flows(ints(size), fanouts(network, budget), array("d", [0]) * size),
        prices.new_prices(True, 0),
    )
    for start in range(network.first, size, RUN):
        kernel(network.nodes, all_cuts, flows, unused, index, True, start, min(start + RUN, size))
    return index.same


def _flattened(network: Network, roots: Sequence[int]) -> tuple[list[int], set[int]]:
    """Return `roots` with each conjunction replaced by its conjuncts, and all literals asserted on the way.

    If those contradict each other, return the false literal as the only root, and an empty set.
    """
    (left, right, is_xor), found = network.nodes, []
    true, stack = {TRUE_LITERAL}, list(reversed(roots))
    while stack:
        if (literal := stack.pop()) not in true:
            true.add(literal)
            if not literal & 1 and (node := literal >> 1) >= network.first and not is_xor[node]:
                stack += [right[node], left[node]]
            else:
                found.append(literal)
    is_contradictory = any(literal ^ 1 in true for literal in true)
    return ([FALSE_LITERAL], set()) if is_contradictory else (found, true)


def _with_assertions(network: Network, budget: Budget) -> Network:
    """Return `network` with asserted nodes replaced by constants, and inputs asserted equal merged."""
    (left, right, is_xor), first, size = network.nodes, network.first, network.size
    roots, true = _flattened(network, network.roots)
    new = growing(first, size)
    if not true:
        return finished(new, first, roots)
    same, values = _own_literals(size), ints(size, _OPEN)
    for root in roots:
        if is_xor[node := root >> 1] and right[node] >> 1 < first:
            are_opposite = not root & 1
            same[right[node] >> 1] = left[node] ^ are_opposite
    for literal in true - {TRUE_LITERAL}:
        values[literal >> 1] = TRUE_LITERAL ^ literal & 1
    copy = _Copying(same, values, ints(size, 1), ints(size), ints(2 * size))
    count = compiled(copy_nodes, budget)(network.nodes, first, size, copy, new)
    return finished(new, first, copy.roots[:count])


def _trimmed(network: Network, budget: Budget, same: Ints | None = None) -> Network:
    """Return `network` with each node replaced by its literal in `same`, and without unused nodes."""
    first, size = network.first, network.size
    copy = _Copying(same or _own_literals(size), ints(size, _OPEN), ints(size), ints(size), ints(2 * size))
    for root in network.roots:
        copy.is_used[root >> 1] = 1
    compiled(copy_nodes, budget)(network.nodes, first, size, copy, new := growing(first, size))
    trimmed = finished(new, first, ())
    roots, _ = _flattened(trimmed, [copy.image[root >> 1] ^ root & 1 for root in network.roots])
    return trimmed._replace(roots=roots)


def _own_literals(size: int) -> Ints:
    return array("i", range(0, 2 * size, 2))


class _Copying(NamedTuple):
    """The arguments and results of `copy_nodes`. All but `roots` are indexed by node."""

    same: Ints
    """An earlier literal that stands for the node, or its own. A replaced input is asserted equal to it."""
    values: Ints
    """The constant that the node is asserted to be, or `_OPEN`."""
    is_used: Ints
    image: Ints
    """The node's literal in the new network."""
    roots: Ints
    """The literals of the new network that express the assertions of `same` and `values`."""


def copy_nodes(old: Nodes, first: int, size: int, copy: _Copying, new: Growing) -> int:
    """Copy the used nodes of `old`, and all that they read, into `new`. Return the number of roots made."""
    for node in range(size - 1, first - 1, -1):
        if copy.is_used[node] and copy.same[node] != 2 * node:
            copy.is_used[copy.same[node] >> 1] = 1
        elif copy.is_used[node]:
            copy.is_used[old.left[node] >> 1] = copy.is_used[old.right[node] >> 1] = 1
    roots = 0
    for node in range(1, size):
        literal, same = 2 * node, copy.same[node]
        if node >= first and not copy.is_used[node]:
            continue
        if same != literal:
            literal = copy.image[same >> 1] ^ same & 1
            if node < first:
                copy.roots[roots], roots = xor(new, 2 * node, literal) ^ 1, roots + 1
        elif node >= first:
            a = copy.image[old.left[node] >> 1] ^ old.left[node] & 1
            b = copy.image[old.right[node] >> 1] ^ old.right[node] & 1
            literal = xor(new, a, b) if old.is_xor[node] else both(new, a, b)
        if copy.values[node] != _OPEN:
            copy.roots[roots], roots = literal ^ copy.values[node] ^ 1, roots + 1
            literal = copy.values[node]
        copy.image[node] = literal
    return roots
