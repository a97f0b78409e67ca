"""Lower bounds and proofs from PySAT's RC2 (Ignatiev, Morgado and Marques-Silva, 2019).

Rows are hard clauses, and each column has a soft clause against it. RC2's cost after any number of
unsatisfiable cores is a valid lower bound, so RC2 is stopped as soon as its cost meets the best cover.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from optic.synthesis.cover.reduce import Row
from optic.synthesis.cover.tasks import SharedBounds, Spend, Weights, total_weight, within_work

_CONFLICTS = 500
"""The conflicts between two reports of work: about one turn. Each report restarts the SAT solver."""
_WORK_PER_PROPAGATION = 100
_WORK_PER_CONFLICT = 35_000
_WORK_PER_CALL = 50_000
"""These three turn the SAT solver's counts into the units of `Spend`, so that turns last about equally."""


class _Closed(Exception):
    """Unwinds RC2 once the lower bound has met the best cover."""


class _ReportingSolver:
    """A wrapper of RC2's SAT solver that solves in short runs, and reports its work after each."""

    def __init__(self, solver: Any, report: Callable[[int], None]) -> None:
        self._solver, self._report = solver, report
        self._conflicts, self._work = -1, 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solver, name)

    def conf_budget(self, budget: int = -1) -> None:
        """Record RC2's limit on the conflicts of the next call, which is applied unchanged."""
        self._conflicts = budget

    def solve(self, assumptions: Sequence[int] = ()) -> bool | None:
        """Solve without a limit on conflicts, reporting work on the way."""
        self._conflicts = -1
        return self.solve_limited(assumptions)

    def solve_limited(self, assumptions: Sequence[int] = (), expect_interrupt: bool = True) -> bool | None:
        """Solve to the end or to RC2's limit, reporting work on the way."""
        while True:
            self._solver.conf_budget(self._conflicts if self._conflicts > 0 else _CONFLICTS)
            # Expecting an interrupt is what makes PySAT release the interpreter's lock.
            status: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            counts, before = self._solver.accum_stats(), self._work
            self._work = (
                _WORK_PER_PROPAGATION * counts["propagations"] + _WORK_PER_CONFLICT * counts["conflicts"]
            )
            self._report(_WORK_PER_CALL + self._work - before)
            if status is not None or self._conflicts > 0:
                return status


def formula_of(rows: Sequence[Row], weights: Weights = None) -> tuple[Any, list[int]]:
    """Return the `WCNF` whose models are the covers of `rows`, and the column of each variable from 1 on."""
    columns = sorted(set().union(*rows))
    variable = {column: number for number, column in enumerate(columns, start=1)}
    formula = WCNF()
    formula.nv = len(columns)
    formula.hard = [[variable[column] for column in row] for row in rows]
    formula.soft = [[-number] for number in variable.values()]
    formula.wght = [total_weight([column], weights) for column in columns]
    return formula, columns


def _rc2(formula: Any) -> Any:
    # Glucose 4 can run far past a conflict budget, and MiniSat closes fewer problems.
    return RC2(formula, solver="g3", adapt=True, exhaust=True, minz=True)


def solved_within(most_work: float, formula: Any) -> Any:
    """Return an RC2 that has found the optimum of `formula`, or None if that takes more than `most_work`."""
    rc2, models = _rc2(formula), []
    solver = rc2.oracle

    def solve(spend: Spend) -> None:
        rc2.oracle = _ReportingSolver(solver, spend)
        models.append(rc2.compute())

    within_work(most_work, solve)
    rc2.oracle = solver
    return rc2 if models else None


def prove(
    rows: Sequence[Row], bounds: SharedBounds, spend: Spend, raised: Callable[[int], None] = lambda _: None
) -> None:
    """Raise the bound of `bounds` until it meets the cover, or else find the optimum.

    `raised` is called with each new bound that RC2 reaches on the way.
    """
    formula, columns = formula_of(rows, bounds.weights)
    with _rc2(formula) as rc2:
        cost = 0

        def report(work: int) -> None:
            nonlocal cost
            if cost < rc2.cost:
                bounds.prove(cost := rc2.cost)
                raised(cost)
            if bounds.closed:
                raise _Closed
            spend(work)

        rc2.oracle = _ReportingSolver(rc2.oracle, report)
        try:
            model = rc2.compute()
        except _Closed:
            return
        bounds.offer([columns[literal - 1] for literal in model if literal > 0])
        bounds.prove(rc2.cost)


def prove_within(most_work: int, rows: Sequence[Row], bounds: SharedBounds, spend: Spend) -> None:
    """Run `prove` in this thread until it has done `most_work`. This gives `rank_cuts.py` its cuts."""
    within_work(most_work, partial(prove, rows, bounds), spend)
