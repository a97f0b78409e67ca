"""The live solver: one incremental CaDiCaL that lives from job to job.

Each clause that a question adds is a definition, or has an activation literal that only that question
assumes. So no question changes the answer to another.
"""

import time
from collections.abc import Sequence
from itertools import count

from optic.base.budget import Budget
from optic.base.clauses import negated
from optic.base.sat import STRONG, Oracle
from optic.compiler.solving.in_worker.cost_bounds import CostBounds
from optic.compiler.solving.requests import FIRST_PRIVATE, Cost, Found, Listing, Question, Update

_HINT_CONFLICTS = 1000
"""The most conflicts that are spent on completing a hint."""
_BATCH_SECONDS = 0.05
"""The time after which an enumeration returns the models that it has so far."""


class IncrementalSolver:
    """The SAT solver, with the enumerations and the bounds on costs that have been encoded in it."""

    def __init__(self) -> None:
        self.oracle = Oracle((), Budget(), STRONG)
        self._watched: list[int] = []
        self.new_variable = count(2 * FIRST_PRIVATE).__next__
        self._listings: dict[int, int] = {}
        self._cost_bounds: dict[Cost, CostBounds] = {}

    def take(self, update: Update) -> None:
        """Add the clauses and the watched variables of `update`."""
        self.oracle.add_packed(update.clauses)
        self._watched += update.watched

    def follows(self, question: Question) -> bool:
        """Look for a model with all the question's phases, briefly. Later searches try those values first."""
        if not question.phases:
            return False
        self.oracle.prefer(question.phases)
        return bool(self.oracle.solve([*question.assumed, *question.phases], _HINT_CONFLICTS))

    def model(self, cost: Cost, shown: Sequence[int] = ()) -> Found:
        """Return the model that the solver has just found."""
        holds = self.oracle.holds
        return Found(
            list(filter(holds, self._watched)),
            sum(weight for weight, literal in cost.terms if holds(literal)),
            [literal if holds(literal) else -literal for literal in shown],
        )

    def cost_bounds(self, cost: Cost, highest: int) -> CostBounds:
        """Return an encoding of the bounds on `cost` up to `highest`, reusing an earlier one if it serves."""
        if cost not in self._cost_bounds or self._cost_bounds[cost].highest < highest:
            self._cost_bounds[cost] = CostBounds(cost, highest, self.oracle, self.new_variable)
        return self._cost_bounds[cost]

    def listed(self, listing: Listing) -> tuple[list[Found], bool]:
        """Return the next models of an enumeration, and whether they are the last."""
        question, key, shown, seen, most = listing
        if key not in self._listings:
            self._listings[key] = self.new_variable()
        is_listing, found, end = self._listings[key], list[Found](), time.monotonic() + _BATCH_SECONDS
        self.oracle.add((-is_listing, *negated(valuation)) for valuation in seen)
        while len(found) < most and (not found or time.monotonic() < end):
            if not self.oracle.solve([is_listing, *question.assumed]):
                self.oracle.add([(-is_listing,)])
                return found, True
            found.append(self.model(question.cost, shown))
            self.oracle.add([(-is_listing, *negated(found[-1].shown))])
        return found, False

    def core(self, assumed: Sequence[int]) -> list[int] | None:
        """Return a minimal unsatisfiable core of `assumed`, or None if the assumptions have a model."""
        if self.oracle.solve(assumed):
            return None
        return self.oracle.shrunk(assumed, [()], None, len(assumed))


_live_solver: list[IncrementalSolver] = []


def updated(question: Question, budget: Budget) -> IncrementalSolver:
    """Return this worker's live solver, after adding the clauses of the question's update."""
    budget.phase("solving")
    if question.update.is_first:
        _live_solver[:] = [IncrementalSolver()]
    _live_solver[0].take(question.update)
    return _live_solver[0]


def forget() -> None:
    """Drop this worker's live solver, to free its memory."""
    _live_solver.clear()
