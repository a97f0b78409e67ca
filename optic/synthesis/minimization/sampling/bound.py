"""A lower bound from non-models of which no clause excludes two.

A clause that excludes two points excludes the smallest cube around both. If that holds a model, each
point needs a clause of its own. Points with many models as neighbours are chosen first.
"""

from collections.abc import Sequence
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.machine import Ints, Longs, ints, longs, ones
from optic.base.kernels.running import compiled
from optic.synthesis.minimization.sampling.space import (
    WORK,
    Point,
    PointSpace,
    Seeker,
    flip,
    has_model,
    joined,
)

_WORK = 400_000_000
"""About 0.4 s. The points chosen until then are a bound too."""


class _Picked(NamedTuple):
    points: Longs
    number: int
    needed: Longs
    """For each point, the levels across which its neighbour is a model."""
    chosen: Ints
    mask: Longs


def independent(space: PointSpace, points: Sequence[Point], budget: Budget) -> int:
    """How many of these non-models were found to need a clause each."""
    choice = _Picked(
        joined(points), len(points), longs(space.words * len(points)), ints(len(points)), longs(space.words)
    )
    return compiled(choose, budget)(space.seeker(), choice, _WORK)


def choose(seeker: Seeker, choice: _Picked, work: int) -> int:
    """Count the points chosen."""
    words, size, end = seeker.words, 0, 0
    while end < choice.number * words and seeker.counters[WORK] < work // 2:
        _find_needed(seeker, choice, end)
        end += words
    for neighbours in range(seeker.levels, -1, -1):
        for point in range(end // words):
            at, count = point * words, 0
            for word in range(words):
                count += ones(choice.needed[at + word])
            if count == neighbours and seeker.counters[WORK] < work and _is_apart(seeker, choice, size, at):
                choice.chosen[size] = at
                size += 1
    return size


def _find_needed(seeker: Seeker, choice: _Picked, at: int) -> None:
    for word in range(seeker.words):
        choice.mask[word] = -1
    for level in range(seeker.levels):
        flip(choice.mask, 0, level)
        if has_model(seeker, choice.mask, choice.points, at):
            flip(choice.needed, at, level)
        flip(choice.mask, 0, level)


def _is_apart(seeker: Seeker, choice: _Picked, size: int, at: int) -> bool:
    for index in range(size):
        other, passes_a_model = choice.chosen[index], 0
        for word in range(seeker.words):
            choice.mask[word] = ~(choice.points[at + word] ^ choice.points[other + word])
            passes_a_model |= (choice.needed[at + word] | choice.needed[other + word]) & ~choice.mask[word]
        if not passes_a_model and not has_model(seeker, choice.mask, choice.points, at):
            seeker.counters[WORK] += index * seeker.words
            return False
    seeker.counters[WORK] += size * seeker.words
    return True
