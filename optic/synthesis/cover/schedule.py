"""Decides which solver of a portfolio runs next. Nothing here can make a result wrong, only late.

The turn goes to whichever solver is furthest behind its share of the work. RC2 closes most problems at once
and stalls on the rest, so its share falls when its bound stops rising, and so does SCIP's when its bound
falls behind. A spare CPU core goes to an integer solver while a proof is in sight, and otherwise to local
search. Work is counted in the units of `tasks.Spend`, and gaps in columns.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from optic.synthesis.cover.portfolio import Portfolio
from optic.synthesis.cover.tasks import POLL_SECONDS, Spend, Task

_TURN = 20_000_000
"""The work of one turn, about 20 ms. Shorter turns waste time on switching threads, and longer ones delay the
check of a new cover."""
_HEAD_START = 30_000_000
"""The work that each other solver does before the integer solvers are loaded,
which prune by the best cover."""
_HIGH_SHARE, _LOW_SHARE = 3.0, 0.5
"""The share of a prover that is making progress, and of one that is not. Local search normally has 1."""
_RC2_PATIENCE = 10_000_000_000
"""RC2 keeps the high share while its expected remaining work is below this. The estimate is its work since
its bound last rose, times the gap between that bound and the best cover."""
_SEARCH_PAUSE = range(40_000_000, 200_000_000)
_SEARCH_SHARE_PAUSED = 0.3
"""Near a proof, local search has this share while its work since its last gain is in `_SEARCH_PAUSE`."""
_FIRST_PROGRAM_WORK = 5
"""This times the rows times the entries estimates HiGHS's first linear program, which cannot be paused."""
_TRIAL = 1_000_000_000
"""The work for which an integer solver is favoured at any gap,
since its first bounds may close most of it."""
_CLOSE_GAP = 5
"""After its trial, an integer solver is favoured only if the gap is at most this."""
_BEHIND = 2
"""SCIP loses its favour if its own bound trails the best bound by more than this."""
_RESTART_GAP = 1
"""SCIP starts again when cuts have been found, unless its own bound is this near to a proof."""
_SEEDS_APART = 7919
"""The spacing of the seeds of parallel local searches,
so that a run with the next seed does not repeat them."""


@dataclass
class _Member:
    """One solver of the portfolio, with a function that returns its present share of the work."""

    task: Task
    share: Callable[[], float]
    delay: int = 0
    """The virtual time at which the solver starts, so that the others work before its first turn."""

    @property
    def virtual_time(self) -> float:
        """The solver's work divided by its share, plus its delay. The solver with the least goes next."""
        return self.delay + self.task.spent / self.share()


