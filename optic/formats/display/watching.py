"""Turns a job's messages into calls of the user's `progress`, and ends a job that has stopped improving."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from optic.base.budget import Budget, OutOfTime
from optic.base.messages import Message, Notice, Phase, ProofStanding, Result
from optic.base.progress import COMPILING, FINDING_PRIMES, Progress
from optic.formats.display.notebook import default_progress

Summarize: TypeAlias = Callable[[Progress, Any], Progress]
"""A function from the progress so far and a job's new result to the progress that includes the result."""


class OutOfPatience(OutOfTime):
    """The incumbent's size has not improved for as long as the user is willing to wait."""


@contextlib.contextmanager
def watching(
    budget: Budget,
    progress: Callable[[Progress], None] | None,
    summarize: Summarize = lambda state, _: state,
    patience: float = math.inf,
) -> Iterator[Budget]:
    """Yield a copy of `budget` whose messages reach `progress`.

    `summarize` folds each result into the progress, and by default ignores it. Sending a message raises
    `OutOfPatience` once the size has not changed in `patience` seconds of search.
    """
    with default_progress(progress, budget.remaining) as listener:
        yield replace(budget, send=_Watcher(listener, summarize, patience).send)


class _Watcher:
    def __init__(self, listener: Callable[[Progress], None], summarize: Summarize, patience: float) -> None:
        self._listener, self._summarize, self._patience = listener, summarize, patience
        self._state, self._fell_at = Progress("starting"), 0.0
        self._setup_seconds = 0.0
        """The seconds since the size last fell in which no search could run. They do not use up patience."""

    def send(self, message: Message) -> None:
        state, now = self._after(message), time.monotonic()
        if state.size != self._state.size:
            self._fell_at, self._setup_seconds = now, 0.0
        elif state.size is not None and self._state.phase in (COMPILING, FINDING_PRIMES):
            self._setup_seconds += now - self._fell_at - self._state.size_seconds
        self._state = state if state.size is None else replace(state, size_seconds=now - self._fell_at)
        self._listener(self._state)
        if self._state.size_seconds - self._setup_seconds > self._patience:
            raise OutOfPatience

    def _after(self, message: Message) -> Progress:
        if isinstance(message, Phase | Notice):
            return replace(self._state, phase=message.text)
        if isinstance(message, ProofStanding):
            return replace(self._state, closed_share=message.closed, estimated_core_hours=message.core_hours)
        return self._summarize(self._state, message.value) if isinstance(message, Result) else self._state
