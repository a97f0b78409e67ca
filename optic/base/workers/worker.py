"""The worker process from the inside: it runs jobs, and sends back each result as it comes.

`optic.base.workers.supervisor` is the other end. They talk through pipes of their own, never through the
standard streams: Python, its start-up files and the solvers all print, and on Windows a thread that
waits on standard input hangs the import of NumPy (NumPy's issue 24290).
"""

import contextlib
import faulthandler
import gc
import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple, NoReturn, TypeAlias

from optic.base.budget import Budget
from optic.base.messages import End, Message, Phase, Result
from optic.base.workers import failures, memory, processes

WorkerJob: TypeAlias = Callable[[Any, Budget], Iterable[object]]

JOB_BEGINS = b"\0"
"""Marks the start of a job on standard error. Earlier output says nothing of why this job died."""
_RECURSION_DEPTH = 100_000
"""Python frames. BDD recursions go a few frames deep for each variable."""
_SWITCH_INTERVAL = 0.0005
"""Seconds. Solvers' threads need the interpreter often but briefly, and would idle for the usual 5 ms."""
_COLLECTION_THRESHOLD = 200_000
"""New objects between collections. Clauses come by the million and form no cycles."""
_REMOVAL_TRIES = 5
"""How often the job's folder is removed. The job may still be making files in it during a removal."""


class JobRequest(NamedTuple):
    """A job to run. Without a budget it only loads libraries, and nobody waits for its end."""

    job: WorkerJob
    argument: object
    budget: Budget | None


def serve(orders: str, messages: str, lifeline: str) -> NoReturn:
    """Run orders until the caller is gone. The arguments name the pipes, as `processes.start` does."""
    faulthandler.enable()  # A crash then leaves a traceback on standard error, which the caller keeps.
    memory.enforce_limit()
    memory.keep_freed_blocks()
    sys.setrecursionlimit(_RECURSION_DEPTH)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.set_threshold(_COLLECTION_THRESHOLD)
    outbox = _Outbox(os.fdopen(processes.inherited(messages), "wb"))
    lifeline_descriptor = processes.inherited(lifeline)
    inbox: queue.SimpleQueue[JobRequest] = queue.SimpleQueue()
    pipe = os.fdopen(processes.inherited(orders), "rb")
    unread_news: list[object] = []
    threading.Thread(target=_listen, args=(pipe, inbox, unread_news), daemon=True).start()

    def news() -> list[object]:
        time.sleep(_SWITCH_INTERVAL)  # A solver may have held the interpreter, so that nothing was read.
        return [unread_news.pop(0) for _ in range(len(unread_news))]

    while True:
        job, argument, budget = inbox.get()
        if budget is None:
            with contextlib.suppress(Exception):  # The real job will meet the same error, and report it.
                list(job(argument, Budget()))
        else:
            os.write(2, JOB_BEGINS)
            _die_with_caller(lifeline_descriptor, at_once=budget.scratch is None)
            outbox.send(End(run(job, argument, replace(budget, send=outbox.send, news=news))))


def run(
    job: Callable[[Any, Budget], Iterable[object]], argument: object, budget: Budget
) -> BaseException | None:
    """Send each of the job's results, and return what ended it early, if anything did."""
    try:
        for result in job(argument, budget):
            budget.send(Result(result))
    except Exception as error:
        return failures.explained(error)
    return None


class _Outbox:
    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        self._phase: Phase | None = None

    def send(self, message: Message) -> None:
        """Send a message, unless it only repeats the phase."""
        if isinstance(message, Phase) and message == self._phase:
            return
        if not isinstance(message, Result):
            self._phase = message if isinstance(message, Phase) else None
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with self._lock:
            try:
                self._pipe.write(data)
                self._pipe.flush()
            except OSError:  # The caller is gone, and `_listen` is clearing up.
                threading.Event().wait()


def _listen(pipe: BinaryIO, inbox: "queue.SimpleQueue[JobRequest]", unread_news: list[object]) -> NoReturn:
    """Take in orders and news. When the caller is gone, end any solver, remove its files and exit."""
    scratch = None
    try:
        while True:
            order = pickle.load(pipe)
            if not isinstance(order, JobRequest):
                unread_news.append(order)
                continue
            unread_news.clear()
            scratch = order.budget.scratch if order.budget else None
            inbox.put(order)
    except (EOFError, pickle.UnpicklingError):
        processes.end_programs()
        if scratch:
            _remove(scratch)
        processes.end_with_descendants(os.getpid())
    except BaseException:
        sys.excepthook(*sys.exc_info())
        sys.stderr.flush()
    finally:
        os._exit(1)


def _remove(folder: str) -> None:
    import shutil

    for _ in range(_REMOVAL_TRIES):
        shutil.rmtree(folder, ignore_errors=True)


def _die_with_caller(lifeline: int, at_once: bool) -> None:
    """If `at_once`, have Linux end this process when the caller's end of the `lifeline` pipe closes.

    `_listen` cannot run while CaDiCaL or CUDD holds the interpreter, which may be for hours. So the exit is
    left to `_listen` only where there are files to remove, and then the job is waiting for another program.
    """
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC if at_once else 0)
