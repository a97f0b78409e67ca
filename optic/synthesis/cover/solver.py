"""Ever smaller covers of a set of rows, with an ever higher lower bound.

Cheap steps come first, because the caller usually finds that it needs more rows and starts again.
"""

import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import starmap
from typing import NamedTuple

from optic.base.budget import Budget
from optic.synthesis.cover.greedy import disjoint_rows, greedy
from optic.synthesis.cover.reduce import REDUCIBLE, Row, components, entries, reduce
from optic.synthesis.cover.tasks import SharedBounds, Weights, total_weight, within_work
from optic.synthesis.requests import BUILT_IN_SOLVERS

_SMALL = 3000
"""A problem of up to this many entries is first tried without loading kernels or an integer solver."""
_FIRST_ATTEMPT_WORK = 15_000_000
"""The work, about 15 ms, that RC2 gets on a small problem first. Less would load kernels for easy problems,
and more would delay the hard ones in every round of the caller."""


class Cover(NamedTuple):
    """Columns that meet every row, and a size below which no cover exists."""

    columns: Sequence[int]
    bound: int


@dataclass(frozen=True)
class Solver:
    """The hitting set solver, with its settings.

    `choice` is `auto`, `rc2`, `highs` or the path of a program. `spare_cores` counts the further CPU cores
    that the solver's threads may take.
    """

    choice: str
    spare_cores: threading.Semaphore
    exported: bool = False
    """Whether the rows behind the lower bounds are to be written out."""
    counts_literals: bool = False
    """Whether the searches that use this solver are to minimize literals, and not clauses."""

    @property
    def has_local_search(self) -> bool:
        """Whether the solver can find small covers of problems that are too large to prove."""
        return self.choice in ("auto", "highs")

    def covers(
        self, rows: Sequence[Row], start: Sequence[int], budget: Budget, weights: Weights = None
    ) -> Generator[Cover, None, None]:
        """Yield the best cover of `rows` and a lower bound after each short step, until the two meet.

        With an external program that does not claim the optimum, they may end apart. `start` is a hint, and
        need not be a cover. With `weights`, the size of a cover is the total weight of its columns.
        """
        if self.choice not in BUILT_IN_SOLVERS and rows:
            yield from self._external(rows, start, budget, weights)
            return
        if weights is not None:
            from optic.synthesis.cover import weighted

            yield from starmap(Cover, weighted.covers(rows, start, weights, self.choice, budget))
            return
        forced: list[int] = []
        if isinstance(rows, list):  # A matrix goes to the search as it is.
            forced = [row[0] for row in rows if len(row) == 1]
            rows = list(filter(set(forced).isdisjoint, rows))
            forced = sorted(set(forced))
        if entries(rows) > _SMALL:
            for incumbent in self._incumbents(rows, start, budget):
                yield Cover([*forced, *incumbent], len(forced) + 1)
            start = incumbent
        if entries(rows) <= REDUCIBLE:
            more, rows = reduce(rows, budget)
            forced += more
        for cover in self._covers_of_reduced(rows, start, budget):
            yield Cover([*forced, *cover.columns], len(forced) + cover.bound)

    def _incumbents(self, rows: Sequence[Row], start: Sequence[int], budget: Budget) -> Iterator[list[int]]:
        if self.choice == "rc2" or entries(rows) <= _SMALL:
            return iter([greedy(rows, start)])
        from optic.synthesis.cover import local_search
        from optic.synthesis.cover.matrix import Matrix

        return local_search.incumbents(Matrix.of(rows, budget), start, budget.seed + len(rows), budget)

    def _covers_of_reduced(
        self, rows: Sequence[Row], start: Sequence[int], budget: Budget
    ) -> Iterator[Cover]:
        """Yield covers of the reduced `rows`. Each component that is not solved at once gets a portfolio."""
        if not rows:
            yield Cover([], 0)
            return
        if entries(rows) <= _SMALL:
            whole = self._first_attempt(rows, start, budget)
            yield Cover(start := whole.cover, whole.bound)
            if whole.closed:
                return
        from optic.synthesis.cover.portfolio import Portfolio
        from optic.synthesis.cover.schedule import Schedule

        subproblems = components(rows) if entries(rows) <= REDUCIBLE else [rows]
        all_bounds = [self._first_attempt(subproblem, start, budget) for subproblem in subproblems]
        with ExitStack() as stack:
            schedules = []
            for subproblem, bounds in zip(subproblems, all_bounds, strict=True):
                if not bounds.closed:
                    schedules.append(
                        Schedule(Portfolio(subproblem, bounds, self.choice, budget), self.spare_cores)
                    )
                    stack.callback(schedules[-1].cancel)
            while True:
                # Solvers in other threads may update the standings meanwhile. Reading the bounds first keeps
                # their sum at most the size of the covers.
                bound = sum(bounds.bound for bounds in all_bounds)
                columns = [column for bounds in all_bounds for column in bounds.cover]
                yield Cover(columns, bound)
                if bound >= len(columns):
                    return
                for schedule in schedules:
                    budget.check()
                    if schedule.portfolio.bounds.closed:
                        schedule.cancel()
                    else:
                        schedule.take_turn()

    def _first_attempt(self, rows: Sequence[Row], start: Sequence[int], budget: Budget) -> SharedBounds:
        """Return a first cover and bound. On a small problem, disjoint rows or RC2 may prove it at once."""
        bounds = SharedBounds(next(self._incumbents(rows, start, budget)))
        if entries(rows) <= _SMALL:
            bounds.prove(disjoint_rows(rows))  # Often enough at `pc`, and then no solver is loaded.
        if not bounds.closed and self.choice != "highs" and entries(rows) <= _SMALL:
            from optic.synthesis.cover import maxsat

            within_work(_FIRST_ATTEMPT_WORK, partial(maxsat.prove, rows, bounds))
        return bounds

    def _external(
        self, rows: Sequence[Row], start: Sequence[int], budget: Budget, weights: Weights
    ) -> Iterator[Cover]:
        from optic.synthesis.cover.external import External

        assert budget.scratch
        program, size = External(self.choice, budget.scratch), partial(total_weight, weights=weights)
        incumbent = next(self._incumbents(rows, start, budget))
        trivial_bound = min(1, size(incumbent))
        yield Cover(incumbent, trivial_bound)
        columns, optimal = program.solve(rows, weights)
        best = min(greedy(rows, columns), incumbent, key=size)
        if optimal and size(best) < size(columns):
            raise program.failure(f"calls a cost of {size(columns)} optimal, but {size(best)} is possible")
        yield Cover(best, size(best) if optimal else trivial_bound)
