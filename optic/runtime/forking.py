"""A worker that is a copy of its caller, which saves starting Python and loading the same modules again.

A copy inherits every lock as it stands, so only the command makes one: at its start, before it has
threads, and on Linux, whose libraries allow it.
"""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import IO

from optic.runtime import processes


def is_safe() -> bool:
    """Whether this process can be copied now."""
    has_streams = None not in (sys.stdin, sys.stdout, sys.stderr)
    return sys.platform == "linux" and threading.active_count() == 1 and has_streams


class Copy:
    """What the pool uses of `subprocess.Popen`, for a child that is set up as by `processes.start`."""

    pid: int
    returncode: int | None
    stderr: IO[bytes]

    def __init__(
        self, run: Callable[[], object], private: Sequence[int], environment: Mapping[str, str]
    ) -> None:
        """The child closes the `private` file descriptors, and ends with `run`."""
        if sys.platform != "linux":
            raise OSError("a process is copied only on Linux")
        ours, its = processes.pipe()
        self.returncode = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.setsid()
                nowhere = os.open(os.devnull, os.O_RDWR)
                for stream, descriptor in enumerate((nowhere, nowhere, its)):
                    os.dup2(descriptor, stream)
                for descriptor in (nowhere, ours, its, *private):
                    os.close(descriptor)
                os.environ.update(environment)
                run()
            except BaseException:
                sys.excepthook(*sys.exc_info())
                sys.stderr.flush()
            finally:
                os._exit(1)
        os.close(its)
        self.stderr = os.fdopen(ours, "rb")

    def _reap(self, options: int) -> None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, options)
                self.returncode = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:  # Another thread was first, or the system reaps by itself.
                self.returncode = self.returncode or 0

    def poll(self) -> int | None:
        """Its exit status, if it has ended."""
        if sys.platform == "linux":
            self._reap(os.WNOHANG)
        return self.returncode

    def wait(self) -> int:
        """Its exit status."""
        self._reap(0)
        return self.returncode or 0

    def kill(self) -> None:
        """Unless it has ended."""
        if sys.platform == "linux" and self.poll() is None:
            with contextlib.suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)
