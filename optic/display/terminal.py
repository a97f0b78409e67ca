"""Standard error: messages, and a live line of progress if it is a terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence

from optic.display.notebook import progress_text
from optic.model.errors import InternalError
from optic.model.progress import COMPILING, Progress
from optic.model.text import one_line


def say(message: object) -> None:
    """Print one line."""
    print(f"optic: {one_line(str(message))}", file=sys.stderr, flush=True)


def say_bug(bug: InternalError, prefix: str = "") -> None:
    """Print a bug's traceback, and the request to report it."""
    print("\n".join(map(one_line, bug.trace.split("\n"))), file=sys.stderr)
    say(f"{prefix}{bug}")


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """A listener for progress. Away from a terminal it tells only of first-use compilation."""
    if not sys.stderr.isatty():
        yield _compilation_notice()
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    start, latest, spinner = time.monotonic(), Progress("starting"), Spinner("dots")

    def listen(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def render() -> Spinner:
        spinner.update(text=Text(f"{time.monotonic() - start:.0f} s  {progress_text(latest)}"))
        return spinner

    console = Console(stderr=True)
    with Live(
        console=console, get_renderable=render, transient=True, refresh_per_second=8, redirect_stdout=False
    ):
        yield listen


def _compilation_notice() -> Callable[[Progress], None]:
    told = False

    def listen(progress: Progress) -> None:
        nonlocal told
        if progress.phase == COMPILING and not told:
            told = True
            say(COMPILING)

    return listen


def table(rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns. The first row is the header."""
    cells = [[one_line(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)
