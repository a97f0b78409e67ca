"""Turns a job's messages into calls of the user's `progress`, and ends a job that has stopped gaining."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from optic.base.budget import Budget, OutOfTime
from optic.base.messages import Message, Notice, Phase, Result
from optic.base.progress import COMPILING, FINDING_PRIMES, Progress
from optic.formats.display.notebook import default_progress

Summarize: TypeAlias = Callable[[Progress, Any], Progress]
"""Takes the progress so far and a job's new result, and gives the progress with that result."""


class OutOfPatience(OutOfTime):
    """The size has stood for as long as the user would wait."""


@contextlib.contextmanager
def watching(
    budget: Budget,
    progress: Callable[[Progress], None] | None,
    summarize: Summarize = lambda state, _: state,
    patience: float = math.inf,
) -> Iterator[Budget]:
    """Give a budget whose messages reach `progress`. By default, results do not change the progress."""
    with default_progress(progress, budget.remaining) as tell:
        yield replace(budget, send=_Watcher(tell, summarize, patience).send)


class _Watcher:
    def __init__(self, tell: Callable[[Progress], None], summarize: Summarize, patience: float) -> None:
        self._tell, self._summarize, self._patience = tell, summarize, patience
        self._state, self._fell_at = Progress("starting"), 0.0
        self._excused = 0.0
        """The seconds since the size last fell in which no search could run."""

    def send(self, message: Message) -> None:
        state, now = self._after(message), time.monotonic()
        if state.size != self._state.size:
            self._fell_at, self._excused = now, 0.0
        elif state.size is not None and self._state.phase in (COMPILING, FINDING_PRIMES):
            self._excused += now - self._fell_at - self._state.size_seconds
        self._state = state if state.size is None else replace(state, size_seconds=now - self._fell_at)
        self._tell(self._state)
        if self._state.size_seconds - self._excused > self._patience:
            raise OutOfPatience

    def _after(self, message: Message) -> Progress:
        if isinstance(message, Phase | Notice):
            return replace(self._state, phase=message.text)
        return self._summarize(self._state, message.value) if isinstance(message, Result) else self._state
