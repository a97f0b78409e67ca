"""Time limit, cores, progress and results so far, travelling together as one argument."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from optic.errors import InputError, whole_number


@dataclass(frozen=True)
class Progress:
    """Where a long job stands. `size` is None until there is a valid encoding."""

    phase: str
    size: int | None = None
    lower_bound: int = 0


COMPILING = "compiling the search kernel (first use only)"


class OutOfTime(Exception):
    """Unwinds a job whose budget has ended. What it published before stands."""


def _ignore(_kind: str, _value: object) -> None:
    """The listener of a job that nobody watches."""


@dataclass(frozen=True)
class Budget:
    """What a job may use, and where it tells of its work."""

    deadline: float = math.inf
    """On the clock of `time.monotonic`, which all processes of a machine share."""
    jobs: int = 1
    seed: int = 0
    send: Callable[[str, object], None] = _ignore

    @classmethod
    def of(cls, time_limit: float | None, jobs: int | None = 1, seed: int = 0) -> "Budget":
        """A budget from a user's arguments."""
        seconds = math.inf if time_limit is None else time_limit
        if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
        threads = cores() if jobs is None else min(whole_number("jobs", jobs, 1), 4 * cores())
        return cls(time.monotonic() + seconds, threads, whole_number("the seed", seed, 0))

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def check(self) -> None:
        if time.monotonic() >= self.deadline:
            raise OutOfTime

    def within(self, seconds: float) -> "Budget":
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def extended(self, seconds: float) -> "Budget":
        return replace(self, deadline=self.deadline + seconds)

    def quiet(self) -> "Budget":
        return replace(self, send=_ignore)

    def phase(self, name: str) -> None:
        self.check()
        self.send("phase", name)

    def publish(self, result: object) -> None:
        """Hand over a checked result, which stands even if the job is stopped right after."""
        self.send("result", result)


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
