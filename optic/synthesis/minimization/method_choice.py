"""The search for one function at one quality: which method it gets, a step at a time."""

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

_MANY_PRIMES = 200_000
"""With more, the loop's first result may take seconds, so all the primes serve as one until then. So they do
while kernels are being compiled."""


class Search:
    """It works on `best` until that is proved, or nothing more can be done."""

    def __init__(self, finder: HardClauseFinder, quality: Quality, solver: Solver, budget: Budget) -> None:
        self._finder, self._solver, self._budget = finder, solver, budget
        # Any non-model needs a clause, but a bound that is exported must come from rows alone.
        needs_a_clause = not finder.kept and finder.function.allowed != finder.function.diagrams.true
        self.best = Best(quality, bound=1 if needs_a_clause and not solver.exported else 0)
        self._hint: Sequence[int] = []
        self._steps: Steps[str] | None = None

    @property
    def finished(self) -> bool:
        """Whether further steps would do nothing."""
        return self._steps is not None and self._steps.finished

    @property
    def lacks_rows(self) -> bool:
        """Whether the last cover that it tried was no encoding."""
        return self._steps is not None and self._steps.latest == FINDING_ROWS

    def learn(self, other: Best) -> None:
        """A stronger quality's cover holds here. A weaker one gives a bound, and a cover to start from."""
        if other.cover is not None and other.quality.meets(self.best.quality):
            self.best.offer(other.cover)
        if self.best.quality.meets(other.quality):
            self.best.prove(other.bound)
            if other is not self.best and other.cover is not None:
                self._hint = max(self._hint, other.cover, key=len)

    def step(self, early: bool) -> None:
        """Do a little more. `early`, at the first step, spends extra work on having some result soon."""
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
            best.rows = [(position,) for position in range(len(finder.primes))]
            best.offer(range(len(finder.primes)))
            best.prove(len(finder.primes))
            return
        if early and best.cover is None and finder.function.satisfiable:
            yield from self._early_results()
        if explicit_hitting_set.is_possible(finder, best, self._solver):
            yield from explicit_hitting_set.cover_all_rows(finder, best, self._solver, self._budget)
        else:
            start = finder.essential() if best.quality == PC else self._hint
            yield from implicit_hitting_set(finder, best, self._solver, start, self._budget)

    def _needs_all_primes(self) -> bool:
        """Of a unate function, each alone excludes some non-model, and together they are `pc`."""
        function = self._finder.function
        is_plain = not self._finder.kept and not function.has_dontcares and function.satisfiable
        return is_plain and function.is_unate

    def _early_results(self) -> Iterator[str]:
        """Where the loop may take a while, a propagation-complete cover comes first. It has any quality."""
        finder = self._finder
        starts: list[Sequence[int]] = []
        if len(finder.primes) > _MANY_PRIMES or finder.waits_for_compiler:
            starts.append(range(len(finder.primes)))
        if self.best.quality not in (PC, URC) and not within_reach(finder.variables):
            starts.append(finder.essential())
        for cover in starts:
            valid = False
            while not valid:
                cover, valid = finder.repair(cover, PC)
            self.best.offer(cover)
            yield FINDING_ROWS
