"""One job of a batch. It carries its input's text, so it can run on another machine."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from optic import supervisor
from optic.budget import Progress
from optic.encoding import Encoding
from optic.errors import InputError, OpticError
from optic.formats import loading
from optic.quality import Quality
from optic.synthesis.api import synthesize


@dataclass(frozen=True)
class Job:
    name: str
    """Of its files, less the extension."""
    source: str
    text: str
    format: str | None
    pla: str | None
    quality: Quality
    time_limit: float
    seed: int

    @property
    def fingerprint(self) -> str:
        """Equal for jobs that ask for the same encoding."""
        format = self.format or loading.format_of(self.text, self.source)
        return digest(json.dumps([self.text, format, self.pla, str(self.quality), self.seed]))


class Done(NamedTuple):
    encoding: Encoding | None
    seconds: float = 0.0
    error: str = ""
    bad_input: bool = False


def digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "backslashreplace")).hexdigest()


def execute(job: Job, progress: Callable[[Progress], None] | None = None) -> Done:
    start = time.monotonic()
    try:
        constraint = loading.constraint_in(job.text, job.source, job.format, job.pla)
        encoding = synthesize(
            constraint, job.quality, time_limit=job.time_limit, jobs=1, seed=job.seed, progress=progress
        )
    except OpticError as error:
        return Done(None, time.monotonic() - start, str(error), isinstance(error, InputError))
    except (KeyboardInterrupt, MemoryError) as error:
        return Done(
            None,
            time.monotonic() - start,
            "out of memory" if isinstance(error, MemoryError) else "interrupted",
        )
    if any(supervisor.DIED in note for note in encoding.notes):
        return Done(None, time.monotonic() - start, supervisor.DIED)
    return Done(encoding, time.monotonic() - start)
