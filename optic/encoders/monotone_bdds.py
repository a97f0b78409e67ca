"""Encodes a monotone BDD as Horn clauses, with a variable for some of its nodes.

A node's variable says that its sub-function must hold. It implies its low child, and together with the node's
literal its high child (Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger, *A New Look at
BDDs for Pseudo-Boolean Constraints*, 2012). A violation is derived along one path, which uses each literal
once. So propagation also runs back along that path, which makes the clauses `pc` over the inputs.

Those clauses alone are loose. Adding the same rules for the negated function makes each variable equal to its
node, so that model counts are preserved. Finally each variable that saves no clause is resolved away.
"""

import math
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import attrgetter, or_
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.encoders.gadgets import Gadget, Role

HOLDS, FAILS = 0, -1
"""The true and the false terminal, which stand where the number of a node would."""
_CLAUSES_PER_NODE = 0.3
"""The fewest clauses per node that elimination leaves, besides one for each literal of the node."""
_LONGEST_BODY = 12
"""The most literals of a resolvent. Longer rules slow a solver more than one variable does."""
_LEAST_GAINS = (1, 1, 0, 1, 0)
"""For each pass, the clauses that an elimination must save.

Real gains come first, since an elimination that saves nothing can spoil one that would.
"""
_MOST_SIBLINGS = 200
"""The most rules of one node that a subsumption check searches. An asserted root can gather thousands."""
_MOST_BITS = 1 << 26
"""The most bits in all the sets of sums that `estimated_edges` keeps. So many take some 20 ms."""
_LOW = attrgetter("low")


class BddNode(NamedTuple):
    """A node of the diagram. Nodes are numbered from 1, and the root is the last.

    A node branches on one literal, or on the order literals of one integer. If k of them are true it leads to
    `children[k]`. Each child has only models that the child before it has too.
    """

    literals: tuple[int, ...]
    children: tuple[int, ...]


class _Span(NamedTuple):
    """The interval of all bounds on the remaining terms that give the same node."""

    low: float
    high: float
    node: int


def of_sum(terms: Sequence[Sequence[tuple[int, int]]], bound: int, most_edges: float) -> list[BddNode] | None:
    """Return the diagram of "the true literals weigh at most `bound`", or None past `most_edges`.

    Each term has the weight and the literal of each of its order literals. The weights are positive, and the
    constraint is not constant. Each node is made once, however large the weights are, since it is identified
    by the interval of the bounds that it serves.
    """
    forks: list[BddNode] = []
    values = [[*accumulate((weight for weight, _ in term), initial=0)] for term in terms]
    totals = [*accumulate((term_values[-1] for term_values in reversed(values)), initial=0)][::-1]
    spans = [[_Span(-math.inf, -1, FAILS), _Span(total, math.inf, HOLDS)] for total in totals]
    waiting: list[tuple[int, int, list[_Span]]] = [(0, bound, [])]
    while waiting:
        level, room, found = waiting[-1]
        term_values, below = values[level], spans[level + 1]
        while len(found) < len(term_values):
            left = room - term_values[len(found)]
            span = below[bisect_right(below, left, key=_LOW) - 1]
            if left > span.high:
                waiting.append((level + 1, left, []))
                break
            found.append(span)
        else:
            waiting.pop()
            low = max(
                span.low + value for span, value in zip(found, term_values, strict=True) if span.node != FAILS
            )
            high = min(
                span.high + value
                for span, value in zip(found, term_values, strict=True)
                if span.node != HOLDS
            )
            steps = [i for i in range(1, len(term_values)) if found[i].node != found[i - 1].node]
            if steps:
                children = found[0].node, *(found[i].node for i in steps)
                forks.append(BddNode(tuple(terms[level][i - 1][1] for i in steps), children))
            if (most_edges := most_edges - len(steps)) < 0:
                return None
            insort(spans[level], _Span(low, high, len(forks) if steps else found[0].node), key=_LOW)
    return forks


