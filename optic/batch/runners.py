"""Where a batch's jobs run. On Ctrl-C the running jobs report their best, and the others never start."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial

from optic.batch.jobs import Job, execute
from optic.batch.ledger import Batch
from optic.model.progress import Progress


def locally(jobs: Sequence[Job], processes: int, batch: Batch) -> None:
    """Each thread here only waits for a worker process."""
    stopping = threading.Event()

    def watch(job: Job, progress: Progress) -> None:
        if stopping.is_set():
            raise KeyboardInterrupt
        batch.progressed(job.name, progress)

    with ThreadPoolExecutor(processes) as threads:
        waiting = {threads.submit(execute, job, partial(watch, job)): job for job in jobs}
        try:
            for future in as_completed(list(waiting)):
                batch.report(waiting.pop(future), future.result())
        finally:
            running = [future for future in waiting if not future.cancel()]
            stopping.set()
            for future in running:
                batch.report(waiting[future], future.result())
