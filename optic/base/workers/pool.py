"""The caller's handles on worker processes. A worker whose job succeeds is reused, so few are started."""

import atexit
import contextlib
import os
import pickle
import queue
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Sequence
from typing import BinaryIO

from optic.base.budget import Budget
from optic.base.messages import End, Listener, ignore_message
from optic.base.version import PACKAGE_FOLDER
from optic.base.workers import failures, processes
from optic.base.workers.worker import JOB_BEGINS, JobRequest, serve

_BOOT = (
    "import sys; sys.path[:] = sys.argv[1:-3]; "
    "from optic.base.workers.worker import serve; serve(*sys.argv[-3:])"
)
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"}
_MOST_IDLE = 8
"""The most workers that are kept waiting for a job. Each holds 30 to 200 MB."""
_MOST_JOBS = 200
"""The most jobs that one worker runs. Libraries keep a little memory from each job."""
_LONG_JOB = 5.0
"""Seconds. After a longer job a worker may hold much memory, and a new one costs little beside it."""
_TAIL_BYTES = 16_000
"""Bytes kept from the end of a worker's standard error: room for the tracebacks of a few threads."""
_DYING_SECONDS = 1.0
"""How long a worker that has closed its pipes gets to exit."""


def _new_python(shared: Sequence[int]) -> processes.Process:
    path = [*filter(os.path.isabs, sys.path), os.path.dirname(PACKAGE_FOLDER)]
    flags = ["-OO"] * (sys.flags.optimize > 1)  # Without docstrings a kernel has other bytecode.
    return processes.start(
        [sys.executable, *flags, "-c", _BOOT, *path], shared, {**os.environ, **_ENVIRONMENT}
    )


def _forked(shared: Sequence[int], private: Sequence[int]) -> processes.Process:
    def run() -> None:
        sys.path[:] = filter(os.path.isabs, sys.path)
        serve(*map(str, shared))

    return processes.copy(run, private, _ENVIRONMENT)


class Worker:
    """One worker process. Its messages go to `inbox`, which is called in another thread."""

    def __init__(self, inbox: Listener = ignore_message, copied: bool = False) -> None:
        self.inbox = inbox
        self._owner = os.getpid()
        self._jobs, self._started, self._stderr_tail = 0, 0.0, b""
        (its_orders, orders), (messages, its_messages), (its_lifeline, lifeline) = (
            processes.pipe() for _ in range(3)
        )
        self._orders, self._lifeline = os.fdopen(orders, "wb"), os.fdopen(lifeline, "wb")
        received, shared = os.fdopen(messages, "rb"), (its_orders, its_messages, its_lifeline)
        try:
            self._process = _forked(shared, (orders, messages, lifeline)) if copied else _new_python(shared)
        finally:
            for descriptor in shared:
                os.close(descriptor)
        self._unsent: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        try:
            _all.add(self)
            self._stderr_reader = threading.Thread(target=self._read_stderr, daemon=True)
            self._stderr_reader.start()
            threading.Thread(target=self._send, daemon=True).start()
            threading.Thread(target=self._receive, args=(received,), daemon=True).start()
        except BaseException:  # The threads that have started would keep the process alive for nobody.
            self.kill()
            raise

    @property
    def alive(self) -> bool:
        """Whether the worker runs and belongs to this process. A forked child cannot use its parent's."""
        return self._owner == os.getpid() and self._process.poll() is None

    @property
    def fresh(self) -> bool:
        """Whether the worker is worth reusing. After many jobs or a long one, it may hold much memory."""
        return self._jobs < _MOST_JOBS and time.monotonic() - self._started < _LONG_JOB

    def _read_stderr(self) -> None:
        assert self._process.stderr
        with self._process.stderr as stream:
            while chunk := os.read(stream.fileno(), _TAIL_BYTES):
                self._stderr_tail = (self._stderr_tail + chunk).rpartition(JOB_BEGINS)[2][-_TAIL_BYTES:]

    def _receive(self, pipe: BinaryIO) -> None:
        try:
            with pipe:
                while True:
                    message = pickle.load(pipe)  # The inbox may change while this waits.
                    self.inbox(message)
        except (EOFError, pickle.UnpicklingError):
            self._stderr_reader.join(_DYING_SECONDS)
            stderr_tail = self._stderr_tail.decode(errors="replace")
            self.inbox(End(failures.of_death(*processes.wait(self._process), stderr_tail)))
        except Exception as error:
            self.inbox(End(failures.explained(error)))

    def start(self, order: JobRequest) -> None:
        """Send the worker a job. If the worker is dead, `inbox` gets an `End` that says so."""
        self._jobs, self._started = self._jobs + 1, time.monotonic()
        self.tell(order)

    def tell(self, news: object) -> None:
        """Send `news`, which the job reads with `Budget.news`.

        This never blocks, since a worker reads nothing while its solver is busy.
        """
        self._unsent.put(pickle.dumps(news, pickle.HIGHEST_PROTOCOL))

    def _send(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            while data := self._unsent.get():
                self._orders.write(data)
                self._orders.flush()

    def kill(self) -> None:
        """Kill the worker, and any program that it has started."""
        if self._owner != os.getpid():
            return
        processes.end_with_descendants(self._process.pid)
        self._process.kill()
        self._process.wait()
        self._unsent.put(b"")
        for pipe in (self._orders, self._lifeline):
            with contextlib.suppress(OSError):
                pipe.close()

    def disown(self) -> None:
        """Release the pipes in a forked child, or the worker would not notice the end of its caller."""
        with open(os.devnull, "wb") as nowhere:
            for pipe in (self._orders, self._lifeline):
                if not pipe.closed:
                    os.dup2(nowhere.fileno(), pipe.fileno(), inheritable=False)


_idle: list[Worker] = []
_all: "weakref.WeakSet[Worker]" = weakref.WeakSet()


def _disown_all() -> None:
    for worker in list(_all):
        worker.disown()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_all)


def warm_up(job: Callable[[None, Budget], Iterable[object]], may_copy: bool = False) -> None:
    """Start a worker on a job that loads libraries, so that it does so while the caller reads its input."""
    if not _idle:
        worker = Worker(copied=may_copy and processes.can_be_copied())
        worker.start(JobRequest(job, None, None))
        _idle.append(worker)


def take(inbox: Listener) -> Worker:
    """Return an idle worker or a new one, whose messages go to `inbox`."""
    with contextlib.suppress(IndexError):
        while not (worker := _idle.pop()).alive:
            worker.kill()
        worker.inbox = inbox
        if worker.alive:  # If it has just died, its `End` may have gone to the previous inbox.
            return worker
        worker.inbox = ignore_message
        worker.kill()
    return Worker(inbox)


def give_back(worker: Worker) -> None:
    """Keep a worker whose job has ended well, if it is worth keeping."""
    if worker.fresh and len(_idle) < _MOST_IDLE:
        _idle.append(worker)
    else:
        worker.kill()


@atexit.register
def shut_down() -> None:
    """End the idle workers."""
    while _idle:
        _idle.pop().kill()
