"""SIGTERM and SIGHUP end a command as Ctrl-C does: the best result is written, and nothing is left behind."""

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Iterator

_ECHO_SECONDS = 2.0
"""`timeout` sends its signal twice, and the second must not break off the clearing up."""


@contextlib.contextmanager
def as_interrupts() -> Iterator[None]:
    """Inside, these signals raise `KeyboardInterrupt`. Afterwards the process dies of the one that came."""
    if sys.platform == "win32":
        numbers = [signal.SIGTERM, signal.SIGBREAK]
    else:
        numbers = [signal.SIGTERM, signal.SIGHUP]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []
    deaf_until = 0.0

    def interrupt(number: int, _frame: object) -> None:
        nonlocal deaf_until
        received.append(number)
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _ECHO_SECONDS
            raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
