"""SIGTERM and SIGHUP end a command as Ctrl-C does: the best result is written, and nothing is left behind."""

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

_ECHO_SECONDS = 2.0
"""`timeout` sends its signal twice, and the second must not break off the clearing up."""


@contextlib.contextmanager
def as_interrupts() -> Iterator[list[int]]:
    """Inside, these signals raise `KeyboardInterrupt`.

    It gives the list of those that have come. Afterwards the process dies of the first that is still there.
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
    deaf_until = 0.0

    def interrupt(number: int, _frame: object) -> None:
        nonlocal deaf_until
        if number != signal.SIGINT:
            received.append(number)
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _ECHO_SECONDS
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