def estimated_edges(terms: Sequence[Sequence[int]], bound: int) -> int:
    """Estimate the edges of `of_sum` from the weights alone, a hundred times as fast.

    Two sums of the terms above a level lead to the same node, unless some sum of the terms below fits under
    the bound with only one of them. Sets of sums are kept as bits, and large weights are rounded.
    """
    unit = -(-(bound + 1) * len(terms) // _MOST_BITS)
    values = [[value // unit for value in accumulate(term, initial=0)] for term in terms]
    limit = bound // unit
    everything, fitting = (2 << limit) - 1, [1 << limit]
    for term_values in reversed(values):
        fitting.append(reduce(or_, (fitting[-1] >> value for value in term_values)))
    edges, reached = 0, 1
    for term_values in values:
        ends = fitting.pop()
        # The addition carries from each reached sum up to the highest sum that leads to the same node.
        edges += (len(term_values) - 1) * (
            ((ends ^ everything) + (reached & ~ends) | reached) & ends
        ).bit_count()
        reached = reduce(or_, (reached << value for value in term_values if value <= limit)) & everything
    return edges


def least_size(forks: Sequence[BddNode], loose: bool) -> float:
    """Estimate the fewest clauses that `encoded` can leave of this diagram."""
    return sum(len(fork.literals) + _CLAUSES_PER_NODE for fork in forks) * (1 if loose else 2)


class _Rule(NamedTuple):
    """If the source node holds and the literals are true, the target node holds. `FAILS` never holds."""

    source: int
    literals: frozenset[int]
    target: int


class _Rules:
    """The Horn rules of a diagram, or with `sign` -1 the rules of its negation."""

    def __init__(self, forks: Sequence[BddNode], sign: int) -> None:
        self._sign = sign
        self._leaving: defaultdict[int, set[_Rule]] = defaultdict(set)
        self._entering: defaultdict[int, set[_Rule]] = defaultdict(set)
        ends = {} if sign > 0 else {HOLDS: FAILS, FAILS: HOLDS}
        for node, (literals, children) in enumerate(forks, start=1):
            easy, *harder = (ends.get(child, child) for child in children[::sign])
            for literal, child in zip(literals[::sign], harder, strict=True):
                self._add(_Rule(node, frozenset([sign * literal]), child))
            if easy != HOLDS:
                self._add(_Rule(node, frozenset(), easy))

    def _add(self, rule: _Rule) -> None:
        self._leaving[rule.source].add(rule)
        self._entering[rule.target].add(rule)

    def drop(self, source: int) -> None:
        """Remove the rules that leave the node `source`."""
        for rule in self._leaving.pop(source):
            self._entering[rule.target].remove(rule)

    def may_gain(self, node: int) -> int:
        """Estimate the most clauses that resolving `node` away can save. Few resolvents are subsumed."""
        entering, leaving = len(self._entering[node]), len(self._leaving[node])
        return entering + leaving - entering * leaving * 3 // 4

    def neighbours(self, node: int) -> Iterator[int]:
        """Yield the nodes that share a rule with `node`."""
        yield from (rule.source for rule in self._entering[node])
        yield from (rule.target for rule in self._leaving[node])

    def size_at(self, node: int) -> int:
        return len(self._entering[node]) + len(self._leaving[node])

    def resolvents(self, node: int) -> list[_Rule]:
        """Return the resolvents of the rules into and out of `node` that no existing rule subsumes."""
        joined = {
            _Rule(before.source, before.literals | after.literals, after.target)
            for before in self._entering[node]
            for after in self._leaving[node]
        }
        return [rule for rule in joined if not self._is_subsumed(rule)]

    def _is_subsumed(self, rule: _Rule) -> bool:
        source, literals, target = rule
        others = self._leaving[source]
        for _, fewer, end in others if len(others) <= _MOST_SIBLINGS else ():
            if (end in (target, FAILS)) and fewer <= literals:
                return True
        return False

    def replace(self, node: int, resolvents: Sequence[_Rule]) -> None:
        self.drop(node)
        for rule in self._entering.pop(node):
            self._leaving[rule.source].remove(rule)
        for rule in resolvents:
            self._add(rule)

    def clauses(self, variables: dict[int, int]) -> Iterator[Clause]:
        """Yield the rules as clauses. A source that is not in `variables` is the asserted root."""
        for source, literals, target in (rule for rules in self._leaving.values() for rule in rules):
            yield (
                *([-self._sign * variables[source]] if source in variables else ()),
                *sorted((-literal for literal in literals), key=abs),
                *([self._sign * variables[target]] if target != FAILS else ()),
            )


def encoded(
    forks: Sequence[BddNode], inputs: int, role: Role, loose: bool = False, auxiliaries: bool = True
) -> Gadget:
    """Return the clauses of a diagram over `inputs` variables, in `role`.

    A node's variable is numbered before those of its children. If `auxiliaries` is false, every node is
    resolved away, which may give very many clauses.
    """
    root, systems = len(forks), [_Rules(forks, sign) for sign in ((1,) if loose else (1, -1))]
    if role is not Role.DEFINED and not loose:
        systems[1].drop(root)
    # A node's computed gain stays valid until one of its neighbours is resolved away.
    kept, gains = dict.fromkeys(range(1, root)), dict[int, int]()
    for least_gain in _LEAST_GAINS if auxiliaries else [-math.inf]:
        for node in list(kept):
            if min(gains.get(node, math.inf), sum(rules.may_gain(node) for rules in systems)) < least_gain:
                continue
            resolvents = [rules.resolvents(node) for rules in systems]
            gains[node] = gain = sum(rules.size_at(node) for rules in systems) - sum(map(len, resolvents))
            are_short = (
                len(rule.literals) <= _LONGEST_BODY for new_rules in resolvents for rule in new_rules
            )
            if gain >= least_gain and (not auxiliaries or all(are_short)):
                del kept[node]
                for rules, new_rules in zip(systems, resolvents, strict=True):
                    for other in rules.neighbours(node):
                        gains.pop(other, None)
                    rules.replace(node, new_rules)
    numbered = [*reversed(kept)] if role is Role.HOLDS else [root, *reversed(kept)]
    variables = {node: variable for variable, node in enumerate(numbered, start=inputs + 1)}
    clauses = [clause for rules in systems for clause in sorted(rules.clauses(variables))]
    return Gadget(clauses, len(kept))
