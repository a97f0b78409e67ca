"""Long computations that run one step at a time, so that several of them can take turns."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Generic, TypeVar

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import LimitError

T = TypeVar("T")
_REPORT_SECONDS, _REPORT_DELAY_FACTOR = 0.4, 8
"""A result is reported after this many seconds, or after this many times as long as the last report took."""


class Steps(Generic[T]):
    """Advances an iterator on request. `taken` counts the steps, and `latest` is the last value yielded."""

    def __init__(self, iterator: Iterator[T], latest: T) -> None:
        self._iterator = iterator
        self.latest = latest
        self.taken = 0
        self.finished = False

    def step(self) -> None:
        """Take one more step, or set `finished` if there is none."""
        try:
            self.latest = next(self._iterator)
            self.taken += 1
        except StopIteration:
            self.finished = True

    def close(self) -> None:
        """Give up the remaining steps, and let the work release what it holds."""
        self.finished = True
        if isinstance(self._iterator, Generator):
            self._iterator.close()


def reported(steps: Iterable[object], result: Callable[[], T], budget: Budget) -> Iterator[T]:
    """Run `steps`, and yield the `result` so far from time to time and at the end.

    It is also yielded before a limit that the steps reach is raised.
    """
    due = time.monotonic() + _REPORT_SECONDS
    try:
        for _ in steps:
            budget.check()
            if (start := time.monotonic()) >= due:
                yield result()
                now = time.monotonic()
                due = now + max(_REPORT_SECONDS, _REPORT_DELAY_FACTOR * (now - start))
    except (OutOfTime, LimitError):
        yield result()
        raise
    yield result()
