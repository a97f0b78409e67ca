"""The caller's side of a builder's live solver: what it has been sent, and the clauses that only it sees.

An assumption or an objective needs literals, and those need clauses. These go into a **side** CNF on top of
the builder's CNF, which therefore stays as it is. They only define new variables, so they rule out no model.
"""

import gc
import threading
import time
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from optic.base.budget import Budget, OutOfTime
from optic.base.errors import InputError, Unanswered
from optic.base.garbage_collection import without_collecting
from optic.base.gates import Wire
from optic.base.messages import Message, Phase, Result
from optic.base.packed_clauses import PackedClauses
from optic.base.workers.worker import WorkerJob
from optic.compiler.driver import Compiler
from optic.compiler.emit import Emitter
from optic.compiler.planning.plan import Encoded
from optic.compiler.solving import jobs
from optic.compiler.solving.persistent_worker import PersistentWorker, SecondJob
from optic.compiler.solving.requests import FIRST_PRIVATE, Update

Answer = TypeVar("Answer")
_WAITING_SECONDS = 0.002
"""The time between two checks by a thread that is waiting for its turn."""


class LiveSolver:
    """The incremental solver of one builder. A copy of the builder starts a new solver."""

    def __init__(self, compiler: Compiler) -> None:
        self._compiler, self._worker = compiler, PersistentWorker(jobs.forget_solver)
        self._queue: dict[int, None] = {}
        """The threads that have a question, in the order in which they came. It is the first one's turn."""
        self._side = Emitter(compiler.circuit.gates, top=FIRST_PRIVATE)
        compiler.journal.watch(*self._side.logs)
        side, below = vars(self._side.known), vars(compiler.emitter.known)
        both: dict[str, Any] = {name: ChainMap(side[name], below[name]) for name in side}
        self._side.known = Encoded(**both)
        self._sent = PackedClauses(compact=True)
        """The builder's clauses that were sent."""
        self._copies: list[list[int]] = []
        """Copies of the sent clauses as lists, to notice if the user has changed `Builder.clauses`."""
        self._side_clauses_sent = self._gates_seen = 0
        self._is_synchronized = False
        """Whether the solver has got the last update. An interrupt may have come before it was sent."""
        self.generation = 0
        """The number of solvers that have been started so far."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_worker", "_queue")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _worker=PersistentWorker(jobs.forget_solver), _queue={})

    @property
    def is_busy(self) -> bool:
        """Whether a question is under way."""
        return bool(self._queue)

    def ask(self, budget: Budget, question: Callable[[], Answer]) -> Answer:
        """Call `question` once those of other threads have ended. Raises `LimitError` if the time runs out.

        Ctrl-C can come at any call or return, and so between taking a lock and noting that it is taken.
        Joining and leaving the queue are single statements without a call, which Ctrl-C cannot split.
        """
        thread, was_collecting = threading.get_ident(), gc.isenabled()
        if thread in self._queue:
            raise InputError("a callback cannot ask about the builder that is calling it; ask a copy")
        try:
            self._queue[thread] = None
            while next(iter(self._queue.copy())) != thread:
                budget.check()
                time.sleep(_WAITING_SECONDS)
            return question()
        except OutOfTime:
            raise Unanswered("the time limit ran out while solving; raise the time limit") from None
        except KeyboardInterrupt:
            if was_collecting:  # It may have kept a pause of the garbage collector from ending.
                gc.enable()
            raise
        finally:
            if thread in self._queue:
                del self._queue[thread]

    def warm_up(self) -> None:
        """Let the solver's worker start, since a job is about to come."""
        self._worker.warm_up()

    def start_afresh(self) -> None:
        """Have the next job start a new solver, since clauses that this one has are about to be undone."""
        self._is_synchronized = False

    def answers(self, job: WorkerJob, argument: Callable[[Update], object], budget: Budget) -> list[Any]:
        """Run `job` as `run` does, and return all its results."""
        messages: list[Message] = []
        self.run(job, argument, replace(budget, send=messages.append))
        return [message.value for message in messages if isinstance(message, Result)]

    def literals(self, wires: Sequence[Wire]) -> list[int]:
        """Return a literal that equals each wire. Any new clauses go into the side CNF."""

        def define() -> None:
            self._side.emit(self._compiler.side_planner(self._side.known).defining(wires))

        if not all(map(self._side.literal, wires)):
            with without_collecting():
                self._compiler.journal.run(define)
        return list(map(self._side.literal, wires))

    def assumptions(self, wires: Sequence[Wire]) -> list[int]:
        """Return, for each wire, a literal that implies the wire and can be true whenever the wire is."""
        circuit, side = self._compiler.circuit, self._side

        def select() -> list[Wire]:
            selectors = {wire: circuit.selector(wire) for wire in wires if not side.literal(wire)}
            if new := [
                circuit.any((-selector, wire))
                for wire, selector in selectors.items()
                if not side.literal(selector)
            ]:
                side.emit(self._compiler.side_planner(side.known).asserting(circuit.all(new)))
            return [selectors.get(wire, wire) for wire in wires]

        with without_collecting():
            return self.literals(self._compiler.journal.run(select))

    def everything(self) -> Update:
        """Return the update that gives a new solver all the clauses of the job that is running."""
        clauses = self._sent.since(0)
        clauses.extend(self._side.clauses)
        return Update(True, clauses, self._variables(0))

    def _variables(self, first_gate: int) -> list[int]:
        return [
            inputs[0] for operator, inputs in self._compiler.circuit.gates[first_gate:] if operator == "var"
        ]

    def _are_sent_clauses_unchanged(self, clauses: Sequence[list[int]]) -> bool:
        """Whether the builder's `clauses` still begin with those that the solver has."""
        if isinstance(clauses, PackedClauses):
            return clauses.starts_with(self._sent)
        with without_collecting():
            self._copies += self._sent.since(len(self._copies))
        return self._copies == clauses[: len(self._copies)]

    def run(
        self,
        job: WorkerJob,
        argument: Callable[[Update], object],
        budget: Budget,
        second_job: SecondJob | None = None,
    ) -> None:
        """Run `job` on the live solver, and send its results to `budget.send`.

        `argument` makes the job's argument from the update that the solver needs.
        """
        clauses, side = self._compiler.emitter.clauses, self._side.clauses
        is_kept = self._worker.claim() and self._is_synchronized
        self._is_synchronized = False
        is_kept = is_kept and self._are_sent_clauses_unchanged(clauses)
        if not is_kept:
            self._sent, self._copies = PackedClauses(compact=True), []
            self._side_clauses_sent = self._gates_seen = 0
            self.generation += 1
        self._sent.extend(new := _packed_since(clauses, len(self._sent)))
        new.extend(_packed_since(side, self._side_clauses_sent))
        update = Update(not is_kept, new, self._variables(self._gates_seen))
        self._side_clauses_sent, self._gates_seen = len(side), len(self._compiler.circuit.gates)

        def receive(message: Message) -> None:
            self._is_synchronized |= isinstance(message, Phase)
            budget.send(message)

        self._worker.run(job, argument(update), replace(budget, send=receive), second_job)


def _packed_since(clauses: Sequence[list[int]], start: int) -> PackedClauses:
    """Return a compact copy of the clauses from the position `start` on. A user may have written some."""
    if isinstance(clauses, PackedClauses):
        return clauses.since(start)
    try:
        return PackedClauses(clauses[start:], compact=True)
    except (TypeError, OverflowError):
        raise InputError("each of a builder's clauses must be a list of literals, such as [1, -2]") from None
