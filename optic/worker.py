"""The worker process: it runs jobs, and sends back whatever they publish.

See `optic.supervisor` for the other end. A job is named as `module:function`, so that the caller's
process never imports the solvers.
"""

import contextlib
import gc
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
from dataclasses import replace
from typing import Any, BinaryIO

from optic import limits
from optic.budget import OutOfTime
from optic.errors import LimitError, OpticError


def serve() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    for stream in (1, 2):  # Solvers print, and the library must not.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    memory = _cap_memory()
    sys.setrecursionlimit(100_000)  # BDD recursions go as deep as there are variables.
    sys.setswitchinterval(0.0005)  # Solvers' threads need the interpreter often, but briefly.
    gc.set_threshold(200_000)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, jobs), daemon=True).start()
    importlib.import_module("optic.logic.bdd").backend()  # While the caller is still reading its input.
    sending, phase = threading.Lock(), None

    def send(kind: str, value: object) -> None:
        nonlocal phase
        if kind != "phase" or value != phase:
            phase = value if kind == "phase" else None if kind == "end" else phase
            with sending:
                channel.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
                channel.flush()

    while True:
        name, argument, budget = jobs.get()
        module, _, function = name.partition(":")
        failure: BaseException | None = None
        try:
            getattr(importlib.import_module(module), function)(argument, replace(budget, send=send))
        except (OpticError, OutOfTime) as error:
            failure = type(error)(*error.args)
        except MemoryError:
            failure = LimitError(f"the work needs more memory than the limit of {memory >> 20:,} MiB")
        except Exception as error:
            # Libraries report a failed allocation in many ways, so that cause cannot be ruled out.
            failure = LimitError(
                f"the work failed with {type(error).__name__}: {error}; if it did not run out of memory "
                f"(the limit is {memory >> 20:,} MiB), please report this"
            )
        send("end", failure)


def _listen(pipe: BinaryIO, jobs: "queue.SimpleQueue[Any]") -> None:
    """Take in jobs. When the caller is gone, end this process and any solver that it started."""
    with contextlib.suppress(Exception):
        while True:
            jobs.put(pickle.load(pipe))
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _cap_memory() -> int:
    """Make allocations fail before the machine does, and return the limit in force."""
    if sys.platform == "win32":
        return limits.MEMORY_BYTES
    import resource

    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    inherited = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS)]
    cap = min(limits.MEMORY_BYTES, machine * 3 // 4, *(size for size in inherited if size > 0))
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, (cap, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    return cap
