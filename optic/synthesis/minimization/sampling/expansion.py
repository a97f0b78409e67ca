"""From a non-model to a prime that excludes it, as Espresso expands a cube (Brayton et al., 1984).

The cube grows towards the nearest of some other non-models for as long as it holds no model. Then it
drops what other literals it can, in a random order.
"""

from collections.abc import Sequence
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.machine import Ints, Longs, below, ints, longs, ones
from optic.base.kernels.running import compiled
from optic.synthesis.minimization.sampling.space import (
    WORK,
    Cube,
    ModelSearch,
    Point,
    PointSpace,
    flip,
    has_model,
    is_set,
    joined,
    split,
)

_TARGETS = 192
"""The number of points that one cube tries to grow towards."""
_MOST_FAILURES = 12
"""The failed tries after which a cube gives up.
The remaining targets are further away, and would fail too."""
_OUT = 1 << 30
"""The distance of a target that is inside the cube, or cannot be reached."""


class _Growth(NamedTuple):
    """The scratch arrays for growing one cube. `mask` has the levels that the cube still fixes."""

    mask: Longs
    tried: Longs
    needed: Longs
    """A mask of the levels that are known to be in the prime."""
    targets: Ints
    distances: Ints
    order: Ints
    random: Longs


def primes(
    space: PointSpace, points: Sequence[Point], work: int, random: Longs, budget: Budget
) -> list[Cube]:
    """Grow a prime from each of `points` in turn, towards the other points, until `work` is spent."""
    return _expanded(space, points, False, work, random, budget)


def cover(space: PointSpace, points: Sequence[Point], random: Longs, budget: Budget) -> list[Cube]:
    """Return primes whose cubes together contain all of `points`."""
    return _expanded(space, points, True, 1 << 62, random, budget)


def _expanded(
    space: PointSpace, points: Sequence[Point], covering: bool, work: int, random: Longs, budget: Budget
) -> list[Cube]:
    words, order = space.words, ints(space.levels)
    growth = _Growth(longs(words), longs(words), longs(words), ints(_TARGETS), ints(_TARGETS), order, random)
    cubes = longs(2 * space.words * len(points))
    made = compiled(expand, budget)(
        space.model_search(), growth, joined(points), len(points), covering, work, cubes
    )
    return split(cubes, made, 2 * space.words)


def expand(
    search: ModelSearch, growth: _Growth, points: Longs, count: int, covering: int, work: int, cubes: Longs
) -> int:
    """Grow a cube from each point, write the cubes to `cubes`, and return their number.

    If `covering` is set, the points inside a new cube are removed from `points`, and start no cube.
    """
    words, seed, made = search.words, 0, 0
    while seed < count and search.counters[WORK] <= work:
        for word in range(words):
            growth.mask[word] = growth.needed[word] = 0
        for level in range(search.levels):
            flip(growth.mask, 0, level)
        first = seed if covering else 0
        for target in range(_TARGETS):
            growth.targets[target] = words * (first + below(growth.random, count - first))
        _approach_targets(search, growth, points, seed * words)
        _drop_literals(search, growth, points, seed * words)
        for word in range(words):
            cubes[2 * made * words + word] = growth.mask[word]
            cubes[(2 * made + 1) * words + word] = growth.mask[word] & points[seed * words + word]
        if covering:
            count = _remove_inside(growth.mask, points, seed, count, words)
        seed, made = seed + 1, made + 1
    return made


def _distance(mask: Longs, points: Longs, at: int, other: int, words: int) -> int:
    """Count the levels of `mask` on which the points at the words `at` and `other` differ."""
    distance = 0
    for word in range(words):
        distance += ones((points[at + word] ^ points[other + word]) & mask[word])
    return distance


def _remove_inside(mask: Longs, points: Longs, seed: int, count: int, words: int) -> int:
    for other in range(count - 1, seed, -1):
        if _distance(mask, points, seed * words, other * words, words) == 0:
            count -= 1
            for word in range(words):
                points[other * words + word] = points[count * words + word]
    return count


def _approach_targets(search: ModelSearch, growth: _Growth, points: Longs, at: int) -> None:
    for target in range(_TARGETS):
        growth.distances[target] = 0
    failures = 0
    while failures < _MOST_FAILURES:
        nearest = _nearest(search, growth, points, at)
        distance = growth.distances[nearest]
        if distance == _OUT:
            return
        growth.distances[nearest] = _OUT
        for word in range(search.words):
            growth.tried[word] = growth.mask[word] & ~(
                points[at + word] ^ points[growth.targets[nearest] + word]
            )
        fails = has_model(search, growth.tried, points, at)
        failures += fails
        for word in range(search.words):
            if not fails:
                growth.mask[word] = growth.tried[word]
            elif distance == 1:
                growth.needed[word] |= growth.mask[word] ^ growth.tried[word]


def _nearest(search: ModelSearch, growth: _Growth, points: Longs, at: int) -> int:
    nearest = 0
    for target in range(_TARGETS):
        if growth.distances[target] != _OUT:
            distance = _distance(growth.mask, points, at, growth.targets[target], search.words)
            if distance == 0 or _distance(growth.needed, points, at, growth.targets[target], search.words):
                distance = _OUT
            growth.distances[target] = distance
            if distance < growth.distances[nearest]:
                nearest = target
    search.counters[WORK] += 3 * _TARGETS * search.words
    return nearest


def _drop_literals(search: ModelSearch, growth: _Growth, points: Longs, at: int) -> None:
    for level in range(search.levels):
        other = below(growth.random, level + 1)
        growth.order[level] = growth.order[other]
        growth.order[other] = level
    for turn in range(search.levels):
        level = growth.order[turn]
        if is_set(growth.mask, 0, level) and not is_set(growth.needed, 0, level):
            flip(growth.mask, 0, level)
            if has_model(search, growth.mask, points, at):
                flip(growth.mask, 0, level)
