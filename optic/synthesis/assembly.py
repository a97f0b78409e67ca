"""Independent parts, searched side by side and put together.

A valuation is stuck just when it is stuck in every part. So conflicts can be settled part by part,
but the literals that the parts leave implied add up: at a finite qp the parts share a slack of
qp - 1. Each part is solved for each share, and a knapsack over the shares keeps the result exact.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence

from optic import limits
from optic.budget import Budget
from optic.cover.solver import Solver
from optic.errors import InternalError
from optic.formats import wcnf
from optic.logic import primes
from optic.logic.bdd import Function
from optic.logic.clauses import Clause, reading_order
from optic.quality import MIN, Quality, canonical
from optic.synthesis.loop import Search
from optic.synthesis.request import Draft
from optic.synthesis.rows import RowFinder


def checked(function: Function, clauses: list[Clause]) -> list[Clause]:
    """The clauses, once their BDD has been found to have the right models."""
    if function.mismatch(function.diagrams.cnf(clauses)) != function.diagrams.false:
        raise InternalError("the clauses do not have the constraint's models")
    return clauses


class Part:
    def __init__(self, function: Function, kept: Sequence[Clause], budget: Budget, most_primes: int) -> None:
        self.finder = RowFinder(function, primes.primes(function, budget, most_primes), kept, budget)
        self.searches: dict[Quality, Search] = {}
        """Shared with the parts that differ from this one only in their variables' numbers."""
        self._clauses: dict[Search, tuple[Sequence[int], list[Clause]]] = {}

    def shape(self) -> tuple[Clause, ...]:
        rank = {s * v: s * i for i, v in enumerate(sorted(self.finder.variables), start=1) for s in (1, -1)}
        return tuple(tuple(map(rank.__getitem__, prime)) for prime in self.finder.primes)

    def asked(self, quality: Quality) -> Quality:
        function = self.finder.function
        if function.has_dontcares:
            return MIN
        if not function.satisfiable:
            quality = Quality(math.inf, quality.qc)
        return canonical(quality, len(self.finder.variables))

    def clauses(self, search: Search) -> list[Clause]:
        assert search.best is not None
        if search not in self._clauses or self._clauses[search][0] is not search.best:
            clauses = checked(self.finder.function, self.finder.clauses(search.best))
            self._clauses[search] = (search.best, clauses[len(self.finder.kept) :])
        return self._clauses[search][1]


class Assembly:
    def __init__(
        self,
        functions: Sequence[Function],
        kept: Sequence[Clause],
        solver: Solver,
        budget: Budget,
        most_primes: int = limits.PRIMES,
    ) -> None:
        """There can be `kept` clauses only if there is one function."""
        budget.phase("finding primes")
        self._solver, self._budget = solver, budget
        self._parts = [Part(function, kept, budget, most_primes) for function in functions]
        twins: dict[object, dict[Quality, Search]] = {}
        for part in self._parts if len(self._parts) > 1 else ():
            part.searches = twins.setdefault(part.shape(), part.searches)
        self._plans: dict[Quality, list[list[Search]]] = {}
        self._running: dict[Search, Generator[None, None, None]] = {}

    @property
    def size(self) -> int:
        """How many variables matter."""
        return sum(len(part.finder.variables) for part in self._parts)

    @property
    def primes(self) -> int:
        return sum(len(part.finder.primes) for part in self._parts)

    def _search(self, part: Part, quality: Quality) -> Search:
        quality = part.asked(quality)
        if quality not in part.searches:
            part.searches[quality] = Search(part.finder, quality, self._solver, self._budget)
        return part.searches[quality]

    def _plan(self, quality: Quality) -> list[list[Search]]:
        """For each part, its search at each share of the slack."""
        if quality not in self._plans:
            shared = len(self._parts) > 1 and quality.qp <= self.size
            self._plans[quality] = [
                [self._search(part, Quality(qp, quality.qc)) for qp in _levels(quality.qp, part, shared)]
                for part in self._parts
            ]
        return self._plans[quality]

    def offer_minimal(self, encodings: Sequence[list[Clause]]) -> None:
        """Start the searches at quality `min` from a checked encoding of each part, made of primes."""
        for part, clauses in zip(self._parts, map(set, encodings), strict=True):
            self._search(part, MIN).offer(
                [i for i, prime in enumerate(part.finder.primes) if prime in clauses]
            )

    def standing(self, quality: Quality) -> tuple[float, int]:
        """The best size, infinite until there is one, and the lower bound."""
        plan = self._plan(quality)
        return _cheapest(plan, quality.qp, _size)[0], int(_cheapest(plan, quality.qp, lambda s: s.bound)[0])

    def draft(self, quality: Quality) -> Draft:
        chosen = zip(self._parts, _cheapest(self._plan(quality), quality.qp, _size)[1], strict=True)
        clauses = [clause for part, search in chosen for clause in part.clauses(search)]
        return Draft(sorted(clauses, key=reading_order), self.standing(quality)[1])

    def steps(self, quality: Quality, early: bool = True) -> Iterator[None]:
        """Work on one quality until it is proved. Several of these may be interleaved.

        `early` spends some extra work on having a large result soon.
        """
        searches = list(dict.fromkeys(search for searches in self._plan(quality) for search in searches))
        families = {
            s: part.searches for part, own in zip(self._parts, self._plan(quality), strict=True) for s in own
        }
        while searches:
            for search in list(searches):
                for other in families[search].values():
                    search.learn(other)
                steps = self._running.setdefault(search, search.steps(early))
                self._budget.phase(search.phase)
                if search.proved or next(steps, False) is False:
                    steps.close()
                    searches.remove(search)
            yield
            size, bound = self.standing(quality)
            if size <= bound:
                return

    def close(self) -> None:
        """Stop the solvers' threads."""
        for steps in self._running.values():
            steps.close()

    def wcnf(self, quality: Quality) -> str:
        """The rows behind the bound. There must be no slack to share."""
        rows: list[Sequence[int]] = []
        clauses: list[Clause] = []
        for part, (search,) in zip(self._parts, self._plan(quality), strict=True):
            rows += (
                [[len(clauses) + column for column in row] for row in search.rows] if clauses else search.rows
            )
            clauses += part.finder.primes
        comments = [
            f"optic: the optimum is a lower bound on the clauses to choose at quality {quality}",
            *(
                " ".join(map(str, [f"variable {i} chooses", *clause, 0]))
                for i, clause in enumerate(clauses, 1)
            ),
        ]
        return wcnf.written(rows, len(clauses), comments)


def _levels(qp: float, part: Part, shared: bool) -> Sequence[float]:
    return range(1, int(min(qp, len(part.finder.variables) + 1)) + 1) if shared else [qp]


def _size(search: Search) -> float:
    return math.inf if search.best is None else len(search.best)


def _cheapest(
    plan: list[list[Search]], qp: float, cost: Callable[[Search], float]
) -> tuple[float, list[Search]]:
    """One search from each list, at the least total cost. The i-th of a list takes up a slack of i."""
    by_slack: dict[int, tuple[float, list[Search]]] = {0: (0, [])}
    for searches in plan:
        extended: dict[int, tuple[float, list[Search]]] = {}
        for used, (total, chosen) in by_slack.items():
            for slack, search in enumerate(searches, start=used):
                if slack < qp and (slack not in extended or total + cost(search) < extended[slack][0]):
                    extended[slack] = (total + cost(search), [*chosen, search])
        by_slack = extended
    return min(by_slack.values(), key=lambda option: option[0])
