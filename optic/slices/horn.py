"""A loose encoding of a monotone constraint, with two clauses for each node of its BDD at most.

A node's variable says that its sub-function must hold. It implies its low child, and together with
the node's literal its high child (Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger,
*A New Look at BDDs for Pseudo-Boolean Constraints*, 2012). Then each variable that saves nothing is
resolved away. A violation is derived along one path, which uses each literal once; so propagation runs
back along it too, and that is `pc` over the visible variables.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from optic.logic.bdd import Diagrams, Function, Node
from optic.model.clauses import Clause, negated
from optic.runtime.budget import Budget
from optic.slices import checks
from optic.slices.chain import DEAD, Chain
from optic.slices.layout import Layout

_ROOT, _VIOLATION = 0, -1
_MOST_RESOLVED = 0.7
"""The share of the rules that resolving leaves at best."""
_LONGEST_BODY = 12
"""Literals of a rule that resolving may make. Longer ones slow a solver more than one variable does."""


class _Rule(NamedTuple):
    """If the source node holds and the literals are true, the target node holds."""

    source: int
    literals: frozenset[int]
    target: int


def encoded(chain: Chain, function: Function, to_beat: float, budget: Budget) -> Layout | None:
    """The encoding, checked, if no literal of the chain gains models by being true, and it may win."""
    diagrams = _ordered(chain, function)
    rules = _rules(chain, diagrams)
    if rules is None or _MOST_RESOLVED * len(rules) > to_beat:
        return None
    return _checked(_resolved(rules, budget), chain, function, diagrams)


def determined(chain: Chain, function: Function) -> Layout | None:
    """The same with the converse clauses, so that each variable equals its node and model counts survive."""
    diagrams = _ordered(chain, function)
    rules = _rules(chain, diagrams)
    if rules is None:
        return None
    layout = _checked(rules, chain, function, diagrams)
    forward, steps = layout.slices[0], dict[int, list[Clause]]()
    for clause in forward:
        if clause[0] < -len(chain):
            steps.setdefault(-clause[0], []).append(clause[1:])
    converse = [clause for node, rests in steps.items() for clause in _converse(node, rests, len(chain))]
    _check_definitions(steps, converse, len(chain), diagrams)
    return replace(layout, slices=[[*forward, *converse]])


def _converse(node: int, rests: Sequence[Clause], visible: int) -> list[Clause]:
    """The node holds if its high child does, or if its low child does and its literal is false."""
    (high,) = (rest for rest in rests if abs(rest[0]) <= visible)
    low = [rest[0] for rest in rests if rest != high]
    return [(-high[0], *negated(low), node), *((-child, node) for child in high[1:])]


def _check_definitions(
    steps: Mapping[int, Sequence[Clause]], converse: Sequence[Clause], visible: int, diagrams: Diagrams
) -> None:
    """Each node must be forced true just where its own rules let it be, given those below it."""
    values = {variable: diagrams.literal(variable) for variable in range(1, visible + 1)}
    forcing: dict[int, list[Clause]] = {node: [] for node in steps}
    for *rest, node in converse:
        forcing[node].append(tuple(rest))

    def holds(clauses: Sequence[Clause]) -> Node:
        parts = ((values[x] if x > 0 else ~values[-x] for x in clause) for clause in clauses)
        return reduce(and_, (reduce(or_, part) for part in parts))

    for node in sorted(steps, reverse=True):
        values[node] = holds(steps[node])
        checks.require(values[node] == ~holds(forcing[node]), "a node's variable is not determined")


def _ordered(chain: Chain, function: Function) -> Diagrams:
    """Diagrams in the chain's order."""
    place = {variable: i for i, variable in enumerate(function.diagrams.order)}
    if [place[abs(level.literal)] for level in chain] == list(range(len(chain))):
        return function.diagrams
    return Diagrams(abs(level.literal) for level in chain)


def _checked(rules: Sequence[_Rule], chain: Chain, function: Function, diagrams: Diagrams) -> Layout:
    nodes = sorted({rule.target for rule in rules} - {_VIOLATION}, reverse=True)
    number = {node: variable for variable, node in enumerate(nodes, start=len(chain) + 1)}
    clauses = [
        (
            *(() if source == _ROOT else (-number[source],)),
            *sorted((-literal for literal in literals), key=abs),
            *(() if target == _VIOLATION else (number[target],)),
        )
        for source, literals, target in rules
    ]
    checks.make(function, checks.stretches(chain))
    checks.make(Function.exact(diagrams, _meaning(clauses, chain, diagrams)), checks.stretches(chain))
    return Layout(len(chain) + len(nodes), True, [sorted(clauses)], [[]])


