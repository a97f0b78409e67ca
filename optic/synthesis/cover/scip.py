"""The integer program of a cover, solved by SCIP through PySCIPOpt, which may be missing.

The size of the best cover is SCIP's objective limit, so "infeasible" means that no cover is smaller. SCIP's
defaults spend most of the time on cuts that do not help here. Zero-half cuts do, and long rows are better
left out of the linear program until they are violated.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from optic.synthesis.cover.programs import OpenBranch, Program
from optic.synthesis.cover.tasks import Spend

_SETTINGS = {
    "misc/catchctrlc": False,  # Its handler would be the whole process's.
    "lp/threads": 1,
    # SCIP prunes by a margin of 1e-4, which the errors of some thousand reduced costs must not add up to.
    "numerics/dualfeastol": 1e-8,
    "propagating/symmetry/symtiming": 0,
    "conflict/enable": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "constraints/logicor/sepafreq": 1,
    "separating/zerohalf/freq": 10,
    "separating/zerohalf/maxroundsroot": 60,
    "separating/zerohalf/maxslackroot": 0.1,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 20,
}
_LONG_PROOF_SETTINGS = {
    "separating/zerohalf/maxroundsroot": 300,
    "separating/zerohalf/maxslackroot": 0.3,
    "separating/maxstallroundsroot": 30,
    "branching/relpscost/maxreliable": 4,
    "lp/rowagelimit": 3,
}
"""A long proof can afford more cuts at the root and more strong branching, which make its trees smaller."""
_SHORT_ROW, _SHORT_ROW_IN_LONG_PROOFS = 6, 3
"""A row of up to this many columns stays in the linear program, since zero-half cuts are made of its rows."""
_WORK_PER_INEQUALITY, _WORK_PER_ENTRY = 10_000, 100
_WORK_PER_EVENT, _WORK_PER_EVENT_AND_ENTRY = 200_000, 10
_WORK_PER_PIVOT, _WORK_PER_PIVOT_AND_ROW_PAIR = 40_000, 0.008
"""The `_WORK` constants turn the building of a model, and SCIP's counts, into the units of `Spend`."""


@cache
def is_installed() -> bool:
    """Whether a PySCIPOpt that is new enough can be imported. The call imports it."""
    try:
        import pyscipopt
    except (ImportError, OSError):
        return False
    return hasattr(pyscipopt.Model, "addConsLogicor")


class Node(NamedTuple):
    """A node of SCIP's search tree, and its parent, by their numbers. The root's parent is 0."""

    number: int
    parent: int
    decision: tuple[int, bool] | None
    """The variable that was fixed on the way from the parent, and whether to 1."""


def solve(
    program: Program,
    branch: OpenBranch,
    spend: Spend,
    finds_symmetries: bool = False,
    visit: Callable[[Node], None] | None = None,
) -> None:
    """Solve `program` until `branch` is closed. All variables must be binary, and all coefficients 1.

    A long proof passes `visit`, which is called with each node before it is solved.
    """
    from pyscipopt import SCIP_EVENTTYPE as Events

    model, variables = model_of(program, is_long_proof=visit is not None)
    if not finds_symmetries:
        model.setParam("misc/usesymmetry", 0)
    limit, size, pivots, failures = branch.limit, program.size, 0, list[Exception]()
    model.setObjlimit(limit)
    positions = {f"t_{variable.name}": at for at, variable in enumerate(variables)} if visit else {}

    def listen(_: Any, event: Any) -> None:
        nonlocal limit, pivots
        try:
            if event.getType() == Events.BESTSOLFOUND:
                solution = model.getBestSol()
                branch.offer([model.getSolVal(solution, variable) for variable in variables])
                return
            if event.getType() == Events.NODEFOCUSED:  # Later, a new limit would free nodes that are in use.
                if visit:
                    visit(_described(event.getNode(), positions))
                if branch.limit < min(limit, model.getPrimalbound() - 0.5):
                    model.setObjlimit(limit := branch.limit)
                return
            if _is_bound_reliable(model, event) and model.getDualbound() < limit:
                branch.prove(model.getDualbound())
            before, pivots = pivots, model.getNLPIterations() + model.getNStrongbranchLPIterations()
            pivot_work = _WORK_PER_PIVOT + int(_WORK_PER_PIVOT_AND_ROW_PAIR * model.getNLPRows() ** 2)
            spend(_WORK_PER_EVENT + _WORK_PER_EVENT_AND_ENTRY * size + pivot_work * (pivots - before))
            if branch.is_closed:
                model.interruptSolve()
        except Exception as error:  # It must not pass through SCIP's C frames.
            failures.append(error)
            model.interruptSolve()

    try:
        spend(_WORK_PER_INEQUALITY * len(program.inequalities) + _WORK_PER_ENTRY * size)
        events = [Events.NODEFOCUSED, Events.BESTSOLFOUND, Events.NODESOLVED, Events.DUALBOUNDIMPROVED]
        model.attachEventHandlerCallback(listen, events)
        model.presolve()  # This holds the GIL, so no two threads are in SCIP's graph library at once.
        model.optimizeNogil()
        if failures:
            raise failures[0]
        if model.getStatus() in ("optimal", "infeasible"):
            branch.prove(min(model.getDualbound(), limit))
    finally:
        model.free()


def _described(node: Any, positions: Mapping[str, int]) -> Node:
    """Return `node` as a `Node`. `positions` has each variable's position, under its name inside SCIP."""
    parent = node.getParent()
    variables, bounds, _ = node.getParentBranchings() or ([], [], [])
    is_known = len(variables) == 1 and variables[0].name in positions
    decision = (positions[variables[0].name], bounds[0] > 0.5) if is_known else None
    return Node(node.getNumber(), parent.getNumber() if parent else 0, decision)


def _is_bound_reliable(model: Any, event: Any) -> bool:
    """Whether SCIP's dual bound can be trusted at `event`.

    That bound is the least of the open nodes' bounds, so it is too high while a node is being moved. That
    happens after an interrupt. It cannot happen at a solved node, or at a root whose bound is below the
    limit.
    """
    from pyscipopt import SCIP_EVENTTYPE as Events

    is_between_nodes = event.getType() != Events.DUALBOUNDIMPROVED
    return bool(model.getStatus() == "unknown" and (is_between_nodes or model.getNNodes() <= 1))


def model_of(program: Program, is_long_proof: bool = False) -> tuple[Any, list[Any]]:
    """Return `program` as a model of SCIP with the settings for covers, and its variables."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    for turn_off in (model.setHeuristics, model.setPresolve, model.setSeparating):
        turn_off(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParams(_SETTINGS | _LONG_PROOF_SETTINGS if is_long_proof else _SETTINGS)
    short_row = _SHORT_ROW_IN_LONG_PROOFS if is_long_proof else _SHORT_ROW
    variables = [model.addVar(vtype="B", obj=cost) for cost in program.objective]
    for columns, least, _ in program.inequalities:
        terms = list(map(variables.__getitem__, columns))
        if least == 1:
            is_short = len(terms) <= short_row
            model.addConsLogicor(terms, initial=is_short, removable=not is_short)
        else:
            model.addCons(pyscipopt.quicksum(terms) >= least)
    return model, variables
