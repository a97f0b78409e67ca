"""From gates to BDDs, in a variable order that does not depend on the order of declaration.

The first order is that of a depth-first walk over the gates, which interleaves the operands of arithmetic.
Sifting improves it whenever a function has doubled in size. A wide constraint first tries the orders of
`orders.py`, and a CNF is also tried as the circuit that `skolem.py` recovers from it. Other quantified
variables are eliminated one at a time, from only the conjuncts that contain them.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import Valuation, negated
from optic.base.errors import TOO_WIDE, TooLarge
from optic.base.gates import TRUE, Gate, Wire, cone, conjuncts, inputs_of
from optic.base.graphs import bottom_up
from optic.base.linear import Linear
from optic.logic import orders, skolem, sums
from optic.logic.bdd import Diagrams, Node, balanced, has_cudd

_FIRST_SIFT = 2000
"""Nodes. A smaller diagram is cheap in any order, so sifting it on the way would not pay."""
_LAST_SIFT = 25_000
"""Nodes. Sifting again at larger sizes takes longer than it takes to reach the node limit without it."""
_UNSIFTABLE = 10 * _LAST_SIFT
"""Nodes. A diagram that jumps to this size is about to pass the limit, and one sift would take seconds."""
_LISTING_NODES = 20_000
"""Nodes. A build that gets this large will take seconds, so a SAT solver tries to list the models."""
_LISTED_ROOTS = 3
"""The most roots for which other orders and listing the models are tried.

