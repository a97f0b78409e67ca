"""A batch's folder: for each job a CNF and a JSON record, and a summary of all.

The record is written last and holds the digests of the input and the CNF. A job counts as finished
only while both match, so a kill at any moment or an edited file costs no more than that job.
"""

import contextlib
import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from optic.base import files
from optic.base.errors import InputError, LimitError
from optic.base.quality import Quality
from optic.base.text import one_line
from optic.checking.tester import check
from optic.cli.batching.jobs import Done, Job, digest
from optic.formats import detection, json_results
from optic.formats.encoding import Encoding

SUMMARY = "summary.csv"
_READERS_VERSION = 2
"""The version of the readers. Raise it when one is corrected.

A stored result may then be for another constraint. A record without this field predates the corrections to
the readers of PLAs and tables, so it is first checked against its input.
"""


def stems(paths: Sequence[str]) -> list[str]:
    """Return a file name stem for each path. They are distinct even on a file system that ignores case."""
    plain = [
        files.split_name(os.path.basename(files.source_name(path)))[0].strip("<>")[:150] for path in paths
    ]
    uses = Counter(stem.casefold() for stem in plain)
    return [
        stem if uses[stem.casefold()] == 1 else f"{stem}-{digest(os.path.normpath(path))[:8]}"
        for stem, path in zip(plain, paths, strict=True)
    ]


def job_name(stem: str, varied: Mapping[str, int], quality: Quality) -> str:
    """Return the name of a job's files without the extension, such as `adder.n=3.1_inf`."""
    constants = [re.sub(r"[^\w=-]", "_", f"{name}={value}") for name, value in varied.items()]
    return ".".join([stem, *constants, f"{quality.qp}_{quality.qc}"])


class Folder:
    """A batch's folder, which is made if it is not there."""

    def __init__(self, path: str) -> None:
        try:
            os.makedirs(path, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
        self._path = path
        files.check_writable(os.path.join(path, SUMMARY))

    def paths(self, name: str) -> tuple[str, str]:
        """Return the paths of the CNF and of the record of the job `name`."""
        return os.path.join(self._path, f"{name}.cnf"), os.path.join(self._path, f"{name}.json")

    def earlier(self, job: Job) -> tuple[Done, bool] | None:
        """Return the result that an earlier run left for `job`, and whether more work on it is pointless."""
        cnf, record = self.paths(job.name)
        with contextlib.suppress(InputError, KeyError, TypeError, ValueError):
            text = files.read_text(record)
            encoding, facts = Encoding(**vars(json_results.encoding(text, record))), json.loads(text)["batch"]
            if facts["input"] == job.fingerprint and facts["cnf"] == digest(files.read_text(cnf)):
                if "readers" not in facts and not _is_read_alike(job, encoding):
                    return None
                had_the_time = not encoding.interrupted and float(facts["time_limit"]) >= job.time_limit
                return Done(encoding, float(facts["seconds"])), encoding.optimal or had_the_time
        return None

    def store(self, job: Job, done: Done) -> None:
        """Write a job's result."""
        assert done.encoding
        time_limit = 0 if done.bug else job.time_limit  # After a bug, the next run must try again.
        cnf, record = self.paths(job.name)
        text = done.encoding.to_dimacs()
        facts = {
            "input": job.fingerprint,
            "cnf": digest(text),
            "time_limit": json_results.level(time_limit),
            "readers": _READERS_VERSION,
            "seconds": round(done.seconds, 2),
        }
        files.write(cnf, text)
        files.write(
            record, json_results.written({"batch": facts, **json_results.encoding_fields(done.encoding)})
        )

    def summarize(self, rows: Sequence[Sequence[object]]) -> None:
        """Write the table of all jobs."""
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows([_as_text(cell) for cell in row] for row in rows)
        files.write(os.path.join(self._path, SUMMARY), buffer.getvalue())


def _is_read_alike(job: Job, encoding: Encoding) -> bool:
    """Whether a stored encoding fits the job's input as this release reads it.

    Release 0.1.0 misread some PLAs and tables, so its results for those formats must pass a check.
    """
    if (job.format or detection.format_of(job.text, job.source)) not in ("pla", "csv"):
        return True
    constraint = job.constraint()
    try:
        grade = check(encoding, constraint, quality="min", time_limit=job.time_limit)
    except LimitError:
        return False
    return bool(grade.equivalent) and encoding.variables == constraint.variables


def _as_text(cell: object) -> str:
    """Return `cell` as text, with a quote before anything that a spreadsheet would run as a formula."""
    text = one_line(str(cell))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
