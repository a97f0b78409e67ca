"""Optimization, on the caller's side.

One job improves the upper bound with ever cheaper models, and a second job raises the lower bound. Both
report here, and the search ends when the bounds meet. Only the model that is returned is checked against the
constraints, since checking a large one takes as long as finding it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import InternalError, LimitError
from optic.base.gates import FALSE, TRUE, Wire
from optic.base.messages import Message, Result
from optic.base.progress import Progress
from optic.compiler.solving import jobs
from optic.compiler.solving.live import LiveSolver
from optic.compiler.solving.models import ModelReader
from optic.compiler.solving.persistent_worker import SecondJob, Settled
from optic.compiler.solving.requests import Cost, Found, LowerBound, Question

_HEAD_START = 0.02
"""Seconds for which the live solver runs alone, so that an easy problem needs no second worker."""


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The best solution that `Builder.minimize` or `maximize` found.

    Attributes:
        value: The value of the objective in this solution.
        bound: A proved bound: no solution has a better value than this.
        values: The value of each declared variable in this solution, by name.
        interrupted: Whether Ctrl-C ended the search.
        notes: Any other reason why the search stopped early, such as running out of memory.
    """

    value: int
    bound: int
    values: dict[str, int]
    interrupted: bool = False
    notes: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether the value is proved to be the best."""
        return self.value == self.bound

    def __str__(self) -> str:
        return f"{self.value}, " + (
            "proved optimal" if self.optimal else f"not proved optimal; the bound is {self.bound}"
        )


class Goal(NamedTuple):
    """An objective on wires: minimize `sign` times the total weight of the true wires."""

    groups: Sequence[Sequence[tuple[int, Wire]]]
    """In each group the weights have one sign, and each wire implies the one before it."""
    sign: int
    phases: Sequence[int] = ()
    """The literals of a hint, which the first model is to follow."""


def best_model(
    solver: LiveSolver,
    goal: Goal,
    assumed: Sequence[Wire],
    reader: ModelReader,
    budget: Budget,
    progress: Callable[[Progress], None],
) -> Optimum | None:
    """Return the best model under the `assumed` wires, or None if there is no model.

    `reader` must have been made with the terms of `goal`, so that it computes each model's total.
    """
    assumptions, (cost, least) = solver.assumptions(assumed), _cost(solver, goal)
    best = _BestModel(reader, goal.sign, least, progress)
    second_job = SecondJob(
        jobs.ascend, lambda: Question(solver.everything(), assumptions, cost), _HEAD_START, _cost_only
    )
    try:
        solver.run(
            jobs.descend,
            lambda update: Question(update, assumptions, cost, goal.phases),
            replace(budget, send=best.receive),
            second_job if cost.groups else None,
        )
    except (KeyboardInterrupt, OutOfTime, LimitError) as stop:
        if best.best is None:
            raise
        return best.result(stop)
    return None if best.best is None else best.result(None)


def _cost_only(result: Found | LowerBound) -> Found | LowerBound:
    """Drop the variables of a model, since the other job needs only its cost."""
    return Found((), result.cost) if isinstance(result, Found) else result


def _cost(solver: LiveSolver, goal: Goal) -> tuple[Cost, int]:
    """Return `goal` as a cost with positive weights on distinct literals, and the constant to add to it."""
    wires = [wire for group in goal.groups for weight, wire in group if weight and abs(wire) != TRUE]
    literal_of = dict(zip(wires, solver.literals(wires), strict=True))
    groups, weights, constant = list[list[int]](), dict[int, int](), 0
    for group in goal.groups:
        groups.append([])
        for weight, wire in group if goal.sign * group[0][0] > 0 else reversed(group):
            weight *= goal.sign
            constant += weight if wire == TRUE or (weight < 0 and wire != FALSE) else 0
            if weight and abs(wire) != TRUE:
                literal, weight = literal_of[wire] if weight > 0 else -literal_of[wire], abs(weight)
                if literal not in weights:
                    groups[-1].append(literal)
                shared = min(weight, weights.get(-literal, 0))  # So much is paid whatever its value is.
                weights[literal], constant = weights.get(literal, 0) + weight - shared, constant + shared
                if shared:
                    weights[-literal] -= shared
    weighted = (
        tuple((weights[literal], literal) for literal in group if weights[literal]) for group in groups
    )
    return Cost(tuple(filter(None, weighted))), constant


class _BestModel:
    """Collects the results of both jobs: the best model so far and the highest lower bound."""

    def __init__(
        self, reader: ModelReader, sign: int, least: int, progress: Callable[[Progress], None]
    ) -> None:
        self._reader, self._sign, self._least, self._progress = reader, sign, least, progress
        self.best: Found | None = None
        self._lower_bound: float = 0

    def receive(self, message: Message) -> None:
        news = message.value if isinstance(message, Result) else None
        if isinstance(news, Found) and not (self.best and self.best.cost <= news.cost):
            self.best = news
        elif isinstance(news, LowerBound):
            self._lower_bound = max(self._lower_bound, news.cost)
        cost = self.best.cost if self.best else math.inf
        if self._lower_bound > cost:
            raise InternalError("a model lies below the bound")
        if self._lower_bound < math.inf:
            value = self._value(self.best.cost) if self.best else None
            self._progress(Progress("optimizing", value=value, bound=self._value(self._lower_bound)))
        if self._lower_bound == cost:
            raise Settled

    def _value(self, cost: float) -> int:
        """Return the value that the objective has at this `cost`."""
        return self._sign * (int(cost) + self._least)

    def result(self, stop: BaseException | None) -> Optimum:
        """Check the best model, and return it. `stop` is what ended the search early, if anything did."""
        assert self.best
        solution = None
        while solution is None:
            try:
                (solution,) = self._reader.trusted([self.best.true])
            except KeyboardInterrupt as interrupt:  # Ctrl-C asks for the best model, which needs this check.
                stop = interrupt
        if solution.total != self._value(self.best.cost):
            raise InternalError("a model's cost is not that of the objective")
        return Optimum(
            value=solution.total,
            bound=self._value(self._lower_bound),
            values=solution.values,
            interrupted=isinstance(stop, KeyboardInterrupt),
            notes=(f"The search stopped early: {stop}.",) if isinstance(stop, LimitError) else (),
        )
