"""A smaller network with the same models over its inputs.

What is asserted is a constant wherever else it is used, and inputs that are asserted equal are one. Nodes
that are the same function of some cut are merged, which is the cut sweeping of Eén (2007).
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
from optic.compiler.mapping.tables import WORD_VARIABLES

RUN = 5000
"""Nodes for one call of a kernel, which Ctrl-C has to wait for."""
_SWEEPS, _SWEPT_CUTS = 3, 6
_LEAST_GAIN = 0.05
"""Of the nodes. A sweep that merges fewer is the last."""
_OPEN = -1


def simplified(network: Network, budget: Budget) -> Network:
    """None of its roots is a conjunction."""
    network = _trimmed(_with_assertions(network, budget), budget)
    for _ in range(_SWEEPS):
        before = network.size
        network = _with_assertions(_trimmed(network, budget, _equals(network, budget)), budget)
        if network.size > (1 - _LEAST_GAIN) * before:
            break
    return _trimmed(network, budget)


def fanouts(network: Network, budget: Budget) -> Floats:
    """How often each node is used, but at least once."""
    counts = array("d", [0]) * network.size
    for root in network.roots:
        counts[root >> 1] += 1
    compiled(count_fanouts, budget)(network.nodes, network.size, counts)
    return counts


def count_fanouts(nodes: Nodes, size: int, counts: Floats) -> int:
    """Add the uses by nodes."""
    for node in range(size):
        counts[nodes.left[node] >> 1] += 1
        counts[nodes.right[node] >> 1] += 1
    for node in range(size):
        counts[node] = max(counts[node], 1.0)
    return 0


def _equals(network: Network, budget: Budget) -> Ints:
    """For each node, the literal that stands for it."""
    size, kernel = network.size, compiled(cuts.enumerate_cuts, budget)
    own, index = (
        cuts.new_cuts(network, WORD_VARIABLES, _SWEPT_CUTS, budget),
        cuts.new_index(network, _SWEPT_CUTS),
    )
    flows, unused = (
        cuts.Flows(ints(size), fanouts(network, budget), array("d", [0]) * size),
        prices.new_prices(True, 0),
    )
    for start in range(network.first, size, RUN):
        kernel(network.nodes, own, flows, unused, index, True, start, min(start + RUN, size))
    return index.same


def _opened(network: Network, roots: Sequence[int]) -> tuple[list[int], set[int]]:
    """The roots with conjunctions opened, and all the literals that they make true on the way."""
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
    (left, right, is_xor), first, size = network.nodes, network.first, network.size
    roots, true = _opened(network, network.roots)
    new = growing(first, size)
    if not true:
        return finished(new, first, roots)
    same, values = _themselves(size), ints(size, _OPEN)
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
    """With each node replaced by the literal that stands for it, and without those that are then unused."""
    first, size = network.first, network.size
    copy = _Copying(same or _themselves(size), ints(size, _OPEN), ints(size), ints(size), ints(2 * size))
    for root in network.roots:
        copy.is_used[root >> 1] = 1
    compiled(copy_nodes, budget)(network.nodes, first, size, copy, new := growing(first, size))
    trimmed = finished(new, first, ())
    roots, _ = _opened(trimmed, [copy.image[root >> 1] ^ root & 1 for root in network.roots])
    return trimmed._replace(roots=roots)


def _themselves(size: int) -> Ints:
    return array("i", range(0, 2 * size, 2))


class _Copying(NamedTuple):
    """By node, but for the roots."""

    same: Ints
    """An earlier literal that stands for it, or its own. An input is asserted equal to that."""
    values: Ints
    """The constant that it is asserted to be, or `_OPEN`."""
    is_used: Ints
    image: Ints
    roots: Ints
    """What those assertions come to."""


def copy_nodes(old: Nodes, first: int, size: int, copy: _Copying, new: Growing) -> int:
    """Those that are used, and all that they read. It returns the number of roots."""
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
