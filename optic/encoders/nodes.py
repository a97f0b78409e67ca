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
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from optic.model.clauses import Clause
from optic.model.parts import LOOSE_SLICES, NODES, SLICES, Gadget

HOLDS, FAILS = 0, -1
"""In place of a node."""
FEWEST_CLAUSES_PER_NODE = 1.3
"""That resolving leaves of a loose encoding. A determined one takes twice as many."""
_LONGEST_BODY = 12
"""Literals of a rule that resolving may make. Longer ones slow a solver more than one variable does."""
_LEAST_GAINS = (1, 1, 0, 1, 0)
"""In clauses, for each pass of resolving. Gains come first, since a move that gains nothing can spoil one."""
_MOST_SIBLINGS = 200
"""Rules of one node among which a stronger one is looked for. An asserted root can gather thousands."""
_LOW = attrgetter("low")


class Fork(NamedTuple):
    """A node whose literal, by being true, can only lose models. Nodes count from 1, and the root is last."""

    literal: int
    low: int
    high: int


class _Span(NamedTuple):
    """All the bounds on the remaining terms that come to one node."""

    low: float
    high: float
    node: int


def of_sum(terms: Sequence[tuple[int, int]], bound: int, most_nodes: float) -> list[Fork] | None:
    """The BDD of "the weights of the true literals add up to at most the bound", unless it is too large.

    The weights are positive, and the constraint is not constant. Each node is made once, however large the
    weights are, since it is known by the interval of the bounds that it serves.
    """
    forks: list[Fork] = []
    totals = [*accumulate((weight for weight, _ in reversed(terms)), initial=0)][::-1]
    spans = [[_Span(-math.inf, -1, FAILS), _Span(total, math.inf, HOLDS)] for total in totals]

    def known(level: int, room: int) -> _Span | None:
        span = spans[level][bisect_right(spans[level], room, key=_LOW) - 1]
        return span if room <= span.high else None

    waiting = [(0, bound)]
    while waiting:
        level, room = waiting[-1]
        weight, literal = terms[level]
        off, on = known(level + 1, room), known(level + 1, room - weight)
        if not off or not on:
            waiting.append((level + 1, room - weight if off else room))
            continue
        waiting.pop()
        if off.node != on.node:
            forks.append(Fork(literal, off.node, on.node))
        if len(forks) > most_nodes:
            return None
        low = off.low if on.low == -math.inf else max(off.low, on.low + weight)
        high = off.high if on.high == math.inf else min(off.high, on.high + weight)
        insort(spans[level], _Span(low, high, len(forks) if off.node != on.node else off.node), key=_LOW)
    return forks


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
        for node, (literal, low, high) in enumerate(forks, start=1):
            easy, hard = (ends.get(child, child) for child in ((low, high) if sign > 0 else (high, low)))
            self._add(_Rule(node, frozenset([sign * literal]), hard))
            if easy != HOLDS:
                self._add(_Rule(node, frozenset(), easy))

    def _add(self, rule: _Rule) -> None:
        self._leaving[rule.source].add(rule)
        self._entering[rule.target].add(rule)

    def drop(self, source: int) -> None:
        """Forget the rules of a node."""
        for rule in self._leaving.pop(source):
            self._entering[rule.target].remove(rule)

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
        others = self._leaving[rule.source]
        return len(others) <= _MOST_SIBLINGS and any(
            other.target in (rule.target, FAILS) and other.literals <= rule.literals for other in others
        )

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
    forks: Sequence[Fork], inputs: int, asserted: bool, loose: bool = False, helpers: bool = True
) -> Gadget:
    """Unless it is `asserted`, the variable after the inputs says whether it holds, and it is not `loose`.

    A node's variable comes before those of its children. Without `helpers` the clauses may be very many.
    """
    root, systems = len(forks), [_Rules(forks, sign) for sign in ((1,) if loose else (1, -1))]
    if asserted and not loose:
        systems[1].drop(root)
    kept = dict.fromkeys(range(1, root))
    for least_gain in _LEAST_GAINS if helpers else [-math.inf]:
        for node in list(kept):
            resolvents = [rules.resolvents(node) for rules in systems]
            gain = sum(rules.size_at(node) for rules in systems) - sum(map(len, resolvents))
            are_short = (len(rule.literals) <= _LONGEST_BODY for some in resolvents for rule in some)
            if gain >= least_gain and (not helpers or all(are_short)):
                del kept[node]
                for rules, some in zip(systems, resolvents, strict=True):
                    rules.replace(node, some)
    numbered = [*reversed(kept)] if asserted else [root, *reversed(kept)]
    variables = {node: variable for variable, node in enumerate(numbered, start=inputs + 1)}
    clauses = [clause for rules in systems for clause in sorted(rules.clauses(variables))]
    if not kept:  # The clauses then hold every prime, and so are `pc` as a slice is.
        return Gadget(clauses, 0, SLICES)
    return Gadget(clauses, len(kept), LOOSE_SLICES if loose else NODES)
