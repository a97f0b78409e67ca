"""Where a batch's jobs run. Each runner reports every job as it ends, in any order."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeAlias

from optic.batch.jobs import Done, Job, execute
from optic.model.errors import InputError
from optic.model.progress import Progress

Report: TypeAlias = Callable[[Job, Done], None]
_CONNECT_SECONDS = 10
"""For an answer from the scheduler. A wrong address should not take longer to notice."""
_WITHOUT_WORKERS_SECONDS = 120
"""Long enough for a cluster to restart its workers, or to scale up from none."""


def locally(jobs: Sequence[Job], processes: int, report: Report) -> None:
    """Each thread here only waits for a worker process. On Ctrl-C the running jobs report their best."""
    stopping = threading.Event()

    def poll(_: Progress) -> None:
        if stopping.is_set():
            raise KeyboardInterrupt

    with ThreadPoolExecutor(processes) as threads:
        waiting = {threads.submit(execute, job, poll): job for job in jobs}
        try:
            for future in as_completed(list(waiting)):
                report(waiting.pop(future), future.result())
        finally:
            stopping.set()
            for future in [future for future in waiting if not future.cancel()]:
                report(waiting[future], future.result())


def on_cluster(jobs: Sequence[Job], address: str, report: Report) -> None:
    """Dask gives a dead worker's job to another, and fails a job on which several have died."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is the extra 'dask': pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        waiting = {client.submit(execute, job, pure=False): job for job in jobs}
        staffed = time.monotonic()
        while waiting:
            for future in [future for future in waiting if future.done()]:
                try:
                    done = future.result(timeout=_CONNECT_SECONDS)
                except TimeoutError:  # Its worker died with the result, which is being made again.
                    continue
                except Exception as error:
                    done = Done(None, error=f"the cluster lost this job: {type(error).__name__}: {error}")
                report(waiting.pop(future), done)
            if client.status == "running" and client.scheduler_info().get("workers"):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _WITHOUT_WORKERS_SECONDS:
                for job in waiting.values():
                    report(
                        job, Done(None, error=f"the cluster had no worker for {_WITHOUT_WORKERS_SECONDS} s")
                    )
                return
            time.sleep(0.1)
