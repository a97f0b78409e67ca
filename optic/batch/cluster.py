"""A batch on a Dask cluster. It behaves as a local one does, Ctrl-C included.

Dask cannot interrupt a task. So each job looks a few times a second whether it is still wanted, and
sends its progress back as an event. Dask gives a dead worker's job to another, and fails a job on
which several have died.
"""

import os
import time
from collections.abc import Sequence
from dataclasses import astuple
from functools import partial
from typing import Any

from optic.batch.jobs import Done, Job, execute
from optic.batch.ledger import Batch
from optic.model.errors import InputError
from optic.model.progress import Progress

_CONNECT_SECONDS = 10
"""For an answer from the scheduler. A wrong address should not take longer to notice."""
_WITHOUT_WORKERS_SECONDS = 120
"""Long enough for a cluster to restart its workers, or to scale up from none."""
_STOPPING_SECONDS = 10
"""For the running jobs to send their best after Ctrl-C. It usually takes under a second."""
_LOOK_SECONDS = 0.25
"""Between two messages of one job to the scheduler, which must serve all the others too."""
_POLL_SECONDS = 0.1
"""Between two looks at the jobs and the workers."""


def on_cluster(jobs: Sequence[Job], address: str, batch: Batch) -> None:
    """Run the jobs on the workers of this scheduler."""
    try:
        from distributed import Client, Event
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is the extra 'dask': pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        topic = f"optic-{os.urandom(8).hex()}"
        client.subscribe_topic(topic, partial(_hear, batch))
        waiting: dict[Any, Job] = {}
        try:
            for job in jobs:
                waiting[client.submit(_execute, job, topic, pure=False)] = job
            _wait(client, waiting, batch)
        except KeyboardInterrupt:
            Event(topic, client).set()
            deadline = time.monotonic() + _STOPPING_SECONDS
            while waiting and _has_workers(client) and time.monotonic() < deadline:
                _collect(waiting, batch)
                time.sleep(_POLL_SECONDS)
            raise


def _hear(batch: Batch, event: Any) -> None:
    _time, (name, *fields) = event
    batch.progressed(name, Progress(*fields))


def _wait(client: Any, waiting: dict[Any, Job], batch: Batch) -> None:
    staffed_at, told = time.monotonic(), False
    while waiting:
        _collect(waiting, batch)
        if _has_workers(client):
            staffed_at, told = time.monotonic(), False
        elif time.monotonic() - staffed_at > _WITHOUT_WORKERS_SECONDS:
            error = (
                f"the cluster had no worker for {_WITHOUT_WORKERS_SECONDS} s; start some and run this again"
            )
            for job in waiting.values():
                batch.report(job, Done(None, error=error))
            return
        elif waiting and not told:
            told = True
            batch.stalled(
                f"waiting for workers: the cluster has none; giving up in {_WITHOUT_WORKERS_SECONDS} s"
            )
        time.sleep(_POLL_SECONDS)


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:
        return False


def _collect(waiting: dict[Any, Job], batch: Batch) -> None:
    for future in [future for future in waiting if future.done()]:
        try:
            done = future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:  # Its worker died with the result, which is being made again.
            continue
        except Exception as error:
            done = Done(None, error=f"the cluster lost this job: {type(error).__name__}: {error}")
        if done:
            batch.report(waiting[future], done)
        del waiting[future]


def _execute(job: Job, topic: str) -> Done | None:
    """One job, on a Dask worker. None means that the batch was stopped before the job began."""
    from distributed import Event, get_client, get_worker

    worker = get_worker()
    stopping, key = Event(topic, get_client()), worker.get_current_task()
    looked_at = 0.0

    def watch(progress: Progress) -> None:
        nonlocal looked_at
        if time.monotonic() - looked_at >= _LOOK_SECONDS:
            looked_at = time.monotonic()
            # A task is cancelled when its client has gone, as after a kill.
            if worker.state.tasks[key].state == "cancelled" or stopping.is_set():
                raise KeyboardInterrupt
            worker.log_event(topic, [job.name, *astuple(progress)])

    return None if stopping.is_set() else execute(job, watch)
