"""Output for a terminal: messages and a live progress line on standard error, and aligned tables."""

import contextlib
import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence

from optic.base.errors import InternalError
from optic.base.options import either
from optic.base.progress import NOTICES, WITH_FLAGS, Progress
from optic.base.text import one_line
from optic.formats.display.notebook import progress_text


def say(message: object) -> None:
    """Print `message` as one line on standard error."""
    _print(f"optic: {one_line(str(message))}")


def say_bug(bug: InternalError, prefix: str = "") -> None:
    """Print a bug's traceback, and the request to report it."""
    _print("\n".join(map(one_line, bug.trace.split("\n"))))
    say(f"{prefix}{bug}")


def _print(text: str) -> None:
    """Print `text` on standard error. If nothing reads that, go on, since results may remain to be written.

    In `optic batch ... 2>&1 | tee log`, for example, Ctrl-C ends `tee` first.
    """
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        discard_output(2)


def discard_output(descriptor: int) -> None:
    """Send a standard stream nowhere after a failed write, which Python would otherwise retry at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


@contextlib.contextmanager
def live_progress(limit: float = math.inf) -> Iterator[Callable[[Progress], None]]:
    """Yield a listener that shows a live progress line. Without a terminal it prints only the notices."""
    if not sys.stderr.isatty():
        yield _notices(say)
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    start, latest, spinner = time.monotonic(), Progress("starting"), Spinner("dots")

    console = Console(stderr=True)
    notice = _notices(lambda text: console.print(Text(f"optic: {text}"), soft_wrap=True))

    def listen(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        notice(progress)

    def render() -> Spinner:
        spinner.update(text=Text(progress_text(latest, time.monotonic() - start, limit, "Ctrl-C")))
        return spinner

    with Live(
        console=console, get_renderable=render, transient=True, refresh_per_second=8, redirect_stdout=False
    ):
        yield listen


def _notices(say: Callable[[str], None]) -> Callable[[Progress], None]:
    """Return a listener that passes each of `NOTICES` to `say`, the first time that it occurs."""
    unprinted = set(NOTICES)

    def listen(progress: Progress) -> None:
        if progress.phase in unprinted:
            unprinted.remove(progress.phase)
            say(either(WITH_FLAGS.get(progress.phase, progress.phase), progress.phase))

    return listen


def table(rows: Sequence[Sequence[object]]) -> str:
    """Return `rows` as text with aligned columns. The first row is the header."""
    cells = [[one_line(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)
