"""One integer program, solved by HiGHS: the least sum of integers that meets every row's demand."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from optic.cover.tasks import Spend
from optic.runtime.lines import Lines

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # Local search supplies the covers, so all effort goes to the bound.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    # On these problems much strong branching, and cuts that linger, cost more than they save.
    "mip_pscost_minreliable": 1,
    "mip_lp_age_limit": 3,
}
_FAULTY_PRESOLVE = ("1.14.0",)
"""It calls wrong solutions optimal (HiGHS's issue 2957). pip can install it despite optic's exclusion."""
_WORK_PER_CALL = 100_000
_WORK_PER_ENTRY = 1200
"""What one round of cuts or one node takes, in the units of `Spend`: a fixed part, and one for each entry."""
_TOLERANCE = 1e-3
"""A thousand times HiGHS's own, so that rounding never lifts a bound to the next integer."""


class Program(NamedTuple):
    """Each row's variables, times their coefficients, must add up to its demand."""

    rows: Lines
    coefficients: Sequence[int]
    demands: Sequence[int]
    capacities: Sequence[int]
    """Each variable's highest value."""


class MipResult(NamedTuple):
    """A bound, and the optimal solution if it was found."""

    bound: int
    """No solution is smaller."""
    solution: list[int] | None
    """The variables that are not 0."""


def solve(
    program: Program,
    enough: Callable[[int], bool],
    spend: Spend,
    start: Sequence[int] | None = None,
    nodes: int | None = None,
) -> MipResult:
    """Work until the optimum is found, `nodes` are used up, or `enough` accepts a bound.

    `start` lists the variables that are 1 in a solution whose others are 0.
    """
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    if highs.version() in _FAULTY_PRESOLVE:
        highs.setOptionValue("presolve", "off")
    if nodes is not None:
        highs.setOptionValue("mip_max_nodes", nodes)
    highs.passModel(_model(program))
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = np.isin(range(len(program.capacities)), start).astype(float)
        highs.setSolution(solution)
    bound, failures = 0, []
    # HiGHS tells of no count of work, but calls back after each round of cuts and each node.
    work = _WORK_PER_CALL + _WORK_PER_ENTRY * len(program.coefficients)

    def listen(event: Any) -> None:
        nonlocal bound
        try:
            bound = max(bound, _rounded(event.data_out.mip_dual_bound))
            event.interrupt(enough(bound))
            spend(work)
        except Exception as error:  # It must not pass through HiGHS's C++ frames.
            failures.append(error)
            event.interrupt()

    highs.cbMipInterrupt.subscribe(listen)
    highs.run()
    if failures:
        raise failures[0]
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status in (statuses.kOptimal, statuses.kSolutionLimit):
        bound = max(bound, _rounded(highs.getInfo().mip_dual_bound))
    if status != statuses.kOptimal:
        return MipResult(bound, None)
    return MipResult(bound, np.flatnonzero(np.rint(highs.getSolution().col_value)).tolist())


def _rounded(bound: float) -> int:
    return math.ceil(bound - _TOLERANCE) if math.isfinite(bound) else 0


def _model(program: Program) -> Any:
    model, width, height = highspy.HighsLp(), len(program.capacities), len(program.demands)
    model.num_col_, model.num_row_ = width, height
    model.col_cost_, model.col_lower_ = np.ones(width), np.zeros(width)
    model.col_upper_ = np.array(program.capacities, float)
    model.row_lower_, model.row_upper_ = np.array(program.demands, float), np.full(height, np.inf)
    model.integrality_ = [highspy.HighsVarType.kInteger] * width
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.array(program.rows.starts, np.int32)
    model.a_matrix_.index_ = np.array(program.rows.entries, np.int32)
    model.a_matrix_.value_ = np.array(program.coefficients, float)
    return model
