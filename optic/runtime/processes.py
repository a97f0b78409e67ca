"""Starting and ending processes, in the way that each platform needs."""

import contextlib
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from typing import IO, TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import subprocess

_running: "set[subprocess.Popen[bytes]]" = set()
"""The programs that `run` is waiting for."""


class Process(Protocol):
    """What the pool uses of `subprocess.Popen`."""

    pid: int
    returncode: int | None

    @property
    def stderr(self) -> IO[bytes] | None:
        """Our end of its standard error."""

    def poll(self) -> int | None:
        """Its exit status, if it has ended."""

    def wait(self) -> int:
        """Its exit status."""

    def kill(self) -> None:
        """Unless it has ended."""


def pipe() -> tuple[int, int]:
    """A pipe whose ends are not 0, 1 or 2, even in a process that has closed its standard streams."""
    standard: list[int] = []
    while min(ends := os.pipe()) <= 2:
        standard += ends
    for descriptor in standard:
        os.close(descriptor)
    return ends


def start(command: Sequence[str], shared: Sequence[int], environment: Mapping[str, str]) -> Process:
    """Start a process out of the reach of Ctrl-C, with only its standard error attached.

    Its arguments end with a word for each of the `shared` file descriptors, which `inherited` opens.
    """
    import subprocess

    if sys.platform == "win32":
        import msvcrt

        handles = [msvcrt.get_osfhandle(descriptor) for descriptor in shared]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        return subprocess.Popen(
            [*command, *map(str, handles)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env=environment,
            startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            creationflags=subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW,
        )
    return subprocess.Popen(
        [*command, *map(str, shared)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=environment,
        pass_fds=shared,
        start_new_session=True,
    )


def inherited(word: str) -> int:
    """The file descriptor that `start` passed as this word. It is not passed on to other programs."""
    descriptor = int(word)
    if sys.platform == "win32":
        import msvcrt

        descriptor = msvcrt.open_osfhandle(descriptor, os.O_BINARY)
    os.set_inheritable(descriptor, False)
    return descriptor


def wait(process: Process) -> tuple[int, int]:
    """A process's exit status, and the most bytes that it held, or 0 if that is not known."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):  # Another thread has waited for it, or there is no /proc.
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            # A child's peak starts at its parent's, so only a higher one is its own.
            if usage.ru_maxrss > _own_peak_kilobytes():
                return process.returncode, usage.ru_maxrss << 10
    return process.wait(), 0


def _own_peak_kilobytes() -> int:
    """`getrusage` would count that of the program that started this one."""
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
