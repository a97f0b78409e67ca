"""Ever better encodings of a constraint's independent components, up to the proved optimum.

The primes are listed and searched by `components.py`. If they are too many to list, `quality_min.py` or
`minimization/essentials.py` may still give an encoding.
"""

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
from optic.synthesis.decomposition.components import ComponentSearches, Interval
from optic.synthesis.decomposition.quality_min import MinEncodings
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization import essentials
from optic.synthesis.minimization.method_choice import Prover

_NO_SEARCH = "The primes were too many to list, so there was no search for a smaller encoding."
_REPORT_DELAY_FACTOR = 8
"""A final search works this many times as long as its last incumbent took to build,
before it builds the next."""
_LONGEST_REPORT_DELAY = 1.5
"""The most seconds between those incumbents, which is how old the result of an interrupted search may be."""


@dataclass(frozen=True)
class ExactSearch:
    """The exact search, with the kept clauses,
    the solver and the budget that all searches of one job share."""

    kept: Sequence[Clause]
    solver: Solver
    budget: Budget
    is_final: bool = False
    """Whether the incumbents go to the user, not into another search. Only then may a step take seconds, as
    those of sampling do, and may the clock decide which incumbents are worth checking."""
    prover: Prover | None = None
    """Takes charge of the searches, in a long proof. That needs all the primes, and so no sampling."""

    def incumbents(
        self, functions: Sequence[Function], quality: Quality, exported: bool
    ) -> Iterator[Incumbent | None]:
        """Search in short steps. After each, yield a better incumbent for `functions` together, or None.

        If `exported`, an incumbent comes with the MaxSAT instance behind its lower bound.
        """
        first, counts_literals = None, self.solver.counts_literals
        needs_hard_clauses = exported or counts_literals
        needs_all_primes = needs_hard_clauses or self.prover is not None
        if MIN.meets(quality) and not self.kept:
            first = MinEncodings(functions, self.budget, has_bounds=not needs_hard_clauses)
            yield first.incumbent()
        may_sample = self.is_final and self.solver.has_local_search and not needs_hard_clauses
        if first and may_sample:
            yield from first.first_bounds()
        sampled = first if may_sample and not needs_all_primes else None
        if sampled:
            yield from sampled.before_listing()
            if sampled.is_proved:
                return
        try:
            assembly = ComponentSearches(functions, self.kept, self.solver, self.budget, prover=self.prover)
        except LimitError as error:
            refusal = error.with_traceback(None)  # The traceback would keep the listed primes in memory.
        else:
            with closing(assembly):
                if first:
                    assembly.offer_minimal(first.encodings, first.bounds)
                yield from self.improvements(assembly, quality, exported)
            return
        if sampled:
            yield from sampled.without_listing()
        elif first or self.kept or needs_all_primes or not all(map(essentials.within_reach, functions)):
            raise refusal
        else:
            yield self._without_primes(functions, quality)

    def _without_primes(self, functions: Sequence[Function], quality: Quality) -> Incumbent:
        incumbents = [essentials.essentials(function, self.budget) for function in functions]
        whole = joined([incumbent.clauses for incumbent in incumbents])
        if quality.qp == 1:  # A weaker quality may not need the essential primes.
            whole = whole._replace(bound=sum(incumbent.bound for incumbent in incumbents))
        return whole._replace(notes=(_NO_SEARCH,)) if len(whole.clauses) > whole.bound else whole

    def improvements(
        self, assembly: ComponentSearches, quality: Quality, exported: bool
    ) -> Iterator[Incumbent | None]:
        """Run the steps of `assembly`, and yield an incumbent
        when its size or bound has changed and one is due."""
        reported, instance, due = Interval(math.inf, 0), None, 0.0

        def new_incumbent() -> Incumbent | None:
            nonlocal reported, instance, due
            interval, start = assembly.interval(quality), time.monotonic()
            if interval.size == math.inf or interval == reported:
                return None
            if exported and (interval.bound > reported.bound or instance is None):
                instance = assembly.instance(quality)
            reported, incumbent = interval, assembly.incumbent(quality)._replace(instance=instance)
            delay = min(_REPORT_DELAY_FACTOR * (time.monotonic() - start), _LONGEST_REPORT_DELAY)
            if self.is_final and not exported and self.budget.remaining > 2 * _LONGEST_REPORT_DELAY + delay:
                due = time.monotonic() + delay
            return incumbent

        try:
            for _ in assembly.steps(quality):
                yield new_incumbent() if time.monotonic() >= due else None
        except (OutOfTime, LimitError, MemoryError):
            yield new_incumbent()
            raise
        yield new_incumbent()


def best_after(steps: int, incumbents: Iterator[Incumbent | None]) -> Incumbent:
    """Return the last incumbent within `steps` steps, or else the first one after them."""
    best = None
    for step, incumbent in enumerate(incumbents):
        best = incumbent or best
        if best and step >= steps:
            break
    assert best
    return best


def joined(encodings: Sequence[Sequence[Clause]]) -> Incumbent:
    """Join the encodings of independent components. The bound counts the components that need a clause."""
    clauses = sorted((clause for clauses in encodings for clause in clauses), key=reading_order)
    return Incumbent(clauses, bound=sum(1 for clauses in encodings if clauses))
