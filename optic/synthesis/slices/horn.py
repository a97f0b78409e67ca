"""The loose Horn encoding of `encoders/monotone_bdds.py` for a monotone chain, and its exact check."""

from collections.abc import Sequence

from optic.encoders import monotone_bdds
from optic.encoders.gadgets import Role
from optic.encoders.monotone_bdds import FAILS, HOLDS, BddNode
from optic.logic.bdd import Diagrams, Function, Node
from optic.synthesis.slices import checks
from optic.synthesis.slices.chain import DEAD, Chain
from optic.synthesis.slices.layout import Layout

_ROOT = 0
"""Stands in for the variable of the BDD's root, which is asserted and so has none."""


def encoded(chain: Chain, function: Function, to_beat: float) -> Layout | None:
    """Return the checked Horn encoding of `chain`, which must be a chain of `function`.

    Return None if making some literal of the chain true gains models, or if the encoding is expected to have
    more than `to_beat` clauses.
    """
    diagrams = _ordered(chain, function)
    forks = _forks(chain, diagrams)
    if forks is None or monotone_bdds.least_size(forks, loose=True) > to_beat:
        return None
    gadget = monotone_bdds.encoded(forks, len(chain), Role.HOLDS, loose=True)
    checks.equals_function(function, checks.stretches(chain))
    checks.equals_function(
        Function.exact(diagrams, _projected_models(gadget.clauses, chain, diagrams)), checks.stretches(chain)
    )
    return Layout(len(chain) + gadget.auxiliaries, True, [list(map(tuple, gadget.clauses))], [[]])


def _ordered(chain: Chain, function: Function) -> Diagrams:
    """Return a BDD manager in the chain's variable order: that of `function` if it fits, or a new one."""
    place = {variable: i for i, variable in enumerate(function.diagrams.order)}
    if [place[abs(level.literal)] for level in chain] == list(range(len(chain))):
        return function.diagrams
    return Diagrams(abs(level.literal) for level in chain)


def _forks(chain: Chain, diagrams: Diagrams) -> list[BddNode] | None:
    """Return the nodes of the chain's BDD, or None if some node's high child does not imply its low child."""
    below: list[tuple[int, Node]] = [(HOLDS, diagrams.true)]
    forks: list[BddNode] = []
    for literal, lows, highs in reversed(chain):
        states, below = [*below, (FAILS, diagrams.false)], []
        for low, high in zip(lows, highs, strict=True):
            (low_node, if_false), (high_node, if_true) = states[low], states[high]
            if low == high:
                below.append(states[low])
                continue
            if low == DEAD or if_true & ~if_false != diagrams.false:
                return None
            forks.append(BddNode((literal,), (low_node, high_node)))
            below.append((len(forks), diagrams.ite(diagrams.literal(literal), if_true, if_false)))
    return forks


def _projected_models(clauses: Sequence[Sequence[int]], chain: Chain, diagrams: Diagrams) -> Node:
    """Return the BDD of the models of `clauses` over the visible variables, from the clauses alone.

    This also checks that each clause is a Horn rule that steps down a path, and that no path reads a variable
    twice.
    """
    depth = {-level.literal: i for i, level in enumerate(chain)}
    holds: dict[int, Node] = {}
    reads_from: dict[int, int] = {}
    steps = []
    for clause in clauses:
        sources, targets = ([x for x in clause if sign * x > len(chain)] for sign in (-1, 1))
        visible = [x for x in clause if abs(x) <= len(chain)]
        is_horn = len(sources) <= 1 and len(targets) <= 1 and all(x in depth for x in visible)
        checks.require(is_horn, "a rule is not Horn")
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
