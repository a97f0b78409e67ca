"""The searches for the independent components of a constraint, which take turns and are put together.

`slack.py` says why the components' optima give the optimum of the whole.
"""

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
from optic.synthesis.minimization.method_choice import Prover, Search
from optic.synthesis.minimization.model_check import checked


class Interval(NamedTuple):
    """An upper and a lower bound on the size of the smallest encoding."""

    size: float
    """The size of the best encoding, which is infinite until there is one."""
    bound: int


class _Component:
    """One independent component, with its search at each quality asked of it.
    Creating one lists its primes."""

    def __init__(
        self,
        function: Function,
        kept: Sequence[Clause],
        solver: Solver,
        budget: Budget,
        most_primes: int,
        prover: Prover | None,
    ) -> None:
        self.finder = HardClauseFinder(function, primes.primes(function, budget, most_primes), kept, budget)
        self._solver, self._budget, self._prover = solver, budget, prover
        self.searches: dict[Quality, Search] = {}
        """The searches, shared with the components
        that differ from this one only in their variables' numbers."""
        self._checked: dict[Search, tuple[Sequence[int], list[Clause]]] = {}

    def shape(self) -> tuple[Clause, ...]:
        """Return the primes, with the variables numbered from 1.
        Components of one shape have the same covers."""
        rank = {s * v: s * i for i, v in enumerate(sorted(self.finder.variables), start=1) for s in (1, -1)}
        return tuple(tuple(map(rank.__getitem__, prime)) for prime in self.finder.primes)

    def search(self, quality: Quality) -> Search:
        """Return the search for `quality`. All qualities that ask the same of this component share one."""
        function = self.finder.function
        if function.has_dontcares:
            quality = MIN
        elif function.satisfiable:
            quality = canonical(quality, len(self.finder.variables))
        else:
            quality = canonical(Quality(math.inf, quality.qc), len(self.finder.variables))
        if quality not in self.searches:
            self.searches[quality] = Search(self.finder, quality, self._solver, self._budget, self._prover)
        return self.searches[quality]

    def clauses(self, search: Search) -> list[Clause]:
        """Return the best cover of `search` as checked clauses of this component,
        without the kept clauses."""
        cover = search.best.cover
        assert cover is not None
        if search not in self._checked or self._checked[search][0] is not cover:
            clauses = list(map(self.finder.primes.__getitem__, sorted(cover)))
            checked(self.finder.function, [*self.finder.kept, *clauses])
            self._checked[search] = (cover, clauses)
        return self._checked[search][1]


class ComponentSearches:
    """The independent components of one constraint, which can be searched at several qualities at once."""

    def __init__(
        self,
        functions: Sequence[Function],
        kept: Sequence[Clause],
        solver: Solver,
        budget: Budget,
        most_primes: int | None = None,
        prover: Prover | None = None,
    ) -> None:
        """There can be `kept` clauses only if there is one function."""
        budget.phase(FINDING_PRIMES)
        self._components = [
            _Component(f, kept, solver, budget, most_primes or limits.PRIMES, prover) for f in functions
        ]
        if prover:
            prover.begin([component.finder for component in self._components])
        if len(self._components) > 1:
            searches_by_shape: dict[object, dict[Quality, Search]] = {}
            for component in self._components:
                component.searches = searches_by_shape.setdefault(component.shape(), component.searches)
        self._plans: dict[Quality, list[list[Search]]] = {}
        self._unsorted: list[Clause] = []
        self._sorted: list[Clause] = []

    @property
    def primes(self) -> int:
        """The total number of the components' primes."""
        return sum(len(component.finder.primes) for component in self._components)

    def _plan(self, quality: Quality) -> list[list[Search]]:
        """Return, for each component, its search at each share of the slack."""
        if quality not in self._plans:
            sizes = [len(component.finder.variables) for component in self._components]
            if len(self._components) > 1 and quality.qp <= sum(sizes):
                self._plans[quality] = [
                    [component.search(Quality(qp, quality.qc)) for qp in slack.levels(quality.qp, size)]
                    for component, size in zip(self._components, sizes, strict=True)
                ]
            else:
                self._plans[quality] = [[component.search(quality)] for component in self._components]
        return self._plans[quality]

    def searches(self, quality: Quality) -> Iterator[tuple[Sequence[Clause], list[Search]]]:
        """Yield the primes of each component, with its search at each share of the slack."""
        return zip(
            (component.finder.primes for component in self._components), self._plan(quality), strict=True
        )

    def offer_minimal(self, encodings: Sequence[list[Clause]], bounds: Sequence[int]) -> None:
        """Start each component's search at `min` from a checked encoding, made of primes,
        and a lower bound."""
        for component, clauses, bound in zip(self._components, map(set, encodings), bounds, strict=True):
            best = component.search(MIN).best
            best.offer([i for i, prime in enumerate(component.finder.primes) if prime in clauses])
            best.prove(bound)

    def interval(self, quality: Quality) -> Interval:
        """Return the best size and the lower bound of the whole constraint at `quality`."""
        plan = self._plan(quality)
        size, _ = slack.cheapest(plan, quality.qp, _size)
        bound, _ = slack.cheapest(plan, quality.qp, lambda search: search.best.bound)
        return Interval(size, int(bound))

    def incumbent(self, quality: Quality) -> Incumbent:
        """Return the best encoding of the whole constraint at `quality`. One must have been found."""
        _, searches = slack.cheapest(self._plan(quality), quality.qp, _size)
        chosen = zip(self._components, searches, strict=True)
        clauses = [clause for component, search in chosen for clause in component.clauses(search)]
        if clauses != self._unsorted:  # Often only the bound has moved.
            self._unsorted, self._sorted = clauses, sorted(clauses, key=reading_order)
        return Incumbent(self._sorted, self.interval(quality).bound)

    def steps(
        self, quality: Quality, early: bool = True, until_all_are_proved: bool = False
    ) -> Iterator[bool]:
        """Give each search a step in turn, until the size of the whole constraint is proved.

        After each round, yield whether some search is still finding hard clauses. The steps of several
        qualities may be interleaved. `early` spends some extra work on having a result soon, even a large
        one. `until_all_are_proved` goes on with the shares of the slack that the size does not depend on.
        """
        planned = zip(self._components, self._plan(quality), strict=True)
        waiting = {search: component for component, searches in planned for search in searches}
        while waiting:
            for search, component in list(waiting.items()):
                for other in component.searches.values():
                    search.learn(other.best)
                search.step(early)
                if search.finished:
                    del waiting[search]
            yield any(search.lacks_hard_clauses for search in waiting)
            size, bound = self.interval(quality)
            if size <= bound and not until_all_are_proved:
                return

    def close(self) -> None:
        """Stop the solvers' threads."""
        for component in self._components:
            for search in component.searches.values():
                search.close()

    def instance(self, quality: Quality) -> Instance:
        """Return the paper's MaxSAT instance, with the hard clauses behind the lower bound.

        Each component must have just one search at `quality`, so there must be no slack to share.
        """
        hard_clauses: list[Sequence[int]] = []
        clauses: list[Clause] = []
        for component, (search,) in zip(self._components, self._plan(quality), strict=True):
            offset = len(clauses)
            hard_clauses += (
                [offset + prime for prime in hard_clause] if offset else hard_clause
                for hard_clause in search.best.hard_clauses
            )
            clauses += component.finder.primes
        return Instance(quality, clauses, hard_clauses)


def _size(search: Search) -> float:
    return search.best.size