That allows for a CNF, and a constraint with don't-cares. More roots are many small functions, and not one
that is hard to build.
"""
_RISK_FACTOR = 10
"""A factor on the node limit. An operation that passes the limit by less is still quick."""
_CLOCKED_NODES = 100
"""Nodes. On a smaller BDD, an operation takes less time than checking the deadline."""
_WIDE = 32
"""Variables. With more, sifting is slow to repair a bad order, so several fixed orders are tried first."""
_NODES_PER_VARIABLE = (12, 120)
"""The node limits for those fixed orders: one for adders and comparators, one for counts and the like."""
_SIFTED_VARIABLES = 1000
"""The most variables that are sifted. Sifting is quadratic in them, and would take minutes with more."""


class _FewModels(Exception):
    """Ends a build that has grown large, since its roots have turned out to have few models."""

    def __init__(self, found: list[tuple[list[int], list[Valuation]]]) -> None:
        self.found = found


def build(
    gates: Sequence[Gate],
    roots: Sequence[Sequence[Wire]],
    budget: Budget,
    names: Mapping[int, str] | None = None,
    narrow_nodes: int | None = None,
) -> tuple[Diagrams, list[Node]]:
    """Return a manager, and for each list of wires in `roots` the BDD of their conjunction.

    The variables' `names` help to find an order. A caller that wants slices passes `narrow_nodes`, which
    replaces the node limit. A wide constraint is then also refused as soon as the BDD of one gate is far from
    narrow.
    """
    variables = [gates[i][1][0] for i in cone(gates, chain(*roots)) if gates[i][0] == "var"]
    if len(variables) > limits.SLICED_VARIABLES:
        raise TooLarge(
            f"{len(variables):,} variables depend on each other, and the limit is {limits.SLICED_VARIABLES:,}"
        )
    most_nodes = narrow_nodes or limits.BDD_NODES
    is_wide = len(variables) > _WIDE
    if is_wide and len(roots) <= _LISTED_ROOTS:
        built = _in_a_narrow_order(gates, roots, budget, names or {}, len(variables), most_nodes)
        if built:
            return built.diagrams, built.results
    try:
        built = _Build(gates, roots, budget, most_nodes, sifts=True, narrow=is_wide and bool(narrow_nodes))
    except _FewModels as listed:
        found = listed.found
    else:
        built.sift_results()
        return built.diagrams, built.results
    diagrams = Diagrams(variable for variables, _ in found for variable in variables)
    return diagrams, [~diagrams.cnf(list(map(negated, models))) for _, models in found]


def in_order(
    gates: Sequence[Gate],
    roots: Sequence[Sequence[Wire]],
    order: Sequence[int],
    most_nodes: int,
    budget: Budget,
) -> tuple[Diagrams, list[Node]]:
    """Build BDDs as `build` does, but in the fixed variable order `order` and within `most_nodes`."""
    built = _Build(gates, roots, budget, most_nodes, order)
    return built.diagrams, built.results


def _in_a_narrow_order(
    gates: Sequence[Gate],
    roots: Sequence[Sequence[Wire]],
    budget: Budget,
    names: Mapping[int, str],
    variables: int,
    limit: int,
) -> "_Build | None":
    """Try a portfolio of fixed orders, and return the first build that stays small, if there is one.

    The node limit rises from round to round, so that a bad order wastes no more time than a good one takes.
    """
    circuits = [*filter(None, [skolem.as_circuit(gates, roots)]), (gates, roots)]
    tried: list[list[list[int] | None]] = [[] for _ in circuits]
    for nodes_per_variable in _NODES_PER_VARIABLE:
        most_nodes = min(nodes_per_variable * variables, limit)
        for (gates, roots), known_orders in zip(circuits, tried, strict=True):
            for order in list(known_orders) or chain(
                orders.candidates(gates, list(chain(*roots)), names), [None]
            ):
                if order not in known_orders:
                    known_orders.append(order)
                with suppress(TooLarge):
                    return _Build(gates, roots, budget, most_nodes, order)
    return None


class _Conjunction(NamedTuple):
    node: Node
    factors: list[Node]


def _may_exceed(first: Node, second: Node, nodes: int) -> bool:
    """Whether the conjunction would exceed `nodes`, if its width were the product of the two mean widths."""
    product = len(first) * len(second)
    return product > nodes and product > nodes * min(len(first.support), len(second.support))


class _Build:
    """One attempt to build the BDDs, which gives up when a function has more than `most_nodes`.

    The default `order` is that of a depth-first walk. If `narrow` is set, the attempt also gives up at a
    function whose levels are wider, on average, than a cut between slices may be.
    """

    def __init__(
        self,
        gates: Sequence[Gate],
        conjunctions: Sequence[Sequence[Wire]],
        budget: Budget,
        most_nodes: int,
        order: Sequence[int] | None = None,
        sifts: bool = False,
        narrow: bool = False,
    ) -> None:
        roots = [wire for wires in conjunctions for wire in wires]
        self._unlisted = conjunctions if sifts and len(conjunctions) <= _LISTED_ROOTS else ()
        self._gates, self._budget, self._most_nodes = gates, budget, most_nodes
        self._narrow, self._sifts = narrow, sifts
        schedule = self._walk(roots)
        self._uses = Counter(map(abs, roots))
        for index in schedule:
            self._uses.update(map(abs, self._operands(index)))
        self.diagrams = Diagrams(order or [gates[i][1][0] for i in schedule if gates[i][0] == "var"])
        self._sift_at = _FIRST_SIFT if sifts and len(self.diagrams.order) <= _SIFTED_VARIABLES else _LAST_SIFT
        self._nodes: dict[int, Node] = {}
        for index in schedule:
            self._nodes[index] = self._watched(self._evaluate(index))
        self.results = [self.conjoin([self.take(wire) for wire in wires]) for wires in conjunctions]

    def sift_results(self) -> None:
        size = max(map(len, self.results), default=0)
        # Two nodes a variable leave little to gain. Without CUDD, sifting is slow enough to need more.
        good_enough = 2 * len(self.diagrams.order) if has_cudd() else _FIRST_SIFT // 4
        if good_enough < size < _LAST_SIFT and len(self.diagrams.order) <= _SIFTED_VARIABLES:
            self.diagrams.sift()

    def _operands(self, index: int) -> Sequence[Wire]:
        gate = self._gates[index]
        return conjuncts(self._gates, gate[1][0]) if gate[0] == "exists" else inputs_of(gate)

    def _walk(self, roots: list[Wire]) -> list[int]:
        """The gates in depth-first order, inputs first."""
        tops = [abs(root) for root in reversed(roots)]
        return bottom_up(tops, int, lambda index: map(abs, self._operands(index)))

    def take(self, wire: Wire) -> Node:
        """Return the BDD of `wire`. It is dropped after its last use, so that sifting ignores it."""
        self._uses[abs(wire)] -= 1
        node = self._nodes[abs(wire)] if self._uses[abs(wire)] else self._nodes.pop(abs(wire))
        return node if wire > 0 else ~node

    def _evaluate(self, index: int) -> Node:
        operator, inputs = self._gates[index]
        if index == TRUE:
            return self.diagrams.true
        if operator == "var":
            return self.diagrams.literal(inputs[0])
        nodes = [self.take(wire) for wire in self._operands(index)]
        ite = self.diagrams.ite
        if isinstance(operator, Linear):
            return sums.built(operator, nodes, self.diagrams, 2 * self._most_nodes)
        if operator == "and":
            return self.conjoin(nodes)
        if operator == "xor":
            return balanced(lambda a, b: ite(a, ~b, b), nodes, self.diagrams.false)
        if operator == "majority":
            return ite(nodes[2], nodes[0] | nodes[1], nodes[0] & nodes[1])
        if operator == "ite":
            return ite(*nodes)
        return self._eliminate(nodes, [self._gates[wire][1][0] for wire in inputs[1:]])

    def conjoin(self, nodes: list[Node]) -> Node:
        """Return the conjunction of `nodes`, taken by pairs. The list `nodes` is emptied."""
        # Factors that are kept alive would distort sifting, so none are kept if this build sifts.
        pairs = [_Conjunction(node, [] if self._sifts else [node]) for node in nodes]
        nodes.clear()
        while len(pairs) > 1:
            pairs[:] = [self._both(pairs.pop(), pairs.pop()) for _ in range(len(pairs) // 2)] + pairs
        return pairs.pop().node if pairs else self.diagrams.true

    def _both(self, first: _Conjunction, second: _Conjunction) -> _Conjunction:
        """Conjoin two conjunctions.

        A BDD operation cannot be interrupted, so one that may explode is done one factor at a time.
        """
        is_risky = len(second.factors) > 1 and _may_exceed(
            first.node, second.node, _RISK_FACTOR * self._most_nodes
        )
        node = first.node
        for factor in second.factors if is_risky else [second.node]:
            node = self._watched(node & factor)
        return _Conjunction(node, first.factors + second.factors)

    def _eliminate(self, nodes: list[Node], variables: Iterable[int]) -> Node:
        """Quantify `variables` out of the conjunction of `nodes`, by min-degree bucket elimination."""
        factors: dict[int, tuple[Node, set[int]]] = {}
        buckets: defaultdict[int, set[int]] = defaultdict(set)

        def add(key: int, node: Node) -> None:
            factors[key] = (node, self.diagrams.support(node))
            for variable in factors[key][1]:
                buckets[variable].add(key)

        def neighbours(variable: int) -> int:
            return len(set().union(*(factors[key][1] for key in buckets[variable])))

        while nodes:
            add(-len(nodes), nodes.pop())
        queue = sorted((neighbours(variable), variable) for variable in variables)
        while queue:
            count, variable = heapq.heappop(queue)
            if neighbours(variable) > count:
                heapq.heappush(queue, (neighbours(variable), variable))
                continue
            for key in sorted(buckets[variable]):
                nodes.append(factors[key][0])
                for other in factors.pop(key)[1]:
                    buckets[other].remove(key)
            add(variable, self._watched(self.diagrams.exists([variable], self.conjoin(nodes))))
        return self.conjoin([factors.pop(key)[0] for key in list(factors)])

    def _try_listing(self) -> None:
        """Raise `_FewModels` if a SAT solver can list the models of every root. This is tried only once."""
        from optic.logic.enumeration import few_models

        conjunctions, self._unlisted = self._unlisted, ()
        found = []
        for wires in conjunctions:
            models = few_models(self._gates, wires, self._budget)
            if models is None:
                return
            found.append(models)
        raise _FewModels(found)

    def _watched(self, node: Node) -> Node:
        """Return the new BDD `node`, after checking the limits and sifting if it has grown enough."""
        size = len(node)
        if size > _CLOCKED_NODES:
            self._budget.check()
        if size > _LISTING_NODES and self._unlisted:
            self._try_listing()
        if size > self._most_nodes:
            raise TooLarge(f"the constraint's BDD passes the limit of {self._most_nodes:,} nodes")
        if self._narrow and size > _LAST_SIFT and size > limits.CUT_STATES * len(node.support):
            raise TooLarge(TOO_WIDE)
        if self._sift_at < size and self._sift_at < _LAST_SIFT and size < _UNSIFTABLE:
            self.diagrams.sift()
            self._sift_at = max(2 * len(node), self._sift_at * 3 // 2)
        return node