def _rules(chain: Chain, diagrams: Diagrams) -> list[_Rule] | None:
    """Nodes are numbered from the bottom, from 1. One that is always true is None, and needs no rule."""
    below: list[tuple[int | None, Node]] = [(None, diagrams.true)]
    rules: list[_Rule] = []
    nodes = 0
    for depth, (literal, lows, highs) in reversed(list(enumerate(chain))):
        states, below = [*below, (_VIOLATION, diagrams.false)], []
        for low, high in zip(lows, highs, strict=True):
            (low_node, if_false), (high_node, if_true) = states[low], states[high]
            if low == high:
                below.append(states[low])
                continue
            if low == DEAD or if_true & ~if_false != diagrams.false:
                return None
            nodes += 1
            node = nodes if depth else _ROOT
            branches = ((frozenset[int](), low_node), (frozenset([literal]), high_node))
            rules += [_Rule(node, literals, child) for literals, child in branches if child is not None]
            below.append((node, diagrams.ite(diagrams.literal(literal), if_true, if_false)))
    return rules


def _resolved(rules: Sequence[_Rule], budget: Budget) -> list[_Rule]:
    """Without each node whose rules in, joined with its rules out, are no more than those were."""
    leaving: dict[int, set[_Rule]] = {}
    entering: dict[int, set[_Rule]] = {}

    def add(rule: _Rule) -> None:
        leaving.setdefault(rule.source, set()).add(rule)
        entering.setdefault(rule.target, set()).add(rule)

    def is_subsumed(rule: _Rule) -> bool:
        others = leaving.get(rule.source, ())
        return any(o.target in (rule.target, _VIOLATION) and o.literals <= rule.literals for o in others)

    for rule in rules:
        add(rule)
    for least_gain in (1, 1, 0, 1, 0):  # Gains come first, since a move that gains nothing can spoil one.
        for node in sorted(entering.keys() - {_VIOLATION}):
            budget.check()
            joined = {
                _Rule(before.source, before.literals | after.literals, after.target)
                for before in entering[node]
                for after in leaving[node]
            }
            new = [rule for rule in joined if not is_subsumed(rule)]
            gain = len(entering[node]) + len(leaving[node]) - len(new)
            if gain >= least_gain and all(len(rule.literals) <= _LONGEST_BODY for rule in new):
                for rule in entering.pop(node):
                    leaving[rule.source].remove(rule)
                for rule in leaving.pop(node):
                    entering[rule.target].remove(rule)
                for rule in new:
                    add(rule)
    return sorted(
        (rule for some in leaving.values() for rule in some),
        key=lambda r: (r.source, r.target, sorted(r.literals)),
    )


def _meaning(clauses: Sequence[Sequence[int]], chain: Chain, diagrams: Diagrams) -> Node:
    """The models of the clauses, read afresh. It checks that each is a step down one path."""
    depth = {-level.literal: i for i, level in enumerate(chain)}
    holds: dict[int, Node] = {}
    reads_from: dict[int, int] = {}
    steps = []
    for clause in clauses:
        sources, targets = ([x for x in clause if sign * x > len(chain)] for sign in (-1, 1))
        visible = [x for x in clause if abs(x) <= len(chain)]
        checks.require(
            len(sources) <= 1 >= len(targets) and all(x in depth for x in visible), "a rule is not Horn"
        )
        steps.append((-sources[0] if sources else _ROOT, visible, targets))
    for source, visible, targets in sorted(steps, key=lambda step: step[0], reverse=True):
        depths, further = (
            [depth[x] for x in visible],
            [reads_from.get(target, len(chain)) for target in targets],
        )
        in_order = all(target > source for target in targets) and max(depths, default=-1) < min(
            further, default=len(chain)
        )
        checks.require(in_order, "a path reads a variable twice")
        reads_from[source] = min([reads_from.get(source, len(chain)), *depths, *further])
        rest = holds.get(targets[0], diagrams.true) if targets else diagrams.false
        holds[source] = holds.get(source, diagrams.true) & (~diagrams.cube(-x for x in visible) | rest)
    return holds.get(_ROOT, diagrams.true)
