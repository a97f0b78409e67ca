"""Hands out the subproblems of one set of rows, and records what comes back.

Each independent component of the rows has its own tree of subproblems, and their bounds add up. The trees
hold for these rows only. A split uses their symmetries and their dominated columns, which further rows may
destroy. So a component that gains a row gets a new tree, and the others keep theirs.
"""

import math
import time
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

from optic.base.budget import Budget
from optic.base.errors import InternalError
from optic.base.messages import ProofStanding
from optic.synthesis.cover import local_search
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.solver import Cover
from optic.synthesis.cover.tasks import SharedBounds, Task
from optic.synthesis.long_proofs.executors import Answer, Executor
from optic.synthesis.long_proofs.folder import ATTEMPT, CUTS, Folder
from optic.synthesis.long_proofs.records import Attempt, Cuts, CutSearch, ReducedRows, Rows, Subproblem
from optic.synthesis.long_proofs.tree import Node, Tree

_SECONDS, _LONGEST_SECONDS = 6.0, 60.0
"""The time for one attempt, at first and in the longest proofs. Shorter ones spend most of it starting."""
_GROWTH = 0.6
"""In between, that time is this factor times the square root of the seconds that each core has worked. Longer
attempts waste less on splits, and the cores still end at about the same time."""
_SHORTEST_SECONDS = 0.3
_SHARE_WHEN_IDLE = 0.25
"""An attempt has this share of its time while some cores have no subproblem, so that they soon get one."""
_SHARE_OF_A_RUN = 0.2
"""An attempt has at most this share of the run's time limit, since one that is cut short is lost."""
_CUT_SECONDS, _CUT_SHARE_OF_A_RUN = 120.0, 0.5
"""The limits on the search for the cuts of one component."""
_MOST_FAILURES = 3
"""A task that has failed so often, by a limit or the loss of a worker, ends the run."""
_LOCAL_SEARCH_SHARE, _LOCAL_SEARCH_TURN = 0.04, 20_000_000
"""Local search goes on with this share of the attempts' time, in turns of so much work."""
_POLL_SECONDS = 0.02


class Dispatcher:
    """The folder and the executor that all searches of one job share."""

    def __init__(self, folder: Folder, executor: Executor, budget: Budget) -> None:
        self.folder, self.executor, self.budget = folder, executor, budget
        self.run_seconds = budget.remaining
        self.attempts: dict[str, list[Attempt]] = {}
        for entry in folder.entries(ATTEMPT):
            self.attempts.setdefault(entry["subproblem"], []).append(Attempt.of(entry))
        self.cuts = {entry["component"]: Cuts.of(entry) for entry in folder.entries(CUTS)}
        self.running: dict[Hashable, tuple[_Component, Node | None]] = {}
        """The component of each running task, and its subproblem unless it is the search for cuts."""
        self._failures = Counter[str]()

    def idle_cores(self) -> int:
        """Return the number of further tasks that could start now."""
        return self.executor.cores - len(self.running)

    def start(self, component: "_Component", node: Node | None, task: Subproblem | CutSearch) -> None:
        """Start `task`, which is about `node`, or else about the cuts of `component`."""
        key = object()
        self.running[key] = component, node
        self.executor.submit(key, task)

    def collect(self) -> bool:
        """Record the answers that have come, and return whether there were any."""
        answers = self.executor.finished()
        for key, answer in answers:
            self._record(*self.running.pop(key), answer)
        return bool(answers)

    def _record(self, component: "_Component", node: Node | None, answer: Answer) -> None:
        key, attempt = (node or component.tree.root).key, None
        if isinstance(answer, Attempt):
            attempt = answer
            self.folder.append(ATTEMPT, subproblem=key, **attempt.fields())
            self.attempts.setdefault(key, []).append(answer)
        elif isinstance(answer, Cuts):
            self.folder.append(CUTS, component=key, **answer.fields())
            self.cuts[key] = answer
        else:
            self._failures[key] += 1
            if isinstance(answer, InternalError) or self._failures[key] >= _MOST_FAILURES:
                raise answer
        if node:
            component.tree.finish(node, attempt)
        else:
            component.has_asked_for_cuts = isinstance(answer, Cuts)


