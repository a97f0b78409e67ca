"""Runs functions on an existing Dask cluster, for `optic batch` and for long proofs.

Dask cannot interrupt a task. So each task checks a few times a second whether it is still wanted, and may
send its progress back as an event. Dask gives a dead worker's task to another worker, and fails a task on
which several have died.
"""

import contextlib
import logging
import os
import pkgutil
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import astuple
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from optic.base.errors import InputError
from optic.base.options import option
from optic.base.progress import WAITING_FOR_WORKERS, WITHOUT_WORKERS_SECONDS, Progress
from optic.base.version import VERSION

Function: TypeAlias = Callable[[Any, Callable[[Progress], None]], Any]
"""A function of one argument and of a callback. It calls that often, which may raise `KeyboardInterrupt`."""

_CONNECT_SECONDS = 10
"""How long to wait for the scheduler to answer. A wrong address should not take longer to notice."""
_REPORT_SECONDS = 0.25
"""The least time between two messages of one task to the scheduler, which must serve all the others too."""
_POLL_SECONDS = 0.1
"""The time between two polls of the workers."""
_VERSION_NAME = "optic:__version__"
_SCHEDULER_GONE = "the Dask scheduler has gone; start it and run this again"
_NO_WORKERS = f"the cluster had no worker for {WITHOUT_WORKERS_SECONDS} s; start some and run this again"


class Lost(NamedTuple):
    """Stands for the result of a task that the cluster could not finish."""

    reason: str


class Connection:
    """The tasks of one client. They are sent once some worker has passed its version check."""

    def __init__(self, client: Any, topic: str, stalled: Callable[[str], None]) -> None:
        self._client, self._topic, self._stalled = client, topic, stalled
        self._unsent: dict[Hashable, tuple[Function, object, str]] = {}
        self._sent: dict[Hashable, Any] = {}
        self._checked: set[str] = set()
        self._had_workers_at, self._has_reported_stall, self._poll_due = time.monotonic(), False, 0.0
        self.cores = 0
        """The number of tasks that the cluster could run at once, as of the last poll."""

    def submit(self, key: Hashable, function: Function, argument: object, name: str = "") -> None:
        """Have a worker call `function` on `argument`. Its progress is passed on if the task has a `name`."""
        self._unsent[key] = function, argument, name
        self._send()

    def _send(self) -> None:
        while self._unsent and self._checked:
            key, (function, argument, name) = next(iter(self._unsent.items()))
            call = partial(function, argument)  # Dask would look through a plain argument for its own keys.
            self._sent[key] = self._client.submit(_execute, call, name, self._topic, pure=False)
            del self._unsent[key]

    def poll(self) -> str | None:
        """Look at the workers, and send any tasks that have waited for one. Return why to give up, if so."""
        if (now := time.monotonic()) < self._poll_due:
            return None
        workers, self._poll_due = _workers(self._client), now + _POLL_SECONDS
        if workers is None:
            return _SCHEDULER_GONE
        if workers.keys() - self._checked:
            self._checked |= _check_workers(self._client, workers.keys() - self._checked)
        self.cores = sum(threads for address, threads in workers.items() if address in self._checked)
        self._send()
        if workers:
            self._had_workers_at, self._has_reported_stall = now, False
        elif not self._has_reported_stall:
            self._had_workers_at, self._has_reported_stall = now, True
            self._stalled(WAITING_FOR_WORKERS)
        return _NO_WORKERS if now - self._had_workers_at > WITHOUT_WORKERS_SECONDS else None

    def finished(self) -> Iterator[tuple[Hashable, Any]]:
        """Yield the key and the result of each ended task. That is None if `stop` came before it began.

        If Ctrl-C stops the caller while it handles a result, the next call yields that result again.
        """
        for key, future in [(key, future) for key, future in self._sent.items() if future.done()]:
            try:
                result = future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:  # The worker that held the result has died, and Dask runs the task again.
                continue
            except Exception as error:
                lost = f"the cluster lost this job: {type(error).__name__}: {error}"
                result = Lost(lost if self._client.status == "running" else _SCHEDULER_GONE)
            yield key, result
            del self._sent[key]

    @property
    def is_working(self) -> bool:
        """Whether some task has been sent and not collected, and there are workers to finish it."""
        return bool(self._sent and _workers(self._client))

    def stop(self) -> None:
        """Ask all tasks to stop. The callback of each running one then raises `KeyboardInterrupt`."""
        from distributed import Event

        Event(self._topic, self._client).set()


