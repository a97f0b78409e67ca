"""An integer program, solved by HiGHS."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import highspy
import numpy as np

from optic.synthesis.cover.programs import OpenBranch, Program
from optic.synthesis.cover.tasks import Spend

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
"""The versions whose presolve calls wrong solutions optimal (HiGHS's issue 2957). pip can install them
although optic excludes them."""
_WORK_PER_CALL = 100_000
_WORK_PER_ENTRY = 1200
"""The work of one round of cuts or one node, in the units of `Spend`:
a fixed amount, and one for each entry."""


def solve(
    program: Program,
    branch: OpenBranch,
    spend: Spend,
    start: Sequence[int] | None = None,
    nodes: int | None = None,
) -> None:
    """Solve `program` until the optimum is found, `nodes` nodes are used up, or `branch` is closed.

    Bounds and solutions are reported to `branch`. `start` lists the variables that are 1 in a known solution
    whose other variables are 0.
    """
    highs = loaded(program)
    if nodes is not None:
        highs.setOptionValue("mip_max_nodes", nodes)
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = np.isin(range(len(program.capacities)), start).astype(float)
        highs.setSolution(solution)
    failures = []
    # HiGHS does not report its work, but calls back after each round of cuts and each node.
    work = _WORK_PER_CALL + _WORK_PER_ENTRY * program.size

    def listen(event: Any) -> None:
        try:
            branch.prove(event.data_out.mip_dual_bound)
            event.interrupt(branch.is_closed)
            spend(work)
        except Exception as error:  # It must not pass through HiGHS's C++ frames.
            failures.append(error)
            event.interrupt()

    highs.cbMipInterrupt.subscribe(listen)
    highs.run()
    if failures:
        raise failures[0]
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status == statuses.kOptimal:
        branch.offer(highs.getSolution().col_value)
    if status in (statuses.kOptimal, statuses.kSolutionLimit):
        branch.prove(highs.getInfo().mip_dual_bound)


def loaded(program: Program, is_integer: bool = True) -> Any:
    """Return a HiGHS instance that holds `program`, or its linear relaxation unless `is_integer`."""
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    if highs.version() in _FAULTY_PRESOLVE:
        highs.setOptionValue("presolve", "off")
    highs.passModel(_model_of(program, is_integer))
    return highs


def _model_of(program: Program, is_integer: bool) -> Any:
    model, width, height = highspy.HighsLp(), len(program.capacities), len(program.inequalities)
    lines = [inequality.variables for inequality in program.inequalities]
    values = (
        inequality.coefficients or [1] * len(inequality.variables) for inequality in program.inequalities
    )
    model.num_col_, model.num_row_ = width, height
    model.col_cost_, model.col_lower_ = np.array(program.objective, float), np.zeros(width)
    model.col_upper_ = np.array(program.capacities, float)
    model.row_lower_ = np.array([inequality.least for inequality in program.inequalities], float)
    model.row_upper_ = np.full(height, np.inf)
    if is_integer:
        model.integrality_ = [highspy.HighsVarType.kInteger] * width
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.fromiter(accumulate(map(len, lines), initial=0), np.int32)
    model.a_matrix_.index_ = np.fromiter(chain.from_iterable(lines), np.int32)
    model.a_matrix_.value_ = np.fromiter(chain.from_iterable(values), float)
    return model
