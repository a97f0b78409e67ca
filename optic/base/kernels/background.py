"""Compiles kernels in a worker process of its own, while the job that wants them goes on.

The worker ends with the process that started it. Each kernel is stored as soon as it is compiled, so only
the one that is under way is lost then.
"""

import atexit
import os
import sys
import threading
from collections import deque
from typing import Any

from optic.base.budget import Budget
from optic.base.kernels import jobs
from optic.base.messages import End, Message, Result
from optic.base.workers import pool
from optic.base.workers.worker import JobRequest

_IDLE_SECONDS = 5.0
"""How long the worker waits for another kernel. It holds some 200 MB, and takes a second to start again."""


class _Compiler:
    """One worker, which compiles kernels in the order in which they were asked for."""

    def __init__(self) -> None:
        self.waiting: deque[Any] = deque()
        self.worker = pool.Worker(self._receive)
        atexit.register(self.worker.kill)

    def _receive(self, message: Message) -> None:
        with _lock:
            if isinstance(message, Result):
                _outcomes[self.waiting[0]] = message.value
            elif isinstance(message, End) and self.waiting:
                kernel = self.waiting.popleft()
                if message.failure:
                    _outcomes[kernel] = message.failure
                timer = threading.Timer(_IDLE_SECONDS, self._end_if_idle)
                timer.daemon = True
                timer.start()

    def _end_if_idle(self) -> None:
        with _lock:
            if not self.waiting and self.worker.alive:
                self.worker.kill()
                atexit.unregister(self.worker.kill)


_lock = threading.RLock()
_compiler: _Compiler | None = None
_outcomes: dict[Any, jobs.MachineCode | BaseException] = {}


def _renew_lock() -> None:
    """In a forked child, replace the lock, which a thread of the parent may have held."""
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew_lock)


def machine_code(kernel: Any) -> jobs.MachineCode | None:
    """Return the machine code of `kernel` if it has come, and otherwise see to it that it is being compiled.

    If compiling has failed, the failure is raised, and the next call tries again.
    """
    global _compiler
    with _lock:
        outcome = _outcomes.pop(kernel, None)
        if isinstance(outcome, BaseException):
            raise outcome
        if outcome is None:
            if _compiler is None or not _compiler.worker.alive:
                _compiler = _Compiler()
            if kernel not in _compiler.waiting:
                _ask(_compiler, kernel)
        return outcome


def _ask(compiler: _Compiler, kernel: Any) -> None:
    try:
        compiler.waiting.append(kernel)
        compiler.worker.start(JobRequest(jobs.compile_kernel_in_turn, kernel, Budget()))
    except BaseException:  # After Ctrl-C here, the list and the worker would disagree on what comes next.
        compiler.waiting.clear()
        compiler.worker.kill()
        raise
