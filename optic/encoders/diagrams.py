"""Encodes any decision diagram, such as that of a table, an automaton or an equation, `pc` over its inputs.

Each node and each edge has a variable that says that the inputs take a path through it. A node needs an
incoming and an outgoing edge, and a value needs an edge that supports it (Abío, Gange, Mayer-Eichberger and
Stuckey, *On CNF Encodings of Decision Diagrams*, 2016). So propagation leaves just the edges that are on some
path, and their values.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, groupby, repeat
from typing import NamedTuple, TypeAlias, TypeVar

from optic.base.clauses import Clause
from optic.base.limits import BDD_NODES
from optic.encoders.elimination import tightened
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.order_literals import ClauseWriter

State = TypeVar("State", bound=Hashable)
Edges: TypeAlias = tuple[tuple[int, int], ...]
"""The edges out of one node, as pairs of a value and the node of the next layer that it leads to."""

_CLAUSES_PER_EDGE = 2
"""The fewest clauses per edge that variable elimination leaves, unless the diagram is very small."""
_MOST_TO_RESOLVE = 20_000
"""The most clauses for variable elimination. It takes about a second on so many, and saves about a third."""


class Reader(NamedTuple):
    """The variable that a layer branches on. Its values are 0 to `values - 1`, one-hot or order-encoded.

    A Boolean variable is the order encoding of two values.
    """

    values: int
    is_onehot: bool = False

    @property
    def inputs(self) -> int:
        """The number of literals that encode a value."""
        return self.values - (not self.is_onehot)

    def avoids(self, literals: Sequence[int], first: int, last: int) -> Clause:
        """Return the clause that excludes the values `first..last`. If one-hot, that must be one value."""
        if self.is_onehot:
            return (-literals[first],)
        return *([-literals[first - 1]] if first else ()), *literals[last : last + 1]

    def among(self, literals: Sequence[int], values: Sequence[int]) -> Iterator[Clause]:
        """Yield the clauses that restrict the variable to `values`, which are in rising order."""
        if not self.is_onehot:
            gaps = zip((-1, *values), (*values, self.values), strict=True)
            yield from (self.avoids(literals, low + 1, high - 1) for low, high in gaps if high - low > 1)
        elif len(values) < self.values:
            yield tuple(literals[value] for value in values)


class LayeredDiagram(NamedTuple):
    """A layered decision diagram, with one layer of nodes for each of its `readers`.

    Every node is on a path from the single node of the first layer to the accepting end. A diagram without
    nodes has no model.
    """

    readers: tuple[Reader, ...]
    layers: tuple[tuple[Edges, ...], ...]

    @property
    def inputs(self) -> int:
        """The number of input literals. A gadget has those of each reader in turn."""
        return sum(reader.inputs for reader in self.readers)

    def complement(self, possible: "LayeredDiagram | None" = None) -> "LayeredDiagram":
        """Return the diagram of the tuples that this one rejects, among the `possible` ones if given."""

        def moves(depth: int, nodes: tuple[int | None, int]) -> Iterator[tuple[int, tuple[int | None, int]]]:
            children = {} if nodes[0] is None else dict(self.layers[depth][nodes[0]])
            edges = (
                possible.layers[depth][nodes[1]]
                if possible
                else zip(range(self.readers[depth].values), repeat(0))
            )
            return ((value, (children.get(value), other)) for value, other in edges)

        found = unfolded(
            self.readers, (0 if self.layers[0] else None, 0), moves, lambda nodes: nodes[0] is None
        )
        assert found
        return found


def unfolded(
    readers: Sequence[Reader],
    start: State,
    moves: Callable[[int, State], Iterable[tuple[int, State]]],
    accepts: Callable[[State], bool],
    most_edges: float = float("inf"),
) -> LayeredDiagram | None:
    """Return the reduced diagram of an automaton, or None if unfolding it takes more than `most_edges`.

    `moves` takes a depth and a state, and gives pairs of a value and the next state.
    """
    states, forward = {start: 0}, []
    for depth in range(len(readers)):
        following: dict[State, int] = {}
        forward.append(list[list[tuple[int, int]]]())
        for state in states:
            outgoing = [
                (value, following.setdefault(after, len(following))) for value, after in moves(depth, state)
            ]
            forward[-1].append(sorted(outgoing))
            if (most_edges := most_edges - len(outgoing)) < 0:
                return None
        states = following
    merged, layers = {node: 0 for state, node in states.items() if accepts(state)}, []
    for layer in reversed(forward):
        distinct: dict[Edges, int] = {}
        live = (
            tuple((value, merged[child]) for value, child in outgoing if child in merged)
            for outgoing in layer
        )
        merged = {node: distinct.setdefault(edges, len(distinct)) for node, edges in enumerate(live) if edges}
        layers.append(tuple(distinct))
    return LayeredDiagram(tuple(readers), tuple(reversed(layers)))


def of_sum(
    readers: Sequence[Reader], values: Sequence[Sequence[int]], low: int, high: int, most_clauses: float
) -> LayeredDiagram | None:
    """Return the diagram of a sum in `low..high`, or None if it would take more than `most_clauses`.

    Reader i adds `values[i][v]` to the sum when it has the value v.
    """
    least, most = ([*accumulate(map(pick, reversed(values)), initial=0)][::-1] for pick in (min, max))

    def moves(depth: int, total: int) -> Iterator[tuple[int, int]]:
        after = enumerate(total + value for value in values[depth])
        return (move for move in after if low - most[depth + 1] <= move[1] <= high - least[depth + 1])

    found = unfolded(readers, 0, moves, lambda _: True, min(2 * most_clauses, BDD_NODES))
    edges = sum(len(_by_child(outgoing)) for layer in found.layers for outgoing in layer) if found else 0
    return found if _CLAUSES_PER_EDGE * edges <= most_clauses else None


def encoded(diagram: LayeredDiagram, role: Role, otherwise: LayeredDiagram | None = None) -> Gadget:
    """Return a determined encoding of `diagram` in `role`.

    The role `DEFINED` needs `otherwise`, the diagram that must hold when the indicator is false.
    """
    found = []
    if len(diagram.layers) == 2 and diagram.layers[0] and role is Role.HOLDS:
        found.append(Gadget(list(_of_pairs(diagram))))
        if all(reader.is_onehot for reader in diagram.readers):
            return found[0]
    pins = diagram.inputs + (role is not Role.HOLDS)
    writer = ClauseWriter.after(pins, loose=False)
    if role is Role.HOLDS:
        writer.require([(root := writer.new_variable(),)])
    else:
        root = pins
    _write(writer, diagram, root)
    if otherwise:
        _write(writer, otherwise, -root)
    gadget = writer.gadget(pins)
    found.append(tightened(gadget, pins) if len(gadget.clauses) <= _MOST_TO_RESOLVE else gadget)
    return min(found, key=lambda candidate: len(candidate.clauses))


def _of_pairs(diagram: LayeredDiagram) -> Iterator[Clause]:
    """Yield the support encoding (Gent, 2002) of a diagram of two layers: each value needs a partner."""
    (first, second), ((edges,), below) = diagram.readers, diagram.layers
    pairs = [(a, b) for a, child in edges for b, _ in below[child]]
    sides = (first, range(1, first.inputs + 1)), (second, range(first.inputs + 1, diagram.inputs + 1))
    for step in (1, -1):
        (reader, literals), (other, other_literals) = sides[::step]
        partners: list[list[int]] = [[] for _ in range(reader.values)]
        for value, partner in sorted(pair[::step] for pair in pairs):
            partners[value].append(partner)
        for value, listed in enumerate(partners):
            yield from (
                (*reader.avoids(literals, value, value), *clause)
                for clause in other.among(other_literals, listed)
            )


def _write(writer: ClauseWriter, diagram: LayeredDiagram, root: int) -> None:
    """Write the clauses by which the literal `root` implies `diagram`."""
    if not diagram.layers[0]:
        writer.require([(-root,)])
        return
    nodes, first = [root], 1
    for reader, layer in zip(diagram.readers, diagram.layers, strict=True):
        nodes = _write_layer(writer, reader, range(first, first + reader.inputs), layer, nodes, root)
        first += reader.inputs


def _write_layer(
    writer: ClauseWriter,
    reader: Reader,
    literals: Sequence[int],
    layer: Sequence[Edges],
    nodes: Sequence[int],
    root: int,
) -> list[int]:
    """Write the clauses of one layer, and return the literals of the next layer's nodes.

    A node's only outgoing or only incoming edge shares the variable of the node.
    """
    bundles = [_by_child(edges) for edges in layer]
    entering = Counter(child for bundle in bundles for child in bundle)
    incoming: list[list[int]] = [[] for _ in entering]
    supports: list[list[int]] = [[] for _ in range(reader.values)]
    for node, bundle in zip(nodes, bundles, strict=True):
        outgoing = [node] if len(bundle) == 1 else [writer.new_variable() for _ in bundle]
        if len(bundle) > 1:
            writer.require([(-node, *outgoing), *((-edge, node) for edge in outgoing)])
        for edge, (child, values) in zip(outgoing, bundle.items(), strict=True):
            writer.require(reader.among(literals, values), [-edge])
            incoming[child].append(edge)
            for value in values:
                supports[value].append(edge)
    if entering.total() > len(layer) or len(layer) > 1:
        _write_supports(writer, reader, literals, supports, entering.total(), root)
    elif reader.is_onehot:
        writer.require(
            ((-x,) for x, edge_literals in zip(literals, supports, strict=True) if not edge_literals), [-root]
        )
    if len(incoming) == 1:
        return [root]
    children = [
        edge_literals[0] if len(edge_literals) == 1 else writer.new_variable() for edge_literals in incoming
    ]
    for child, edge_literals in zip(children, incoming, strict=True):
        if len(edge_literals) > 1:
            writer.require([(-child, *edge_literals), *((-edge, child) for edge in edge_literals)])
    return children


def _by_child(edges: Edges) -> dict[int, list[int]]:
    values: dict[int, list[int]] = {}
    for value, child in edges:
        values.setdefault(child, []).append(value)
    return values


def _write_supports(
    writer: ClauseWriter,
    reader: Reader,
    literals: Sequence[int],
    supports: Sequence[list[int]],
    edges: int,
    root: int,
) -> None:
    """Write the clauses by which each value needs one of the edges that support it.

    A value that every edge supports needs no clause. In the order encoding, adjacent values with the same
    edges share one clause.
    """
    for (_, support), run in groupby(range(reader.values), lambda v: (reader.is_onehot and v, supports[v])):
        values = list(run)
        if len(support) < edges:
            writer.require([(*reader.avoids(literals, values[0], values[-1]), *support)], [-root])
