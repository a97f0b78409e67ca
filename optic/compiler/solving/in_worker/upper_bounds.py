"""The search from above: it asks the live solver for ever cheaper models. UNSAT gives a lower bound."""

import math
import time
from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.messages import Stop
from optic.compiler.solving.in_worker.incremental import IncrementalSolver
from optic.compiler.solving.requests import Found, LowerBound, Question

_FIRST_CONFLICTS = 1000
_TURN_SECONDS = 0.15
"""About how long the solver runs before it reads the other job's results."""
_FEW_VALUES = 16
"""With at most this many values of an ordered cost between the bounds, this job may help from below."""
_OVERDUE = 5
"""The next lower bound is overdue after this many times the time that it took to reach the last one. In
searches for cipher trails, each bound takes about three times as long as the one before."""


class KnownBounds:
    """The cost of the best model and the lower bound, as far as this job knows them."""

    def __init__(self, solver: IncrementalSolver, budget: Budget) -> None:
        self._oracle, self._budget = solver.oracle, budget
        self.best: float = math.inf
        self.lower_bound: float = 0
        self._conflicts = _FIRST_CONFLICTS
        self._began = self._bound_rose = time.monotonic()

    @property
    def is_bound_rising(self) -> bool:
        """Whether the next lower bound is not yet overdue."""
        return time.monotonic() - self._began < _OVERDUE * (self._bound_rose - self._began)

    def receive(self, news: object) -> None:
        """Update the bounds with a result of this job or of the other one. `Stop` closes the gap."""
        if isinstance(news, Found):
            self.best = min(self.best, news.cost)
        elif isinstance(news, LowerBound) and news.cost > self.lower_bound:
            self.lower_bound, self._bound_rose = news.cost, time.monotonic()
        elif isinstance(news, Stop):
            self.lower_bound = math.inf

    def ask(self, assumed: Sequence[int], bound: float, is_patient: bool) -> bool | None:
        """Return whether there is a model under `assumed`, which limits the cost to `bound`.

        The solver runs in short turns. The result is None if the other job's results make the question moot,
        or if the first turn ends without an answer and `is_patient` is false.
        """
        while self.lower_bound < self.best and self.lower_bound <= bound <= self.best - 1:
            start = time.monotonic()
            answer = self._oracle.solve(assumed, self._conflicts)
            if answer is not None:
                return answer
            is_quick = time.monotonic() - start < _TURN_SECONDS
            self._conflicts = self._conflicts * 3 // 2 if is_quick else self._conflicts * 2 // 3 + 1
            for news in self._budget.news():
                self.receive(news)
            if not is_patient:
                break
        return None


def models(solver: IncrementalSolver, question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Yield ever cheaper models, and a lower bound for each unsatisfiable query.

    The bound falls in longer steps while models come easily, and otherwise by just one. Once that is hard
    too, and the lower bound is near and rising, this job tries the values that `lower_bounds.py` skips.
    """
    _, assumed, cost, _ = question
    known, step, cost_bounds, is_hard = KnownBounds(solver, budget), 1, None, False
    while known.lower_bound < known.best:
        if known.best == math.inf:
            bound, below = math.inf, []
        else:
            cost_bounds = cost_bounds or solver.cost_bounds(cost, int(known.best) - 1)
            step = min(step, max((int(known.best) - int(known.lower_bound)) // 2, 1))
            bound = known.best - step
            is_near = (
                cost.is_ordered and cost_bounds.values_within(known.lower_bound, known.best) <= _FEW_VALUES
            )
            if is_hard and is_near and known.is_bound_rising:
                bound = min(cost_bounds.next_above(known.lower_bound, is_odd=True), known.best - 1)
            below = cost_bounds.at_most(int(bound))
        answer = known.ask([*assumed, *below], bound, is_patient=False)
        is_hard |= answer is None and step == 1
        if answer is not None:
            result = solver.model(cost) if answer else LowerBound(bound + 1)
            step = 4 * step if answer and below else step
            known.receive(result)
            yield result
            for news in budget.news():
                known.receive(news)
        if not answer:
            step = max(step // 4, 1)
