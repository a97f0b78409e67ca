"""The lazy loop for one part at one quality.

Cover the rows known so far; search for valuations that the cover leaves stuck; add their rows;
repeat. Fewer rows can only lower the optimum, so every bound on the way holds for the full problem.
A cover counts as a result only once the exact search has found nothing.
"""

import random
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import accumulate, count, islice

from optic.budget import Budget
from optic.cover.reduce import Row
from optic.cover.solver import Cover, Solver
from optic.errors import InternalError
from optic.logic import primes
from optic.logic.bdd import Function
from optic.logic.dense import MOST_VARIABLES
from optic.quality import MIN, PC, URC, Quality
from optic.synthesis.rows import RowFinder

_LISTED_VARIABLES = range(10, 21)
_LISTED_ENTRIES = (6_000_000, 70_000_000)
"""The sizes of a first and a final matrix of non-models. The first is small, to give a result early."""
_FIRST_MATRIX_TURNS = 60
_MANY_PRIMES = 2000
_CLAUSES_PER_TURN = 500
_MOST_LOOKS = 30
_QUICK_VARIABLES = 12
"""Up to here a search for stuck valuations takes milliseconds."""


class Search:
    """`best` is the smallest valid cover so far, and `bound` a size below which there is none."""

    def __init__(self, finder: RowFinder, quality: Quality, solver: Solver, budget: Budget) -> None:
        self.finder, self.quality, self._solver, self._budget = finder, quality, solver, budget
        self.best: Sequence[int] | None = None
        # Any non-model needs a clause, but a bound that is exported must come from rows alone.
        needs_one = not finder.kept and finder.function.allowed != finder.function.diagrams.true
        self.bound = int(needs_one and not solver.exported)
        self._rng = random.Random(budget.seed)
        self.rows: Sequence[Row] = []
        """Those that the bound comes from."""
        self.phase = "finding rows"
        self._hint: Sequence[int] = []

    @property
    def proved(self) -> bool:
        return self.best is not None and self.bound >= len(self.best)

    def learn(self, other: "Search") -> None:
        """A stronger quality's cover holds here. A weaker one gives a bound, and a cover to start from."""
        if other.best is not None and other.quality.meets(self.quality):
            self.offer(other.best)
        if self.quality.meets(other.quality):
            self._prove(other.bound)
            if other is not self and other.best is not None:
                self._hint = max(self._hint, other.best, key=len)

    def offer(self, cover: Sequence[int]) -> None:
        """Take note of a cover that is known to be valid."""
        if self.best is None or len(cover) < len(self.best):
            self.best = cover
            self._prove(self.bound)

    def _prove(self, bound: int) -> None:
        self.bound = max(self.bound, bound)
        if self.best is not None and self.bound > len(self.best):
            raise InternalError(f"a bound of {self.bound} was proved, yet {len(self.best)} clauses suffice")

    def steps(self, early: bool) -> Generator[None, None, None]:
        """Work in short steps until the best cover is proved smallest or nothing more can be done."""
        if early:
            yield from self._early()
        if self._can_list():
            yield from self._listed()
        else:
            yield from self._lazy()

    def _early(self) -> Iterator[None]:
        """Where the loop may take a while, a propagation-complete cover comes first. It has any quality."""
        finder = self.finder
        starts: list[Sequence[int]] = []
        if self.best is None and len(finder.primes) > _MANY_PRIMES:
            starts.append(range(len(finder.primes)))
        if self.best is None and self.quality not in (PC, URC) and len(finder.variables) > MOST_VARIABLES:
            starts.append(finder.essential())
        for cover in starts if finder.function.satisfiable else ():
            valid = False
            while not valid:
                cover, valid = finder.mend(cover, PC)
            self.offer(cover)
            yield

    def _check(self, cover: Sequence[int]) -> tuple[Sequence[int], bool]:
        mended, was_valid = self.finder.mend(cover, self.quality)
        if was_valid:
            self.offer(cover)
        return mended, was_valid

    def _lazy(self) -> Iterator[None]:
        cover: Sequence[int] = self.finder.essential() if self.quality == PC else self._hint
        valid = False
        for turn in count():
            # Mending all the way gives a result but takes several searches, so it is done ever less often.
            while not valid and turn.bit_count() <= 1 and (self.best is None or len(cover) < len(self.best)):
                self.phase = "finding rows"
                cover, valid = self._check(cover)
                yield
            if turn >= 2 and self.quality != PC:
                self.finder.mirror(self.quality)
            self.rows = self.finder.rows(self.quality)
            with closing(self._solver.covers(self.rows, cover, self._budget)) as covers:
                for effort, found in enumerate(covers):
                    self._prove(found.bound)
                    if self.best is None or len(found.columns) < len(self.best):
                        cover, valid = self._check(found.columns)
                        if not valid:
                            self._look_nearby(found.columns, min(effort // 3, _MOST_LOOKS))
                            break
                    yield
                    self.phase = "searching and proving"
                else:
                    return
            self.phase = "finding rows"
            yield

    def _look_nearby(self, cover: Sequence[int], looks: int) -> None:
        """A cover that took long to find should yield many rows: those that it barely meets come next."""
        forced = set(self.finder.forced(self.quality))
        for _ in range(looks if len(self.finder.variables) <= _QUICK_VARIABLES else 0):
            self.finder.mend([c for c in cover if c in forced or self._rng.random() > 0.1], self.quality)

    def _can_list(self) -> bool:
        if self.quality != MIN or self.finder.kept or len(self.finder.variables) not in _LISTED_VARIABLES:
            return False
        sizes = self._excluded_counts()
        if self._solver.choice not in ("auto", "highs") and sum(sizes) > _LISTED_ENTRIES[0]:
            return False
        return self.best is not None and sum(sizes[column] for column in self.best) <= _LISTED_ENTRIES[0] // 2

    def _excluded_counts(self) -> list[int]:
        return [1 << len(self.finder.variables) - len(prime) for prime in self.finder.primes]

    def _listed(self) -> Iterator[None]:
        from optic.synthesis import nonmodels

        finder, function = self.finder, self.finder.function
        outside = Function.exact(function.diagrams, function.required | ~function.allowed)
        dontcares = primes.irredundant(outside, self._budget)
        totals = list(accumulate(self._excluded_counts()))
        for allowance in _LISTED_ENTRIES[totals[-1] <= 2 * _LISTED_ENTRIES[0] :]:
            assert self.best is not None
            columns = sorted(
                {*self.best, *(column for column, total in enumerate(totals) if total <= allowance)}
            )
            rows = nonmodels.rows(finder.primes, columns, finder.variables, dontcares, self._budget)
            self.phase = "searching and proving"
            # With primes left out, a bound holds for those that are in, and for nothing else.
            complete = len(columns) == len(totals)
            complete &= (
                not self._solver.exported or rows.size <= 2 * _LISTED_ENTRIES[0]
            )  # Or no file could hold it.
            self.rows = rows if complete else []
            turns = None if allowance == _LISTED_ENTRIES[-1] else _FIRST_MATRIX_TURNS
            with closing(self._solver.covers(rows, self.best, self._budget)) as covers:
                yield from self._take(islice(covers, turns), complete)

    def _take(self, covers: Iterator[Cover], complete: bool) -> Iterator[None]:
        """Take covers that need no new rows. Checking each small gain would starve the search."""
        check_at = 0
        for turn, found in enumerate(covers):
            self._prove(found.bound if complete else 0)
            much = self.best is None or len(found.columns) < 0.99 * len(self.best)
            if (much or turn >= check_at) and self._accept(found.columns):
                check_at = turn + len(found.columns) // _CLAUSES_PER_TURN
            yield
        self._accept(found.columns)

    def _accept(self, cover: Sequence[int]) -> bool:
        smaller = self.best is None or len(cover) < len(self.best)
        if smaller and not self._check(cover)[1]:
            raise InternalError("a cover of all the non-models admits one")
        return smaller
