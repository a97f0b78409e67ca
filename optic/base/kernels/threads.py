"""A kernel's work, spread over the cores that a job may use."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from optic.base.budget import Budget

T = TypeVar("T")
_pool = cache(ThreadPoolExecutor)


def in_runs(work: Callable[[int, int], T], count: int, run: int, budget: Budget) -> list[T]:
    """Split `range(count)` into runs of length `run`, and return `work(start, end)` for each, in order.

    The runs are spread over threads. The result does not depend on the number of cores.
    """

    def one(start: int) -> T:
        budget.check()
        return work(start, min(start + run, count))

    starts = range(0, count, run)
    if budget.jobs == 1 or len(starts) <= 1:
        return list(map(one, starts))
    return list(_pool(budget.jobs).map(one, starts))
