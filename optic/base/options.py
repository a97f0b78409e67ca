"""How a message names an option: as an argument in Python, and as a flag while the command runs."""

import contextlib
from collections.abc import Iterator

_commands_running = 0


@contextlib.contextmanager
def as_flags() -> Iterator[None]:
    """Inside, in every thread, messages speak of the command."""
    global _commands_running
    _commands_running += 1
    try:
        yield
    finally:
        _commands_running -= 1


def either(command: str, python: str) -> str:
    """The words for whoever is reading."""
    return command if _commands_running else python


def option(name: str, value: str | None = None) -> str:
    """`--aux auto` or `aux='auto'`, and without a value `--aux` or `aux`."""
    flag = f"--{name.replace('_', '-')}"
    return either(flag, name) if value is None else either(f"{flag} {value}", f"{name}={value!r}")


def compiler() -> str:
    """What builds a CNF of any width."""
    return either("'optic compile'", "optic.Builder")
