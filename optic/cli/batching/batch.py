"""Tracks the jobs of a batch: which there are, which are still to run, and how each has ended."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from queue import SimpleQueue
from typing import NamedTuple

from optic.base import files
from optic.base.errors import InputError, is_warning
from optic.base.progress import Progress
from optic.base.quality import Quality
from optic.base.text import one_line
from optic.cli.batching.folder import Folder, job_name, stems
from optic.cli.batching.jobs import Done, Job, execute
from optic.formats import loading
from optic.formats.display import terminal
from optic.formats.display.notebook import status_text
from optic.formats.encoding import Encoding
from optic.formats.outputs import Outputs

_HEADER = ("quality", "clauses", "lower bound", "status", "seconds", "output", "error", "literals")
_SHOWN_JOBS = 8
"""The most running jobs that get a line of progress each. More would not fit a small terminal."""


class BatchSettings(NamedTuple):
    """What all jobs of a batch share."""

    format: str | None
    outputs: Outputs | None
    time_limit: float
    seed: int


class Batch:
    """The jobs of one folder. It prints to standard error how each ends, and passes progress to `show`."""

    def __init__(self, path: str, show: Callable[[Progress], None]) -> None:
        self._show = show
        self._waiting: set[str] = set()
        self._running: dict[str, Progress] = {}
        self._folder = Folder(path)
        self._jobs: list[Job] = []
        self._results: dict[str, Done] = {}
        self._warned: set[tuple[str, str]] = set()
        self._varied: list[str] = []
        """The constants that have several values. Each gets a column of the summary."""

    @property
    def failures(self) -> list[Done]:
        """The outcomes of the jobs that ended with an error."""
        return [done for done in self._results.values() if done.error]

    def plan(
        self,
        given: Iterable[str],
        qualities: Sequence[Quality],
        settings: BatchSettings,
        constants: Mapping[str, Sequence[int]],
    ) -> list[Job]:
        """Make a job of each file, at each combination of the constants' values and at each quality.

        Returns the jobs that no earlier run has finished.
        """
        paths = {os.path.realpath(path): path for path in given}
        self._varied = [name for name, values in constants.items() if len(values) > 1]
        combinations = [dict(zip(constants, values, strict=True)) for values in product(*constants.values())]
        waiting = []
        for path, stem in zip(paths.values(), stems(list(paths.values())), strict=True):
            for values, (text, error) in zip(combinations, _texts(path, settings, combinations), strict=True):
                varied = {name: values[name] for name in self._varied}
                for quality in dict.fromkeys(qualities):
                    name = job_name(stem, varied, quality)
                    job = Job(name, path, text, quality=quality, varied=varied, **settings._asdict())
                    if overwritten := paths.keys() & map(os.path.realpath, self._folder.paths(job.name)):
                        raise InputError(
                            f"the batch would overwrite its input {overwritten.pop()}; choose another folder"
                        )
                    self._jobs.append(job)
                    if error:
                        self.report(job, Done(None, error=error, bad_input=True))
                    elif not self._is_finished(job):
                        waiting.append(job)
        self._waiting = {job.name for job in waiting}
        if finished := len(self._jobs) - len(waiting) - len(self.failures):
            terminal.say(f"{finished} of {len(self._jobs)} jobs are finished already")
        return waiting

    def _is_finished(self, job: Job) -> bool:
        earlier = self._folder.earlier(job)
        if earlier is None:
            return False
        self._results[job.name], finished = earlier
        self._say_warnings(job, self._results[job.name])
        return finished

    def run_locally(self, jobs: Sequence[Job], processes: int) -> None:
        """Run `jobs` on this machine, `processes` at a time.

        On Ctrl-C the running jobs report their best results, and the others never start. Each thread here
        only waits for a worker process.
        """
        stopping = threading.Event()

        def watch(job: Job, progress: Progress) -> None:
            if stopping.is_set():
                raise KeyboardInterrupt
            self.progressed(job.name, progress)

        unreported: dict[Future[Done], Job] = {}
        # Ctrl-C inside `as_completed` could leave the futures locked, and the threads would never end.
        ended: SimpleQueue[Future[Done]] = SimpleQueue()
        with ThreadPoolExecutor(processes) as threads:
            try:
                for job in jobs:
                    future = threads.submit(execute, job, partial(watch, job))
                    unreported[future] = job
                    future.add_done_callback(ended.put)
                while unreported:
                    future = ended.get()
                    self.report(unreported[future], future.result())
                    del unreported[future]  # This comes last, so that a report cut short is done again.
            finally:
                running = [future for future in unreported if not future.cancel()]
                stopping.set()
                for future in running:
                    self.report(unreported[future], future.result())

    def report(self, job: Job, done: Done) -> None:
        """Store a job's result, and say how it ended."""
        if done.encoding:
            earlier = self._results.get(job.name, done).encoding or done.encoding
            done = done._replace(encoding=_merged(done.encoding, earlier))
            try:
                self._folder.store(job, done)
            except InputError as error:
                done = done._replace(encoding=None, error=str(error))
        self._results[job.name] = done
        if done.bug:
            terminal.say_bug(done.bug, f"{job.name}: ")
        else:
            terminal.say(f"{job.name}: {done.error or done.encoding}")
        self._say_warnings(job, done)
        self._waiting.discard(job.name)
        self._running.pop(job.name, None)
        self._show_progress()

    def _say_warnings(self, job: Job, done: Done) -> None:
        for note in filter(is_warning, done.encoding.notes if done.encoding else ()):
            if (job.source, note) not in self._warned:
                self._warned.add((job.source, note))
                terminal.say(note if job.source in note else f"{note} ({job.source})")

    def progressed(self, name: str, progress: Progress) -> None:
        """Record the progress of the job `name`. Any thread may call this."""
        if name in self._waiting:
            self._running[name] = progress
            self._show_progress()

    def stalled(self, reason: str) -> None:
        """Say that no job is running, and why."""
        terminal.say(reason)
        self._running.clear()
        self._show(Progress(reason))

    def _show_progress(self) -> None:
        running = [
            (name, progress) for name, progress in self._running.copy().items() if name in self._waiting
        ]
        lines = [f"{len(self._jobs) - len(self._waiting)} of {len(self._jobs)} jobs done"]
        lines += [f"{name}: {status_text(progress)}" for name, progress in running[:_SHOWN_JOBS]]
        if len(running) > _SHOWN_JOBS:
            lines.append(f"and {len(running) - _SHOWN_JOBS} more")
        self._show(Progress("\n".join(map(one_line, lines))))

    def summarize(self) -> list[Sequence[object]]:
        """Write the summary, and return it: a header, and a row for each job."""
        rows: list[Sequence[object]] = [["file", *self._varied, *_HEADER]]
        for job in self._jobs:
            rows.append(
                [job.source, *job.varied.values(), *_row(job, self._results.get(job.name, Done(None)))]
            )
        self._folder.summarize(rows)
        return rows


