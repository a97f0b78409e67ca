"""A line of live progress in a notebook."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from optic.model.progress import Progress

_QUIET_SECONDS = 0.5
"""A shorter job shows no line, which would only flicker. Updates come twice as often."""


def progress_text(progress: Progress) -> str:
    """The phase, with the best size and the bound once there is an encoding."""
    if progress.size is None:
        return f"{progress.phase}; so far {progress.verdict}" if progress.verdict else progress.phase
    return f"{progress.phase}: best {progress.size} clauses, lower bound {progress.lower_bound}"


@contextlib.contextmanager
def default_progress(chosen: Callable[[Progress], None] | None) -> Iterator[Callable[[Progress], None]]:
    """The caller's listener; or else, under a Jupyter kernel, a line that goes away at the end."""
    shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules else None
    if chosen or not hasattr(shell, "kernel"):
        yield chosen or (lambda progress: None)
        return
    from IPython.display import Pretty, display

    handle: Any = None
    quiet_until = time.monotonic() + _QUIET_SECONDS

    def show(progress: Progress) -> None:
        nonlocal handle, quiet_until
        if time.monotonic() < quiet_until:
            return
        quiet_until = time.monotonic() + _QUIET_SECONDS / 2
        if handle:
            handle.update(Pretty(progress_text(progress)))
        else:
            handle = display(Pretty(progress_text(progress)), display_id=True)

    try:
        yield show
    finally:
        if handle:
            handle.update(Pretty(""))
