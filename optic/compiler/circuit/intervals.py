"""Joins the bounds on one sum in a conjunction into one linear gate, which needs only one counter."""

from collections import Counter
from collections.abc import Callable, Sequence

from optic.base.gates import Circuit, Wire
from optic.base.linear import Linear


def joined(circuit: Circuit, wires: Sequence[Wire], is_free: Callable[[Wire], bool]) -> Sequence[Wire]:
    """Return wires with the same conjunction as `wires`. Only bounds that `is_free` accepts are joined."""
    gates, by_sum = circuit.gates, dict[tuple[tuple[int, ...], ...], list[tuple[Wire, int, int]]]()
    sums = [wire for wire in wires if isinstance(gates[abs(wire)][0], Linear)]
    if len(sums) < 2:
        return wires
    uses = Counter([gates[abs(wire)][1] for wire in sums])
    for wire in sums:
        linear, inputs = gates[abs(wire)]
        assert isinstance(linear, Linear)
        if uses[inputs] > 1 and (wire > 0 or linear.low == linear.least) and is_free(wire):
            bounds = (linear.low, linear.high) if wire > 0 else (linear.high + 1, linear.most)
            by_sum.setdefault((linear.weights, inputs), []).append((wire, *bounds))
    replaced = {}
    for (weights, inputs), same in by_sum.items():
        if len(same) > 1:
            low, high = max(low for _, low, _ in same), min(high for _, _, high in same)
            wire = circuit.sorted_linear(weights, inputs, low, high)
            replaced.update(dict.fromkeys((bound for bound, _, _ in same), wire))
    return list(dict.fromkeys(replaced.get(wire, wire) for wire in wires)) if replaced else wires
