"""The search for one function at one quality: it chooses a method, and runs it a step at a time."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Protocol, TypeAlias

from optic.base.budget import Budget
from optic.base.quality import PC, URC, Quality
from optic.base.steps import Steps
from optic.logic.valuations.choice import within_reach
from optic.synthesis.cover.reduce import entries
from optic.synthesis.cover.solver import Solver
from optic.synthesis.minimization import explicit_hitting_set
from optic.synthesis.minimization.best import FINDING_HARD_CLAUSES, SEARCHING, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder
from optic.synthesis.minimization.implicit_hitting_set import implicit_hitting_set

_MANY_PRIMES = 3000
"""With more primes, the loop's first result needs kernels and may take seconds, so the set of all primes
serves as a result until then."""
_HEAD_START = 30
"""The steps, about a second, for which the search for the fewest clauses runs before that for literals."""
_MOST_SHARED_ENTRIES = 1_000_000
"""With more entries, a matrix of hard clauses is too large to be turned into tuples."""
UsualSearch: TypeAlias = Callable[[], Generator[str, None, None]]
"""Starts the usual steps of a search, each of which yields the name of its phase."""


class Prover(Protocol):
    """Takes charge of the searches of a job, as `long_proofs/resumable_search.py` does."""

    def begin(self, finders: list[HardClauseFinder]) -> None:
        """Hear of the constraint's components, once their primes are listed."""

    def steps(self, finder: HardClauseFinder, best: Best, usual: UsualSearch) -> Iterator[str]:
        """Improve `best` in short steps, and yield the name of the phase between them."""


class Search:
    """A search that improves `best` until it is proved smallest, or nothing more can be done."""

    def __init__(
        self,
        finder: HardClauseFinder,
        quality: Quality,
        solver: Solver,
        budget: Budget,
        prover: Prover | None = None,
    ) -> None:
        self.finder, self._solver, self._budget, self._prover = finder, solver, budget, prover
        # Any non-model needs a clause, but a bound that is exported must come from hard clauses alone.
        needs_a_clause = not finder.kept and finder.function.allowed != finder.function.diagrams.true
        self.best = Best(quality, bound=1 if needs_a_clause and not solver.exported else 0)
        if solver.counts_literals:
            self.best = Best(quality, bound=0, weights=list(map(len, finder.primes)))
        self._hint: Sequence[int] = []
        self._steps: Steps[str] | None = None

    @property
    def finished(self) -> bool:
        """Whether further steps would do nothing."""
        return self._steps is not None and self._steps.finished

    @property
    def lacks_hard_clauses(self) -> bool:
        """Whether the search is still finding hard clauses, because its last cover was not an encoding."""
        return self._steps is not None and self._steps.latest == FINDING_HARD_CLAUSES

    def learn(self, other: Best) -> None:
        """Use what the search for the same function at another quality has found.

        A cover of a stronger quality is valid here too. A weaker quality gives a lower bound, and a cover to
        start from.
        """
        if other.cover is not None and other.quality.meets(self.best.quality):
            self.best.offer(other.cover)
        if self.best.quality.meets(other.quality):
            self.best.prove(other.bound)
            if other is not self.best and other.cover is not None:
                self._hint = max(self._hint, other.cover, key=len)

    def step(self, early: bool) -> None:
        """Do one short step. If `early` is set at the first step,
        spend extra work on having a result soon."""
        if self._steps is None:
            usual = partial(self._work, early)
            work = self._prover.steps(self.finder, self.best, usual) if self._prover else usual()
            self._steps = Steps(work, FINDING_HARD_CLAUSES)
        self._budget.phase(self._steps.latest)
        if self.best.proved:
            self._steps.close()
        else:
            self._steps.step()

    def close(self) -> None:
        """Stop the solvers' threads."""
        if self._steps:
            self._steps.close()

    def _work(self, early: bool) -> Generator[str, None, None]:
        finder, best = self.finder, self.best
        if self._needs_all_primes():
            best.hard_clauses = [(position,) for position in range(len(finder.primes))]
            best.offer(range(len(finder.primes)))
            best.prove(int(best.size))
            return
        if self._solver.counts_literals:
            yield from self._fewest_literals(early)
            return
        if early and best.cover is None and finder.function.satisfiable:
            yield from self._early_results()
        if explicit_hitting_set.is_possible(finder, best, self._solver):
            yield from explicit_hitting_set.cover_all_non_models(finder, best, self._solver, self._budget)
        else:
            hint = (self._prover and best.cover) or self._hint  # A long proof may have restored a cover.
            start = finder.essential() if best.quality == PC else hint
            yield from implicit_hitting_set(finder, best, self._solver, start, self._budget)

    def _fewest_literals(self, early: bool) -> Iterator[str]:
        """Run the loop with weights, in turns with a search for the fewest clauses.

        That search goes first. It finds most of the hard clauses, and its local search gives good covers.
        """
        finder, best, budget = self.finder, self.best, self._budget
        by_clauses = Search(finder, best.quality, replace(self._solver, counts_literals=False), budget)
        if best.cover is not None:
            by_clauses.best.offer(best.cover)

        def step_by_clauses() -> None:
            if not by_clauses.finished:
                by_clauses.step(early)
                if by_clauses.best.cover is not None:
                    best.offer(by_clauses.best.cover)

        with closing(by_clauses):
            for step in count(1):
                step_by_clauses()
                yield FINDING_HARD_CLAUSES if by_clauses.lacks_hard_clauses else SEARCHING
                if by_clauses.finished or (step >= _HEAD_START and not by_clauses.lacks_hard_clauses):
                    break
            by_clauses.share_hard_clauses()
            for phase in implicit_hitting_set(finder, best, self._solver, best.cover or [], budget):
                step_by_clauses()
                yield phase
            while not by_clauses.finished:  # The problem is too large for a proof.
                step_by_clauses()
                yield SEARCHING

    def share_hard_clauses(self) -> None:
        """Give the finder the hard clauses that the explicit method has listed, unless they are too many."""
        listed = self.best.hard_clauses
        if not isinstance(listed, list) and entries(listed) <= _MOST_SHARED_ENTRIES:
            self.finder.adopt_non_models(listed)

    def _needs_all_primes(self) -> bool:
        """Whether the function is unate, without kept clauses or don't-cares, so that all primes are needed.

        Each prime of a unate function is the only one to exclude some non-model, and together they are `pc`.
        """
        function = self.finder.function
        is_plain = not self.finder.kept and not function.has_dontcares and function.satisfiable
        return is_plain and function.is_unate

    def _early_results(self) -> Iterator[str]:
        """Where the loop may take a while, first offer a `pc` cover, which meets every quality."""
        finder = self.finder
        starts: list[Sequence[int]] = []
        if len(finder.primes) > _MANY_PRIMES:
            starts.append(range(len(finder.primes)))
        if self.best.quality not in (PC, URC) and not within_reach(finder.variables):
            starts.append(finder.essential())
        for cover in starts:
            valid = False
            while not valid:
                cover, valid = finder.repair(cover, PC)
            self.best.offer(cover)
            yield FINDING_HARD_CLAUSES
