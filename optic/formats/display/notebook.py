"""The text of the live progress line, and its display in a notebook."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from optic.base.progress import Progress, standing_text

_QUIET_SECONDS = 0.5
"""A job shorter than this shows no line, which would only flicker. Updates come at half this interval."""
_STANDING_SECONDS = 2
"""After this long without a smaller encoding, the line says so. Often only the proof is left then."""


def status_text(progress: Progress) -> str:
    """Return a job's phase and its best result so far, as one line."""
    if progress.bound is not None:
        best = "no model yet" if progress.value is None else f"best {progress.value}"
        return f"{progress.phase}: {best}, bound {progress.bound}"
    if progress.size is not None:
        best = f"the size has stayed at {progress.size} {progress.minimize} for {progress.size_seconds:.0f} s"
        if progress.size_seconds < _STANDING_SECONDS:
            best = f"{progress.size} {progress.minimize}"
        bound = f", lower bound {progress.lower_bound}" if (progress.lower_bound or 0) > 1 else ""
        if progress.closed_share is not None:
            standing = standing_text(progress.closed_share, progress.estimated_core_hours)
            return f"{progress.size} clauses{bound}; {standing}"
        return f"{progress.phase}: {best}{bound}"
    return f"{progress.phase}; so far {progress.verdict}" if progress.verdict else progress.phase


def progress_text(progress: Progress, seconds: float, limit: float, stopper: str) -> str:
    """Return `status_text` with the elapsed time, and a hint that `stopper` keeps the result so far."""
    clock = f"{seconds:.0f} s" if limit == math.inf else f"{seconds:.0f} of {limit:.0f} s"
    line = f"{clock}  {status_text(progress)}"
    return line if progress.size is None and progress.value is None else f"{line}; {stopper} keeps it"


@contextlib.contextmanager
def default_progress(
    chosen: Callable[[Progress], None] | None, limit: float
) -> Iterator[Callable[[Progress], None]]:
    """Yield the caller's listener `chosen`, or else a default listener.

    Under a Jupyter kernel the default shows a line that goes away at the end. Elsewhere it does nothing.
    """
    shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules else None
    if chosen or not hasattr(shell, "kernel"):
        yield chosen or (lambda progress: None)
        return
    from IPython.display import Pretty, display

    handle: Any = None
    start = time.monotonic()
    quiet_until = start + _QUIET_SECONDS

    def show(progress: Progress) -> None:
        nonlocal handle, quiet_until
        if time.monotonic() < quiet_until:
            return
        quiet_until = time.monotonic() + _QUIET_SECONDS / 2
        line = Pretty(progress_text(progress, time.monotonic() - start, limit, "interrupting"))
        if handle:
            handle.update(line)
        else:
            handle = display(line, display_id=True)

    try:
        yield show
    finally:
        if handle:
            handle.update(Pretty(""))
