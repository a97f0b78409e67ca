"""Turns a job's messages into calls of the user's `progress`."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace

from optic.display import words
from optic.display.notebook import default_progress
from optic.model.drafts import Draft, Front
from optic.model.progress import Progress
from optic.model.records import GradeRecord
from optic.runtime.budget import Budget


@contextlib.contextmanager
def watching(budget: Budget, progress: Callable[[Progress], None] | None, kept: int = 0) -> Iterator[Budget]:
    """A budget whose messages reach `progress`. Sizes and bounds count `kept` clauses more."""
    with default_progress(progress) as tell:
        state = Progress("starting")
        best: Draft | None = None

        def send(kind: str, value: object) -> None:
            nonlocal state, best
            if kind in ("phase", "notice"):
                state = replace(state, phase=str(value))
            elif isinstance(value, Draft):
                if best and best.rank < value.rank:  # It comes from a search that is behind another.
                    return
                state, best = Progress(state.phase, kept + len(value.clauses), kept + value.bound), value
            elif isinstance(value, Front):
                _, smallest = value.points[0]
                state = Progress(state.phase, len(smallest.clauses), smallest.bound)
            elif isinstance(value, GradeRecord):
                state = replace(state, verdict=words.verdict(value))
            tell(state)

        yield replace(budget, send=send)
