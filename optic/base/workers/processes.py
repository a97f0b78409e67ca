"""Starting and ending processes, in the way that each platform needs."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import subprocess

Process: TypeAlias = "subprocess.Popen[bytes] | Child"
_running: "set[subprocess.Popen[bytes]]" = set()
"""The programs that `run` is waiting for."""


def pipe() -> tuple[int, int]:
    """Return a pipe whose ends are not 0, 1 or 2, even in a process that has closed its standard streams."""
    standard: list[int] = []
    while min(ends := os.pipe()) <= 2:
        standard += ends
    for descriptor in standard:
        os.close(descriptor)
    return ends


def start(command: Sequence[str], shared: Sequence[int], environment: Mapping[str, str]) -> Process:
    """Start a process out of the reach of Ctrl-C, with only its standard error attached.

    The command gets one more argument for each of the `shared` file descriptors, which `inherited` opens.
    """
    import subprocess

    options: dict[str, Any]
    if sys.platform == "win32":
        import msvcrt

        shared = [msvcrt.get_osfhandle(descriptor) for descriptor in shared]
        for handle in shared:
            os.set_handle_inheritable(handle, True)
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": shared}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW,
        }
    else:
        options = {"pass_fds": shared, "start_new_session": True}
    process = subprocess.Popen(
        [*command, *map(str, shared)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=environment,
        **options,
    )
    if sys.platform == "win32":
        return process
    assert process.stderr
    process.returncode = 0  # Or `subprocess` would wait for the process too, and take its exit status.
    return Child(process.pid, process.stderr)


def can_be_copied() -> bool:
    """Whether `copy` may fork this process: on Linux, with one thread and all standard streams."""
    has_streams = None not in (sys.stdin, sys.stdout, sys.stderr)
    return sys.platform == "linux" and threading.active_count() == 1 and has_streams


def copy(run: Callable[[], object], private: Sequence[int], environment: Mapping[str, str]) -> Process:
    """Fork this process, which saves starting Python and loading the same modules again.

    The copy is set up as by `start`, closes the `private` file descriptors, and ends with `run`. It inherits
    every lock as it stands, so only the command makes one: at its start, before it has threads, and on Linux,
    whose libraries allow it.
    """
    if sys.platform != "linux":
        raise OSError("a process is copied only on Linux")
    stderr_read, stderr_write = pipe()
    if (pid := os.fork()) == 0:
        try:
            os.setsid()
            nowhere = os.open(os.devnull, os.O_RDWR)
            for stream, descriptor in enumerate((nowhere, nowhere, stderr_write)):
                os.dup2(descriptor, stream)
            for descriptor in (nowhere, stderr_read, stderr_write, *private):
                os.close(descriptor)
            os.environ.update(environment)
            run()
        except BaseException:
            sys.excepthook(*sys.exc_info())
            sys.stderr.flush()
        finally:
            os._exit(1)
    os.close(stderr_write)
    return Child(pid, os.fdopen(stderr_read, "rb"))


class Child:
    """A child process on POSIX, with the methods of `subprocess.Popen` that the pool uses.

    These take no lock. Ctrl-C inside `Popen.poll` can leave its lock taken, and `Popen.wait` then hangs.
    """

    def __init__(self, pid: int, stderr: IO[bytes]) -> None:
        self.pid, self.stderr = pid, stderr
        self.returncode: int | None = None

    def _reap(self, options: int) -> None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, options)
                self.returncode = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:  # Another thread was first, or the system reaps by itself.
                self.returncode = self.returncode or 0

    def poll(self) -> int | None:
        """Return the exit status, or None if the process is still running."""
        if sys.platform != "win32":
            self._reap(os.WNOHANG)
        return self.returncode

    def wait(self) -> int:
        """Wait for the process to end, and return its exit status."""
        self._reap(0)
        return self.returncode or 0

    def kill(self) -> None:
        """Kill the process, unless it has already ended."""
        if sys.platform != "win32" and self.poll() is None:
            with contextlib.suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)


def inherited(word: str) -> int:
    """Return the file descriptor that `start` passed as the argument `word`, and make it non-inheritable."""
    descriptor = int(word)
    if sys.platform == "win32":
        import msvcrt

        descriptor = msvcrt.open_osfhandle(descriptor, os.O_BINARY)
    os.set_inheritable(descriptor, False)
    return descriptor


def wait(process: Process) -> tuple[int, int]:
    """Wait for `process`, and return its exit status and its peak memory in bytes, which is 0 if unknown."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):  # Another thread has waited for it, or there is no /proc.
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            # A child's peak starts at its parent's, so only a higher one is its own.
            if usage.ru_maxrss > _own_peak_kilobytes():
                return process.returncode, usage.ru_maxrss << 10
    return process.wait(), 0


def _own_peak_kilobytes() -> int:
    """Return this process's peak memory. `getrusage` would include that of the program that started it."""
    with open("/proc/self/status", "rb") as status:
        return next((int(line.split()[1]) for line in status if line.startswith(b"VmHWM:")), 0)


def end_with_descendants(pid: int) -> None:
    """Kill a process that `start` started, and every program that it has started."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            import subprocess

            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
        else:
            os.killpg(pid, signal.SIGKILL)


def run(command: Sequence[str]) -> "subprocess.CompletedProcess[bytes]":
    """Run a program to its end and collect what it prints, unless `end_programs` ends it first."""
    import subprocess

    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        _running.add(process)
        try:
            output, errors = process.communicate()
        finally:
            _running.discard(process)
    return subprocess.CompletedProcess(command, process.returncode, output, errors)


def end_programs() -> None:
    """Kill the programs that other threads are running. Windows cannot remove a file that is open."""
    for process in list(_running):
        if sys.platform == "win32":
            end_with_descendants(process.pid)
        process.kill()
