"""Binary adders and comparators, built as gates. A word is a list of wires, least significant bit first."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from optic.base.gates import FALSE, TRUE, Circuit, Wire, cone, inputs_of, signed
from optic.base.linear import Linear
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.gadgets import Role
from optic.encoders.order_literals import ClauseWriter
from optic.encoders.tseitin import gate_clauses


class _AdderSizes(NamedTuple):
    """The number of clauses of a full adder, of a half adder and of one bit of a comparator."""

    full: int
    half: int
    compared_bit: int


_COMPLETE, _SMALLEST = _AdderSizes(14, 7, 3), _AdderSizes(10, 6, 2)


def ripple(circuit: Circuit, left: Sequence[Wire], right: Sequence[Wire], carry: Wire) -> list[Wire]:
    """Return the sum of two equally wide words and a carry, truncated to their width."""
    bits = []
    for a, b in zip(left, right, strict=True):
        bits.append(circuit.xor(a, b, carry))
        carry = circuit.majority(a, b, carry)
    return bits


def column_sum(circuit: Circuit, columns: Sequence[Sequence[Wire]], width: int) -> list[Wire]:
    """Return the lowest `width` bits of a sum of wires, computed by a tree of full adders.

    Each wire of `columns[i]` has the weight 2 ** i.
    """
    bits: list[Wire] = []
    carries: list[Wire] = []
    for place in range(width):
        queue = [*(columns[place] if place < len(columns) else ()), *carries]
        queue, carries, taken = [wire for wire in queue if wire != FALSE], [], 0
        while len(queue) - taken > 1:
            inputs = [*queue[taken : taken + 3], FALSE][:3]
            taken = min(taken + 3, len(queue))
            queue.append(circuit.xor(*inputs))
            carries.append(circuit.majority(*inputs))
        bits.append(queue[-1] if queue else FALSE)
    return bits


def equal(circuit: Circuit, left: Sequence[Wire], right: Sequence[Wire]) -> Wire:
    """Return a wire that is true if two unsigned words have the same value."""
    return circuit.all([-circuit.xor(a, b) for a, b in zip_longest(left, right, fillvalue=FALSE)])


def less(circuit: Circuit, left: Sequence[Wire], right: Sequence[Wire]) -> Wire:
    """Return a wire for the unsigned `left < right`. It shares its gates with the words' difference."""
    below = FALSE
    for a, b in zip_longest(left, right, fillvalue=FALSE):
        below = circuit.majority(-a, b, below)
    return below


def of_linear(circuit: Circuit, linear: Linear, wires: Sequence[Wire]) -> Wire:
    """Return a wire that is true if `linear` holds of `wires`.

    The positive terms and the negative terms are summed by separate adders, and the two sums are compared.
    """

    def sides(bound: int) -> list[list[Wire]]:
        terms = [*zip(linear.weights, wires, strict=True), (-bound, TRUE)]
        return [_total(circuit, [(sign * w, wire) for w, wire in terms if sign * w > 0]) for sign in (1, -1)]

    if linear.low == linear.high:
        return equal(circuit, *sides(linear.high))
    # Against -1, a strict comparison of the two sides needs no adder for the bound.
    too_high = (
        -less(circuit, *sides(0)) if linear.high == -1 else less(circuit, *reversed(sides(linear.high)))
    )
    too_low = less(circuit, *sides(linear.low)) if linear.low > linear.least else FALSE
    return -circuit.any((too_high, too_low))


def _total(circuit: Circuit, terms: Sequence[tuple[int, Wire]]) -> list[Wire]:
    width = sum(weight for weight, _ in terms).bit_length()
    return column_sum(circuit, _columns(terms, width), width)


def _columns(terms: Sequence[tuple[int, Wire]], width: int) -> list[list[Wire]]:
    return [[wire for weight, wire in terms if weight >> place & 1] for place in range(width)]


def size_of(weights: Sequence[int], is_smallest: bool = False) -> int:
    """Estimate the clauses of `of_linear`, with `pc` gadgets or, if `is_smallest`, the smallest ones."""
    sizes = _SMALLEST if is_smallest else _COMPLETE
    full = half = compared = 0
    for sign in (1, -1):
        terms = [(sign * weight, TRUE) for weight in weights if sign * weight > 0]
        width, carries = sum(weight for weight, _ in terms).bit_length(), 0
        for column in _columns(terms, width):
            needed = divmod(max(len(column) + carries - 1, 0), 2)
            full, half, carries = full + needed[0], half + needed[1], sum(needed)
        compared += width
    return sizes.full * full + sizes.half * half + sizes.compared_bit * compared


def construction_of(bounded: LinearConstraint, role: Role) -> Construction:
    """Return the Tseitin encoding of adders for `bounded`, which must be able to hold and to fail."""
    circuit, weights = Circuit(), tuple(weight for term in bounded.terms for weight in term)
    wires = [circuit.variable(number) for number in range(1, len(weights) + 1)]
    root = of_linear(circuit, Linear(weights, bounded.low, bounded.high), wires)
    pins = len(weights) + (role is not Role.HOLDS)
    writer, literals = ClauseWriter.after(pins, loose=False), {}
    for gate in cone(circuit.gates, [root]):
        operator, inputs = circuit.gates[gate]
        literals[gate] = inputs[0] if operator == "var" else writer.new_variable()
        operands = [signed(literals, wire) for wire in inputs_of(circuit.gates[gate])]
        writer.clauses += gate_clauses(operator, operands, literals[gate])
    writer.conclude(writer.order_literal(signed(literals, root if bounded.is_outside else -root)), role, pins)
    return Construction(writer.gadget(pins), "adders", Guarantee.NONE)


def without_sums(circuit: Circuit, root: Wire) -> Wire:
    """Return a wire equivalent to `root`, with adders in place of every linear gate."""
    gates = circuit.gates
    while replaced := {
        index: of_linear(circuit, operator, gates[index][1])
        for index in cone(gates, [root])
        if isinstance(operator := gates[index][0], Linear)
    }:
        root = circuit.copy(gates, root, replaced)
    return root
