"""A list of models, fetched in batches. It survives other questions, and the loss of its solver."""

from collections.abc import Sequence
from itertools import count

from optic.base.budget import Budget
from optic.compiler.solving import jobs
from optic.compiler.solving.live import LiveSolver
from optic.compiler.solving.requests import Found, Listing, Question, Update

_LARGEST_BATCH = 512
"""Models that are found ahead of the reader. The first batch has one, and each next four times as many."""
_keys = count()


class Lister:
    """The models under some assumptions that differ in the `shown` literals."""

    def __init__(self, solver: LiveSolver, assumed: Sequence[int], shown: Sequence[int]) -> None:
        self._solver, self._assumed, self._shown = solver, assumed, shown
        self._handed_out: list[Sequence[int]] = []
        self._key, self._generation = 0, 0
        self.start_again()

    def start_again(self) -> None:
        """Forget the models that were fetched but not handed out."""
        self.has_more, self._is_known, self._most = True, False, 1

    def hand_out(self, model: Found) -> None:
        """It will not come again."""
        self._handed_out.append(model.shown)

    def fetch(self, budget: Budget) -> list[Found]:
        """The next batch."""
        ((batch, is_last),) = self._solver.answers(jobs.list_models, self._listing, budget)
        self.has_more, self._most = not is_last, min(4 * self._most, _LARGEST_BATCH)
        return list(batch)

    def _listing(self, update: Update) -> Listing:
        left_out: Sequence[Sequence[int]] = ()
        if not self._is_known or self._generation != self._solver.generation:
            self._is_known, self._key, self._generation = True, next(_keys), self._solver.generation
            left_out = self._handed_out
        return Listing(Question(update, self._assumed), self._key, self._shown, left_out, self._most)
