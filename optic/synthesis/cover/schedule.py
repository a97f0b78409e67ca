"""Whose turn it is in a race. Nothing here can make a result wrong, only late.

The turn goes to whichever solver is furthest behind its share. RC2 closes most problems at once and
stalls on the rest, so its share falls when its bound stops rising, and so does SCIP's when its bound falls
behind. A spare core goes to an integer solver while a proof is in sight, and otherwise to local search.
Work is counted in the units of `tasks.Spend`.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from optic.synthesis.cover.portfolio import Portfolio
from optic.synthesis.cover.tasks import POLL_SECONDS, Spend, Task

_TURN = 20_000_000
"""Work: about 20 ms. Shorter turns go on switching threads; longer ones delay the check of a new cover."""
_HEAD_START = 30_000_000
"""Work that each other solver does before the integer solvers are loaded, which prune by the best cover."""
_SHARE_EARNED, _SHARE_UNEARNED = 3.0, 0.5
"""Of a prover, against 1 for local search."""
_RC2_PATIENCE = 10_000_000_000
"""Work that RC2 may be expected to need still: its work since the last rise, times its own gap."""
_SEARCH_PAUSE = range(40_000_000, 200_000_000)
_SEARCH_SHARE_PAUSED = 0.3
"""Near a proof, local search gives way while its work since the last gain is in that range."""
_FIRST_PROGRAM_WORK = 5
"""For each row times each entry: an estimate of HiGHS's first linear program, which cannot be paused."""
_TRIAL = 1_000_000_000
"""Work for which an integer solver is favoured at any gap, since its first bounds may close most of it."""
_CLOSE_GAP = 5
"""Columns. After its trial it is favoured only this near to a proof."""
_BEHIND = 2
"""Columns by which SCIP's own bound may trail the best one."""
_RESTART_GAP = 1
"""Columns. SCIP starts again when cuts have been found, unless its own bound is this near to a proof."""
_SEEDS_APART = 7919
"""Between the local searches of one run, so that they do not repeat those of a run with the next seed."""


@dataclass
class _Entrant:
    task: Task
    share: Callable[[], float]
    handicap: int = 0
    """Work that the others do before its first turn."""

    @property
    def lead(self) -> float:
        """The lowest goes next."""
        return self.handicap + self.task.spent / self.share()


