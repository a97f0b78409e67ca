"""Covers of the least total weight. With the lengths of the primes as weights, they have the fewest literals.

The steps are those of `solver.py`: reduce, split, try RC2 briefly, and give what stays open to an integer
solver. There is no local search, so the caller supplies a good cover to start from.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial

from optic.base.budget import Budget
from optic.synthesis.cover.greedy import greedy
from optic.synthesis.cover.reduce import REDUCIBLE, Row, components, entries, reduce
from optic.synthesis.cover.tasks import SharedBounds, Spend, Task, Weights, total_weight, within_work

_FIRST_ATTEMPT_WORK = 30_000_000
"""The work, about 30 ms, that RC2 gets on a small component before an integer solver is loaded."""
_SMALL = 3000
"""The most entries of a component on which RC2 makes that attempt."""
_MOST_ENTRIES = 600_000
"""With more entries, an integer solver takes minutes for its first bound, and cannot be paused meanwhile."""
_TURN = 100_000_000
"""The work of one solver in one step, about a tenth of a second."""


def covers(
    rows: Sequence[Row], start: Sequence[int], weights: Weights, choice: str, budget: Budget
) -> Iterator[tuple[list[int], int]]:
    """Yield the lightest cover so far and a lower bound on its weight, after each short step.

    `choice` is `auto`, `rc2` or `highs`. The two may end apart if a component is too large for the solvers.
    """
    forced: list[int] = []
    subproblems = [rows]
    if entries(rows) <= REDUCIBLE:
        forced, rows = reduce(rows, budget, weights)
        subproblems = list(components(rows))
    all_bounds = [_first_attempt(subproblem, start, weights, choice) for subproblem in subproblems]
    with ExitStack() as stack:
        tasks = []
        for subproblem, bounds in zip(subproblems, all_bounds, strict=True):
            if not bounds.closed and (choice == "rc2" or entries(subproblem) <= _MOST_ENTRIES):
                tasks.append((task := Task(partial(_prove, subproblem, bounds, choice, budget)), bounds))
                stack.callback(task.cancel)
        while True:
            tasks = [(task, bounds) for task, bounds in tasks if not task.finished and not bounds.closed]
            bound = total_weight(forced, weights) + sum(bounds.bound for bounds in all_bounds)
            yield [*forced, *(column for bounds in all_bounds for column in bounds.cover)], bound
            if not tasks:
                return
            for task, bounds in tasks:
                budget.check()
                task.take_turn(_TURN, bounds)
                task.check()


def _first_attempt(rows: Sequence[Row], start: Sequence[int], weights: Weights, choice: str) -> SharedBounds:
    """Return a first cover and bound. RC2 may prove a small problem at once."""
    bounds = SharedBounds(greedy(rows, start), bound=0, weights=weights)
    if choice != "highs" and entries(rows) <= _SMALL:
        from optic.synthesis.cover import maxsat

        within_work(_FIRST_ATTEMPT_WORK, partial(maxsat.prove, rows, bounds))
    return bounds


def _prove(rows: Sequence[Row], bounds: SharedBounds, choice: str, budget: Budget, spend: Spend) -> None:
    """Improve `bounds` until they meet: with RC2 if that is the choice, and else with SCIP or HiGHS."""
    from optic.synthesis.cover import highs, maxsat, scip
    from optic.synthesis.cover.matrix import Matrix
    from optic.synthesis.cover.programs import OpenBranch, Program

    if choice == "rc2":
        maxsat.prove(rows, bounds, spend)
        return
    matrix = Matrix.of(rows, budget)
    costs = [total_weight([column], bounds.weights) for column in matrix.labelled(range(matrix.width))]
    program, branch = Program.of(matrix)._replace(costs=costs), OpenBranch(bounds, matrix=matrix)
    if choice == "auto" and scip.is_installed():
        scip.solve(program, branch, spend, finds_symmetries=True)
    else:
        highs.solve(program, branch, spend, matrix.numbered(bounds.cover))
