"""Turns a job's messages into calls of the user's `progress`, and ends a job that has stopped gaining."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from optic.base.budget import Budget, OutOfTime
from optic.base.progress import COMPILING, FINDING_PRIMES, Progress
from optic.checking import wording
from optic.formats.display.notebook import default_progress
from optic.formats.records import GradeRecord
from optic.synthesis.incumbents import Draft, Front


class OutOfPatience(OutOfTime):
    """The size has stood for as long as the user would wait."""


@contextlib.contextmanager
def watching(
    budget: Budget, progress: Callable[[Progress], None] | None, kept: int = 0, patience: float = math.inf
) -> Iterator[Budget]:
    """A budget whose messages reach `progress`. Sizes and bounds count `kept` clauses more."""
    with default_progress(progress, budget.remaining) as tell:
        yield replace(budget, send=_Watcher(tell, kept, patience).send)


class _Watcher:
    def __init__(self, tell: Callable[[Progress], None], kept: int, patience: float) -> None:
        self._tell, self._kept, self._patience = tell, kept, patience
        self._state, self._fell_at = Progress("starting"), 0.0
        self._best: Draft | None = None
        self._excused = 0.0
        """Of the seconds that the size has stood, those in which no search could run."""

    def send(self, kind: str, value: object) -> None:
        state, now = self._after(kind, value), time.monotonic()
        if state.size != self._state.size:
            self._fell_at, self._excused = now, 0.0
        elif state.size is not None and self._state.phase in (COMPILING, FINDING_PRIMES):
            self._excused += now - self._fell_at - self._state.size_seconds
        self._state = state if state.size is None else replace(state, size_seconds=now - self._fell_at)
        self._tell(self._state)
        if self._state.size_seconds - self._excused > self._patience:
            raise OutOfPatience

    def _after(self, kind: str, value: object) -> Progress:
        state = self._state
        if kind in ("phase", "notice"):
            return replace(state, phase=str(value))
        # A draft that is worse than the best comes from a search that is behind another.
        if isinstance(value, Draft) and (self._best is None or value.rank <= self._best.rank):
            self._best = value
            return Progress(state.phase, self._kept + len(value.clauses), self._kept + value.bound)
        if isinstance(value, Front):
            _, smallest = value.points[0]
            return Progress(state.phase, len(smallest.clauses), smallest.bound)
        if isinstance(value, GradeRecord):
            return replace(state, verdict=wording.verdict(value))
        return state
