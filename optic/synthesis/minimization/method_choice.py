"""The search for one function at one quality: it chooses a method, and runs it a step at a time."""

from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.quality import PC, URC, Quality
from optic.base.steps import Steps
from optic.logic.valuations.choice import within_reach
from optic.synthesis.cover.solver import Solver
from optic.synthesis.minimization import explicit_hitting_set
from optic.synthesis.minimization.best import FINDING_ROWS, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder
from optic.synthesis.minimization.implicit_hitting_set import implicit_hitting_set

_MANY_PRIMES = 3000
"""With more primes, the loop's first result needs kernels and may take seconds, so the set of all primes
serves as a result until then."""


class Search:
    """A search that improves `best` until it is proved smallest, or nothing more can be done."""

    def __init__(self, finder: HardClauseFinder, quality: Quality, solver: Solver, budget: Budget) -> None:
        self._finder, self._solver, self._budget = finder, solver, budget
        # Any non-model needs a clause, but a bound that is exported must come from hard clauses alone.
        needs_a_clause = not finder.kept and finder.function.allowed != finder.function.diagrams.true
        self.best = Best(quality, bound=1 if needs_a_clause and not solver.exported else 0)
        self._hint: Sequence[int] = []
        self._steps: Steps[str] | None = None

    @property
    def finished(self) -> bool:
        """Whether further steps would do nothing."""
        return self._steps is not None and self._steps.finished

    @property
    def lacks_hard_clauses(self) -> bool:
        """Whether the search is still finding hard clauses, because its last cover was not an encoding."""
        return self._steps is not None and self._steps.latest == FINDING_ROWS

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
            self._steps = Steps(self._work(early), FINDING_ROWS)
        self._budget.phase(self._steps.latest)
        if self.best.proved:
            self._steps.close()
        else:
            self._steps.step()

    def close(self) -> None:
        """Stop the solvers' threads."""
        if self._steps:
            self._steps.close()

    def _work(self, early: bool) -> Iterator[str]:
        finder, best = self._finder, self.best
        if self._needs_all_primes():
            best.hard_clauses = [(position,) for position in range(len(finder.primes))]
            best.offer(range(len(finder.primes)))
            best.prove(len(finder.primes))
            return
        if early and best.cover is None and finder.function.satisfiable:
            yield from self._early_results()
        if explicit_hitting_set.is_possible(finder, best, self._solver):
            yield from explicit_hitting_set.cover_all_non_models(finder, best, self._solver, self._budget)
        else:
            start = finder.essential() if best.quality == PC else self._hint
            yield from implicit_hitting_set(finder, best, self._solver, start, self._budget)

    def _needs_all_primes(self) -> bool:
        """Whether the function is unate, without kept clauses or don't-cares, so that all primes are needed.

        Each prime of a unate function is the only one to exclude some non-model, and together they are `pc`.
        """
        function = self._finder.function
        is_plain = not self._finder.kept and not function.has_dontcares and function.satisfiable
        return is_plain and function.is_unate

    def _early_results(self) -> Iterator[str]:
        """Where the loop may take a while, first offer a `pc` cover, which meets every quality."""
        finder = self._finder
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
            yield FINDING_ROWS
