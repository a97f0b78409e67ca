"""Runs a batch on a Dask cluster. It behaves as a local batch does, Ctrl-C included."""

import time
from collections.abc import Sequence

from optic.base.workers import cluster
from optic.cli.batching.batch import Batch
from optic.cli.batching.jobs import Done, Job, execute

_STOPPING_SECONDS = 10
"""How long the running jobs get to send their best results after Ctrl-C. Under a second is usual."""
_POLL_SECONDS = 0.1
"""The time between two polls of the jobs."""


def run(jobs: Sequence[Job], address: str, batch: Batch) -> None:
    """Run `jobs` on the workers of the scheduler at `address`, and report each result to `batch`."""
    waiting = {job.name: job for job in jobs}
    with cluster.connected(address, batch.stalled, batch.progressed) as connection:

        def collect() -> None:
            for name, done in connection.finished():
                if done and (job := waiting.get(str(name))):
                    is_lost = isinstance(done, cluster.Lost)
                    batch.report(job, Done(None, error=done.reason) if is_lost else done)
                waiting.pop(str(name), None)

        try:
            for job in jobs:
                connection.submit(job.name, execute, job, job.name)
            while waiting:
                reason = connection.poll()
                collect()
                while reason and waiting:
                    batch.report(waiting.pop(next(iter(waiting))), Done(None, error=reason))
                time.sleep(_POLL_SECONDS)
        except KeyboardInterrupt:
            connection.stop()
            deadline = time.monotonic() + _STOPPING_SECONDS
            while connection.is_working and time.monotonic() < deadline:
                collect()
                time.sleep(_POLL_SECONDS)
            raise
