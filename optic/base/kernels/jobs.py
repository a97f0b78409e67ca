"""The jobs that compile kernels in a worker process. Only such a process ever loads Numba."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.processor import this_processor
from optic.base.kernels.storage import LocalFile, symbol_of


class MachineCode(NamedTuple):
    """A compiled kernel."""

    key: bytes
    """The `LocalFile.key` of the kernel as the worker has loaded it."""
    code: bytes


def compile_kernel(kernel: Any, budget: Budget) -> Iterator[MachineCode]:
    """Compile `kernel` for this processor and store it, unless it is stored already."""
    file = LocalFile(kernel)
    if (code := file.read()) is None:
        file.write(code := object_code(kernel, this_processor().target))
    yield MachineCode(file.key, code)


def compile_kernel_in_turn(kernel: Any, budget: Budget) -> Iterator[MachineCode]:
    """Run `compile_kernel` once no other process is compiling a kernel of the same module.

    Parallel searches need the same kernels at the same time, and one compilation serves them all.
    """
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                source = stack.enter_context(open(kernel.__code__.co_filename, "rb"))
                fcntl.flock(source, fcntl.LOCK_EX)
        yield from compile_kernel(kernel, budget)


def object_code(kernel: Any, target: Any) -> bytes:
    """Load Numba, and compile `kernel` for LLVM's machine `target`."""
    os.environ.pop("NUMBA_OPT", None)  # At level 0, calls of Numba's runtime would stay in the code.
    from optic.base.kernels import compiling

    return compiling.object_code(kernel, symbol_of(kernel), target)