class _Component:
    """One component: its best cover, and the tree of the proof that none is smaller."""

    def __init__(self, rows: Rows, start: Sequence[int], dispatcher: Dispatcher) -> None:
        self._rows, self._dispatcher, budget = rows, dispatcher, dispatcher.budget
        matrix = Matrix.of(rows, budget)
        self._best = SharedBounds(next(local_search.incumbents(matrix, start, budget.seed, budget)))
        self.tree = Tree(rows, self._best.size, dispatcher.attempts, budget.seed)
        self._search = Task(
            partial(local_search.improve, matrix, self._best, budget.seed + int(self.spent), budget)
        )
        self._spent_before = self.spent
        known = dispatcher.cuts.get(self.tree.root.key)
        self.has_asked_for_cuts = bool(known and (known.is_complete or 2 * known.seconds > self._cut_seconds))

    @property
    def spent(self) -> float:
        """The seconds of all recorded attempts."""
        return self.tree.root.standing.spent

    @property
    def bound(self) -> int:
        """The size below which there is no cover."""
        return self.tree.root.standing.bound

    @property
    def _cut_seconds(self) -> float:
        return min(_CUT_SECONDS, _CUT_SHARE_OF_A_RUN * self._dispatcher.budget.remaining)

    def best_cover(self) -> Sequence[int]:
        """Return the smallest cover that an attempt or local search has found."""
        while self.tree.covers:
            self._best.offer(self.tree.covers.pop())
        return self._best.cover

    def start_tasks(self) -> None:
        """Give the idle cores work. The subproblems wait for the cuts, which make each of them easier."""
        dispatcher, tree = self._dispatcher, self.tree
        if (
            self.bound >= tree.limit
            or dispatcher.idle_cores() <= 0
            or (self, None) in dispatcher.running.values()
        ):
            return
        if not self.has_asked_for_cuts:
            dispatcher.start(self, None, CutSearch(self._rows, self._best.cover, self._cut_seconds))
            return
        cuts = dispatcher.cuts[tree.root.key].cuts
        while dispatcher.idle_cores() > 0 and (node := tree.pick()):
            seconds = _GROWTH * math.sqrt(self.spent / dispatcher.executor.cores)
            seconds = min(max(seconds, _SECONDS), _LONGEST_SECONDS)
            if tree.root.standing.waiting < dispatcher.idle_cores() - 1:
                seconds *= _SHARE_WHEN_IDLE
            seconds = min(seconds, max(_SHARE_OF_A_RUN * dispatcher.run_seconds, _SHORTEST_SECONDS))
            task = Subproblem(self._rows, cuts, node.whole_case(), tree.limit, node.bound, seconds)
            dispatcher.start(self, node, task)

    def search_locally(self) -> bool:
        """Give local search a turn if it is due, and return whether it was."""
        is_due = self._search.spent < _LOCAL_SEARCH_SHARE * (self.spent - self._spent_before) * 1e9
        if is_due := is_due and not self._search.finished and self.bound < self.tree.limit:
            self._search.take_turn(_LOCAL_SEARCH_TURN, self._best)
            self._search.check()
        return is_due

    def close(self) -> None:
        """Stop the local search."""
        self._search.cancel()


class Conquest:
    """The proof that the `reduced` rows have no cover smaller than `start`, the best encoding's cover."""

    def __init__(self, reduced: ReducedRows, start: Sequence[int], dispatcher: Dispatcher) -> None:
        self._forced, self._dispatcher, self._size = reduced.forced, dispatcher, len(start)
        self._components = [_Component(rows, start, dispatcher) for rows in reduced.components]

    def covers(self) -> Iterator[Cover]:
        """Yield the best cover and the bound after each short step, until the proof is complete.

        The caller must stop unless each cover that is smaller than the best encoding is an encoding too.
        """
        components = self._components
        while True:
            covers = [component.best_cover() for component in components]
            columns = [*self._forced, *(column for cover in covers for column in cover)]
            bound = len(self._forced) + sum(component.bound for component in components)
            self._size = min(self._size, len(columns))
            for component, cover in zip(components, covers, strict=True):
                # The other components need their bounds, so a smaller whole leaves this one less than that.
                limit = min(len(cover), self._size - (bound - component.bound))
                if limit != component.tree.limit:
                    component.tree.set_limit(limit)
            yield Cover(columns, bound)
            if bound >= self._size:
                return
            self._dispatcher.budget.check()
            for component in components:
                component.start_tasks()
            has_searched = [component.search_locally() for component in components]
            if not self._dispatcher.collect() and not any(has_searched):
                time.sleep(_POLL_SECONDS)

    def standings(self) -> list[ProofStanding]:
        """Return how far the proof of each component has come."""
        roots = [component.tree.root.standing for component in self._components]
        return [ProofStanding(own.closed, None if own.left is None else own.left / 3600) for own in roots]

    def close(self) -> None:
        """Stop the local searches."""
        for component in self._components:
            component.close()
