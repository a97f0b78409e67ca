"""Independent parts, searched in turn and put together. `slack.py` says why the sum is exact."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import Clause, reading_order
from optic.base.progress import FINDING_PRIMES
from optic.base.quality import MIN, Quality, canonical
from optic.logic import primes
from optic.logic.bdd import Function
from optic.synthesis.cover.solver import Solver
from optic.synthesis.decomposition import slack
from optic.synthesis.incumbents import Incumbent, Instance
from optic.synthesis.minimization.hard_clauses import HardClauseFinder
from optic.synthesis.minimization.method_choice import Search
from optic.synthesis.minimization.model_check import checked


class Interval(NamedTuple):
    """Where the optimum lies."""

    size: float
    """Of the best encoding; infinite until there is one."""
    bound: int


class _Conjunct:
    """One independent part, with its search at each quality asked of it. Making one lists its primes."""

    def __init__(
        self, function: Function, kept: Sequence[Clause], solver: Solver, budget: Budget, most_primes: int
    ) -> None:
        self.finder = HardClauseFinder(function, primes.primes(function, budget, most_primes), kept, budget)
        self._solver, self._budget = solver, budget
        self.searches: dict[Quality, Search] = {}
        """Shared with the parts that differ from this one only in their variables' numbers."""
        self._checked: dict[Search, tuple[Sequence[int], list[Clause]]] = {}

    def shape(self) -> tuple[Clause, ...]:
        """The primes, with the variables numbered from 1. Parts of one shape have the same covers."""
        rank = {s * v: s * i for i, v in enumerate(sorted(self.finder.variables), start=1) for s in (1, -1)}
        return tuple(tuple(map(rank.__getitem__, prime)) for prime in self.finder.primes)

    def search(self, quality: Quality) -> Search:
        """One search serves all the qualities that ask the same of this part."""
        function = self.finder.function
        if function.has_dontcares:
            quality = MIN
        elif function.satisfiable:
            quality = canonical(quality, len(self.finder.variables))
        else:
            quality = canonical(Quality(math.inf, quality.qc), len(self.finder.variables))
        if quality not in self.searches:
            self.searches[quality] = Search(self.finder, quality, self._solver, self._budget)
        return self.searches[quality]

    def clauses(self, search: Search) -> list[Clause]:
        """The search's best cover over this part's variables, checked, and without the kept clauses."""
        cover = search.best.cover
        assert cover is not None
        if search not in self._checked or self._checked[search][0] is not cover:
            clauses = list(map(self.finder.primes.__getitem__, sorted(cover)))
            checked(self.finder.function, [*self.finder.kept, *clauses])
            self._checked[search] = (cover, clauses)
        return self._checked[search][1]


class Assembly:
    """The parts of one constraint, which can be worked on at several qualities."""

    def __init__(
        self,
        functions: Sequence[Function],
        kept: Sequence[Clause],
        solver: Solver,
        budget: Budget,
        most_primes: int | None = None,
    ) -> None:
        """There can be `kept` clauses only if there is one function."""
        budget.phase(FINDING_PRIMES)
        self._parts = [_Conjunct(f, kept, solver, budget, most_primes or limits.PRIMES) for f in functions]
        if len(self._parts) > 1:
            twins: dict[object, dict[Quality, Search]] = {}
            for part in self._parts:
                part.searches = twins.setdefault(part.shape(), part.searches)
        self._plans: dict[Quality, list[list[Search]]] = {}
        self._unsorted: list[Clause] = []
        self._sorted: list[Clause] = []

    @property
    def primes(self) -> int:
        """How many the parts have together."""
        return sum(len(part.finder.primes) for part in self._parts)

    def _plan(self, quality: Quality) -> list[list[Search]]:
        """For each part, its search at each share of the slack."""
        if quality not in self._plans:
            sizes = [len(part.finder.variables) for part in self._parts]
            if len(self._parts) > 1 and quality.qp <= sum(sizes):
                self._plans[quality] = [
                    [part.search(Quality(qp, quality.qc)) for qp in slack.levels(quality.qp, size)]
                    for part, size in zip(self._parts, sizes, strict=True)
                ]
            else:
                self._plans[quality] = [[part.search(quality)] for part in self._parts]
        return self._plans[quality]

    def offer_minimal(self, encodings: Sequence[list[Clause]], bounds: Sequence[int]) -> None:
        """Start each part's search at quality `min` from a checked encoding, made of primes, and a bound."""
        for part, clauses, bound in zip(self._parts, map(set, encodings), bounds, strict=True):
            best = part.search(MIN).best
            best.offer([i for i, prime in enumerate(part.finder.primes) if prime in clauses])
            best.prove(bound)

    def interval(self, quality: Quality) -> Interval:
        """The best size and the lower bound of the whole."""
        plan = self._plan(quality)
        size, _ = slack.cheapest(plan, quality.qp, _size)
        bound, _ = slack.cheapest(plan, quality.qp, lambda search: search.best.bound)
        return Interval(size, int(bound))

    def incumbent(self, quality: Quality) -> Incumbent:
        """The best encoding of the whole, which must have one."""
        _, searches = slack.cheapest(self._plan(quality), quality.qp, _size)
        chosen = zip(self._parts, searches, strict=True)
        clauses = [clause for part, search in chosen for clause in part.clauses(search)]
        if clauses != self._unsorted:  # Often only the bound has moved.
            self._unsorted, self._sorted = clauses, sorted(clauses, key=reading_order)
        return Incumbent(self._sorted, self.interval(quality).bound)

    def steps(self, quality: Quality, early: bool = True) -> Iterator[bool]:
        """Give each search a step in turn, until the whole is proved. Qualities may be interleaved.

        Each step tells whether a search still lacks rows. `early` spends some extra work on having a large
        result soon.
        """
        owned = zip(self._parts, self._plan(quality), strict=True)
        waiting = {search: part for part, searches in owned for search in searches}
        while waiting:
            for search, part in list(waiting.items()):
                for other in part.searches.values():
                    search.learn(other.best)
                search.step(early)
                if search.finished:
                    del waiting[search]
            yield any(search.lacks_rows for search in waiting)
            size, bound = self.interval(quality)
            if size <= bound:
                return

    def close(self) -> None:
        """Stop the solvers' threads."""
        for part in self._parts:
            for search in part.searches.values():
                search.close()

    def instance(self, quality: Quality) -> Instance:
        """The rows behind the bound, as the paper's MaxSAT instance. There must be no slack to share."""
        rows: list[Sequence[int]] = []
        clauses: list[Clause] = []
        for part, (search,) in zip(self._parts, self._plan(quality), strict=True):
            offset = len(clauses)
            rows += ([offset + column for column in row] if offset else row for row in search.best.rows)
            clauses += part.finder.primes
        return Instance(quality, clauses, rows)


def _size(search: Search) -> float:
    return math.inf if search.best.cover is None else len(search.best.cover)
