"""Time limit, cores, seed and progress, travelling together as one argument."""

import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from optic.base.errors import InputError, whole_number
from optic.base.messages import Listener, Phase, ignore_message

_THREADS_PER_CORE = 4
"""The most threads per core that `jobs` can ask for. More would only compete for memory and time."""


class OutOfTime(Exception):
    """Unwinds a job whose deadline has passed. The results that the job has yielded remain valid."""


@dataclass(frozen=True)
class Budget:
    """The resources that a job may use, and its channels to and from the caller."""

    deadline: float = math.inf
    """When the job must end, on the clock of `time.monotonic`, which all processes of a machine share."""
    jobs: int = 1
    """The number of threads that the job may use."""
    seed: int = 0
    send: Listener = ignore_message
    """The function that receives each of the job's messages."""
    news: Callable[[], Sequence[object]] = tuple
    """A function that returns what the caller has sent to the job since the previous call."""
    scratch: str | None = None
    """A folder for the job's files. Whichever of the caller and the worker lives longer removes it."""

    @classmethod
    def of(cls, time_limit: float | None, jobs: int | None = 1, seed: int = 0) -> "Budget":
        """Check a user's arguments and return their budget. If `jobs` is None, all cores are used."""
        seconds = duration("the time limit", time_limit)
        threads = cores() if jobs is None else min(whole_number("jobs", jobs, 1), _THREADS_PER_CORE * cores())
        return cls(time.monotonic() + seconds, threads, whole_number("the seed", seed, 0))

    @property
    def remaining(self) -> float:
        """The seconds that are left."""
        return max(0.0, self.deadline - time.monotonic())

    def check(self) -> None:
        """Raise `OutOfTime` if the deadline has passed."""
        if time.monotonic() >= self.deadline:
            raise OutOfTime

    def within(self, seconds: float) -> "Budget":
        """Return a copy of this budget that ends at most `seconds` from now."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def extended(self, seconds: float) -> "Budget":
        """Return a copy of this budget whose deadline is `seconds` later."""
        return replace(self, deadline=self.deadline + seconds)

    def quiet(self) -> "Budget":
        """Return a copy of this budget that discards the job's messages."""
        return replace(self, send=ignore_message)

    def phase(self, name: str) -> None:
        """Announce the job's next phase, or raise `OutOfTime` if the deadline has passed."""
        self.check()
        self.send(Phase(name))


def duration(what: str, seconds: float | None) -> float:
    """Check and return a user's number of seconds. None is infinite, and `what` names it in an error."""
    if seconds is None:
        return math.inf
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"{what} must be a positive number of seconds, not {seconds!r}")
    return seconds


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
