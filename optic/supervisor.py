"""Runs jobs in worker processes, and keeps the last result that each has published.

A BDD operation or a solver's call cannot be stopped from inside Python, and may take all memory. A
process can always be killed, which is what makes the time limit and Ctrl-C hold in every phase. A
worker whose job ends well is kept for the next one, so a program pays for its start only once.
"""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from optic.budget import Budget, OutOfTime
from optic.errors import LimitError, OpticError

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from optic.worker import serve; serve()"
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    # Large bitsets come and go all the time. This keeps glibc from asking the kernel for each one.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}
DIED = "the worker process died, most likely for lack of memory"
_GRACE = 0.1
"""Seconds after the deadline in which a result that is on its way still counts."""
_MOST_IDLE = 8
_MOST_JOBS = 200
_LONG_JOB = 5.0


@dataclass
class Outcome:
    """How a job ended, and the last message of each kind that it sent."""

    last: dict[str, Any] = field(default_factory=dict)
    failure: BaseException | None = None
    """`OutOfTime`, `KeyboardInterrupt` or a `LimitError`, if the job did not run to its end."""

    def result(self, advice: str = "raise the time limit") -> Any:
        """The last result. With none, the reason is raised."""
        if "result" in self.last:
            return self.last["result"]
        if isinstance(self.failure, OutOfTime | None):
            phase = self.last.get("phase", "starting")
            raise LimitError(f"the time limit ran out while {phase}, before there was any result; {advice}")
        raise self.failure

    @property
    def interrupted(self) -> bool:
        return isinstance(self.failure, KeyboardInterrupt)


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self._jobs, self._started = 0, 0.0
        self.inbox: Callable[[str, Any], None] = lambda kind, value: None
        home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *(entry for entry in sys.path if os.path.isabs(entry)), home],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ENVIRONMENT},
            start_new_session=True,  # Ctrl-C is for the caller to handle.
        )
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.owner == os.getpid() and self._process.poll() is None

    @property
    def fresh(self) -> bool:
        """A worker that has done much may hold much memory, and is better replaced."""
        return self._jobs < _MOST_JOBS and time.monotonic() - self._started < _LONG_JOB

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, contextlib.suppress(Exception):
            while True:
                message = pickle.load(pipe)
                self.inbox(*message)
        self.inbox("end", LimitError(DIED))

    def start(self, job: str, argument: object, budget: Budget) -> None:
        self._jobs, self._started = self._jobs + 1, time.monotonic()
        assert self._process.stdin
        with contextlib.suppress(OSError):  # The reader reports a dead worker.
            self._process.stdin.write(pickle.dumps((job, argument, budget.quiet()), pickle.HIGHEST_PROTOCOL))
            self._process.stdin.flush()

    def kill(self) -> None:
        if self.owner != os.getpid():
            return
        with contextlib.suppress(OSError):
            self._process.kill() if sys.platform == "win32" else os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()


_idle: list[_Worker] = []


def warm_up() -> None:
    """Start a worker now, so that it loads while the caller does something else."""
    if not _idle:
        _idle.append(_Worker())


def _take() -> _Worker:
    with contextlib.suppress(IndexError):
        while not (worker := _idle.pop()).alive:
            worker.kill()
        return worker
    return _Worker()


@atexit.register
def shut_down() -> None:
    """End the idle workers."""
    while _idle:
        _idle.pop().kill()


def run(job: str, argument: object, budget: Budget) -> Outcome:
    """Run `module:function` on the argument. Its messages go to `budget.send` as they come."""
    return run_together(job, [(argument, budget)])[0]


def run_together(job: str, calls: Sequence[tuple[object, Budget]]) -> list[Outcome]:
    """Run several calls at once. The first budget's deadline holds for all."""
    messages: queue.SimpleQueue[tuple[int, str, Any]] = queue.SimpleQueue()
    outcomes = [Outcome() for _ in calls]
    busy: dict[int, _Worker] = {}
    stop: BaseException = OutOfTime()
    try:
        for index, (argument, budget) in enumerate(calls):
            busy[index] = _take()
            busy[index].inbox = lambda kind, value, index=index: messages.put((index, kind, value))  # type: ignore[misc]
            busy[index].start(job, argument, budget)
        patience = calls[0][1].extended(_GRACE)
        while busy and patience.remaining:
            try:
                index, kind, value = messages.get(timeout=min(patience.remaining, 0.25))
            except queue.Empty:
                calls[0][1].send("tick", None)
                continue
            outcomes[index].last[kind] = value
            if kind != "end":
                calls[index][1].send(kind, value)
            elif index in busy:
                _finish(busy.pop(index), outcomes[index], value)
    except KeyboardInterrupt as interrupt:
        stop = interrupt
    finally:
        for index, worker in busy.items():
            worker.kill()
            outcomes[index].failure = stop
    return outcomes


def _finish(worker: _Worker, outcome: Outcome, failure: BaseException | None) -> None:
    outcome.failure = failure
    if failure is None and worker.fresh and len(_idle) < _MOST_IDLE:
        _idle.append(worker)
    else:
        worker.kill()
    if isinstance(failure, OpticError) and not isinstance(failure, LimitError):
        raise failure
