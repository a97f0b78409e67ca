"""The BDD of a linear gate: a cardinality or pseudo-Boolean constraint.

It is built directly, since adders over n bits have BDDs of n * n nodes, though `count <= 10` needs only 11 n.
"""

from collections.abc import Sequence

from optic.base.errors import TooLarge
from optic.base.linear import Linear
from optic.encoders import monotone_bdds
from optic.logic.bdd import Diagrams, Node

_LITERAL_NODES = 2
"""The BDD of a literal has its variable's node and the leaf."""


def built(linear: Linear, inputs: Sequence[Node], diagrams: Diagrams, most_nodes: int) -> Node:
    """Return the BDD of `linear` applied to `inputs`. Each of its two bounds may take `most_nodes` nodes."""
    raising = [node if sign > 0 else ~node for sign, node in zip(linear.signs, inputs, strict=True)]
    weights, low, high = linear.positive()
    order = sorted(range(len(inputs)), key=lambda position: inputs[position].level)
    terms = [[(weights[position], position)] for position in order]
    # Over inputs that are gates, a bad variable order can make the BDD exponential in `len(decisions)`.
    can_explode = any(len(node) > _LITERAL_NODES for node in inputs)
    too_large = f"the BDD of a weighted sum passes the limit of {most_nodes:,} nodes"

    def at_most(bound: int) -> Node:
        is_hopeless = linear.is_count and (bound + 1) * (len(terms) - bound) > most_nodes
        decisions = None if is_hopeless else monotone_bdds.of_sum(terms, bound, most_nodes)
        if decisions is None:
            raise TooLarge(too_large)
        values = {monotone_bdds.HOLDS: diagrams.true, monotone_bdds.FAILS: diagrams.false}
        stride = 1 + len(decisions) // (
            2 * len(terms)
        )  # Counting a BDD's nodes takes as long as making them.
        for node, ((position,), (low, high)) in enumerate(decisions, start=1):
            values[node] = diagrams.ite(raising[position], values[high], values[low])
            if can_explode and node % stride == 0 and len(values[node]) > most_nodes:
                raise TooLarge(too_large)
        return values[len(decisions)]

    return at_most(high) & ~at_most(low - 1) if low else at_most(high)
