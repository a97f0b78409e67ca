"""A worker that one owner keeps between jobs, so that a solver can live on in it."""

import atexit
import contextlib
import math
import time
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import LimitError
from optic.base.messages import End, Listener, Message, Result, Stop, unheard
from optic.base.workers import pool
from optic.base.workers.mailbox import Mailbox
from optic.base.workers.worker import Order, WorkerJob

_OWN, _OTHER = 0, 1
"""The numbers, in the mailbox, of the persistent worker and of the one that runs beside it."""
_MOST_WORKERS = 4
"""Each is a process. The one that has rested longest makes way, and its owner starts afresh."""
_WINDING_UP = 0.5
"""Seconds that a job which was told to stop may hold up the next. After that its worker is replaced."""
_LOOK_AGAIN = 0.0005
"""Seconds between two looks at whether that job has ended."""


class Settled(Exception):
    """A listener raises this when it has heard enough."""


class SecondJob(NamedTuple):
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


class _Slot:
    """What is left to clear up when a residence goes."""

    def __init__(self, forget: WorkerJob) -> None:
        self.worker: pool.Worker | None = None
        self.has_ended = _Flag()
        self.failure: BaseException | None = None
        self.is_in_use, self._forget = False, forget

    def release(self, is_sound: bool = False) -> None:
        worker, self.worker = self.worker, None
        with contextlib.suppress(ValueError):
            _slots.remove(self)
        if worker and is_sound and worker.alive and self.has_ended.is_set:
            worker.inbox = unheard
            worker.tell(Order(self._forget, None, None))
            pool.give_back(worker)
        elif worker:
            worker.kill()


_slots: list[_Slot] = []
"""Those that have a worker, the one that was used last at the end."""


@atexit.register
def _release_all() -> None:
    for slot in list(_slots):
        slot.release()


class PersistentWorker:
    """`forget` is the job that drops what the others have left in a worker."""

    def __init__(self, forget: WorkerJob) -> None:
        self._slot = _Slot(forget)
        weakref.finalize(self, self._slot.release, True).atexit = False

    def claim(self) -> bool:
        """Get ready for a job. Returns whether the worker is still the one that ran the earlier ones."""
        own = self._slot
        own.is_in_use = True
        is_kept = own.worker and own.worker.alive and own.has_ended.wait(_WINDING_UP) and not own.failure
        if not is_kept:
            own.release()
        return bool(is_kept)

    def run(
        self, job: WorkerJob, argument: object, budget: Budget, second_job: SecondJob | None = None
    ) -> None:
        """After `claim`. Results go to `budget.send`, and to the other job as news, until either ends.

        It raises whatever ends the job early. Without a rival, the job is not expected to listen, and then
        loses its worker.
        """
        own, mailbox, second = self._slot, Mailbox(), None
        second_at = time.monotonic() + second_job.delay if second_job else math.inf

        def longest_wait() -> float:
            return min(budget.remaining, math.inf if second else max(second_at - time.monotonic(), 0))

        try:
            first = self._start(Order(job, argument, budget.quiet()), mailbox.listener(_OWN))
            for sender, message in mailbox.messages(longest_wait):
                if isinstance(message, End) and (sender == _OWN or not _is_limit(message.failure)):
                    if message.failure:
                        raise message.failure
                    return
                if (
                    second_job
                    and isinstance(message, Result)
                    and (other := second if sender == _OWN else first)
                ):
                    other.tell(second_job.as_news(message.value))
                budget.send(message)
                budget.check()
                if second_job and not second and time.monotonic() >= second_at:
                    second = pool.take(mailbox.listener(_OTHER))
                    second.start(Order(second_job.job, second_job.argument, budget.quiet()))
        except Settled:
            pass
        finally:
            if second:
                second.kill()
            if own.worker and not own.has_ended.is_set:
                if second_job:
                    own.worker.tell(Stop())
                else:
                    own.release()
            own.is_in_use = False

    def _start(self, order: Order, post: Listener) -> pool.Worker:
        own, has_ended = self._slot, _Flag()

        def inbox(message: Message) -> None:
            if isinstance(message, End):
                if own.has_ended is has_ended:  # Otherwise this is the death of an earlier worker.
                    own.failure = message.failure
                has_ended.is_set = True
            post(message)

        own.has_ended, own.failure = has_ended, None
        if own.worker is None:
            resting = [other for other in _slots if not other.is_in_use]
            while len(resting) >= _MOST_WORKERS:
                resting.pop(0).release(is_sound=True)
            own.worker = pool.take(inbox)
        with contextlib.suppress(ValueError):
            _slots.remove(own)
        _slots.append(own)
        own.worker.inbox = inbox
        own.worker.start(order)
        return own.worker


def _is_limit(failure: BaseException | None) -> bool:
    """A rival that runs out of memory or time only leaves the work to the resident."""
    return isinstance(failure, LimitError | OutOfTime)
