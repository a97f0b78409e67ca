"""Runs a batch on a Dask cluster. It behaves as a local batch does, Ctrl-C included.

Dask cannot interrupt a task. So each job checks a few times a second whether it is still wanted, and sends
its progress back as an event. Dask gives a dead worker's job to another worker, and fails a job on which
several have died.
"""

import contextlib
import logging
import os
import pkgutil
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple
from functools import partial
from typing import Any

from optic.base.errors import InputError
from optic.base.progress import Progress
from optic.base.version import VERSION
from optic.cli.batching.batch import Batch
from optic.cli.batching.jobs import Done, Job, execute

_CONNECT_SECONDS = 10
"""How long to wait for the scheduler to answer. A wrong address should not take longer to notice."""
_WITHOUT_WORKERS_SECONDS = 120
"""How long to wait for a worker: enough for a cluster to restart its workers, or to scale up from none."""
_STOPPING_SECONDS = 10
"""How long the running jobs get to send their best results after Ctrl-C. Under a second is usual."""
_REPORT_SECONDS = 0.25
"""The least time between two messages of one job to the scheduler, which must serve all the others too."""
_POLL_SECONDS = 0.1
"""The time between two polls of the jobs and the workers."""
_VERSION_NAME = "optic:__version__"
_SCHEDULER_GONE = "the Dask scheduler has gone; start it and run this again"
_NO_WORKERS = f"the cluster had no worker for {_WITHOUT_WORKERS_SECONDS} s; start some and run this again"


def on_cluster(jobs: Sequence[Job], address: str, batch: Batch) -> None:
    """Run `jobs` on the workers of the scheduler at `address`, and report each result to `batch`."""
    try:
        from distributed import Client, Event
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is the extra 'dask': pip install distributed"
        ) from None
    with _without_logs(), contextlib.ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS))
            _check_scheduler(client)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        topic = f"optic-{os.urandom(8).hex()}"
        client.subscribe_topic(topic, partial(_on_progress, batch))
        waiting: dict[Any, Job] = {}
        try:
            _wait(client, jobs, partial(_submit, client, topic), waiting, batch)
        except KeyboardInterrupt:
            Event(topic, client).set()
            deadline = time.monotonic() + _STOPPING_SECONDS
            while waiting and _workers(client) and time.monotonic() < deadline:
                _collect(waiting, batch)
                time.sleep(_POLL_SECONDS)
            raise


def _on_progress(batch: Batch, event: Any) -> None:
    _time, (name, *fields) = event
    batch.progressed(name, Progress(*fields))


@contextlib.contextmanager
def _without_logs() -> Iterator[None]:
    """Disable logging.

    Dask logs a traceback for each lost connection, which the batch reports in one line.
    """
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


def _check_version(who: str, answer: object) -> None:
    """Raise `InputError` unless `answer`, the version of optic that `who` reported, is this version.

    A scheduler or a worker that cannot unpickle a job shuts down. So each is asked for its version first,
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


def _submit(client: Any, topic: str, job: Job) -> Any:
    return client.submit(_execute, job, topic, pure=False)


def _wait(
    client: Any, jobs: Sequence[Job], submit: Callable[[Job], Any], waiting: dict[Any, Job], batch: Batch
) -> None:
    """Submit `jobs` once some worker has passed its version check, and collect their results."""
    unsent, checked, had_workers_at, has_reported_stall = list(jobs), set[str](), time.monotonic(), False
    while unsent or waiting:
        workers = _workers(client)
        if workers is None or (not workers and time.monotonic() - had_workers_at > _WITHOUT_WORKERS_SECONDS):
            _collect(waiting, batch)
            for job in [*unsent, *waiting.values()]:
                batch.report(job, Done(None, error=_SCHEDULER_GONE if workers is None else _NO_WORKERS))
            return
        if workers - checked:
            checked |= _check_workers(client, workers - checked)
        while unsent and checked:
            waiting[submit(unsent[0])] = unsent[0]
            del unsent[0]
        _collect(waiting, batch)
        if workers:
            had_workers_at, has_reported_stall = time.monotonic(), False
        elif (unsent or waiting) and not has_reported_stall:
            has_reported_stall = True
            batch.stalled(
                f"waiting for workers: the cluster has none; giving up in {_WITHOUT_WORKERS_SECONDS} s"
            )
        time.sleep(_POLL_SECONDS)


def _workers(client: Any) -> set[str] | None:
    """Return the workers' addresses, or None if the scheduler is gone.

    Dask then forgets the client's jobs.
    """
    try:
        return set(client.nthreads()) if client.status == "running" else None
    except (OSError, AttributeError):  # The client may lose its scheduler after the test of its status.
        return None


def _collect(waiting: dict[Any, Job], batch: Batch) -> None:
    for future in [future for future in waiting if future.done()]:
        try:
            done = future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:  # The worker that held the result has died, and Dask runs the job again.
            continue
        except Exception as error:
            lost = f"the cluster lost this job: {type(error).__name__}: {error}"
            done = Done(None, error=lost if future.client.status == "running" else _SCHEDULER_GONE)
        if done:
            batch.report(waiting[future], done)
        del waiting[future]


def _execute(job: Job, topic: str) -> Done | None:
    """Run one job on a Dask worker. Return None if the batch was stopped before the job began."""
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
            worker.log_event(topic, [job.name, *astuple(progress)])

    return None if stopping.is_set() else execute(job, watch)
