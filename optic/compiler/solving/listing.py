"""Model enumeration, in batches. It survives other questions to the solver, and the loss of the solver."""

from collections.abc import Sequence
from itertools import count

from optic.base.budget import Budget
from optic.compiler.solving import jobs
from optic.compiler.solving.live import LiveSolver
from optic.compiler.solving.requests import Found, Listing, Question, Update

_LARGEST_BATCH = 512
"""The most models that are fetched ahead of use. Batches start at one model, and grow fourfold."""
_keys = count()


class Lister:
    """Enumerates the models under some assumptions that differ in the `shown` literals."""

    def __init__(self, solver: LiveSolver, assumed: Sequence[int], shown: Sequence[int]) -> None:
        self._solver, self._assumed, self._shown = solver, assumed, shown
        self._handed_out: list[Sequence[int]] = []
        self._key, self._generation = 0, 0
        self.start_again()

    def start_again(self) -> None:
        """Forget the models that were fetched but not handed out."""
        self.has_more, self._has_started, self._most = True, False, 1

    def hand_out(self, model: Found) -> None:
        """Record that the user has got `model`, so that it does not come again after a restart."""
        self._handed_out.append(model.shown)

    def fetch(self, budget: Budget) -> list[Found]:
        """Return the next batch of models."""
        ((batch, is_last),) = self._solver.answers(jobs.list_models, self._listing, budget)
        self.has_more, self._most = not is_last, min(4 * self._most, _LARGEST_BATCH)
        return list(batch)

    def _listing(self, update: Update) -> Listing:
        left_out: Sequence[Sequence[int]] = ()
        if not self._has_started or self._generation != self._solver.generation:
            self._has_started, self._key, self._generation = True, next(_keys), self._solver.generation
            left_out = self._handed_out
        return Listing(Question(update, self._assumed), self._key, self._shown, left_out, self._most)
