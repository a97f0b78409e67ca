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
from optic.base.messages import End, Listener, Message, Result, Stop, ignore_message
from optic.base.workers import pool
from optic.base.workers.mailbox import Mailbox
from optic.base.workers.worker import JobRequest, WorkerJob

_FIRST_WORKER, _SECOND_WORKER = 0, 1
"""The sender numbers, in the mailbox, of the persistent worker and of the one that runs beside it."""
_MOST_WORKERS = 4
"""The limit on idle persistent workers. The least recently used one goes, and its owner starts afresh."""
_GRACE_SECONDS = 0.5
"""How long a job that was told to stop may delay the next job. After that its worker is replaced."""
_POLL_SECONDS = 0.0005
"""The time between two checks of whether a job has ended."""


class Settled(Exception):
    """A listener raises this to end the jobs, once it has the results that it needs."""


class SecondJob(NamedTuple):
    """A job for a second worker, which starts if the persistent worker takes longer than `delay` seconds."""

    job: WorkerJob
    argument: Callable[[], object]
    """Makes the job's argument, which is needed only if the job starts."""
    delay: float
    as_news: Callable[[Any], object]
    """Reduces a result of either job to what the other job needs to know of it."""


class _Flag:
    """A flag that one thread sets for another. It has no lock, as Ctrl-C can leave an `Event` locked."""

    is_set = False

    def wait(self, seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not self.is_set and time.monotonic() < end:
            time.sleep(_POLL_SECONDS)
        return self.is_set


class _Slot:
    """The state of a `PersistentWorker`, kept apart so that it can be released after the owner is gone."""

    def __init__(self, forget: WorkerJob) -> None:
        self.worker: pool.Worker | None = None
        self.has_ended = _Flag()
        self.failure: BaseException | None = None
        self.is_in_use, self._forget = False, forget

    def release(self, is_sound: bool = False) -> None:
        """Give up the worker. It goes back to the pool if it is sound and idle, and is killed otherwise."""
        worker, self.worker = self.worker, None
        with contextlib.suppress(ValueError):
            _slots.remove(self)
        if worker and is_sound and worker.alive and self.has_ended.is_set:
            worker.inbox = ignore_message
            worker.tell(JobRequest(self._forget, None, None))
            pool.give_back(worker)
        elif worker:
            worker.kill()


_slots: list[_Slot] = []
"""The slots that have a worker, from the least to the most recently used."""


@atexit.register
def _release_all() -> None:
    for slot in list(_slots):
        slot.release()


class PersistentWorker:
    """A worker that keeps its state between jobs. `forget` is the job that drops that state."""

    def __init__(self, forget: WorkerJob) -> None:
        self._slot, self._forget = _Slot(forget), forget
        weakref.finalize(self, self._slot.release, True).atexit = False

    def warm_up(self) -> None:
        """Start a worker if there is none, so that it loads its modules while the caller prepares a job."""
        if self._slot.worker is None:
            pool.warm_up(self._forget)

    def claim(self) -> bool:
        """Get ready for a job, and return whether the worker is still the one that ran the earlier jobs."""
        slot = self._slot
        slot.is_in_use = True
        is_kept = (
            slot.worker and slot.worker.alive and slot.has_ended.wait(_GRACE_SECONDS) and not slot.failure
        )
        if not is_kept:
            slot.release()
        return bool(is_kept)

    def run(
        self, job: WorkerJob, argument: object, budget: Budget, second_job: SecondJob | None = None
    ) -> None:
        """Run `job`, after a call of `claim`, and perhaps `second_job` beside it, until either ends.

        Results go to `budget.send`, and to the other job as news. Whatever ends the job early is raised here.
        Without a second job, `job` is not expected to read messages, so ending it early kills its worker.
        """
        slot, mailbox, second = self._slot, Mailbox(), None
        second_at = time.monotonic() + second_job.delay if second_job else math.inf

        def longest_wait() -> float:
            return min(budget.remaining, math.inf if second else max(second_at - time.monotonic(), 0))

        try:
            first = self._start(JobRequest(job, argument, budget.quiet()), mailbox.listener(_FIRST_WORKER))
            for sender, message in mailbox.messages(longest_wait):
                if isinstance(message, End) and (sender == _FIRST_WORKER or not _is_limit(message.failure)):
                    if message.failure:
                        raise message.failure
                    return
                if (
                    second_job
                    and isinstance(message, Result)
                    and (other := second if sender == _FIRST_WORKER else first)
                ):
                    other.tell(second_job.as_news(message.value))
                budget.send(message)
                budget.check()
                if second_job and not second and time.monotonic() >= second_at:
                    second = pool.take(mailbox.listener(_SECOND_WORKER))
                    second.start(JobRequest(second_job.job, second_job.argument(), budget.quiet()))
        except Settled:
            pass
        finally:
            if second:
                second.kill()
            if slot.worker and not slot.has_ended.is_set:
                if second_job:
                    slot.worker.tell(Stop())
                else:
                    slot.release()
            slot.is_in_use = False

    def _start(self, order: JobRequest, post: Listener) -> pool.Worker:
        slot, has_ended = self._slot, _Flag()

        def inbox(message: Message) -> None:
            if isinstance(message, End):
                if slot.has_ended is has_ended:  # Otherwise this is the death of an earlier worker.
                    slot.failure = message.failure
                has_ended.is_set = True
            post(message)

        slot.has_ended, slot.failure = has_ended, None
        if slot.worker is None:
            resting = [other for other in _slots if not other.is_in_use]
            while len(resting) >= _MOST_WORKERS:
                resting.pop(0).release(is_sound=True)
            slot.worker = pool.take(inbox)
        with contextlib.suppress(ValueError):
            _slots.remove(slot)
        _slots.append(slot)
        slot.worker.inbox = inbox
        slot.worker.start(order)
        return slot.worker


def _is_limit(failure: BaseException | None) -> bool:
    """Whether a job ran out of memory or time. If the second job does, the first just goes on alone."""
    return isinstance(failure, LimitError | OutOfTime)
