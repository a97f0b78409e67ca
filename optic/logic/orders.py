"""Variable orders to build a wide constraint's BDD in. Each suits one way of writing constraints."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from optic.base.gates import Gate, Wire, cone, conjuncts, inputs_of

_INDEXED = re.compile(r"(.*?)\[?([0-9]{1,6})\]?")
_HUB_FACTOR = 8
"""A signal with more than this many times the median number of neighbours is a hub.

A hub, such as a select line, says nothing about which signals belong together.
"""


def candidates(gates: Sequence[Gate], roots: Sequence[Wire], names: Mapping[int, str]) -> Iterator[list[int]]:
    """Yield distinct orders of all the variables that `roots` depend on, the most promising first."""
    indices = cone(gates, roots)
    variable = {index: gates[index][1][0] for index in indices if gates[index][0] == "var"}
    seen = []
    for make in (
        lambda: _interleaved(sorted(variable.values()), names),
        lambda: [variable[index] for index in _by_depth(gates, indices) if index in variable],
        lambda: [variable[i] for i in _beside_operands(gates, _by_depth(gates, indices)) if i in variable],
        lambda: [variable[index] for index in _cuthill_mckee(gates, roots, indices) if index in variable],
        lambda: sorted(variable.values()),
    ):
        order = make()  # type: ignore[no-untyped-call]
        if order and order not in seen:
            seen.append(order)
            yield order


def _interleaved(variables: list[int], names: Mapping[int, str]) -> list[int]:
    """Order words: single bits first, then the words' bits interleaved, from the most significant."""
    matches = {v: _INDEXED.fullmatch(names[v]) for v in variables if v in names}
    if len(matches) < len(variables) or len({match[1] for match in matches.values() if match}) < 2:
        return []
    places = {v: int(match[2]) for v, match in matches.items() if match}
    return [*(v for v in variables if v not in places), *sorted(places, key=lambda v: -places[v])]


def _by_depth(gates: Sequence[Gate], indices: list[int]) -> list[int]:
    """Order gates by the longest path from a root, so that the last input used is on top.

    This suits circuits, and BDDs that are written as gates.
    """
    depth = dict.fromkeys(indices, 0)
    for index in reversed(indices):
        for wire in inputs_of(gates[index]):
            depth[abs(wire)] = max(depth[abs(wire)], depth[index] + 1)
    return sorted(indices, key=depth.__getitem__)


def _beside_operands(gates: Sequence[Gate], order: list[int]) -> list[int]:
    """Move each variable that is only equated with a gate to just after the variables that the gate reads.

    This suits the outputs of a multiplexer.
    """
    place = {index: (i, 0) for i, index in enumerate(order)}
    readers = Counter(abs(wire) for index in order for wire in inputs_of(gates[index]))
    for index in order:
        operator, wires = gates[index]
        for pin, gate in (wires, wires[::-1]) if operator == "xor" and len(wires) == 2 else ():
            read = [abs(wire) for wire in inputs_of(gates[gate]) if gates[abs(wire)][0] == "var"]
            if read and gates[pin][0] == "var" and readers[pin] == 1:
                place[pin] = (max(place[other][0] for other in read), 1)
    return sorted(order, key=place.__getitem__)


def _cuthill_mckee(gates: Sequence[Gate], roots: Sequence[Wire], indices: list[int]) -> list[int]:
    """Order the gates breadth first from one end of the circuit (Cuthill and McKee, 1969).

    This suits a CNF, however its variables are numbered.
    """
    import statistics

    import networkx

    tops = {index for index in indices if gates[index][0] == "exists"}
    for wire in [*roots, *(gates[index][1][0] for index in tops)]:
        if len(conjuncts(gates, wire)) > 1:
            tops.add(wire)
    graph = networkx.Graph()
    graph.add_nodes_from(indices)
    graph.add_edges_from((i, abs(wire)) for i in indices if i not in tops for wire in inputs_of(gates[i]))
    median = statistics.median(graph.degree[index] for index in indices if gates[index][0] == "var")
    hubs = [index for index in indices if graph.degree[index] > _HUB_FACTOR * median]
    graph.remove_nodes_from(hubs)
    return [*hubs, *networkx.utils.cuthill_mckee_ordering(graph)]
