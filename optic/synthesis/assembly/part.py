"""One independent part of a constraint, with its search at each quality that is asked of it."""

import math
from collections.abc import Sequence

from optic.cover.solver import Solver
from optic.logic import primes
from optic.logic.bdd import Function
from optic.model.clauses import Clause
from optic.model.quality import MIN, Quality, canonical
from optic.runtime.budget import Budget
from optic.synthesis.rows import RowFinder
from optic.synthesis.search import Search
from optic.synthesis.verify import checked


class Conjunct:
    """Making one lists its primes."""

    def __init__(
        self, function: Function, kept: Sequence[Clause], solver: Solver, budget: Budget, most_primes: int
    ) -> None:
        self.finder = RowFinder(function, primes.primes(function, budget, most_primes), kept, budget)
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
            clauses = checked(self.finder.function, self.finder.clauses(cover))
            self._checked[search] = (cover, clauses[len(self.finder.kept) :])
        return self._checked[search][1]
