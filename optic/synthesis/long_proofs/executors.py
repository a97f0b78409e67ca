"""Runs the tasks of a long proof, on this machine's cores or on a Dask cluster.

Either way each task runs in a worker process of its own, so that a solver's crash costs only that task.
"""

import contextlib
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeAlias

from optic.base.budget import Budget
from optic.base.errors import LimitError
from optic.base.progress import Progress
from optic.base.workers import memory, supervisor
from optic.synthesis.long_proofs import jobs
from optic.synthesis.long_proofs.records import Attempt, Cuts, CutSearch, Subproblem

Answer: TypeAlias = Attempt | Cuts | BaseException
_BYTES_PER_CORE = 64 << 20
"""The address space for the stacks of the threads that wait for one worker process."""


def execute(task: Subproblem | CutSearch, watch: Callable[[Progress], None]) -> Answer:
    """Return the result of `task`, or what went wrong. `watch` raises `KeyboardInterrupt` to stop it."""
    outcome = supervisor.run(jobs.answer, task, Budget(send=lambda _: watch(Progress(""))))
    return outcome.failure or outcome.result()


class Executor(Protocol):
    """Runs tasks, each under a key of the caller's choice."""

    @property
    def cores(self) -> int:
        """How many tasks can run at once. That may change."""

    def submit(self, key: Hashable, task: Subproblem | CutSearch) -> None:
        """Start `task`."""

    def finished(self) -> list[tuple[Hashable, Answer]]:
        """Return the answers that have come since the last call."""


class _Local:
    def __init__(self, threads: ThreadPoolExecutor, cores: int, stopping: threading.Event) -> None:
        self._threads, self.cores, self._stopping = threads, cores, stopping
        self._running: dict[Hashable, Future[Answer]] = {}

    def _watch(self, _: Progress) -> None:
        if self._stopping.is_set():
            raise KeyboardInterrupt

    def submit(self, key: Hashable, task: Subproblem | CutSearch) -> None:
        self._running[key] = self._threads.submit(execute, task, self._watch)

    def finished(self) -> list[tuple[Hashable, Answer]]:
        done = [key for key, future in self._running.items() if future.done()]
        return [(key, self._running.pop(key).result()) for key in done]


@contextlib.contextmanager
def local(cores: int) -> Iterator[Executor]:
    """Yield an executor on so many of this machine's `cores`. Its tasks are stopped at the end."""
    stopping, threads = threading.Event(), ThreadPoolExecutor(cores)
    memory.allow_more(cores * _BYTES_PER_CORE)
    try:
        yield _Local(threads, cores, stopping)
    finally:
        stopping.set()
        threads.shutdown(wait=False, cancel_futures=True)


@contextlib.contextmanager
def on_cluster(address: str, stalled: Callable[[str], None]) -> Iterator[Executor]:
    """Yield an executor on the Dask cluster at `address`. `stalled` is told why no task is running."""
    from optic.base.workers import cluster

    class OnCluster:
        @property
        def cores(self) -> int:
            return connection.cores

        def submit(self, key: Hashable, task: Subproblem | CutSearch) -> None:
            connection.submit(key, execute, task)

        def finished(self) -> list[tuple[Hashable, Answer]]:
            if reason := connection.poll():
                raise LimitError(reason)
            answers = connection.finished()
            return [
                (key, LimitError(own.reason) if isinstance(own, cluster.Lost) else own)
                for key, own in answers
            ]

    with cluster.connected(address, stalled) as connection:
        yield OnCluster()
