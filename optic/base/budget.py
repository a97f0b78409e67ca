"""Time limit, cores, seed and progress, travelling together as one argument."""

import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from optic.base.errors import InputError, whole_number
from optic.base.messages import Listener, Phase, unheard

_THREADS_PER_CORE = 4
"""The most that `jobs` can ask for. More threads would only take memory and turns from each other."""


class OutOfTime(Exception):
    """Unwinds a job whose budget has ended. What it gave before stands."""


@dataclass(frozen=True)
class Budget:
    """What a job may use, and where it tells of its work."""

    deadline: float = math.inf
    """On the clock of `time.monotonic`, which all processes of a machine share."""
    jobs: int = 1
    seed: int = 0
    send: Listener = unheard
    """Takes each of the job's messages."""
    news: Callable[[], Sequence[object]] = tuple
    """Gives what the caller has told the job since it last asked."""
    scratch: str | None = None
    """A folder for the job's files. Whichever of the caller and the worker lives longer removes it."""

    @classmethod
    def of(cls, time_limit: float | None, jobs: int | None = 1, seed: int = 0) -> "Budget":
        """A budget from a user's arguments."""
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
        """The same budget, ending in this many seconds at the latest."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def extended(self, seconds: float) -> "Budget":
        """The same budget, ending this much later."""
        return replace(self, deadline=self.deadline + seconds)

    def quiet(self) -> "Budget":
        """The same budget, with nobody listening."""
        return replace(self, send=unheard)

    def phase(self, name: str) -> None:
        """Say what the job is about to do, if there is time to do it."""
        self.check()
        self.send(Phase(name))


def duration(what: str, seconds: float | None) -> float:
    """A user's number of seconds. None is infinite."""
    if seconds is None:
        return math.inf
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"{what} must be a positive number of seconds, not {seconds!r}")
    return seconds


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
