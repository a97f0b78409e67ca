"""Solvers in threads that take turns, or run in parallel where a CPU core is spare.

RC2 and HiGHS cannot be left and re-entered, so each runs in a thread that parks itself once it has done its
share of work. Work is counted, never timed, and only one thread of those that take turns runs at any moment.
With no spare cores a whole search is therefore repeatable.
"""

import threading
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeAlias

_LEASE = 2_000_000_000
"""The work, about 2 s, after which a spare core is given back, so that it can go where it is needed then."""
POLL_SECONDS = 0.01
"""The time between two checks of what the solvers on other cores have done."""
Weights: TypeAlias = Sequence[int] | None
"""The weight of each column, or None if every column counts as 1."""


def total_weight(columns: Collection[int], weights: Weights) -> int:
    """Return the sum of the weights of `columns`, which without weights is their number."""
    return len(columns) if weights is None else sum(map(weights.__getitem__, columns))


class Cancelled(Exception):
    """Unwinds a solver whose answer is no longer wanted."""


class _Spent(Exception):
    """Unwinds a solver that has used up the work that `within_work` allows."""


@dataclass
class SharedBounds:
    """The best cover and the best lower bound so far, shared by the solvers of one problem."""

    cover: Sequence[int]
    bound: int = 1
    weights: Weights = None
    """The weights by which covers are measured. Only the solvers that `weighted.py` calls heed them."""
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def size(self) -> int:
        """The total weight of the best cover."""
        return total_weight(self.cover, self.weights)

    def offer(self, cover: Sequence[int]) -> None:
        """Keep `cover` if it is smaller than the best cover."""
        with self._lock:
            if total_weight(cover, self.weights) < self.size:
                self.cover = cover

    def prove(self, bound: int) -> None:
        """Keep `bound` if it is higher than the best lower bound."""
        with self._lock:
            self.bound = max(self.bound, bound)

    @property
    def gap(self) -> int:
        """By how much the cover may still be too large."""
        return self.size - self.bound

    @property
    def closed(self) -> bool:
        """Whether the cover is proved smallest."""
        return self.gap <= 0


Spend = Callable[[int], None]
"""The callback to which a solver reports its work, in units of about a nanosecond.
It may block, or raise `Cancelled`."""


def within_work(most: float, solver: Callable[[Spend], None], spend: Spend = lambda _: None) -> None:
    """Run `solver` in this thread, and stop it once it has reported more than `most` work."""
    spent = 0

    def counting(work: int) -> None:
        nonlocal spent
        spend(work)
        spent += work
        if spent > most:
            raise _Spent

    with suppress(_Spent):
        solver(counting)


class Task:
    """One solver in a thread of its own, which works only during its turns or on a spare core."""

    def __init__(self, solver: Callable[[Spend], None]) -> None:
        self.spent = 0
        self.finished = False
        self._allowed = 0
        self._core: threading.Semaphore | None = None
        self._cancelled = False
        self._error: BaseException | None = None
        self._turn = threading.Condition()
        self._thread = threading.Thread(target=self._run, args=(solver,), daemon=True)

    @property
    def has_spare_core(self) -> bool:
        """Whether the solver is running on a spare core."""
        return self._core is not None

    def _run(self, solver: Callable[[Spend], None]) -> None:
        try:
            solver(self._spend)
        except Cancelled:
            pass
        except BaseException as error:
            self._error = error
        with self._turn:
            self.finished = True
            self._give_back()
            self._turn.notify_all()

    def _spend(self, work: int) -> None:
        with self._turn:
            self.spent += work
            if self.spent >= self._allowed:
                self._give_back()
            self._turn.notify_all()
            self._turn.wait_for(lambda: self._cancelled or self.spent < self._allowed)
        if self._cancelled:
            raise Cancelled

    def _wake(self) -> None:
        if self._thread.ident is None:
            self._thread.start()
        self._turn.notify_all()

    def take_turn(self, work: int, bounds: SharedBounds) -> None:
        """Let the solver do `work` more work, and wait for
        that unless another solver closes `bounds` first."""
        with self._turn:
            self._allowed = self.spent + work
            self._wake()
            while not self.finished and self.spent < self._allowed and not bounds.closed:
                self._turn.wait(POLL_SECONDS)

    def run_on_spare_core(self, spare_cores: threading.Semaphore) -> None:
        """Let the solver run without turns for a while, if a core is spare."""
        with self._turn:
            if not self.finished and not self.has_spare_core and spare_cores.acquire(blocking=False):
                self._core, self._allowed = spare_cores, self.spent + _LEASE
                self._wake()

    def _give_back(self) -> None:
        if self._core:
            self._core.release()
            self._core = None

    def check(self) -> None:
        """Re-raise in the calling thread any exception that the solver raised."""
        if self._error:
            raise self._error

    def cancel(self) -> None:
        """Unwind the solver when it next reports work."""
        with self._turn:
            self._cancelled = True
            self._turn.notify_all()