class Schedule:
    """The threads of one portfolio, and the state that decides their shares."""

    def __init__(self, portfolio: Portfolio, spare_cores: threading.Semaphore) -> None:
        self.portfolio, self._spare_cores = portfolio, spare_cores
        self._members: list[_Member] = []
        self._extra_searches: list[Task] = []
        self._rc2: _Member | None = None
        self._scip: _Member | None = None
        self._orbits: _Member | None = None
        self._size, self._fell_at = len(portfolio.bounds.cover), 0
        self._rc2_rose_at = self._rc2_bound = self._highs_cutoff = 0
        self._scip_has_cuts = False
        if portfolio.has_rc2:
            self._rc2 = self._add(partial(portfolio.rc2, self._rc2_rose), self._rc2_share)
        if portfolio.has_local_search:
            self._search = self._add(
                partial(portfolio.local_search, portfolio.budget.seed), self._search_share
            )
        if portfolio.has_packing:
            self._add(portfolio.packing)

    def take_turn(self) -> None:
        """Let one solver work for a moment, and re-raise any exception that a solver has raised."""
        virtual_time = min((member.virtual_time for member in self._waiting()), default=_HEAD_START)
        if virtual_time >= _HEAD_START:
            self._add_integer_solvers(int(virtual_time))
            self._share_spare_cores()
        if waiting := self._waiting():
            min(waiting, key=lambda member: member.virtual_time).task.take_turn(_TURN, self.portfolio.bounds)
        else:
            time.sleep(POLL_SECONDS)  # Every solver has a core of its own.
        for task in self._tasks():
            task.check()

    def cancel(self) -> None:
        """Stop every solver."""
        for task in self._tasks():
            task.cancel()

    def _add(self, solver: Callable[[Spend], None], share: Callable[[], float] = lambda: 1.0) -> _Member:
        self._members.append(_Member(Task(solver), share))
        return self._members[-1]

    def _waiting(self) -> list[_Member]:
        return [
            member for member in self._members if not member.task.finished and not member.task.has_spare_core
        ]

    def _tasks(self) -> list[Task]:
        return [*(member.task for member in self._members), *self._extra_searches]

    def _rc2_rose(self, bound: int) -> None:
        assert self._rc2
        self._rc2_rose_at, self._rc2_bound = self._rc2.task.spent, bound

    def _rc2_share(self) -> float:
        assert self._rc2
        gap = len(self.portfolio.bounds.cover) - self._rc2_bound
        expected_work = (self._rc2.task.spent - self._rc2_rose_at) * gap
        return _HIGH_SHARE if expected_work < _RC2_PATIENCE else _LOW_SHARE

    def _is_favoured(self, member: _Member) -> bool:
        """Whether the integer solver `member` gets the high share, and a spare CPU core if there is one."""
        bounds = self.portfolio.bounds
        if member is self._orbits and self._scip and self._rc2_share() == _HIGH_SHARE:
            return False  # It has to share a core with RC2.
        is_behind = member is self._scip and self._scip_gap() > bounds.gap + _BEHIND
        return member.task.spent < _TRIAL or (bounds.gap <= _CLOSE_GAP and not is_behind)

    def _search_share(self) -> float:
        bounds, spent = self.portfolio.bounds, self._search.task.spent
        if len(bounds.cover) < self._size:
            self._size, self._fell_at = len(bounds.cover), spent
        has_stalled = spent - self._fell_at in _SEARCH_PAUSE
        return _SEARCH_SHARE_PAUSED if has_stalled and bounds.gap <= _CLOSE_GAP else 1.0

    def _add_integer_solvers(self, virtual_time: int) -> None:
        portfolio = self.portfolio
        if not portfolio.has_programs:
            return
        if not portfolio.has_scip:
            # HiGHS prunes by the cover that it started from, so it starts again with each better one.
            if self._highs_cutoff != len(portfolio.bounds.cover):
                self._highs_cutoff = len(portfolio.bounds.cover)
                self._remove(self._orbits)
                self._orbits = self._add_delayed(
                    portfolio.orbits,
                    virtual_time + _FIRST_PROGRAM_WORK * len(portfolio.rows) * portfolio.size,
                )
        elif not self._scip:
            self._scip = self._add_delayed(portfolio.scip, virtual_time)
            self._orbits = self._add_delayed(portfolio.orbits, virtual_time)
        elif portfolio.cuts and not self._scip_has_cuts and self._scip_gap() > _RESTART_GAP:
            self._scip_has_cuts = True
            self._remove(self._scip)
            self._scip = self._add_delayed(portfolio.scip, virtual_time)

    def _scip_gap(self) -> int:
        branch = self.portfolio.scip_branch
        return len(self.portfolio.bounds.cover) - (branch.bound if branch else 0)

    def _remove(self, member: _Member | None) -> None:
        if member:
            member.task.cancel()
            self._members.remove(member)

    def _add_delayed(self, solver: Callable[[Spend], None], delay: int) -> _Member:
        member = self._add(solver, lambda: _HIGH_SHARE if self._is_favoured(member) else _LOW_SHARE)
        member.delay = delay
        return member

    def _share_spare_cores(self) -> None:
        portfolio, spare = self.portfolio, self.portfolio.budget.jobs - 1
        if not portfolio.has_local_search:
            return
        for member in filter(None, (self._scip, self._orbits)):
            if self._is_favoured(member):
                member.task.run_on_spare_core(self._spare_cores)
        if self._rc2 and spare > 1:
            self._rc2.task.run_on_spare_core(self._spare_cores)
        if len(self._extra_searches) < spare:
            seed = portfolio.budget.seed + _SEEDS_APART * (len(self._extra_searches) + 1)
            self._extra_searches.append(Task(partial(portfolio.local_search, seed)))
        for task in self._extra_searches:
            task.run_on_spare_core(self._spare_cores)
