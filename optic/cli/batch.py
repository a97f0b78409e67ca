"""`optic batch`."""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from optic.budget import Budget
from optic.cli import common
from optic.display import terminal
from optic.errors import InputError
from optic.formats import files
from optic.quality import PC
from optic.synthesis.batch import runners
from optic.synthesis.batch.folder import Folder, stems
from optic.synthesis.batch.jobs import Done, Job

_HEADER = ["file", "quality", "clauses", "lower bound", "status", "seconds", "output", "error"]


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="constraints, in any format that synth reads"
    )
    parser.add_argument(
        "-q",
        "--quality",
        nargs="+",
        action="extend",
        type=common.quality,
        metavar="Q",
        help=f"{common.QUALITY_HELP}; default pc",
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the folder to fill or to resume"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, whose workers have optic"
    )
    common.add_time_limit(parser, "seconds for each job, or inf")
    common.add_search(parser, "local jobs to run at once")
    common.add_reading(parser)


def run(arguments: Namespace) -> int:
    processes = Budget.of(arguments.time_limit, arguments.jobs, arguments.seed).jobs
    batch = _Batch(arguments)
    interrupted = False
    try:
        if arguments.scheduler and batch.waiting:
            runners.on_cluster(batch.waiting, arguments.scheduler, batch.report)
        else:
            runners.locally(batch.waiting, processes, batch.report)
    except KeyboardInterrupt:
        interrupted = True
    rows = batch.rows()
    batch.folder.summarize(rows)
    common.emit(terminal.table([row[:-1] for row in rows]))
    failures = [done for done in batch.results.values() if done.error]
    if interrupted:
        return common.INTERRUPTED
    return 0 if not failures else 2 if any(done.bad_input for done in failures) else 3


class _Batch:
    def __init__(self, arguments: Namespace) -> None:
        self.folder = Folder(arguments.output)
        self.jobs: list[Job] = []
        self.waiting: list[Job] = []
        self.results: dict[str, Done] = {}
        paths = list({os.path.realpath(path): path for path in arguments.files}.values())
        inputs = set(map(os.path.realpath, paths))
        for path, stem in zip(paths, stems(paths), strict=True):
            try:
                text, error = files.read_text(path), ""
            except InputError as failure:
                text, error = "", str(failure)
            for quality in dict.fromkeys(arguments.quality or [PC]):
                name, reading = f"{stem}.{quality.qp}_{quality.qc}", (arguments.source_format, arguments.pla)
                if clash := inputs.intersection(map(os.path.realpath, self.folder.paths(name))):
                    raise InputError(
                        f"the batch would overwrite its input {clash.pop()}; choose another folder"
                    )
                self._add(
                    Job(name, path, text, *reading, quality, arguments.time_limit, arguments.seed), error
                )
        if finished := len(self.jobs) - len(self.waiting) - sum(bool(d.error) for d in self.results.values()):
            terminal.say(f"{finished} of {len(self.jobs)} jobs are finished already")

    def _add(self, job: Job, error: str) -> None:
        self.jobs.append(job)
        if error:
            return self.report(job, Done(None, error=error, bad_input=True))
        done, finished = self.folder.earlier(job) or (None, False)
        if done:
            self.results[job.name] = done
        return None if finished else self.waiting.append(job)

    def report(self, job: Job, done: Done) -> None:
        earlier = self.results.get(job.name, done).encoding
        if done.encoding and earlier:  # A second try never loses what the first one found.
            best = min(done.encoding, earlier, key=lambda encoding: encoding.size)
            bound = max(done.encoding.lower_bound, earlier.lower_bound)
            done = done._replace(
                encoding=replace(best, lower_bound=bound, interrupted=done.encoding.interrupted)
            )
            try:
                self.folder.store(job, done)
            except InputError as error:
                done = Done(None, done.seconds, str(error))
        self.results[job.name] = done
        terminal.say(f"{job.name}: {done.error or done.encoding}")

    def rows(self) -> list[list[object]]:
        rows: list[list[object]] = [[*_HEADER]]
        for job in self.jobs:
            done = self.results.get(job.name, Done(None))
            if encoding := done.encoding:
                status = (
                    "proved" if encoding.optimal else "interrupted" if encoding.interrupted else "not proved"
                )
                cells = [
                    encoding.size,
                    encoding.lower_bound,
                    status,
                    f"{done.seconds:.2f}",
                    f"{job.name}.cnf",
                ]
            else:
                cells = ["", "", "failed" if done.error else "not run", "", ""]
            rows.append([job.source, job.quality, *cells, done.error])
        return rows
