"""A monotone BDD as Horn clauses, with a variable for some of its nodes.

A node's variable says that its sub-function must hold. It implies its low child, and together with the
node's literal its high child (Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger,
*A New Look at BDDs for Pseudo-Boolean Constraints*, 2012). A violation is derived along one path, which
uses each literal once; so propagation runs back along it too, and that is `pc` over the inputs.

That much is loose. The same rules for the negated function make each variable equal to its node, so that
model counts survive. Then each variable that saves no clause is resolved away.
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
"""In place of a node."""
_CLAUSES_PER_NODE = 0.3
"""That resolving leaves at least, besides one for each literal that the node reads."""
_LONGEST_BODY = 12
"""Literals of a rule that resolving may make. Longer ones slow a solver more than one variable does."""
_LEAST_GAINS = (1, 1, 0, 1, 0)
"""In clauses, for each pass of resolving. Gains come first, since a move that gains nothing can spoil one."""
_MOST_SIBLINGS = 200
"""Rules of one node among which a stronger one is looked for. An asserted root can gather thousands."""
_MOST_BITS = 1 << 26
"""Of the sets of sums that an estimate keeps. That takes some 20 ms."""
_LOW = attrgetter("low")


class Fork(NamedTuple):
    """A node. Nodes count from 1, and the root is last.

    It reads one literal, or the digits of a number in the order code. Each true one leads on to the next
    child, which can only have fewer models.
    """

    literals: tuple[int, ...]
    children: tuple[int, ...]


class _Span(NamedTuple):
    """All the bounds on the remaining terms that come to one node."""

    low: float
    high: float
    node: int


def of_sum(terms: Sequence[Sequence[tuple[int, int]]], bound: int, most_edges: float) -> list[Fork] | None:
    """The diagram of "the weights of the true literals add up to at most the bound", unless it is too large.

    Each term has the weight and the literal of each of its digits. The weights are positive, and the
    constraint is not constant. Each node is made once, however large the weights are, since it is known by
    the interval of the bounds that it serves.
    """
    forks: list[Fork] = []
    values = [[*accumulate((weight for weight, _ in term), initial=0)] for term in terms]
    totals = [*accumulate((own[-1] for own in reversed(values)), initial=0)][::-1]
    spans = [[_Span(-math.inf, -1, FAILS), _Span(total, math.inf, HOLDS)] for total in totals]
    waiting: list[tuple[int, int, list[_Span]]] = [(0, bound, [])]
    while waiting:
        level, room, found = waiting[-1]
        own, below = values[level], spans[level + 1]
        while len(found) < len(own):
            left = room - own[len(found)]
            span = below[bisect_right(below, left, key=_LOW) - 1]
            if left > span.high:
                waiting.append((level + 1, left, []))
                break
            found.append(span)
        else:
            waiting.pop()
            low = max(span.low + value for span, value in zip(found, own, strict=True) if span.node != FAILS)
            high = min(
                span.high + value for span, value in zip(found, own, strict=True) if span.node != HOLDS
            )
            steps = [i for i in range(1, len(own)) if found[i].node != found[i - 1].node]
            if steps:
                children = found[0].node, *(found[i].node for i in steps)
                forks.append(Fork(tuple(terms[level][i - 1][1] for i in steps), children))
            if (most_edges := most_edges - len(steps)) < 0:
                return None
            insort(spans[level], _Span(low, high, len(forks) if steps else found[0].node), key=_LOW)
    return forks


def estimated_edges(terms: Sequence[Sequence[int]], bound: int) -> int:
    """About those of `of_sum`, from the weights alone and a hundred times as fast. Large weights are rounded.

    Two sums of the terms above a level come to one node, unless a sum of those below fits with just one of
    them.
    """
    unit = -(-(bound + 1) * len(terms) // _MOST_BITS)
    values = [[value // unit for value in accumulate(term, initial=0)] for term in terms]
    limit = bound // unit
    everything, fitting = (2 << limit) - 1, [1 << limit]
    for own in reversed(values):
        fitting.append(reduce(or_, (fitting[-1] >> value for value in own)))
    edges, reached = 0, 1
    for own in values:
        ends = fitting.pop()
        # A carry runs up from each sum that is reached, to the end of its class.
        edges += (len(own) - 1) * (((ends ^ everything) + (reached & ~ends) | reached) & ends).bit_count()
        reached = reduce(or_, (reached << value for value in own if value <= limit)) & everything
    return edges


def least_size(forks: Sequence[Fork], loose: bool) -> float:
    """About the fewest clauses that resolving leaves."""
    return sum(len(fork.literals) + _CLAUSES_PER_NODE for fork in forks) * (1 if loose else 2)


class _Rule(NamedTuple):
    """If the source node holds and the literals are true, the target node holds. `FAILS` never does."""

    source: int
    literals: frozenset[int]
    target: int


class _Rules:
    """Those of a function, or with `sign` -1 those of its negation."""

    def __init__(self, forks: Sequence[Fork], sign: int) -> None:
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
        """Forget the rules of a node."""
        for rule in self._leaving.pop(source):
            self._entering[rule.target].remove(rule)

    def may_gain(self, node: int) -> int:
        """About the most clauses that resolving a node away can save. Few resolvents are ever subsumed."""
        entering, leaving = len(self._entering[node]), len(self._leaving[node])
        return entering + leaving - entering * leaving * 3 // 4

    def neighbours(self, node: int) -> Iterator[int]:
        """Those that share a rule with it."""
        yield from (rule.source for rule in self._entering[node])
        yield from (rule.target for rule in self._leaving[node])

    def size_at(self, node: int) -> int:
        return len(self._entering[node]) + len(self._leaving[node])

    def resolvents(self, node: int) -> list[_Rule]:
        """The rules into the node, joined with those out of it. None is weaker than one that exists."""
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
        """A node without a variable is the asserted root."""
        for source, literals, target in (rule for rules in self._leaving.values() for rule in rules):
            yield (
                *([-self._sign * variables[source]] if source in variables else ()),
                *sorted((-literal for literal in literals), key=abs),
                *([self._sign * variables[target]] if target != FAILS else ()),
            )


def encoded(
    forks: Sequence[Fork], inputs: int, role: Role, loose: bool = False, auxiliaries: bool = True
) -> Gadget:
    """A node's variable comes before its children's. Without `auxiliaries` the clauses may be very many."""
    root, systems = len(forks), [_Rules(forks, sign) for sign in ((1,) if loose else (1, -1))]
    if role is not Role.DEFINED and not loose:
        systems[1].drop(root)
    kept, gains = dict.fromkeys(range(1, root)), dict[int, int]()  # A gain stands until a neighbour goes.
    for least_gain in _LEAST_GAINS if auxiliaries else [-math.inf]:
        for node in list(kept):
            if min(gains.get(node, math.inf), sum(rules.may_gain(node) for rules in systems)) < least_gain:
                continue
            resolvents = [rules.resolvents(node) for rules in systems]
            gains[node] = gain = sum(rules.size_at(node) for rules in systems) - sum(map(len, resolvents))
            are_short = (len(rule.literals) <= _LONGEST_BODY for some in resolvents for rule in some)
            if gain >= least_gain and (not auxiliaries or all(are_short)):
                del kept[node]
                for rules, some in zip(systems, resolvents, strict=True):
                    for other in rules.neighbours(node):
                        gains.pop(other, None)
                    rules.replace(node, some)
    numbered = [*reversed(kept)] if role is Role.HOLDS else [root, *reversed(kept)]
    variables = {node: variable for variable, node in enumerate(numbered, start=inputs + 1)}
    clauses = [clause for rules in systems for clause in sorted(rules.clauses(variables))]
    return Gadget(clauses, len(kept))
