"""From gates to BDDs, in a variable order that does not depend on the order of declaration.

The first order is that of a depth-first walk over the gates, which interleaves the operands of
arithmetic. Sifting mends it whenever a function has doubled in size. A wide constraint first tries
the orders of `orders.py`, and a CNF also as the circuit of `skolem.py`. Other quantified variables are
eliminated one at a time from only the conjuncts that hold them.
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
from optic.base.errors import TooLarge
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
"""Nodes. A build that gets this large will take seconds, so a SAT solver looks for a short cut."""
_LISTED_ROOTS = 3
"""A CNF, and a constraint with don't-cares. More are many small functions, not one that is hard to reach."""
_RISK = 10
"""A factor on the node limit. An operation that passes the limit by less is still quick."""
_CLOCKED_NODES = 100
"""Nodes. Below, an operation takes less time than a look at the clock."""
_WIDE = 32
"""Variables. With more, sifting is slow to mend a bad order, so several orders are tried without it first."""
_NODES_PER_VARIABLE = (12, 120)
"""The limits of those tries: one for adders and comparators, and one for counts and the like."""
_SIFTED_VARIABLES = 1000
"""Sifting is quadratic in the variables, and would take minutes with more."""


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
    """One BDD for each list of wires: their conjunction. `names` help to find an order.

    `narrow_nodes` is a limit for those who want slices. A wide constraint is then also refused as soon as
    one of its gates is far from narrow.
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
    """As `build`, in an order of the caller's own."""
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
    """The orders race with ever higher limits, so that a bad one wastes no more than a good one takes."""
    forms = [*filter(None, [skolem.as_circuit(gates, roots)]), (gates, roots)]
    tried: list[list[list[int] | None]] = [[] for _ in forms]
    for nodes_per_variable in _NODES_PER_VARIABLE:
        most_nodes = min(nodes_per_variable * variables, limit)
        for (gates, roots), own in zip(forms, tried, strict=True):
            for order in list(own) or chain(orders.candidates(gates, list(chain(*roots)), names), [None]):
                if order not in own:
                    own.append(order)
                with suppress(TooLarge):
                    return _Build(gates, roots, budget, most_nodes, order)
    return None


class _Conjunction(NamedTuple):
    node: Node
    factors: list[Node]


def _may_pass(first: Node, second: Node, nodes: int) -> bool:
    """Whether their conjunction would have more nodes, if its width were the product of their mean widths."""
    product = len(first) * len(second)
    return product > nodes and product > nodes * min(len(first.support), len(second.support))


class _Build:
    """One attempt, which gives up when a function has more than `most_nodes`.

    The default `order` is that of a depth-first walk. If `narrow`, it also gives up at a function whose
    levels are wider, on average, than a cut may be.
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
        """A wire's BDD, which is dropped after its last use so that sifting ignores it."""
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
        """The conjunction, taken by pairs. It empties the list."""
        # Sifting would count the factors that are kept, so it gets none.
        pairs = [_Conjunction(node, [] if self._sifts else [node]) for node in nodes]
        nodes.clear()
        while len(pairs) > 1:
            pairs[:] = [self._both(pairs.pop(), pairs.pop()) for _ in range(len(pairs) // 2)] + pairs
        return pairs.pop().node if pairs else self.diagrams.true

    def _both(self, first: _Conjunction, second: _Conjunction) -> _Conjunction:
        """One operation cannot be stopped, so one that may explode is done a factor at a time."""
        is_risky = len(second.factors) > 1 and _may_pass(first.node, second.node, _RISK * self._most_nodes)
        node = first.node
        for factor in second.factors if is_risky else [second.node]:
            node = self._watched(node & factor)
        return _Conjunction(node, first.factors + second.factors)

    def _eliminate(self, nodes: list[Node], variables: Iterable[int]) -> Node:
        """Bucket elimination, taking first the variable with the fewest neighbours."""
        factors: dict[int, tuple[Node, set[int]]] = {}
        holding: defaultdict[int, set[int]] = defaultdict(set)

        def add(key: int, node: Node) -> None:
            factors[key] = (node, self.diagrams.support(node))
            for variable in factors[key][1]:
                holding[variable].add(key)

        def neighbours(variable: int) -> int:
            return len(set().union(*(factors[key][1] for key in holding[variable])))

        while nodes:
            add(-len(nodes), nodes.pop())
        queue = sorted((neighbours(variable), variable) for variable in variables)
        while queue:
            count, variable = heapq.heappop(queue)
            if neighbours(variable) > count:
                heapq.heappush(queue, (neighbours(variable), variable))
                continue
            for key in sorted(holding[variable]):
                nodes.append(factors[key][0])
                for other in factors.pop(key)[1]:
                    holding[other].remove(key)
            add(variable, self._watched(self.diagrams.exists([variable], self.conjoin(nodes))))
        return self.conjoin([factors.pop(key)[0] for key in list(factors)])

    def _try_listing(self) -> None:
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
        size = len(node)
        if size > _CLOCKED_NODES:
            self._budget.check()
        if size > _LISTING_NODES and self._unlisted:
            self._try_listing()
        if size > self._most_nodes:
            raise TooLarge(f"the constraint's BDD passes the limit of {self._most_nodes:,} nodes")
        if self._narrow and size > _LAST_SIFT and size > limits.CUT_STATES * len(node.support):
            raise TooLarge(f"the constraint's BDD passes the limit of {limits.CUT_STATES:,} states at a cut")
        if self._sift_at < size and self._sift_at < _LAST_SIFT and size < _UNSIFTABLE:
            self.diagrams.sift()
            self._sift_at = max(2 * len(node), self._sift_at * 3 // 2)
        return node
