"""Runs kernels: as machine code where that is on disk, and until then as plain Python.

`machine.py` says what a kernel is. Both ways give the same results, so nothing but the time depends on what
is compiled. Plain Python is some hundred times slower, but compiling takes seconds. So a job starts at once,
and a kernel is compiled only when it has taken a noticeable time. That happens in another process, and the
machine code takes over as soon as it comes, even in the middle of a call.
"""

import ctypes
import os
import threading
import time
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ParamSpec, TypeVar, get_args

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.kernels import storage
from optic.base.kernels.interpreting import Interpreter, buffers
from optic.base.kernels.processor import this_processor
from optic.base.messages import Notice
from optic.base.progress import COMPILING

Arguments = ParamSpec("Arguments")
T = TypeVar("T")
_WORTH_COMPILING = 0.2
"""The seconds that a kernel may take as plain Python, over all its calls, before it is compiled."""
_MOST_INTERPRETED_BYTES = 32 << 20
"""A call with larger arrays waits for machine code. Plain Python would need a copy of them, and long."""
_WAITING_SECONDS = 0.02
_loading = threading.RLock()
_kernels: dict[object, "_Kernel"] = {}


def compiled(kernel: Callable[Arguments, int], budget: Budget) -> Callable[Arguments, int]:
    """Return a function that runs `kernel` in the fastest way there is. Machine code lets other threads run.

    While the kernel is being compiled, notices are sent through `budget`.
    """
    if is_compiling_turned_off():
        return kernel
    found = _kernel_for(kernel)
    return found.machine_code or partial(found.call, budget)


def by_kernel_or_stand_in(
    kernel: Callable[..., int], by_kernel: Callable[[], T], stand_in: Callable[[Budget], T], budget: Budget
) -> T:
    """Return `by_kernel()`, which calls `kernel`, or while that has no machine code the result of `stand_in`.

    A stand-in does the same work in a way that suits plain Python better, such as on big integers. It must
    give the very same result and change nothing. It is given up at a `check` of its budget once the machine
    code has come.
    """
    if not is_compiling_turned_off() and not (found := _kernel_for(kernel)).machine_code:
        with suppress(_HasCome), found.timed(budget) as poll:
            return stand_in(_PollingBudget(**vars(budget), poll=poll))
    return by_kernel()


def _kernel_for(kernel: Callable[..., int]) -> "_Kernel":
    with _loading:
        if kernel not in _kernels:
            _kernels[kernel] = _Kernel(kernel)
    return _kernels[kernel]


def is_compiling_turned_off() -> bool:
    """Whether the user has asked for plain Python, with Numba's own environment variable."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class _HasCome(Exception):
    """Ends a run in plain Python, because the machine code has come."""


@dataclass(frozen=True, kw_only=True)
class _PollingBudget(Budget):
    poll: Callable[[], None]

    def check(self) -> None:
        super().check()
        self.poll()


class _Kernel:
    """One kernel in this process, from its first call in plain Python until it has machine code."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._lock = threading.Lock()
        """Held during a run in plain Python. Undoing one must not overwrite the results of another."""
        self._seconds = self._next_notice = 0.0
        self._code = storage.stored_code(kernel)
        self.machine_code = _loaded(kernel, self._code) if self._code else None

    @cached_property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._kernel)

    def call(self, budget: Budget, *arguments: Any) -> int:
        """Run the kernel as plain Python until it ends or its machine code comes."""
        with self._lock:
            if not self.machine_code:
                _pack(arguments, _layout(self._kernel), array("q"))  # This checks the arrays' types.
                if (result := self._interpreted(arguments, budget)) is not None:
                    return result
                while not self._has_come(budget):
                    time.sleep(_WAITING_SECONDS)
                assert self._code
                self.machine_code = _loaded(self._kernel, self._code)
        return self.machine_code(*arguments)

    def _interpreted(self, arguments: tuple[Any, ...], budget: Budget) -> int | None:
        """Return the kernel's result, or None if machine code is to do the call."""
        if sum(view.nbytes for view in buffers(arguments)) > _MOST_INTERPRETED_BYTES:
            return None
        # Where an array's item overflows, only machine code wraps around.
        with suppress(_HasCome, OverflowError), self.timed(budget) as poll:
            return self._interpreter.run(arguments, poll)
        return None

    @contextmanager
    def timed(self, budget: Budget) -> Iterator[Callable[[], None]]:
        """Count the block as time in plain Python, and yield a function for it to call often.

        That function has the kernel compiled once it is worth it, and raises `_HasCome` when that is done.
        """
        start = time.monotonic()

        def poll() -> None:
            if self._seconds + time.monotonic() - start > _WORTH_COMPILING and self._has_come(budget):
                raise _HasCome

        try:
            poll()
            yield poll
        finally:
            self._seconds += time.monotonic() - start

    def _has_come(self, budget: Budget) -> bool:
        """Whether the machine code is here. If not, it is asked for."""
        from optic.base.kernels import background

        if self._code is None and (found := background.machine_code(self._kernel)):
            if found.key != storage.LocalFile(self._kernel).key:
                raise InputError("optic's files have changed since it was loaded; start Python again")
            self._code = found.code
        if self._code is None and time.monotonic() > self._next_notice:
            self._next_notice = time.monotonic() + _WAITING_SECONDS
            budget.send(Notice(COMPILING))
        return self._code is not None


def _loaded(kernel: Any, code: bytes) -> Callable[..., int]:
    """Load the object file `code`, and return it as a function with the arguments of `kernel`."""
    with _loading:
        function = this_processor().function(code, storage.symbol_of(kernel))
    layout = _layout(kernel)

    def call(*arguments: object) -> int:
        table = array("q")
        _pack(arguments, layout, table)
        return function(table.buffer_info()[0])

    return call


def _layout(annotated: Any) -> list[Any]:
    """Describe each argument or field: 0 for an integer, an array's item size, or a named tuple's layout."""
    layout: list[Any] = []
    for name, kind in annotated.__annotations__.items():
        if not isinstance(kind, type):
            layout.append(array(get_args(kind)[1]).itemsize)
        elif name != "return":
            layout.append(0 if kind is int else _layout(kind))
    return layout


def _pack(values: Iterable[Any], layout: list[Any], table: "array[int]") -> None:
    """Append to `table` each integer in `values` and the address of each array, flattening named tuples."""
    for value, kind in zip(values, layout, strict=True):
        if isinstance(kind, list):
            _pack(value, kind, table)
        elif not kind:
            table.append(value)
        elif (view := memoryview(value)).itemsize != kind:
            raise TypeError(f"a kernel needs items of {kind} bytes, not {view.itemsize}")
        else:
            table.append(ctypes.addressof(ctypes.c_char.from_buffer(view)) if view.nbytes else 0)
