"""Long work that is done a step at a time, so that several pieces of it can take turns."""

from collections.abc import Generator, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


class Steps(Generic[T]):
    """Runs an iterator by hand. `taken` counts its steps, and `latest` is what the last one gave."""

    def __init__(self, iterator: Iterator[T], latest: T) -> None:
        self._iterator = iterator
        self.latest = latest
        self.taken = 0
        self.finished = False

    def step(self) -> None:
        """Do one more step, or find that there is none."""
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
