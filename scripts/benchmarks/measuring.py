"""Times whole processes, watches their memory, and writes tables."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

ROOT = Path(__file__).resolve().parents[2]
_INDEX = ROOT / "results" / "README.md"


class Run(NamedTuple):
    output: str
    errors: str
    status: int | None
    """None after a timeout."""
    seconds: float
    megabytes: int
    """The sum of the peak resident sizes of the process and its workers. It is 0 where there is no /proc."""

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def _peak_kilobytes(pid: int | str) -> int:
    with suppress(OSError, IndexError):
        children = [
            child
            for tasks in Path(f"/proc/{pid}/task").glob("*/children")
            for child in tasks.read_text().split()
        ]
        own = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
        return own + sum(map(_peak_kilobytes, children))
    return 0


def measured(command: Sequence[object], text: str = "", timeout: float | None = None) -> Run:
    peaks, ended, status = [0], threading.Event(), None
    start = time.perf_counter()
    pipe = subprocess.PIPE
    with subprocess.Popen(
        list(map(str, command)), stdin=pipe, stdout=pipe, stderr=pipe, text=True
    ) as process:

        def watch() -> None:
            while not ended.wait(0.02):
                peaks.append(_peak_kilobytes(process.pid))

        threading.Thread(target=watch, daemon=True).start()
        try:
            output, errors = process.communicate(text, timeout)
            status = process.returncode
        except subprocess.TimeoutExpired:
            process.kill()
            output = errors = ""
        ended.set()
    return Run(output, errors, status, time.perf_counter() - start, max(peaks) >> 10)


@contextmanager
def empty_cache() -> Iterator[None]:
    """During the `with` block, give optic a cache of its own that starts empty."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, OPTIC_CACHE=folder):
        yield


class Bench:
    def __init__(self, options: Namespace) -> None:
        self.options = options
        self._scratch = tempfile.TemporaryDirectory()
        self.scratch_folder = Path(self._scratch.name)

    @staticmethod
    def spec(name: str) -> Path:
        return ROOT / "specs" / f"{name}.bool"

    def scratch(self, name: str, text: str) -> Path:
        path = self.scratch_folder / name
        path.write_text(text)
        return path

    @staticmethod
    def optic(*arguments: object, text: str = "", status: int = 0) -> Run:
        run = measured([sys.executable, "-P", "-m", "optic", *arguments], text)
        if run.status != status:
            raise SystemExit(
                f"optic {' '.join(map(str, arguments))} ended with status {run.status}: {run.errors}"
            )
        return run

    def write(self, name: str, content: bytes) -> None:
        path = self.options.out / name
        path.parent.mkdir(parents=True, exist_ok=True)
        (scratch := path.with_suffix(".tmp")).write_bytes(content)
        os.replace(scratch, path)

    def table(self, name: str, method: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print each row as it comes, then write the table under the title that the index gives it."""
        (title,) = re.findall(rf"^\| \[(.*?)\]\({name}\.md\)", _INDEX.read_text(), re.MULTILINE)
        lines = [f"| {' | '.join(header)} |", "|" + "---|" * len(header)]
        for row in rows:
            lines.append(
                "| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in row) + " |"
            )
            print(name, lines[-1], flush=True)
        machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
        command = f"`scripts/benchmark --only {name}`"
        self.write(
            f"{name}.md",
            "\n".join([f"# {title}\n\n{method}\n\nFrom {command} on {machine}.\n", *lines, ""]).encode(),
        )
