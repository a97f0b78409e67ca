"""A worker that one owner keeps between jobs, so that a solver can live on in it."""

import atexit
import contextlib
import queue
import time
import weakref
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from optic.base.budget import Budget, OutOfTime, unheard
from optic.base.errors import LimitError
from optic.base.workers import pool
from optic.base.workers.worker import Order, WorkerJob

STOP = "stop"
"""The news that a job is no longer needed."""
_MOST_RESIDENTS = 4
"""Each is a process. The one that has rested longest makes way, and its owner starts afresh."""
_TICK = 0.25
"""The most seconds between two calls of the listener."""
_WINDING_UP = 0.5
"""Seconds that a job which was told to stop may hold up the next. After that its worker is replaced."""
_LOOK_AGAIN = 0.0005
"""Seconds between two looks at whether that job has ended."""


class Settled(Exception):
    """A listener raises this when it has heard enough."""


class Rival(NamedTuple):
    """A job for another worker, if the resident's takes longer than `delay` seconds."""

    job: WorkerJob
    argument: object
    delay: float
    as_news: Callable[[Any], object]
    """What each job needs to know of the other's result."""


class _Flag:
    """One thread sets it for another. Ctrl-C can leave a `threading.Event` locked, and this has no lock."""

    is_set = False

    def wait(self, seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not self.is_set and time.monotonic() < end:
            time.sleep(_LOOK_AGAIN)
        return self.is_set


class _Lodging:
    """What is left to clear up when a residence goes."""

    def __init__(self, forget: WorkerJob) -> None:
        self.worker: pool.Worker | None = None
        self.has_ended = _Flag()
        self.failure: BaseException | None = None
        self.is_in_use, self._forget = False, forget

    def vacate(self, is_sound: bool = False) -> None:
        worker, self.worker = self.worker, None
        with contextlib.suppress(ValueError):
            _lodgings.remove(self)
        if worker and is_sound and worker.alive and self.has_ended.is_set:
            worker.inbox = unheard
            worker.tell(Order(self._forget, None, None))
            pool.give_back(worker)
        elif worker:
            worker.kill()


_lodgings: list[_Lodging] = []
"""Those that have a worker, the one that was used last at the end."""


@atexit.register
def _vacate_all() -> None:
    for lodging in list(_lodgings):
        lodging.vacate()


class Residence:
    """`forget` is the job that drops what the others have left in a worker."""

    def __init__(self, forget: WorkerJob) -> None:
        self._lodging = _Lodging(forget)
        weakref.finalize(self, self._lodging.vacate, True).atexit = False

    def claim(self) -> bool:
        """Get ready for a job. Returns whether the worker is still the one that ran the earlier ones."""
        own = self._lodging
        own.is_in_use = True
        is_kept = own.worker and own.worker.alive and own.has_ended.wait(_WINDING_UP) and not own.failure
        if not is_kept:
            own.vacate()
        return bool(is_kept)

    def run(self, job: WorkerJob, argument: object, budget: Budget, rival: Rival | None = None) -> None:
        """After `claim`. Results go to `budget.send`, and to the other job as news, until either ends.

        It raises whatever ends the job early. Without a rival, the job is not expected to listen, and then
        loses its worker.
        """
        own, messages = self._lodging, queue.SimpleQueue[tuple[bool, str, Any]]()
        second, rival_at = None, time.monotonic() + rival.delay if rival else 0
        try:
            first = self._start(Order(job, argument, budget.quiet()), messages.put)
            while True:
                is_due = rival is not None and second is None
                wait = min(budget.remaining, _TICK, max(rival_at - time.monotonic(), 0) if is_due else _TICK)
                try:
                    is_own, kind, value = messages.get(timeout=wait)
                except queue.Empty:
                    is_own, kind, value = True, "tick", None
                if kind == "end" and (is_own or not _is_limit(value)):
                    if value:
                        raise value
                    return
                if rival and kind == "result" and (other := second if is_own else first):
                    other.tell(rival.as_news(value))
                budget.send(kind, value)
                budget.check()
                if rival and is_due and time.monotonic() >= rival_at:
                    second = pool.take(partial(_post, messages.put, False))
                    second.start(Order(rival.job, rival.argument, budget.quiet()))
        except Settled:
            pass
        finally:
            if second:
                second.kill()
            if own.worker and not own.has_ended.is_set:
                if rival:
                    own.worker.tell(STOP)
                else:
                    own.vacate()
            own.is_in_use = False

    def _start(self, order: Order, put: Callable[[tuple[bool, str, Any]], None]) -> pool.Worker:
        own, has_ended = self._lodging, _Flag()

        def inbox(kind: str, value: Any) -> None:
            if kind == "end":
                if own.has_ended is has_ended:  # Otherwise this is the death of an earlier worker.
                    own.failure = value
                has_ended.is_set = True
            put((True, kind, value))

        own.has_ended, own.failure = has_ended, None
        if own.worker is None:
            resting = [other for other in _lodgings if not other.is_in_use]
            while len(resting) >= _MOST_RESIDENTS:
                resting.pop(0).vacate(is_sound=True)
            own.worker = pool.take(inbox)
        with contextlib.suppress(ValueError):
            _lodgings.remove(own)
        _lodgings.append(own)
        own.worker.inbox = inbox
        own.worker.start(order)
        return own.worker


def _post(put: Callable[[tuple[bool, str, Any]], None], is_own: bool, kind: str, value: Any) -> None:
    put((is_own, kind, value))


def _is_limit(failure: BaseException | None) -> bool:
    """A rival that runs out of memory or time only leaves the work to the resident."""
    return isinstance(failure, LimitError | OutOfTime)