@contextlib.contextmanager
def connected(
    address: str, stalled: Callable[[str], None], progressed: Callable[[str, Progress], None] | None = None
) -> Iterator[Connection]:
    """Yield a connection to the scheduler at `address`. Tasks that are left at the end are cancelled.

    `stalled` is told when there is no worker, and `progressed` gets the progress of each task with a name.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f"{option('scheduler')} needs Dask, which is the extra 'dask': pip install distributed"
        ) from None
    with _without_logs(), contextlib.ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
            _check_scheduler(client)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        topic = f"optic-{os.urandom(8).hex()}"
        if progressed:
            client.subscribe_topic(topic, partial(_on_progress, progressed))
        yield Connection(client, topic, stalled)


def _on_progress(progressed: Callable[[str, Progress], None], event: Any) -> None:
    _time, (name, *fields) = event
    progressed(name, Progress(*fields))


@contextlib.contextmanager
def _without_logs() -> Iterator[None]:
    """Disable logging.

    Dask logs a traceback for each lost connection, which optic reports in one line.
    """
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


def _check_version(who: str, answer: object) -> None:
    """Raise `InputError` unless `answer`, the version of optic that `who` reported, is this version.

    A scheduler or a worker that cannot unpickle a task shuts down. So each is asked for its version first,
    through a function of the standard library.
    """
    if answer != VERSION:
        has = f"has optic {answer}" if isinstance(answer, str) else f"cannot import optic ({answer})"
        raise InputError(f"{who} {has}; install optic {VERSION} on the scheduler and on every worker")


def _check_scheduler(client: Any) -> None:
    try:
        answer = client.run_on_scheduler(pkgutil.resolve_name, _VERSION_NAME)
    except (ImportError, AttributeError) as error:
        answer = error
    _check_version("the Dask scheduler", answer)


def _check_workers(client: Any, addresses: set[str]) -> set[str]:
    """Check the version of optic on the workers at `addresses`, and return those that answered."""
    try:
        answers = client.run(pkgutil.resolve_name, _VERSION_NAME, workers=list(addresses), on_error="return")
    except OSError:
        return set()
    answered = {address for address, answer in answers.items() if not isinstance(answer, OSError)}
    for address in sorted(answered):
        _check_version(f"the Dask worker {address}", answers[address])
    return answered


def _workers(client: Any) -> dict[str, int] | None:
    """Return the number of threads of each worker by its address, or None if the scheduler is gone.

    Dask then forgets the client's tasks.
    """
    try:
        return dict(client.nthreads()) if client.status == "running" else None
    except (OSError, AttributeError):  # The client may lose its scheduler after the test of its status.
        return None


def _execute(function: Callable[[Callable[[Progress], None]], object], name: str, topic: str) -> object:
    """Run one task on a Dask worker. Return None if it was stopped before it began."""
    from distributed import Event, get_client, get_worker

    worker = get_worker()
    stopping, key = Event(topic, get_client()), worker.get_current_task()
    reported_at = 0.0

    def watch(progress: Progress) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at >= _REPORT_SECONDS:
            reported_at = time.monotonic()
            # A task is cancelled when its client has gone, as after a kill.
            if worker.state.tasks[key].state == "cancelled" or stopping.is_set():
                raise KeyboardInterrupt
            if name:
                worker.log_event(topic, [name, *astuple(progress)])

    return None if stopping.is_set() else function(watch)
