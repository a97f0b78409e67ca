"""Runs jobs in worker processes, and keeps the last result that each has sent.

A BDD operation or a solver's call cannot be stopped from inside Python, and may take all memory. A
process can always be killed, which is what makes the time limit and Ctrl-C hold in every phase.
"""

import contextlib
import queue
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import InputError, InternalError, LimitError
from optic.base.progress import COMPILING
from optic.base.workers import pool
from optic.base.workers.worker import Order

Argument = TypeVar("Argument")
Result = TypeVar("Result")
Worded = TypeVar("Worded")

_GRACE = 0.1
"""Seconds after the deadline in which a result that is on its way still counts."""
_TICK = 0.25
"""The most seconds between two calls of the listener, which may be waiting for its chance to stop the job."""


@dataclass
class Outcome(Generic[Result]):
    """How a job ended, and the last result that it sent."""

    latest: Result | None = None
    phase: str = "starting"
    failure: BaseException | None = None
    """`OutOfTime`, `KeyboardInterrupt`, a `LimitError` or an `InternalError`, if the job ended early."""

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended it."""
        return isinstance(self.failure, KeyboardInterrupt)

    @property
    def bug(self) -> InternalError | None:
        """The bug that ended it, if one did."""
        return self.failure if isinstance(self.failure, InternalError) else None

    def result(self, advice: str = "raise the time limit") -> Result:
        """The last result. A bug is always raised, and any other failure if there is no result."""
        if self.latest is not None and not self.bug:
            return self.latest
        if isinstance(self.failure, OutOfTime | None):
            advice = "run 'optic prepare' once" if self.phase == COMPILING else advice
            raise LimitError(
                f"the time limit ran out while {self.phase}, before there was any result; {advice}"
            )
        raise self.failure

    def worded(self, word: Callable[[Result], Worded], advice: str = "raise the time limit") -> Worded:
        """The last result, as `word` makes it for the user. If there was a bug, its error carries that."""
        if self.bug and self.latest is not None:
            self.bug.result = word(self.latest)
        return word(self.result(advice))


@contextlib.contextmanager
def scratch(budget: Budget, needed: bool) -> Iterator[Budget]:
    """The budget with a temporary folder, if one is needed."""
    if not needed:
        yield budget
        return
    import tempfile

    with tempfile.TemporaryDirectory(prefix="optic-", ignore_cleanup_errors=True) as folder:
        yield replace(budget, scratch=folder)


def run(
    job: Callable[[Argument, Budget], Iterable[Result]], argument: Argument, budget: Budget
) -> Outcome[Result]:
    """Run a function of `optic.synthesis.jobs` in a worker. Its messages go to `budget.send` as they come."""
    return run_together(job, [argument], budget)[0]


def run_together(
    job: Callable[[Argument, Budget], Iterable[Result]], arguments: Sequence[Argument], budget: Budget
) -> list[Outcome[Result]]:
    """Run the job on each argument at once. Bad input or a bug in one of them ends them all."""
    messages: queue.SimpleQueue[tuple[int, str, Any]] = queue.SimpleQueue()
    outcomes: list[Outcome[Result]] = [Outcome() for _ in arguments]
    busy: dict[int, pool.Worker] = {}
    unfinished = set(range(len(arguments)))
    stop: BaseException = OutOfTime()

    def post(index: int, kind: str, value: object) -> None:
        messages.put((index, kind, value))

    try:
        for index, argument in enumerate(arguments):
            busy[index] = pool.take(partial(post, index))
            busy[index].start(Order(job, argument, budget.quiet()))
        graceful = budget.extended(_GRACE)
        while busy and graceful.remaining and not any(outcome.bug for outcome in outcomes):
            try:
                index, kind, value = messages.get(timeout=min(graceful.remaining, _TICK))
            except queue.Empty:
                budget.send("tick", None)
                continue
            if kind != "end":
                _record(outcomes[index], kind, value)
                budget.send(kind, value)
            elif index in busy:
                _finish(busy.pop(index), outcomes[index], value)
                unfinished.remove(index)
    except (KeyboardInterrupt, OutOfTime) as interrupt:  # The listener may raise either.
        stop = interrupt
    finally:
        for worker in busy.values():
            worker.kill()
    for index in unfinished:
        outcomes[index].failure = outcomes[index].failure or stop
    return outcomes


def _record(outcome: Outcome[Any], kind: str, value: Any) -> None:
    if kind == "result":
        outcome.latest = value
    elif kind == "phase" or value == COMPILING:
        outcome.phase = value


def _finish(worker: pool.Worker, outcome: Outcome[Any], failure: BaseException | None) -> None:
    outcome.failure = failure
    if failure is None:
        pool.give_back(worker)
    else:
        worker.kill()
    if isinstance(failure, InputError):
        raise failure
