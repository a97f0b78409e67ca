"""The messages that a job sends to its caller while it runs, and the one that a caller sends to stop it."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias


class Phase(NamedTuple):
    """The job has begun a step, which `text` names for the progress line."""

    text: str


class Notice(NamedTuple):
    """The job has something to say that is worth a line of its own, such as that it is compiling kernels."""

    text: str


class Result(NamedTuple):
    """The job has a new result, which has passed its check."""

    value: Any


class ProofStanding(NamedTuple):
    """How far a long proof has come. The first, with no values, says that its folder fits the job."""

    closed: float | None = None
    core_hours: float | None = None


class End(NamedTuple):
    """The job has ended. `failure` is what ended it early, if anything did."""

    failure: BaseException | None


class Tick(NamedTuple):
    """No job has said anything for a while. The listener gets this as its chance to stop the job."""


class Stop(NamedTuple):
    """The caller asks the job to end. The job receives this through `Budget.news`."""


Message: TypeAlias = Phase | Notice | Result | ProofStanding | End | Tick
Listener: TypeAlias = Callable[[Message], None]


def ignore_message(_message: Message) -> None:
    """Ignore a message. This is the listener of a job that nobody watches, and of an idle worker."""
