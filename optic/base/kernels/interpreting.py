"""Runs a kernel as plain Python, in such a way that the run can be given up and undone.

A kernel changes nothing but its arrays. So a run that is given up is undone by restoring those, and machine
code can then do the same call from its beginning. Every long run of a kernel keeps starting `for` loops, so
the copy that runs here has a `range` of its own, which looks at the clock.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import Any

_POLL_SECONDS = 0.02


class Interpreter:
    """Runs one kernel, in one thread at a time."""

    def __init__(self, kernel: Any) -> None:
        self._copies: dict[FunctionType, FunctionType] = {}
        self._function = self._copy(kernel)
        self._poll: Callable[[], None] = lambda: None
        self._next_poll = 0.0

    def _copy(self, function: FunctionType) -> FunctionType:
        if function not in self._copies:
            names = {**function.__globals__, "range": self._range}
            self._copies[function] = FunctionType(function.__code__, names)
            for name in function.__code__.co_names:
                if isinstance(names.get(name), FunctionType):
                    names[name] = self._copy(names[name])
        return self._copies[function]

    def _range(self, *bounds: int) -> range:
        if time.monotonic() > self._next_poll:
            self._poll()
            self._next_poll = time.monotonic() + _POLL_SECONDS
        return range(*bounds)

    def run(self, arguments: tuple[Any, ...], poll: Callable[[], None]) -> int:
        """Call the kernel, and call `poll` many times a second meanwhile. An exception undoes the call."""
        saved = [(view, view.tobytes()) for view in buffers(arguments)]
        self._poll, self._next_poll = poll, time.monotonic() + _POLL_SECONDS
        try:
            return int(self._function(*arguments))
        except BaseException:
            for view, content in saved:
                view[:] = content
            raise
        finally:
            for view, _ in saved:  # An array cannot grow while a view of it lives, as in a traceback.
                view.release()


def buffers(arguments: Iterable[Any]) -> Iterator[memoryview]:
    """Yield the bytes of each array among a kernel's arguments and the fields of its named tuples."""
    for argument in arguments:
        if isinstance(argument, tuple):
            yield from buffers(argument)
        elif not isinstance(argument, int) and len(argument):
            yield memoryview(argument).cast("B")
