"""How a message names an option: as an argument in Python, and as a flag while the command runs."""

import contextlib
from collections.abc import Iterator, Mapping

from optic.base.errors import InputError

_commands_running = 0


@contextlib.contextmanager
def as_flags() -> Iterator[None]:
    """During the `with` block, make messages in every thread name options as command-line flags."""
    global _commands_running
    _commands_running += 1
    try:
        yield
    finally:
        _commands_running -= 1


def either(command: str, python: str) -> str:
    """Return the wording `command` while the command runs, and the wording `python` otherwise."""
    return command if _commands_running else python


def option(name: str, value: str | None = None) -> str:
    """Write an option as `--aux auto` or `aux='auto'`, or without a `value` as `--aux` or `aux`."""
    flag = f"--{name.replace('_', '-')}"
    return either(flag, name) if value is None else either(f"{flag} {value}", f"{name}={value!r}")


def refuse_together(chosen: str, others: Mapping[str, object]) -> None:
    """Raise `InputError` if an option is given that `chosen` rules out. `others` has their values by name."""
    if name := next(filter(others.get, others), None):
        raise InputError(f"{chosen} cannot be combined with {option(name)}; leave one out")


def compiler() -> str:
    """Return the name by which the user knows the compiler: the command, or the Python class."""
    return either("'optic compile'", "optic.Builder")
