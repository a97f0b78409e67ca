"""The search from above: it asks the live solver for ever cheaper models. UNSAT gives a lower bound.

A cost of several terms needs a large encoding of its bound, under which the solver is slow to find good
models. So the first ones come from `local_changes.py`. Throughout, the solver first tries the values of the
best model (Demirović and Stuckey, 2019).
"""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import chain

from optic.base.budget import Budget
from optic.base.messages import Stop
from optic.compiler.solving.in_worker.incremental import IncrementalSolver
from optic.compiler.solving.in_worker.local_changes import LocalChanges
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

    def read_news(self) -> None:
        """Update the bounds with what the other job has found."""
        for news in self._budget.news():
            self.receive(news)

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
            self.read_news()
            if not is_patient:
                break
        return None


def models(solver: IncrementalSolver, question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Yield ever cheaper models, and a lower bound for each unsatisfiable query."""
    known = KnownBounds(solver, budget)
    if not question.cost.is_ordered:
        solver.oracle.prefer(-literal for _, literal in question.cost.terms)
    searches = (_first_model, _by_local_changes, _by_bounds)
    for result in chain.from_iterable(search(solver, question, known) for search in searches):
        if isinstance(result, Found) and not question.cost.is_ordered:
            solver.oracle.prefer_last_model()
        known.receive(result)
        yield result
        known.read_news()


def _first_model(
    solver: IncrementalSolver, question: Question, known: KnownBounds
) -> Iterator[Found | LowerBound]:
    """Yield any model, or the proof that there is none. The other job may get there first."""
    answer: bool | None = solver.follows(question) or None
    while answer is None and known.lower_bound < known.best == math.inf:
        answer = known.ask(question.assumed, math.inf, is_patient=False)
    if answer is not None:
        yield solver.model(question.cost) if answer else LowerBound(math.inf)


def _by_local_changes(solver: IncrementalSolver, question: Question, known: KnownBounds) -> Iterator[Found]:
    """Yield the cheaper models that local changes lead to, from the model that was just found."""
    if question.cost.is_ordered or not solver.oracle.has_model:
        return
    for is_cheaper in LocalChanges(solver.oracle, question.assumed, question.cost).steps():
        if is_cheaper:
            yield solver.model(question.cost)
        known.read_news()
        if known.lower_bound >= known.best:
            return


def _by_bounds(
    solver: IncrementalSolver, question: Question, known: KnownBounds
) -> Iterator[Found | LowerBound]:
    """Ask for models below a bound on the cost, until the best one is proved optimal.

    The bound falls in longer steps while models come easily, and otherwise by just one. Once that is hard
    too, and the lower bound is near and rising, this job tries the values that `lower_bounds.py` skips.
    """
    _, assumed, cost, _ = question
    step, cost_bounds, is_hard = 1, None, False
    while known.lower_bound < known.best:
        cost_bounds = cost_bounds or solver.cost_bounds(cost, int(known.best) - 1)
        step = min(step, max((int(known.best) - int(known.lower_bound)) // 2, 1))
        bound = known.best - step
        is_near = cost.is_ordered and cost_bounds.values_within(known.lower_bound, known.best) <= _FEW_VALUES
        if is_hard and is_near and known.is_bound_rising:
            bound = min(cost_bounds.next_above(known.lower_bound, is_odd=True), known.best - 1)
        answer = known.ask([*assumed, *cost_bounds.at_most(int(bound))], bound, is_patient=False)
        is_hard |= answer is None and step == 1
        step = 4 * step if answer else max(step // 4, 1)
        if answer is not None:
            yield solver.model(cost) if answer else LowerBound(bound + 1)
