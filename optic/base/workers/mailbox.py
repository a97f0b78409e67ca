"""Collects the messages of several workers, so that one loop in the caller can read them all."""

import queue
from collections.abc import Callable, Iterator

from optic.base.messages import Listener, Message, Tick

_TICK_SECONDS = 0.25
"""The longest time between two messages. The listener may be waiting for its chance to stop the job."""


class Mailbox:
    """The messages of some workers, in the order in which they came. Each worker has a number."""

    def __init__(self) -> None:
        self._queue: queue.SimpleQueue[tuple[int, Message]] = queue.SimpleQueue()

    def listener(self, worker: int) -> Listener:
        """Return the function that posts the messages of the worker numbered `worker`. It is thread-safe."""
        return lambda message: self._queue.put((worker, message))

    def messages(self, longest_wait: Callable[[], float]) -> Iterator[tuple[int, Message]]:
        """Yield each message with its worker's number, forever. A silence gives a `Tick` from worker 0."""
        return iter(lambda: self._next(min(longest_wait(), _TICK_SECONDS)), None)

    def _next(self, seconds: float) -> tuple[int, Message]:
        try:
            return self._queue.get(timeout=seconds)
        except queue.Empty:
            return 0, Tick()
