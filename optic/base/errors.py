"""The errors that optic raises, and functions that word errors and warnings."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from optic.base import limits

TOO_MANY_VARIABLES = f"there are more variables than the limit of {limits.VARIABLES:,}"
TOO_WIDE = f"the constraint's BDD is wider than the limit of {limits.CUT_STATES:,} nodes"
_WARNING = "warning: "
_MOST_WARNINGS = 5
"""The most warnings of one kind that are shown. More would push the result off the screen."""


class OpticError(Exception):
    """The base of every error that optic raises on purpose.

    Attributes:
        result: The last result that passed its check, if there was one before the error, and otherwise None.
    """

    result: object = None


class InputError(OpticError, ValueError):
    """A file or an argument is wrong. The message says where, what, and how to correct it."""


class LimitError(OpticError):
    """Time, memory or size ran out before there was any result."""


class Unanswered(LimitError):
    """The time limit ran out before a builder's solver had an answer."""


class TooLarge(LimitError):
    """A constraint exceeds a size limit of the exact methods. The caller adds what the user could try."""


class TooManyPrimes(TooLarge):
    """The constraint's BDD could be built, but not the list of its primes."""


class NothingRepeats(LimitError):
    """No single function encodes a spec at every width. The message gives only the cause."""


class NeedsAuxiliaries(TooLarge):
    """The constraint has too many primes, but its BDD is narrow enough to be cut into slices."""


class TooFewAuxiliaries(LimitError):
    """The constraint's slices need more auxiliary variables than the user allows."""


class InternalError(OpticError):
    """A bug in optic, or a result that failed optic's own check. Python prints `trace` with the error.

    The error's `result` claims no lower bound.
    """

    @property
    def trace(self) -> str:
        """The traceback from where the bug arose, which is usually the worker process."""
        return "\n".join(getattr(self, "__notes__", ()))

    def __str__(self) -> str:
        return f"internal error: {self.args[0]}; please report this together with the input"


class Place(NamedTuple):
    """A position in a source. Lines and columns count from 1; 0 leaves them out."""

    source: str
    line: int = 0
    column: int = 0

    @classmethod
    def at(cls, source: str, text: str, offset: int) -> "Place":
        """Return the place of the character at `offset` in `text`."""
        return cls(source, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))

    def error(self, cause: str) -> InputError:
        """Return an error whose message begins with this place."""
        return InputError(f"{self}: {cause}")

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turn an `InputError` or `LimitError` in the `with` block into an `InputError` at this place."""
        try:
            yield
        except (InputError, LimitError) as error:
            raise self.error(str(error)) from None

    def warning(self, cause: str) -> str:
        """Return a warning that begins with this place, for input that is legal but often a mistake."""
        return warning(f"{self}: {cause}")

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part)


def warning(cause: str) -> str:
    """Return a note that the command prints as a warning. It changes neither meaning nor exit status."""
    return f"{_WARNING}{cause}"


def is_warning(note: str) -> bool:
    """Whether `warning` made this note."""
    return note.startswith(_WARNING)


def first_few(warnings: Sequence[str]) -> list[str]:
    """Return the first few `warnings`, and one that counts the rest.

    A generated file may repeat one mistake on every line.
    """
    if len(warnings) <= _MOST_WARNINGS:
        return list(warnings)
    return [*warnings[:_MOST_WARNINGS], warning(f"and {len(warnings) - _MOST_WARNINGS:,} more of that kind")]


def quoted(text: str) -> str:
    """Return a user's text in quotes, shortened and escaped for use in a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a message's ending that suggests the known word nearest to `word`, or "" if none is near."""
    from difflib import get_close_matches

    by_folded = {name.lower(): name for name in known}
    close = get_close_matches(word.lower()[:100], by_folded, n=1)
    return f"; did you mean {quoted(by_folded[close[0]])}?" if close else ""


def one_of(what: str, value: str, choices: Iterable[str]) -> str:
    """Return `value` if it is among `choices`. Otherwise raise an `InputError` that calls it `what`."""
    allowed = list(choices)
    if value not in allowed:
        raise InputError(f"{what} must be one of {', '.join(allowed)}, not {quoted(str(value))}")
    return value


def whole_number(what: str, value: object, least: int) -> int:
    """Return `value` if it is an integer of at least `least`, or raise an `InputError` about `what`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value.__index__())
