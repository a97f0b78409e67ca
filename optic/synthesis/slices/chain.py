"""A BDD as a chain of levels, each of which maps the states above it to the states below it.

A chain is a quasi-reduced BDD: no edge skips a level. The states of each cut are numbered from 0.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import TooLarge
from optic.logic.bdd import Function

DEAD = -1
"""Stands in place of a state for the false terminal: no model takes this edge."""
Branch: TypeAlias = tuple[int, ...]
"""For one value of a level's literal, the state below that each state above leads to."""


class Level(NamedTuple):
    """One level of a chain: where each state goes if `literal` is false (`low`) or true (`high`)."""

    literal: int
    low: Branch
    high: Branch


Chain: TypeAlias = tuple[Level, ...]
"""The levels of a BDD, top first. The first and the last cut have one state each. Every state lies on a path
between those two, and no two states of a cut are equivalent."""


def widths(chain: Chain) -> list[int]:
    """Return the number of states at each cut, the first and the last included."""
    return [*(len(level.low) for level in chain), 1]


def nodes(chain: Chain) -> int:
    """Return the number of states above all levels together. An encoding's size roughly follows it."""
    return sum(len(level.low) for level in chain)


def settled(function: Function) -> Function | None:
    """Return `function` with its don't-cares all false or all true, whichever gives the smaller BDD.

    A way that gives a constant is not taken. The result is None if both ways do.
    """
    constants = (function.diagrams.true, function.diagrams.false)
    ways = [node for node in (function.required, function.allowed) if node not in constants]
    return Function.exact(function.diagrams, min(ways, key=len)) if ways else None


def of(function: Function) -> Chain:
    """Return the chain of a satisfiable function, in the variable order of its BDD."""
    diagrams, levels, total = function.diagrams, [], 0
    states = [function.required]
    for variable in function.variables:
        branches = [
            diagrams.branches(node)[1:]
            if node != diagrams.true and diagrams.branches(node)[0] == variable
            else (node, node)
            for node in states
        ]
        below = {int(node): node for pair in branches for node in pair if node != diagrams.false}
        number = {key: state for state, key in enumerate(below)}
        low, high = (tuple(number.get(int(pair[side]), DEAD) for pair in branches) for side in (0, 1))
        levels.append(Level(variable, low, high))
        states, total = list(below.values()), total + len(below)
        if total > limits.BDD_NODES:
            raise TooLarge(
                f"the levels of the constraint's BDD together pass the limit of {limits.BDD_NODES:,} nodes"
            )
    return tuple(levels)


def normalised(chain: Chain) -> Chain:
    """Return `chain` with its states numbered as they first appear, so that equal stretches get equal levels.

    A literal is negated where that makes the states count up, as they must for an order code.
    """
    order, levels = [0], []
    for level in chain:
        options = []
        for literal, low, high in (level, (-level.literal, level.high, level.low)):
            targets = [branch[state] for state in order for branch in (low, high)]
            below = [state for state in dict.fromkeys(targets) if state != DEAD]
            number = {DEAD: DEAD} | {state: new for new, state in enumerate(below)}
            renumbered = tuple(map(number.__getitem__, targets))
            options.append((not _counts_up(renumbered), renumbered[::-1], literal, below))
        _, backwards, literal, order = min(options, key=lambda option: option[:2])
        levels.append(Level(literal, backwards[::-2], backwards[-2::-2]))
    return tuple(levels)


def _counts_up(targets: Sequence[int]) -> bool:
    """Whether `targets` never fall, apart from dead ones at either end."""
    live = [position for position, state in enumerate(targets) if state != DEAD]
    return all(a <= b for a, b in pairwise(targets[live[0] : live[-1] + 1]))


def weakest_first(chain: Chain) -> Chain:
    """Return `chain` with the states of each cut sorted so that those with the most models come first.

    Each literal gets the sign with which making it true does not gain models. In a monotone constraint, each
    state then tends to imply the states before it.
    """
    levels, below, number = [], [1], {DEAD: DEAD, 0: 0}
    for literal, low, high in reversed(chain):
        low_models, high_models = ([0 if t == DEAD else below[t] for t in branch] for branch in (low, high))
        if sum(high_models) > sum(low_models):
            literal, low, high = -literal, high, low
        below = list(map(sum, zip(low_models, high_models, strict=True)))
        order = sorted(range(len(below)), key=below.__getitem__, reverse=True)
        levels.append(
            Level(literal, *(tuple(number[branch[state]] for state in order) for branch in (low, high)))
        )
        number = {DEAD: DEAD} | {state: new for new, state in enumerate(order)}
    return tuple(reversed(levels))


def segments(chain: Chain) -> Iterator[Chain]:
    """Yield the stretches between the cuts that have one state. They are independent components."""
    start = 0
    for end, width in enumerate(widths(chain)):
        if width == 1 and end > start:
            yield chain[start:end]
            start = end
