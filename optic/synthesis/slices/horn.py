"""A loose encoding of a monotone constraint, with two clauses for each node of its BDD at most.

A node's variable says that its sub-function must hold. It implies its low child, and together with
the node's literal its high child (Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger,
*A New Look at BDDs for Pseudo-Boolean Constraints*, 2012). Then each variable that saves nothing is
resolved away. A violation is derived along one path, which uses each literal once; so propagation runs
back along it too, and that is `pc` over the visible variables.
"""

from collections.abc import Sequence
from typing import NamedTuple

from optic.logic.bdd import Diagrams, Function, Node
from optic.runtime.budget import Budget
from optic.synthesis.slices import checks
from optic.synthesis.slices.chain import DEAD, Chain
from optic.synthesis.slices.layout import Layout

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
    diagrams = function.diagrams
    place = {variable: i for i, variable in enumerate(diagrams.order)}
    if [place[abs(level.literal)] for level in chain] != list(range(len(chain))):
        diagrams = Diagrams(abs(level.literal) for level in chain)
    rules = _rules(chain, diagrams)
    if rules is None or _MOST_RESOLVED * len(rules) > to_beat:
        return None
    rules = _resolved(rules, budget)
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
