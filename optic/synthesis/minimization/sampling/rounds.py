"""The rounds of the search: grow primes, cover the sample with them, and repair the cover.

The repair adds primes until a comparison of BDDs shows that no non-model is left, so each round ends with an
encoding. The non-models that it meets on the way join the sample.
"""

import random
from collections.abc import Sequence
from functools import cache

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.kernels.machine import seeded
from optic.base.kernels.threads import in_runs
from optic.logic.bdd import Function
from optic.synthesis.cover.local_search import Walk
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.minimization.model_check import check_bound, checked
from optic.synthesis.minimization.sampling import bound, expansion, points
from optic.synthesis.minimization.sampling.space import Cube, Point, PointSpace

_LEAST_SAMPLE, _SAMPLE_PER_CLAUSE, _LARGEST_SAMPLE = 300, 3, 20_000
"""The number of points drawn at once. With fewer, each cover admits many non-models outside the sample."""
_FIRST_BOUND_SAMPLES = 4
"""The first lower bound uses this many times the usual number of points."""
_LEAST_WORK, _WORK_PER_CLAUSE, _MOST_WORK = 30_000_000, 100_000, 1_500_000_000
"""The work of one round's local search, in units of about a nanosecond. Growing primes gets as much."""
_SEEDS_PER_SAMPLE = 2
"""The most primes that one CPU core grows in a round, as a multiple of the number of points drawn at once."""
_ENTRIES_PER_WORK, _MOST_ENTRIES = 0.04, 15_000_000
"""The limits on the matrix's entries. A larger matrix would take the whole round to build, so the oldest
primes leave the pool."""
_NEAR = 2
"""The first encoding's primes join the pool
unless it is this many times as large as the first round's cover."""
_CREDIT = 2
"""After a gain in round r, the search goes on for its patience plus this many times r rounds."""


def _sample_size(clauses: int) -> int:
    return min(max(_LEAST_SAMPLE, _SAMPLE_PER_CLAUSE * clauses), _LARGEST_SAMPLE)


class Sampling:
    """The sampling search for one function.

    `clauses` is the best encoding so far, which is made of primes. No encoding has fewer than `bound`
    clauses.
    """

    def __init__(self, function: Function, clauses: list[Clause], budget: Budget) -> None:
        """The function must have models and non-models."""
        self.clauses, self._space, self._budget = clauses, PointSpace(function), budget
        self._rng, self._random = random.Random(budget.seed), seeded(budget.seed)
        self._clause = cache(self._space.clause)
        self._cover: list[Cube] = []
        self._pool: dict[Cube, None] = {}
        self._points: dict[Point, None] = {}
        self._hard: list[Point] = []
        self._round = self._gained_in = 0
        many = _FIRST_BOUND_SAMPLES * _sample_size(len(clauses))
        near = points.near_models(self._space, many, self._random, budget)
        self.bound = max(1, bound.independent(self._space, near, budget))

    @property
    def _sample(self) -> int:
        return _sample_size(len(self._cover))

    @property
    def _work(self) -> int:
        return min(_LEAST_WORK + _WORK_PER_CLAUSE * len(self._cover), _MOST_WORK)

    def is_promising(self, patience: int) -> bool:
        """Whether to go on: the size is not proved,
        and the last gain is recent by `patience` and `_CREDIT`."""
        return len(self.clauses) > self.bound and self._round < patience + (1 + _CREDIT) * self._gained_in

    def improve(self) -> None:
        """Run one round, which may shrink `clauses` and raise `bound`."""
        self._round += 1
        if self._points:
            self._grow_primes()
            self._cover_sample()
        self._repair()
        if self._round == 1 and len(self.clauses) < _NEAR * len(self._cover):
            self._renew(list(map(self._space.cube, self.clauses)))
        if len(self._cover) < len(self.clauses):
            self.clauses = checked(self._space.function, list(map(self._clause, self._cover)))
            self._gained_in = self._round
        if self._round.bit_count() == 1:
            self.bound = max(self.bound, bound.independent(self._space, list(self._points), self._budget))
        check_bound(self.bound, len(self.clauses))

    def _grow_primes(self) -> None:
        count, jobs = _SEEDS_PER_SAMPLE * self._sample, self._budget.jobs
        seeds = [self._rng.choices(self._hard or list(self._points), k=count) for _ in range(jobs)]
        sources = [seeded(self._rng.getrandbits(32)) for _ in range(jobs)]

        def grow(job: int, _: int) -> list[Cube]:
            return expansion.primes(self._space, seeds[job], self._work, sources[job], self._budget)

        for cubes in in_runs(grow, jobs, 1, self._budget):
            self._renew(cubes)

    def _renew(self, cubes: Sequence[Cube]) -> None:
        """Put `cubes` at the end of the pool, which is ordered from oldest to newest."""
        for cube in cubes:
            self._pool[cube] = self._pool.pop(cube, None)

    def _cover_sample(self) -> None:
        self._renew(self._cover)
        cubes, sample = list(self._pool), list(self._points)
        matrix = points.matrix(self._space, sample, cubes, self._budget)
        start, jobs = range(len(cubes) - len(self._cover), len(cubes)), self._budget.jobs
        walks = [Walk(matrix, start, self._rng.getrandbits(32)) for _ in range(jobs)]
        sizes = in_runs(
            lambda job, _: walks[job].run(self._work, self.bound, self._budget), jobs, 1, self._budget
        )
        walk = walks[sizes.index(min(sizes))]
        self._cover = [cubes[column] for column in walk.cover()]
        self._hard = self._rng.choices(sample, walk.hardness(), k=_SEEDS_PER_SAMPLE * self._sample)
        self._forget(matrix, cubes)

    def _forget(self, matrix: Matrix, cubes: Sequence[Cube]) -> None:
        """Drop the oldest primes from the pool until the matrix would be within its limit."""
        excess = matrix.size - min(_ENTRIES_PER_WORK * self._work, _MOST_ENTRIES)
        for column, entries in zip(matrix.labels, matrix.columns.lengths(), strict=True):
            if excess <= 0:
                return
            del self._pool[cubes[column]]
            excess -= entries

    def _repair(self) -> None:
        """Add primes to the cover until it excludes every non-model, and add their seeds to the sample."""
        function = self._space.function
        wrong = function.satisfying(~function.allowed, list(map(self._clause, self._cover)))
        while wrong != function.diagrams.false:
            self._budget.check()
            admitted = points.drawn(self._space, wrong, self._sample, self._random, self._budget)
            added = expansion.cover(self._space, admitted, self._random, self._budget)
            self._points |= dict.fromkeys(admitted)
            self._cover += added
            wrong = function.satisfying(wrong, list(map(self._clause, added)))
