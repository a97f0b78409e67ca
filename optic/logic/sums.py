"""The BDD of a bounded weighted sum, from its partial sums.

The adders that spell a count of n bits have BDDs of n * n nodes, though `count <= 10` needs only 11 n.
So the spec's reader marks such comparisons, and here they become gates that are built directly.
"""

from collections.abc import Sequence
from dataclasses import replace

from optic.logic.bdd import Diagrams, Node
from optic.model.errors import TooLarge
from optic.model.reading import Logic

OPERATOR = "sum "


def with_sum_gates(logic: Logic) -> Logic:
    """Each marked gate becomes one that holds its bounds and its weights. Only BDDs can take those."""
    if not logic.sums:
        return logic
    gates = list(logic.gates)
    for wire, wires, weights, low, high in logic.sums:
        numbers = (int(wire > 0), low, high, *weights)
        gates[abs(wire)] = (OPERATOR + " ".join(map(str, numbers)), tuple(wires))
    return replace(logic, gates=gates, sums=())


def built(operator: str, nodes: Sequence[Node], diagrams: Diagrams, most_sums: int) -> Node:
    """The value of a sum gate on these inputs."""
    positive, low, high, *weights = map(int, operator.removeprefix(OPERATOR).split())
    terms = sorted(zip(weights, nodes, strict=True), key=lambda term: term[1].level)
    least, most = sum(min(weight, 0) for weight in weights), sum(max(weight, 0) for weight in weights)
    undecided, layers, count = [0], [], 0
    for weight, _ in terms:
        least, most = least - min(weight, 0), most - max(weight, 0)
        layers.append((undecided, least))
        reached = {total + step for total in undecided for step in (0, weight)}
        possible = (total for total in reached if total + least <= high and total + most >= low)
        undecided = [total for total in possible if total + least < low or total + most > high]
        count += len(undecided)
        if count > most_sums:
            raise TooLarge(f"a weighted sum passes the limit of {most_sums:,} partial sums")
    below: dict[int, Node] = {}
    for (weight, node), (totals, least) in zip(reversed(terms), reversed(layers), strict=True):

        def rest(total: int, least: int = least, below: dict[int, Node] = below) -> Node:
            if total in below:
                return below[total]
            return diagrams.true if low <= total + least <= high else diagrams.false

        below = {total: diagrams.ite(node, rest(total + weight), rest(total)) for total in totals}
    return below[0] if positive else ~below[0]