def _texts(
    path: str, settings: BatchSettings, combinations: Sequence[Mapping[str, int]]
) -> list[tuple[str, str]]:
    """Return a pair of the file's text and an error, one of them empty, for each combination of constants.

    The file is read only once, since it may be a pipe.
    """
    try:
        text = files.read_text(path)
        return [(loading.with_constants(text, path, settings.format, values), "") for values in combinations]
    except InputError as failure:
        return [("", str(failure))] * len(combinations)


def _merged(new: Encoding, earlier: Encoding) -> Encoding:
    """Return the smaller encoding with the higher lower bound, so that a second try loses nothing."""
    best = min(new, earlier, key=lambda encoding: encoding.size)
    return replace(best, lower_bound=max(new.lower_bound, earlier.lower_bound), interrupted=new.interrupted)


def _row(job: Job, done: Done) -> Sequence[object]:
    encoding = done.encoding
    if encoding is None:
        return [job.quality, "", "", _status(done), "", "", done.error, ""]
    measured = [encoding.size, encoding.lower_bound, _status(done), f"{done.seconds:.2f}"]
    return [job.quality, *measured, f"{job.name}.cnf", done.error, encoding.literals]


def _status(done: Done) -> str:
    if done.error:
        return "failed"
    if done.encoding is None:
        return "not run"
    if done.encoding.optimal:
        return "proved"
    return "interrupted" if done.encoding.interrupted else "not proved"
