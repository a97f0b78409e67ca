"""One job of a batch. It carries its input's text, so it can run on another machine."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from optic.api import synthesize
from optic.base.errors import InputError, InternalError
from optic.base.progress import Progress
from optic.base.quality import Quality
from optic.base.workers import failures
from optic.formats import detection, loading
from optic.formats.constraint import Constraint
from optic.formats.encoding import Encoding
from optic.formats.outputs import Outputs


@dataclass(frozen=True)
class Job:
    """One input at one quality."""

    name: str
    """The name of the job's files, without the extension."""
    source: str
    text: str
    format: str | None
    outputs: Outputs | None
    quality: Quality
    time_limit: float
    seed: int
    varied: Mapping[str, int] = field(default_factory=dict)
    """The job's value of each constant that has several in the batch. `text` has these values already."""

    @property
    def fingerprint(self) -> str:
        """A digest that is equal for jobs that ask for the same encoding."""
        format = self.format or detection.format_of(self.text, self.source)
        outputs = self.outputs and (list(self.outputs) if self.outputs.is_name else self.outputs.value)
        return digest(json.dumps([self.text, format, outputs, str(self.quality), self.seed]))

    def constraint(self) -> Constraint:
        """Parse the job's input."""
        return Constraint(*loading.read(self.text, self.source, self.format, self.outputs))


class Done(NamedTuple):
    """How a job ended. After a bug there may be both an error and a checked encoding."""

    encoding: Encoding | None
    seconds: float = 0.0
    error: str = ""
    bad_input: bool = False
    bug: InternalError | None = None


def digest(text: str) -> str:
    """Return the checksum of `text` that batch records hold."""
    return hashlib.sha256(text.encode("utf-8", "backslashreplace")).hexdigest()


def execute(job: Job, progress: Callable[[Progress], None] | None = None) -> Done:
    """Run a job on one core. Whatever goes wrong is reported, not raised, so that the other jobs go on."""
    start = time.monotonic()
    try:
        constraint = job.constraint()
        encoding = synthesize(
            constraint, job.quality, time_limit=job.time_limit, jobs=1, seed=job.seed, progress=progress
        )
    except KeyboardInterrupt:
        return Done(None, time.monotonic() - start, "interrupted")
    except Exception as error:
        return _failed(failures.explained(error), time.monotonic() - start)
    if any(failures.KILLED in note for note in encoding.notes):
        return Done(None, time.monotonic() - start, failures.KILLED)
    return Done(encoding, time.monotonic() - start)


def _failed(failure: BaseException, seconds: float) -> Done:
    if isinstance(failure, InternalError):
        rescued = failure.result if isinstance(failure.result, Encoding) else None
        return Done(rescued, seconds, str(failure), bug=failure)
    return Done(None, seconds, str(failure), bad_input=isinstance(failure, InputError))
