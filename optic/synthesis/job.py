"""One synthesis from start to end, as the worker process runs it."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import zip_longest

from optic.budget import Budget
from optic.cover.solver import Solver
from optic.errors import LimitError
from optic.logic import parts, primes
from optic.logic.bdd import Function
from optic.logic.clauses import Clause, proper, reading_order
from optic.quality import MIN, Quality
from optic.synthesis import essentials
from optic.synthesis.assembly import Assembly, checked
from optic.synthesis.request import Draft, Request

_SETTLING_STEPS = 100
_NO_SEARCH = "The primes were too many to list, so there was no search for a smaller encoding."


def run(request: Request, budget: Budget) -> None:
    """Publish ever better drafts."""
    job = Job(request, budget)
    for draft in job.drafts(job.functions()):
        if draft:
            budget.publish(draft)


def minimal(quality: Quality) -> bool:
    """Whether the quality asks for nothing but the right models."""
    return MIN.meets(quality)


class Job:
    def __init__(self, request: Request, budget: Budget) -> None:
        self._request, self._budget = request, budget
        self.solver = Solver(request.solver, threading.Semaphore(budget.jobs - 1), request.wcnf)
        self.kept: list[Clause] = proper(request.base.clauses) if request.base else []

    def whole(self) -> Function:
        """The constraint over all its variables."""
        request = self._request
        self._budget.phase("building BDDs")
        function = parts.whole(parts.with_definitions(request.logic), self._budget)
        if request.base:
            from optic.synthesis.keeping import strengthened

            return strengthened(function, request.base, request.names)
        return function

    def functions(self) -> list[Function]:
        """Its independent parts, unless kept clauses may tie them or one WCNF must state their slack."""
        request = self._request
        if request.base or (request.wcnf and 1 < request.quality.qp < math.inf):
            return [self.whole()]
        self._budget.phase("building BDDs")
        return parts.parts(parts.with_definitions(request.logic), self._budget) or [self.whole()]

    def drafts(self, functions: Sequence[Function]) -> Iterator[Draft | None]:
        """Each step gives a draft if there is a better one."""
        quality = self._request.quality
        if self._request.greedy:
            from optic.synthesis.greedy import greedy

            self._budget.phase("finding primes")
            yield _joined([checked(function, greedy(function, self._budget)) for function in functions])
        elif any(function.has_dontcares for function in functions) and not minimal(quality):
            yield from self._settled(functions[0])
        else:
            yield from self.exact(functions, quality, self._request.wcnf)

    def exact(self, functions: Sequence[Function], quality: Quality, wcnf: bool) -> Iterator[Draft | None]:
        first = []
        if minimal(quality) and not self.kept:
            first = [checked(function, primes.irredundant(function, self._budget)) for function in functions]
            yield _joined(first)._replace(bound=0) if wcnf else _joined(first)
        try:
            assembly = Assembly(functions, self.kept, self.solver, self._budget)
        except LimitError:
            if first or self.kept or wcnf or not all(map(essentials.within_reach, functions)):
                raise
            yield self._without_primes(functions, quality)
            return
        with closing(assembly):
            if first:
                assembly.offer_minimal(first)
            told, instance = (math.inf, 0), ""
            for _ in assembly.steps(quality):
                size, bound = standing = assembly.standing(quality)
                if size == math.inf or standing == told:
                    yield None
                    continue
                if wcnf and (bound > told[1] or not instance):
                    instance = assembly.wcnf(quality)
                told = standing
                yield assembly.draft(quality)._replace(wcnf=instance)

    def _without_primes(self, functions: Sequence[Function], quality: Quality) -> Draft:
        drafts = [essentials.essentials(function, self._budget) for function in functions]
        joined = _joined([draft.clauses for draft in drafts])
        bound = sum(draft.bound for draft in drafts) if quality.qp == 1 else joined.bound
        return joined._replace(bound=bound, notes=(_NO_SEARCH,) * (len(joined.clauses) > bound))

    def small_minimal(self, function: Function) -> Draft:
        """A brief search at quality `min`, whose result settles the don't-cares well."""
        smallest = None
        for step, draft in enumerate(self.exact([function], MIN, self._request.wcnf)):
            smallest = draft or smallest
            if smallest and step >= _SETTLING_STEPS:
                break
        assert smallest
        return smallest

    def _settled(self, function: Function) -> Iterator[Draft | None]:
        """Above `min`, what propagation owes depends on how the don't-cares are settled. Try three ways."""
        diagrams, quality = function.diagrams, self._request.quality
        ways = {"as non-models": function.required, "as models": function.allowed}
        smallest = self.small_minimal(function)
        if (node := diagrams.cnf([*self.kept, *smallest.clauses])) not in ways.values():
            ways = {"as in a small encoding of quality min": node, **ways}
        settlings = [Function.exact(diagrams, node) for node in ways.values()]
        runs = [
            self.exact([way] if self.kept else parts.split(way) or [way], quality, False) for way in settlings
        ]
        latest: dict[str, Draft] = {}
        for step in zip_longest(*runs):
            latest |= {way: draft for way, draft in zip(ways, step, strict=True) if draft}
            if not any(step):
                yield None
                continue
            way, best = min(latest.items(), key=lambda item: len(item[1].clauses))
            proved = "proved smallest" if best.bound == len(best.clauses) else "not proved smallest"
            note = (
                f"The don't-cares are settled {way}. The quality holds for that settling, and the size is "
                f"{proved} for it. The lower bound holds for every settling."
            )
            yield Draft(best.clauses, smallest.bound, (note,), wcnf=smallest.wcnf)


def _joined(encodings: list[list[Clause]]) -> Draft:
    clauses = sorted((clause for clauses in encodings for clause in clauses), key=reading_order)
    return Draft(clauses, sum(map(bool, encodings)))
