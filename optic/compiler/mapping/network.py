"""A circuit of two-input ands and xors, in arrays that kernels can read.

Node 0 is false, and the inputs follow it. A literal is twice a node, plus 1 if it is negated.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from optic.compiler.tables import table_of
from optic.model.gates import TRUE, Gate, Operator, Wire, cone
from optic.runtime.machine import Ints

FALSE_LITERAL, TRUE_LITERAL = 0, 1


class Nodes(NamedTuple):
    """By node. Each comes after its inputs."""

    left: Ints
    right: Ints
    is_xor: Ints


class Network:
    """`roots` are the literals that must be true. Constants fold, and equal nodes are shared."""

    def __init__(self, inputs: int) -> None:
        self.first = inputs + 1
        """The first node that is a gate."""
        self.nodes = Nodes(*(array("i", [0]) * self.first for _ in Nodes._fields))
        self.roots: list[int] = []
        self._known: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self.nodes.left)

    def _node(self, left: int, right: int, is_xor: int) -> int:
        literal = self._known.setdefault((left << 32 | right) << 1 | is_xor, new := 2 * len(self.nodes.left))
        if literal == new:
            self.nodes.left.append(left)
            self.nodes.right.append(right)
            self.nodes.is_xor.append(is_xor)
        return literal

    def both(self, a: int, b: int) -> int:
        """The conjunction."""
        if a > b:
            a, b = b, a
        if a in (TRUE_LITERAL, b):
            return b
        return FALSE_LITERAL if a in (FALSE_LITERAL, b ^ 1) else self._node(a, b, 0)

    def either(self, a: int, b: int) -> int:
        """The disjunction."""
        return self.both(a ^ 1, b ^ 1) ^ 1

    def xor(self, a: int, b: int) -> int:
        """Its inputs carry no signs."""
        if a > b:
            a, b = b, a
        if a <= TRUE_LITERAL or a >> 1 == b >> 1:
            return a ^ b
        return self._node(a & ~1, b & ~1, 1) ^ ((a ^ b) & 1)

    def all(self, literals: Sequence[int]) -> int:
        """As a balanced tree."""
        level = list(literals) or [TRUE_LITERAL]
        while len(level) > 1:
            level = [*map(self.both, level[::2], level[1::2]), *level[len(level) // 2 * 2 :]]
        return level[0]

    def gate(self, operator: Operator, literals: Sequence[int]) -> int:
        """One of a circuit's gates."""
        if operator == "and":
            return self.all(literals)
        if operator == "xor":
            return self.xor(self.xor(*literals[:2]), literals[2] if len(literals) > 2 else FALSE_LITERAL)
        if operator == "majority":
            a, b, c = literals
            return self.either(self.both(a, b), self.both(c, self.either(a, b)))
        if operator == "ite":
            condition, then, otherwise = literals
            return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))
        table = table_of(operator, tuple(range(1, len(literals) + 1)), len(literals))
        rows = (row for row in range(1 << len(literals)) if table >> row & 1)
        terms = [self.all([x ^ (~row >> i & 1) for i, x in enumerate(literals)]) for row in rows]
        return self.all([term ^ 1 for term in terms]) ^ 1


def lowered(gates: Sequence[Gate], root: Wire) -> tuple[Network, list[int]]:
    """The network that asserts a wire, and the gate of each input."""
    order = cone(gates, [root])
    inputs = [index for index in order if gates[index][0] == "var"]
    network = Network(len(inputs))
    image = {TRUE: TRUE_LITERAL} | {index: 2 * node for node, index in enumerate(inputs, start=1)}
    for index in order:
        if index not in image:
            operator, wires = gates[index]
            image[index] = network.gate(operator, [image[w] if w > 0 else image[-w] ^ 1 for w in wires])
    network.roots = [image[abs(root)] ^ (root < 0)]
    return network, inputs
