"""A smaller network with the same models over its inputs.

What is asserted is a constant wherever else it is used, and inputs that are asserted equal are one. Nodes
that are the same function of some cut are merged, which is the cut sweeping of Eén (2007).
"""

from array import array
from collections.abc import Sequence

from optic.compiler.mapping import cuts, prices
from optic.compiler.mapping.network import FALSE_LITERAL, TRUE_LITERAL, Network
from optic.compiler.mapping.tables import WORD_VARIABLES
from optic.runtime.budget import Budget
from optic.runtime.kernels import compiled
from optic.runtime.machine import Floats, ints

RUN = 5000
"""Nodes for one call of a kernel, which Ctrl-C has to wait for."""
_SWEEPS, _SWEPT_CUTS = 3, 6
_LEAST_GAIN = 0.05
"""Of the nodes. A sweep that merges fewer is the last."""


def simplified(network: Network, budget: Budget) -> Network:
    """None of its roots is a conjunction."""
    network = _trimmed(_with_assertions(network))
    for _ in range(_SWEEPS):
        before = len(network)
        network = _with_assertions(_trimmed(network, _equals(network, budget)))
        if len(network) > (1 - _LEAST_GAIN) * before:
            break
    return _trimmed(network)


def fanouts(network: Network) -> Floats:
    """How often each node is used, but at least once."""
    counts = [0] * len(network)
    for literal in (*network.nodes.left, *network.nodes.right, *network.roots):
        counts[literal >> 1] += 1
    return array("d", [count or 1 for count in counts])


def _equals(network: Network, budget: Budget) -> Sequence[int]:
    """For each node, the literal that stands for it."""
    size, kernel = len(network), compiled(cuts.enumerate_cuts, budget)
    own, index = cuts.new_cuts(network, WORD_VARIABLES, _SWEPT_CUTS), cuts.new_index(network, _SWEPT_CUTS)
    flows, unused = (
        cuts.Flows(ints(size), fanouts(network), array("d", [0]) * size),
        prices.new_prices(True, 0),
    )
    for start in range(network.first, size, RUN):
        kernel(network.nodes, own, flows, unused, index, True, start, min(start + RUN, size))
    same: Sequence[int] = index.same
    return same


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


def _with_assertions(network: Network) -> Network:
    (left, right, is_xor), new = network.nodes, Network(network.first - 1)
    roots, true = _opened(network, network.roots)
    if not true:
        new.roots = roots
        return new
    earlier = {}
    for root in roots:
        if is_xor[node := root >> 1] and right[node] >> 1 < network.first:
            are_opposite = not root & 1
            earlier[right[node] >> 1] = left[node] ^ are_opposite
    image = [FALSE_LITERAL]
    for node in range(1, len(network)):
        if node >= network.first:
            a, b = left[node], right[node]
            literal = (new.xor if is_xor[node] else new.both)(image[a >> 1] ^ a & 1, image[b >> 1] ^ b & 1)
        elif node in earlier:
            literal = image[earlier[node] >> 1] ^ earlier[node] & 1
            new.roots.append(new.xor(2 * node, literal) ^ 1)
        else:
            literal = 2 * node
        if (is_false := 2 * node + 1 in true) or 2 * node in true:
            new.roots.append(literal ^ is_false)
            literal = TRUE_LITERAL ^ is_false
        image.append(literal)
    return new


def _trimmed(network: Network, same: Sequence[int] = ()) -> Network:
    """With each node replaced by the literal that stands for it, and without those that are then unused."""
    (left, right, is_xor), new = network.nodes, Network(network.first - 1)
    same, is_used = same or range(0, 2 * len(network), 2), bytearray(len(network))
    for root in network.roots:
        is_used[root >> 1] = True
    for node in reversed(range(network.first, len(network))):
        if is_used[node] and same[node] != 2 * node:
            is_used[same[node] >> 1] = True
        elif is_used[node]:
            is_used[left[node] >> 1] = is_used[right[node] >> 1] = True
    image = list(range(0, 2 * len(network), 2))
    for node in range(network.first, len(network)):
        if is_used[node] and same[node] != 2 * node:
            image[node] = image[same[node] >> 1] ^ same[node] & 1
        elif is_used[node]:
            a, b = left[node], right[node]
            image[node] = (new.xor if is_xor[node] else new.both)(
                image[a >> 1] ^ a & 1, image[b >> 1] ^ b & 1
            )
    new.roots, _ = _opened(new, [image[root >> 1] ^ root & 1 for root in network.roots])
    return new
