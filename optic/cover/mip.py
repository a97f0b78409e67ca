"""One integer program, solved by HiGHS: the least sum of integers that meets every row's demand."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from optic.cover.matrix import Array, Lines
from optic.cover.tasks import Spend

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
    # Strong branching costs several times what it saves on these problems.
    "mip_pscost_minreliable": 0,
}
_TOLERANCE = 1e-3
"""A thousand times HiGHS's own, so that rounding never lifts a bound to the next integer."""


class Program(NamedTuple):
    rows: Lines
    coefficients: Array
    demands: Array
    capacities: Array
    """Each variable's highest value."""


class Outcome(NamedTuple):
    bound: int
    """No solution is smaller. It is at most the `cutoff` asked for."""
    solution: Array | None


def solve(
    program: Program, cutoff: int, spend: Spend, proved: Callable[[int], None], nodes: int | None = None
) -> Outcome:
    """Look for a solution below `cutoff`. `proved` hears of bounds on the way."""
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("objective_bound", cutoff - 0.95)
    if nodes is not None:
        highs.setOptionValue("mip_max_nodes", nodes)
    highs.passModel(_model(program))
    iterations, failures = 0, []
    work_per_iteration = 20_000 + 20 * len(program.demands) + 2 * len(program.coefficients)

    def rounded(bound: float) -> int:
        return math.ceil(min(max(bound, 0), cutoff) - _TOLERANCE)

    def listen(event: Any) -> None:
        nonlocal iterations
        before, iterations = iterations, max(iterations, event.data_out.mip_total_lp_iterations)
        try:
            proved(rounded(event.data_out.mip_dual_bound))
            spend((iterations - before + 1) * work_per_iteration)
        except Exception as error:  # It must not pass through HiGHS's C++ frames.
            failures.append(error)
            event.interrupt()

    highs.cbMipInterrupt.subscribe(listen)
    highs.run()
    if failures:
        raise failures[0]
    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kObjectiveBound):
        return Outcome(cutoff, None)
    if status not in (statuses.kOptimal, statuses.kSolutionLimit):
        return Outcome(0, None)
    found = info.objective_function_value < cutoff - 0.5
    return Outcome(rounded(info.mip_dual_bound), np.rint(highs.getSolution().col_value) if found else None)


def _model(program: Program) -> Any:
    model, width, height = highspy.HighsLp(), len(program.capacities), len(program.demands)
    model.num_col_, model.num_row_ = width, height
    model.col_cost_, model.col_lower_ = np.ones(width), np.zeros(width)
    model.col_upper_ = program.capacities.astype(float)
    model.row_lower_, model.row_upper_ = program.demands.astype(float), np.full(height, np.inf)
    model.integrality_ = [highspy.HighsVarType.kInteger] * width
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = program.rows.starts.astype(np.int32)
    model.a_matrix_.index_ = program.rows.entries.astype(np.int32)
    model.a_matrix_.value_ = program.coefficients.astype(float)
    return model
