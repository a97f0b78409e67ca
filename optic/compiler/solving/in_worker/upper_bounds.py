"""The upper end: the live solver is asked for ever cheaper models. A refusal is a floor."""

import math
import time
from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.messages import Stop
from optic.compiler.solving.in_worker.incremental import Session
from optic.compiler.solving.requests import Found, LowerBound, Question

_FIRST_CONFLICTS = 1000
_TURN_SECONDS = 0.15
"""About how long the solver runs before it looks at the news."""
_FEW_VALUES = 16
"""Between the ends of an ordered cost. With no more, the upper end may join the lower one."""
_OVERDUE = 5
"""A factor on the time that the last floor took. For trails, each takes about three times the last."""


class Ends:
    """The cost of the best model and the floor, as far as this job has heard."""

    def __init__(self, session: Session, budget: Budget) -> None:
        self._oracle, self._budget = session.oracle, budget
        self.best: float = math.inf
        self.lower_bound: float = 0
        self._conflicts = _FIRST_CONFLICTS
        self._began = self._bound_rose = time.monotonic()

    @property
    def is_bound_rising(self) -> bool:
        """Whether the next floor is not yet overdue."""
        return time.monotonic() - self._began < _OVERDUE * (self._bound_rose - self._began)

    def hear(self, news: object) -> None:
        """Take note of a result, this job's or the other's."""
        if isinstance(news, Found):
            self.best = min(self.best, news.cost)
        elif isinstance(news, LowerBound) and news.cost > self.lower_bound:
            self.lower_bound, self._bound_rose = news.cost, time.monotonic()
        elif isinstance(news, Stop):
            self.lower_bound = math.inf

    def ask(self, assumed: Sequence[int], bound: float, is_patient: bool) -> bool | None:
        """Whether a model costs at most this. None if the news makes that moot, or its one turn ends."""
        while self.lower_bound < self.best and self.lower_bound <= bound <= self.best - 1:
            start = time.monotonic()
            answer = self._oracle.solve(assumed, self._conflicts)
            if answer is not None:
                return answer
            is_quick = time.monotonic() - start < _TURN_SECONDS
            self._conflicts = self._conflicts * 3 // 2 if is_quick else self._conflicts * 2 // 3 + 1
            for news in self._budget.news():
                self.hear(news)
            if not is_patient:
                break
        return None


def models(session: Session, question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """It takes longer steps while they come easily, and otherwise asks for just one less.

    Once that is hard too, and the floor is near and rising, it tries the floors that the lower end skips.
    """
    _, assumed, cost = question
    ends, step, cost_bounds, is_hard = Ends(session, budget), 1, None, False
    while ends.lower_bound < ends.best:
        if ends.best == math.inf:
            bound, below = math.inf, []
        else:
            cost_bounds = cost_bounds or session.cost_bounds(cost, int(ends.best) - 1)
            step = min(step, max((int(ends.best) - int(ends.lower_bound)) // 2, 1))
            bound = ends.best - step
            is_near = (
                cost.is_ordered and cost_bounds.values_within(ends.lower_bound, ends.best) <= _FEW_VALUES
            )
            if is_hard and is_near and ends.is_bound_rising:
                bound = min(cost_bounds.next_above(ends.lower_bound, is_odd=True), ends.best - 1)
            below = cost_bounds.at_most(int(bound))
        answer = ends.ask([*assumed, *below], bound, is_patient=False)
        is_hard |= answer is None and step == 1
        if answer is not None:
            result = session.model(cost) if answer else LowerBound(bound + 1)
            step = 4 * step if answer and below else step
            ends.hear(result)
            yield result
            for news in budget.news():
                ends.hear(news)
        if not answer:
            step = max(step // 4, 1)
