"""Ever better drafts of some independent functions, up to the proved optimum."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from optic.base.budget import Budget, OutOfTime
from optic.base.clauses import Clause, reading_order
from optic.base.errors import LimitError
from optic.base.quality import MIN, Quality
from optic.logic.bdd import Function
from optic.synthesis.cover.solver import Solver
from optic.synthesis.decomposition.components import Assembly, Interval
from optic.synthesis.decomposition.quality_min import Minimal
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization import essentials

_NO_SEARCH = "The primes were too many to list, so there was no search for a smaller encoding."
_REST = 8
"""A final search works so many times as long as its last draft took, before it makes the next."""
_LONGEST_REST = 1.5
"""Seconds, which is how old the result of an interrupted search may be."""


@dataclass(frozen=True)
class Exact:
    """What the searches of one job share."""

    kept: Sequence[Clause]
    solver: Solver
    budget: Budget
    is_final: bool = False
    """Whether the drafts go to the user, not into another search. Only then may a step take seconds, as
    those of sampling do, and the clock decide which drafts are worth their check."""

    def incumbents(
        self, functions: Sequence[Function], quality: Quality, exported: bool
    ) -> Iterator[Incumbent | None]:
        """Short steps, each of which gives a draft if there is a better one: with its rows, if `exported`."""
        first = None
        if MIN.meets(quality) and not self.kept:
            first = Minimal(functions, self.budget, has_bounds=not exported)
            yield first.incumbent()
        sampled = first if self.is_final and self.solver.has_local_search and not exported else None
        if sampled:
            yield from sampled.before_listing()
            if sampled.is_proved:
                return
        try:
            assembly = Assembly(functions, self.kept, self.solver, self.budget)
        except LimitError as error:
            refusal = error.with_traceback(None)  # Its frames hold the primes so far.
        else:
            with closing(assembly):
                if first:
                    assembly.offer_minimal(first.encodings, first.bounds)
                yield from self._improvements(assembly, quality, exported)
            return
        if sampled:
            yield from sampled.without_listing()
        elif first or self.kept or exported or not all(map(essentials.within_reach, functions)):
            raise refusal
        else:
            yield self._without_primes(functions, quality)

    def _without_primes(self, functions: Sequence[Function], quality: Quality) -> Incumbent:
        incumbents = [essentials.essentials(function, self.budget) for function in functions]
        whole = joined([incumbent.clauses for incumbent in incumbents])
        if quality.qp == 1:  # A weaker quality may not need the essential primes.
            whole = whole._replace(bound=sum(incumbent.bound for incumbent in incumbents))
        return whole._replace(notes=(_NO_SEARCH,)) if len(whole.clauses) > whole.bound else whole

    def _improvements(
        self, assembly: Assembly, quality: Quality, exported: bool
    ) -> Iterator[Incumbent | None]:
        told, instance, due = Interval(math.inf, 0), None, 0.0

        def news() -> Incumbent | None:
            nonlocal told, instance, due
            interval, start = assembly.interval(quality), time.monotonic()
            if interval.size == math.inf or interval == told:
                return None
            if exported and (interval.bound > told.bound or instance is None):
                instance = assembly.instance(quality)
            told, incumbent = interval, assembly.incumbent(quality)._replace(instance=instance)
            rest = min(_REST * (time.monotonic() - start), _LONGEST_REST)
            if self.is_final and not exported and self.budget.remaining > 2 * _LONGEST_REST + rest:
                due = time.monotonic() + rest
            return incumbent

        try:
            for _ in assembly.steps(quality):
                yield news() if time.monotonic() >= due else None
        except (OutOfTime, LimitError, MemoryError):
            yield news()
            raise
        yield news()


def best_after(steps: int, incumbents: Iterator[Incumbent | None]) -> Incumbent:
    """The last draft within so many steps, or else the first after them."""
    best = None
    for step, incumbent in enumerate(incumbents):
        best = incumbent or best
        if best and step >= steps:
            break
    assert best
    return best


def joined(encodings: Sequence[Sequence[Clause]]) -> Incumbent:
    """The encodings of independent parts as one. Each part that has a clause needs one."""
    clauses = sorted((clause for clauses in encodings for clause in clauses), key=reading_order)
    return Incumbent(clauses, bound=sum(1 for clauses in encodings if clauses))
