"""The worker's memory limit, and the evidence that it was reached."""

import contextlib
import errno
import os
import re
import sys

from optic.base import limits

_MACHINE_SHARE = 0.75
"""The share of the machine's memory for a worker. With more, the system would swap or kill first."""
_HEADROOM = 32 << 20
"""Bytes. A library that fails with less than this left has most likely failed to allocate."""
_UNTOUCHED = 512 << 20
"""Bytes that count against the limit without being in use, at most: stacks, and arrays that have doubled."""
_ALLOCATION_FAILURE = re.compile(
    "out ?of ?memory|bad_alloc|MemoryError|cannot allocate|unable to allocate|could not allocate"
    "|memory allocation|failed to map segment|can't start new thread|cannot map zero-fill pages",
    re.IGNORECASE,
)
"""What Python, the C and C++ runtimes, the dynamic loader, CUDD, LLVM and OpenBLAS say when out of memory."""
_VAGUE_ERRORS = (ImportError, OSError, RuntimeError, SystemError, ValueError)
"""What libraries raise, without saying why, when their C code returns nothing."""


def limit() -> int:
    """The bytes that a worker may take: optic's own limit, or less under `ulimit` or on a small machine."""
    if sys.platform == "win32":
        return limits.MEMORY_BYTES
    import resource

    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    inherited = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS)]
    return min(limits.MEMORY_BYTES, int(machine * _MACHINE_SHARE), *(size for size in inherited if size > 0))


def enforce_limit() -> None:
    """Make this process's allocations fail before the machine does."""
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (limit(), resource.getrlimit(resource.RLIMIT_DATA)[1]))


def is_blamed_in(text: str) -> bool:
    """Whether a message tells of a failed allocation."""
    return bool(_ALLOCATION_FAILURE.search(text))


def is_near_limit(peak_bytes: int) -> bool:
    """Whether a process that held `peak_bytes` had nearly used up its memory. C code may then just crash."""
    return limit() - peak_bytes < min(limit() // 2, _UNTOUCHED)


def caused(error: BaseException) -> bool:
    """Whether a failed allocation is behind an error. Call it while the error still holds its frames."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, MemoryError) or (isinstance(cause, OSError) and cause.errno == errno.ENOMEM):
            return True
        if isinstance(cause, _VAGUE_ERRORS) and is_blamed_in(str(cause)):
            return True
        cause = cause.__cause__ or cause.__context__
    return isinstance(error, _VAGUE_ERRORS) and _is_full()


def _is_full() -> bool:
    try:
        bytes(_HEADROOM)  # Zeroed pages are reserved but not touched, so this takes no time.
    except MemoryError:
        return True
    return False


def keep_freed_blocks() -> None:
    """Make glibc keep freed memory, so that it does not ask the system for each short-lived large bitset."""
    if sys.platform == "linux":
        import ctypes

        trim_threshold, mmap_threshold = -1, -3
        with contextlib.suppress(AttributeError, OSError):  # Not every C library has it.
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(trim_threshold, 256 << 20)
            mallopt(mmap_threshold, 32 << 20)


def allow_more(size: int) -> None:
    """Raise this process's limit by `size` bytes, if it has one that may be raised."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (soft + size * (soft > 0), hard))
