"""A circuit of two-input AND and XOR nodes (an XOR-AND graph), in arrays that kernels can read.

Node 0 is false, and the inputs follow it. A literal is twice a node, plus 1 if it is negated.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.gates import TRUE, Gate, TruthTable, Wire, cone
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Ints, ints, wrapped
from optic.base.kernels.running import compiled
from optic.compiler.circuit.tables import table_of

FALSE_LITERAL, TRUE_LITERAL = 0, 1
_AND, _XOR, _MAJORITY, _ITE = 0, 1, 2, 3
_KINDS: dict[object, int] = {"and": _AND, "xor": _XOR, "majority": _MAJORITY, "ite": _ITE}
_SPREAD = 0x2545F4914F6CDD1D
"""An odd multiplier that mixes bits well."""


class Nodes(NamedTuple):
    """The two input literals and the kind of each gate, indexed by node. A node comes after its inputs."""

    left: Ints
    right: Ints
    is_xor: Ints


class Network(NamedTuple):
    """A circuit of two-input nodes, with the literals `roots` that must be true."""

    first: int
    """The first node that is a gate."""
    nodes: Nodes
    roots: Sequence[int]

    @property
    def size(self) -> int:
        """The number of nodes, the constant and the inputs included."""
        return len(self.nodes.left)


class Growing(NamedTuple):
    """A network that is being built, with constant folding and structural hashing."""

    nodes: Nodes
    size: Ints
    """The number of nodes so far, in an array of one entry so that a kernel can change it."""
    known: Ints
    """A hash table of the gates, with linear probing. An empty slot holds 0."""
    mask: int


def growing(first: int, most_gates: int) -> Growing:
    """Return a network with only the nodes below `first`, and with room for `most_gates` gates."""
    slots = 1 << (2 * most_gates + 1).bit_length()
    return Growing(
        Nodes(*(ints(first + most_gates) for _ in Nodes._fields)), ints(1, first), ints(slots), slots - 1
    )


def finished(new: Growing, first: int, roots: Sequence[int]) -> Network:
    """Return the network that `new` holds, without the unused room in its arrays."""
    return Network(first, Nodes(*(values[: new.size[0]] for values in new.nodes)), roots)


def _node(new: Growing, left: int, right: int, is_xor: int) -> int:
    """Return the literal of the gate with these inputs, which is added unless `new` has it already."""
    slot = wrapped(((left << 31 | right) + is_xor) * _SPREAD) >> 32 & new.mask
    node: int = new.known[slot]
    while node:
        if (
            new.nodes.left[node] == left
            and new.nodes.right[node] == right
            and new.nodes.is_xor[node] == is_xor
        ):
            return 2 * node
        slot = slot + 1 & new.mask
        node = new.known[slot]
    node = int(new.size[0])
    new.known[slot], new.size[0] = node, node + 1
    new.nodes.left[node], new.nodes.right[node], new.nodes.is_xor[node] = left, right, is_xor
    return 2 * node


def both(new: Growing, a: int, b: int) -> int:
    """Return the literal of the conjunction of `a` and `b`, adding a node if needed."""
    low, high = min(a, b), max(a, b)
    if low == high or low == TRUE_LITERAL:  # noqa: SIM109 (Numba has no `in` for such a pair)
        return high
    if low == FALSE_LITERAL or low ^ high == 1:
        return FALSE_LITERAL
    return _node(new, low, high, 0)


def _either(new: Growing, a: int, b: int) -> int:
    return both(new, a ^ 1, b ^ 1) ^ 1


def xor(new: Growing, a: int, b: int) -> int:
    """Return the literal of `a` XOR `b`, adding a node if needed. That node's inputs are never negated."""
    low, high = min(a, b), max(a, b)
    if low <= TRUE_LITERAL or low >> 1 == high >> 1:
        return a ^ b
    return _node(new, low & ~1, high & ~1, 1) ^ ((a ^ b) & 1)


def lowered(gates: Sequence[Gate], root: Wire, budget: Budget) -> tuple[Network, list[int]]:
    """Return the network that asserts `root`, and the index in `gates` of each of its inputs."""
    order, spare = cone(gates, [root]), count(len(gates))
    inputs = [index for index in order if gates[index][0] == "var"]
    steps: list[tuple[int, int, Sequence[Wire]]] = []
    for index in order:
        operator, wires = gates[index]
        if isinstance(operator, TruthTable):
            steps += _as_minterms(index, operator, wires, spare)
        elif operator not in ("var", "true"):
            steps.append((index, _KINDS[operator], wires))
    image = ints(next(spare))
    image[TRUE] = TRUE_LITERAL
    for node, index in enumerate(inputs, start=1):
        image[index] = 2 * node
    targets, kinds = (
        array("i", [target for target, _, _ in steps]),
        array("i", [kind for _, kind, _ in steps]),
    )
    wiring = Lines.of([wires for _, _, wires in steps])
    new = growing(len(inputs) + 1, len(wiring.entries) + len(steps))
    compiled(lower, budget)(_FlatGates(len(steps), targets, kinds, wiring), image, new)
    return finished(new, len(inputs) + 1, [image[abs(root)] ^ (root < 0)]), inputs


def _as_minterms(
    index: int, operator: TruthTable, wires: Sequence[Wire], spare: Iterator[int]
) -> Iterator[tuple[int, int, Sequence[Wire]]]:
    """Yield AND steps that compute a truth-table gate as the disjunction of its minterms."""
    table, terms = table_of(operator, tuple(range(1, len(wires) + 1)), len(wires)), []
    for row in (row for row in range(1 << len(wires)) if table >> row & 1):
        terms.append(term := next(spare))
        yield term, _AND, [wire if row >> at & 1 else -wire for at, wire in enumerate(wires)]
    yield (none := next(spare)), _AND, [-term for term in terms] or [TRUE]
    yield index, _AND, [-none]


class _FlatGates(NamedTuple):
    """Gates in arrays, as steps for the kernel: the index, the kind and the input wires of each."""

    size: int
    targets: Ints
    kinds: Ints
    wiring: Lines


def lower(steps: _FlatGates, image: Ints, new: Growing) -> int:
    """Add the nodes of each step to `new`, and store the literal of the step's target in `image`.

    The wires of `steps` are overwritten with literals on the way.
    """
    operands = steps.wiring.entries
    for step in range(steps.size):
        at, end, kind = steps.wiring.starts[step], steps.wiring.starts[step + 1], steps.kinds[step]
        for i in range(at, end):
            operands[i] = image[abs(operands[i])] ^ (1 if operands[i] < 0 else 0)
        if kind == _AND:
            while end - at > 1:  # A balanced tree, level by level.
                pairs = (end - at) // 2
                for pair in range(pairs):
                    operands[at + pair] = both(new, operands[at + 2 * pair], operands[at + 2 * pair + 1])
                if (end - at) % 2:
                    operands[at + pairs] = operands[end - 1]
                end -= pairs
        elif kind == _XOR:
            for i in range(at + 1, end):
                operands[at] = xor(new, operands[at], operands[i])
        elif kind == _MAJORITY:
            two = both(new, operands[at], operands[at + 1])
            operands[at] = _either(
                new, two, both(new, operands[at + 2], _either(new, operands[at], operands[at + 1]))
            )
        else:
            then = both(new, operands[at], operands[at + 1])
            operands[at] = _either(new, then, both(new, operands[at] ^ 1, operands[at + 2]))
        image[steps.targets[step]] = operands[at]
    return 0
