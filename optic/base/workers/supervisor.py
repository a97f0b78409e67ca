"""Runs jobs in worker processes, and keeps the last result that each has sent.

A BDD operation or a solver's call cannot be stopped from inside Python, and may take all memory. A
process can always be killed, which is what makes the time limit and Ctrl-C hold in every phase.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import InputError, InternalError, LimitError
from optic.base.messages import End, Message, Notice, Phase, Result
from optic.base.progress import COMPILING
from optic.base.workers import pool
from optic.base.workers.mailbox import Mailbox
from optic.base.workers.worker import JobRequest

Argument = TypeVar("Argument")
Value = TypeVar("Value")
Worded = TypeVar("Worded")

_GRACE = 0.1
"""Seconds after the deadline in which a result that is on its way still counts."""


@dataclass
class Outcome(Generic[Value]):
    """How a job ended, and the last result that it sent."""

    latest: Value | None = None
    phase: str = "starting"
    failure: BaseException | None = None
    """`OutOfTime`, `KeyboardInterrupt`, a `LimitError` or an `InternalError`, if the job ended early."""

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the job."""
        return isinstance(self.failure, KeyboardInterrupt)

    @property
    def bug(self) -> InternalError | None:
        """The bug that ended the job, if one did."""
        return self.failure if isinstance(self.failure, InternalError) else None

    def result(self, advice: str = "raise the time limit") -> Value:
        """Return the last result. A bug is always raised, and any other failure if there is no result."""
        if self.latest is not None and not self.bug:
            return self.latest
        if isinstance(self.failure, OutOfTime | None):
            advice = "run 'optic prepare' once" if self.phase == COMPILING else advice
            raise LimitError(
                f"the time limit ran out while {self.phase}, before there was any result; {advice}"
            )
        raise self.failure

    def worded(self, word: Callable[[Value], Worded], advice: str = "raise the time limit") -> Worded:
        """Return the last result, converted for the user by `word`.

        After a bug, raise an error that carries it.
        """
        if self.bug and self.latest is not None:
            self.bug.result = word(self.latest)
        return word(self.result(advice))


@contextlib.contextmanager
def scratch(budget: Budget, needed: bool) -> Iterator[Budget]:
    """Provide `budget` with a temporary folder for the `with` block, if one is `needed`."""
    if not needed:
        yield budget
        return
    import tempfile

    with tempfile.TemporaryDirectory(prefix="optic-", ignore_cleanup_errors=True) as folder:
        yield replace(budget, scratch=folder)


def run(
    job: Callable[[Argument, Budget], Iterable[Value]], argument: Argument, budget: Budget
) -> Outcome[Value]:
    """Run `job`, a function of some feature's `jobs.py`, in a worker. Its messages go to `budget.send`."""
    return run_together(job, [argument], budget)[0]


def run_together(
    job: Callable[[Argument, Budget], Iterable[Value]], arguments: Sequence[Argument], budget: Budget
) -> list[Outcome[Value]]:
    """Run `job` on each argument in parallel. Bad input or a bug in one of the runs ends them all."""
    mailbox, with_grace = Mailbox(), budget.extended(_GRACE)
    outcomes: list[Outcome[Value]] = [Outcome() for _ in arguments]
    busy: dict[int, pool.Worker] = {}
    unfinished = set(range(len(arguments)))
    stop: BaseException = OutOfTime()

    try:
        for index, argument in enumerate(arguments):
            busy[index] = pool.take(mailbox.listener(index))
            busy[index].start(JobRequest(job, argument, budget.quiet()))
        messages = mailbox.messages(lambda: with_grace.remaining)
        while busy and with_grace.remaining and not any(outcome.bug for outcome in outcomes):
            index, message = next(messages)
            if not isinstance(message, End):
                _record(outcomes[index], message)
                budget.send(message)
            elif index in busy:
                _finish(busy.pop(index), outcomes[index], message.failure)
                unfinished.remove(index)
    except (KeyboardInterrupt, OutOfTime) as interrupt:  # The listener may raise either.
        stop = interrupt
    finally:
        for worker in busy.values():
            worker.kill()
    for index in unfinished:
        outcomes[index].failure = outcomes[index].failure or stop
    return outcomes


def _record(outcome: Outcome[Any], message: Message) -> None:
    if isinstance(message, Result):
        outcome.latest = message.value
    elif isinstance(message, Phase) or (isinstance(message, Notice) and message.text == COMPILING):
        outcome.phase = message.text


def _finish(worker: pool.Worker, outcome: Outcome[Any], failure: BaseException | None) -> None:
    outcome.failure = failure
    if failure is None:
        pool.give_back(worker)
    else:
        worker.kill()
    if isinstance(failure, InputError):
        raise failure
