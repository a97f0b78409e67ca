"""Variable orders to build a wide constraint's BDD in. Each suits one way of writing constraints."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from optic.base.gates import Gate, Wire, cone, conjuncts, inputs_of

_INDEXED = re.compile(r"(.*?)\[?([0-9]{1,6})\]?")
_HUB_FACTOR = 8
"""On the usual number of neighbours. A signal with more, such as a select line, says nothing of nearness."""


def candidates(gates: Sequence[Gate], roots: Sequence[Wire], names: Mapping[int, str]) -> Iterator[list[int]]:
    """Distinct orders of all the variables that the roots use, the likeliest first."""
    indices = cone(gates, roots)
    variable = {index: gates[index][1][0] for index in indices if gates[index][0] == "var"}
    seen = []
    for make in (
        lambda: _interleaved(sorted(variable.values()), names),
        lambda: [variable[index] for index in _by_depth(gates, indices) if index in variable],
        lambda: [variable[i] for i in _beside_operands(gates, _by_depth(gates, indices)) if i in variable],
        lambda: [variable[index] for index in _along_a_band(gates, roots, indices) if index in variable],
        lambda: sorted(variable.values()),
    ):
        order = make()  # type: ignore[no-untyped-call]
        if order and order not in seen:
            seen.append(order)
            yield order


def _interleaved(variables: list[int], names: Mapping[int, str]) -> list[int]:
    """For words: single bits, then the words' bits from the most significant, those of one place together."""
    matches = {v: _INDEXED.fullmatch(names[v]) for v in variables if v in names}
    if len(matches) < len(variables) or len({match[1] for match in matches.values() if match}) < 2:
        return []
    places = {v: int(match[2]) for v, match in matches.items() if match}
    return [*(v for v in variables if v not in places), *sorted(places, key=lambda v: -places[v])]


def _by_depth(gates: Sequence[Gate], indices: list[int]) -> list[int]:
    """For circuits and for BDDs: by the longest path from a root, so the last input to count is on top."""
    depth = dict.fromkeys(indices, 0)
    for index in reversed(indices):
        for wire in inputs_of(gates[index]):
            depth[abs(wire)] = max(depth[abs(wire)], depth[index] + 1)
    return sorted(indices, key=depth.__getitem__)


def _beside_operands(gates: Sequence[Gate], order: list[int]) -> list[int]:
    """For a multiplexer's outputs: a variable that only equals a gate goes after the variables it reads."""
    place = {index: (i, 0) for i, index in enumerate(order)}
    readers = Counter(abs(wire) for index in order for wire in inputs_of(gates[index]))
    for index in order:
        operator, wires = gates[index]
        for pin, gate in (wires, wires[::-1]) if operator == "xor" and len(wires) == 2 else ():
            read = [abs(wire) for wire in inputs_of(gates[gate]) if gates[abs(wire)][0] == "var"]
            if read and gates[pin][0] == "var" and readers[pin] == 1:
                place[pin] = (max(place[other][0] for other in read), 1)
    return sorted(order, key=place.__getitem__)


def _along_a_band(gates: Sequence[Gate], roots: Sequence[Wire], indices: list[int]) -> list[int]:
    """For CNFs in any order: breadth first from one end of the circuit (Cuthill and McKee, 1969)."""
    import statistics

    import networkx

    tops = {index for index in indices if gates[index][0] == "exists"}
    for wire in [*roots, *(gates[index][1][0] for index in tops)]:
        if len(conjuncts(gates, wire)) > 1:
            tops.add(wire)
    graph = networkx.Graph()
    graph.add_nodes_from(indices)
    graph.add_edges_from((i, abs(wire)) for i in indices if i not in tops for wire in inputs_of(gates[i]))
    usual = statistics.median(graph.degree[index] for index in indices if gates[index][0] == "var")
    hubs = [index for index in indices if graph.degree[index] > _HUB_FACTOR * usual]
    graph.remove_nodes_from(hubs)
    return [*hubs, *networkx.utils.cuthill_mckee_ordering(graph)]
