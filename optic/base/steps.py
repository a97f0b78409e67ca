"""Long computations that run one step at a time, so that several of them can take turns."""

from collections.abc import Generator, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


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
