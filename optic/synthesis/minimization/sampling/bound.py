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
    ModelSearch,
    Point,
    PointSpace,
    flip,
    has_model,
    joined,
)

_WORK = 400_000_000
"""The limit on work, about 0.4 s. The points chosen when it runs out still give a valid bound."""


class _Selection(NamedTuple):
    """The arrays with which the kernel selects among `number` candidate points."""

    points: Longs
    number: int
    needed: Longs
    """For each point, a mask of the levels at which flipping the point gives a model."""
    chosen: Ints
    mask: Longs


def independent(space: PointSpace, points: Sequence[Point], budget: Budget) -> int:
    """Return a lower bound: the size of a subset of the non-models `points` that need a clause each."""
    selection = _Selection(
        joined(points), len(points), longs(space.words * len(points)), ints(len(points)), longs(space.words)
    )
    return compiled(choose, budget)(space.model_search(), selection, _WORK)


def choose(search: ModelSearch, selection: _Selection, work: int) -> int:
    """Greedily select points of which no clause excludes two, within `work`, and return their number."""
    words, size, end = search.words, 0, 0
    while end < selection.number * words and search.counters[WORK] < work // 2:
        _find_needed(search, selection, end)
        end += words
    for neighbours in range(search.levels, -1, -1):
        for point in range(end // words):
            at, count = point * words, 0
            for word in range(words):
                count += ones(selection.needed[at + word])
            if (
                count == neighbours
                and search.counters[WORK] < work
                and _is_independent(search, selection, size, at)
            ):
                selection.chosen[size] = at
                size += 1
    return size


def _find_needed(search: ModelSearch, selection: _Selection, at: int) -> None:
    for word in range(search.words):
        selection.mask[word] = -1
    for level in range(search.levels):
        flip(selection.mask, 0, level)
        if has_model(search, selection.mask, selection.points, at):
            flip(selection.needed, at, level)
        flip(selection.mask, 0, level)


def _is_independent(search: ModelSearch, selection: _Selection, size: int, at: int) -> bool:
    """Whether no implied clause excludes both the point at word `at` and one of the `size` chosen points."""
    for index in range(size):
        other, passes_a_model = selection.chosen[index], 0
        for word in range(search.words):
            selection.mask[word] = ~(selection.points[at + word] ^ selection.points[other + word])
            passes_a_model |= (
                selection.needed[at + word] | selection.needed[other + word]
            ) & ~selection.mask[word]
        if not passes_a_model and not has_model(search, selection.mask, selection.points, at):
            search.counters[WORK] += index * search.words
            return False
    search.counters[WORK] += size * search.words
    return True
