"""Local search, RC2 and HiGHS on one connected problem, until the bound meets the cover.

The turn goes to whichever solver is furthest behind its share. RC2 closes most problems at once and
stalls on the rest, so its share falls when its bound stops rising. A spare core goes to HiGHS while a
proof is in sight, and otherwise to local search.
"""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from optic.budget import Budget
from optic.cover import maxsat
from optic.cover.reduce import Row, entries
from optic.cover.tasks import Spend, Standing, Task

_TURN = 20_000_000
_HEAD_START = 100_000_000
"""Work done before HiGHS is loaded. Its pruning needs a good cover to start from."""
_HIGHS_TRIAL = 1_000_000_000
_CLOSE_GAP = 5
"""After its trial HiGHS keeps the spare core only this near to a proof."""
_PROVABLE_ROWS = 20_000
_PROVABLE_ENTRIES = 600_000


@dataclass
class _Entrant:
    task: Task
    share: Callable[[], float] = lambda: 1.0
    handicap: int = 0

    @property
    def lead(self) -> float:
        return self.handicap + self.task.spent / self.share()


class Race:
    def __init__(
        self,
        rows: Sequence[Row],
        standing: Standing,
        solver: str,
        spare_cores: threading.Semaphore,
        budget: Budget,
    ) -> None:
        self.standing, self._rows, self._spare_cores, self._budget = standing, rows, spare_cores, budget
        self._entrants: list[_Entrant] = []
        self._extra: list[Task] = []
        self._rc2: _Entrant | None = None
        self._highs: _Entrant | None = None
        self._rc2_rose_at = self._highs_cutoff = 0
        self._searching = solver != "rc2"
        provable = len(rows) <= _PROVABLE_ROWS and entries(rows) <= _PROVABLE_ENTRIES
        self._wants_highs = self._searching and provable
        if solver == "rc2" or (solver == "auto" and provable):
            self._rc2 = self._enter(
                partial(maxsat.prove, rows, standing, raised=self._rc2_rose), self._rc2_share
            )
        if self._searching:
            from optic.cover import local_search, packing
            from optic.cover.matrix import Matrix

            matrix = Matrix.of(rows, budget)
            self._search = partial(local_search.improve, matrix, standing)
            self._enter(partial(self._search, budget.seed, budget))
            if not provable:
                self._enter(partial(packing.prove, matrix, standing))

    def _enter(self, solver: Callable[[Spend], None], share: Callable[[], float] = lambda: 1.0) -> _Entrant:
        self._entrants.append(_Entrant(Task(solver), share))
        return self._entrants[-1]

    def _rc2_rose(self) -> None:
        assert self._rc2
        self._rc2_rose_at = self._rc2.task.spent

    def _rc2_share(self) -> float:
        assert self._rc2
        idle = self._rc2.task.spent - self._rc2_rose_at
        return 3.0 if idle * self._gap < 100 * _HEAD_START else 0.5

    @property
    def _gap(self) -> int:
        return len(self.standing.cover) - self.standing.bound

    def take_turn(self) -> None:
        lead = min((entrant.lead for entrant in self._waiting()), default=_HEAD_START)
        if lead >= _HEAD_START:
            self._enter_highs(int(lead))
            self._share_spare_cores()
        if waiting := self._waiting():
            min(waiting, key=lambda entrant: entrant.lead).task.take_turn(_TURN)
        else:
            time.sleep(0.01)
        for task in self._tasks():
            task.check()

    def _waiting(self) -> list[_Entrant]:
        return [entrant for entrant in self._entrants if not entrant.task.finished and not entrant.task.free]

    def _tasks(self) -> list[Task]:
        return [*(entrant.task for entrant in self._entrants), *self._extra]

    def _enter_highs(self, lead: int) -> None:
        if self._wants_highs and self._highs_cutoff != len(self.standing.cover):
            from optic.cover import branching

            if self._highs:  # It prunes by the cover that it started from, so it starts again.
                self._highs.task.cancel()
                self._entrants.remove(self._highs)
            self._highs = self._enter(partial(branching.prove, self._rows, self.standing, self._budget))
            # Its first linear program cannot be paused, so it waits until the others have had as long.
            self._highs.handicap = lead + 5 * len(self._rows) * entries(self._rows)
            self._highs_cutoff = len(self.standing.cover)

    def _share_spare_cores(self) -> None:
        if not self._searching:
            return
        if self._highs and (self._gap <= _CLOSE_GAP or self._highs.task.spent < _HIGHS_TRIAL):
            self._highs.task.set_free(self._spare_cores)
        if self._rc2 and self._budget.jobs > 2:
            self._rc2.task.set_free(self._spare_cores)
        if len(self._extra) < self._budget.jobs - 1:
            self._extra.append(
                Task(partial(self._search, self._budget.seed + 7919 * (len(self._extra) + 1), self._budget))
            )
        for task in self._extra:
            task.set_free(self._spare_cores)

    def cancel(self) -> None:
        for task in self._tasks():
            task.cancel()