class Schedule:
    """The threads of one race."""

    def __init__(self, portfolio: Portfolio, spare_cores: threading.Semaphore) -> None:
        self.portfolio, self._spare_cores = portfolio, spare_cores
        self._entrants: list[_Entrant] = []
        self._extra_searches: list[Task] = []
        self._rc2: _Entrant | None = None
        self._scip: _Entrant | None = None
        self._orbits: _Entrant | None = None
        self._size, self._fell_at = len(portfolio.standing.cover), 0
        self._rc2_rose_at = self._rc2_bound = self._highs_cutoff = 0
        self._scip_has_cuts = False
        if portfolio.has_rc2:
            self._rc2 = self._enter(partial(portfolio.rc2, self._rc2_rose), self._rc2_share)
        if portfolio.has_local_search:
            self._search = self._enter(
                partial(portfolio.local_search, portfolio.budget.seed), self._search_share
            )
        if portfolio.has_packing:
            self._enter(portfolio.packing)

    def take_turn(self) -> None:
        """Let one solver work for a moment, and raise whatever any of them has raised."""
        lead = min((entrant.lead for entrant in self._waiting()), default=_HEAD_START)
        if lead >= _HEAD_START:
            self._enter_integer_solvers(int(lead))
            self._share_spare_cores()
        if waiting := self._waiting():
            min(waiting, key=lambda entrant: entrant.lead).task.take_turn(_TURN, self.portfolio.standing)
        else:
            time.sleep(POLL_SECONDS)  # Every solver has a core of its own.
        for task in self._tasks():
            task.check()

    def cancel(self) -> None:
        """Stop every solver."""
        for task in self._tasks():
            task.cancel()

    def _enter(self, solver: Callable[[Spend], None], share: Callable[[], float] = lambda: 1.0) -> _Entrant:
        self._entrants.append(_Entrant(Task(solver), share))
        return self._entrants[-1]

    def _waiting(self) -> list[_Entrant]:
        return [entrant for entrant in self._entrants if not entrant.task.finished and not entrant.task.free]

    def _tasks(self) -> list[Task]:
        return [*(entrant.task for entrant in self._entrants), *self._extra_searches]

    def _rc2_rose(self, bound: int) -> None:
        assert self._rc2
        self._rc2_rose_at, self._rc2_bound = self._rc2.task.spent, bound

    def _rc2_share(self) -> float:
        assert self._rc2
        gap = len(self.portfolio.standing.cover) - self._rc2_bound
        expected_work = (self._rc2.task.spent - self._rc2_rose_at) * gap
        return _SHARE_EARNED if expected_work < _RC2_PATIENCE else _SHARE_UNEARNED

    def _is_favoured(self, entrant: _Entrant) -> bool:
        """Of an integer solver."""
        standing = self.portfolio.standing
        if entrant is self._orbits and self._scip and self._rc2_share() == _SHARE_EARNED:
            return False  # It has to share a core with RC2.
        is_behind = entrant is self._scip and self._scip_gap() > standing.gap + _BEHIND
        return entrant.task.spent < _TRIAL or (standing.gap <= _CLOSE_GAP and not is_behind)

    def _search_share(self) -> float:
        standing, spent = self.portfolio.standing, self._search.task.spent
        if len(standing.cover) < self._size:
            self._size, self._fell_at = len(standing.cover), spent
        has_stalled = spent - self._fell_at in _SEARCH_PAUSE
        return _SEARCH_SHARE_PAUSED if has_stalled and standing.gap <= _CLOSE_GAP else 1.0

    def _enter_integer_solvers(self, lead: int) -> None:
        portfolio = self.portfolio
        if not portfolio.has_programs:
            return
        if not portfolio.has_scip:
            # HiGHS prunes by the cover that it started from, so it starts again with each better one.
            if self._highs_cutoff != len(portfolio.standing.cover):
                self._highs_cutoff = len(portfolio.standing.cover)
                self._withdraw(self._orbits)
                self._orbits = self._enter_late(
                    portfolio.orbits, lead + _FIRST_PROGRAM_WORK * len(portfolio.rows) * portfolio.size
                )
        elif not self._scip:
            self._scip = self._enter_late(portfolio.scip, lead)
            self._orbits = self._enter_late(portfolio.orbits, lead)
        elif portfolio.cuts and not self._scip_has_cuts and self._scip_gap() > _RESTART_GAP:
            self._scip_has_cuts = True
            self._withdraw(self._scip)
            self._scip = self._enter_late(portfolio.scip, lead)

    def _scip_gap(self) -> int:
        branch = self.portfolio.scip_branch
        return len(self.portfolio.standing.cover) - (branch.bound if branch else 0)

    def _withdraw(self, entrant: _Entrant | None) -> None:
        if entrant:
            entrant.task.cancel()
            self._entrants.remove(entrant)

    def _enter_late(self, solver: Callable[[Spend], None], handicap: int) -> _Entrant:
        entrant = self._enter(
            solver, lambda: _SHARE_EARNED if self._is_favoured(entrant) else _SHARE_UNEARNED
        )
        entrant.handicap = handicap
        return entrant

    def _share_spare_cores(self) -> None:
        portfolio, spare = self.portfolio, self.portfolio.budget.jobs - 1
        if not portfolio.has_local_search:
            return
        for entrant in filter(None, (self._scip, self._orbits)):
            if self._is_favoured(entrant):
                entrant.task.set_free(self._spare_cores)
        if self._rc2 and spare > 1:
            self._rc2.task.set_free(self._spare_cores)
        if len(self._extra_searches) < spare:
            seed = portfolio.budget.seed + _SEEDS_APART * (len(self._extra_searches) + 1)
            self._extra_searches.append(Task(partial(portfolio.local_search, seed)))
        for task in self._extra_searches:
            task.set_free(self._spare_cores)
