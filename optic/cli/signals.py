"""SIGTERM and SIGHUP end a command as Ctrl-C does: the best result is written, and nothing is left behind."""

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

_DEBOUNCE_SECONDS = 2.0
"""How long further signals are ignored. `timeout` sends two, and the second must not stop the cleanup."""


@contextlib.contextmanager
def as_interrupts() -> Iterator[list[int]]:
    """Make SIGTERM and SIGHUP (SIGBREAK on Windows) raise `KeyboardInterrupt` inside this context.

    The context yields the list of those signals that have arrived. On leaving, the first signal in the list
    is raised again and kills the process. The caller can clear the list to prevent that.
    """
    if sys.platform == "win32":
        numbers = [signal.SIGTERM, signal.SIGBREAK]
    else:
        numbers = [signal.SIGTERM, signal.SIGHUP]
    defaults: dict[int, Any] = {
        signal.SIGINT: signal.default_int_handler,
        **dict.fromkeys(numbers, signal.SIG_DFL),
    }
    is_main = threading.current_thread() is threading.main_thread()
    taken = [
        number for number, default in defaults.items() if is_main and signal.getsignal(number) == default
    ]
    received: list[int] = []
    ignored_until = 0.0

    def interrupt(number: int, _frame: object) -> None:
        nonlocal ignored_until
        if number != signal.SIGINT:
            received.append(number)
        if time.monotonic() >= ignored_until:
            ignored_until = time.monotonic() + _DEBOUNCE_SECONDS
            raise KeyboardInterrupt

    for number in taken:
        signal.signal(number, interrupt)
    try:
        yield received
    finally:
        for number in taken:
            signal.signal(number, defaults[number])
        if received:
            signal.raise_signal(received[0])
