"""Proofs by an integer solver, under orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011).

If a cover uses any column of an orbit, a symmetric image of that cover uses the orbit's first column. So it
is enough to try "the first is in" and "all are out". Each branch is bounded by a far smaller integer program,
the **quotient**, that only counts the chosen columns of each orbit. A branch with little symmetry goes to the
integer solver whole.

A **cut** is an inequality that every cover meets anyway. So the reductions and symmetries of a branch need
not respect the cuts, and an average of a cut's images is a cut too.
"""

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from optic.base.budget import Budget
from optic.synthesis.cover import highs, symmetry
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.programs import Engine, Inequality, OpenBranch, Program
from optic.synthesis.cover.reduce import Row, reduce
from optic.synthesis.cover.tasks import SharedBounds, Spend

_MOST_ORBITS = 200
"""With more orbits, the quotient is not quick to solve."""
_QUOTIENT_NODES = 300
"""The limit on branch-and-bound nodes for the quotient.
If it needs more, branching on an orbit gains more."""
_COLUMNS_PER_ORBIT = 3
"""With a smaller mean orbit, the branches are about as hard as the whole, and there are many of them."""
_LARGEST_COEFFICIENT = 10_000
"""The limit on scaling an inequality of the quotient.
More would bring HiGHS's tolerances near a whole column."""
_BRANCH_WORK = 2500
"""The work per entry of reducing a branch and finding its symmetries, in the units of `Spend`."""
_LONGEST_ROW = 60
"""Longer rows count as this long in the choice of an orbit.
Their weight is negligible, and could underflow."""


@dataclass(order=True)
class _Subproblem:
    bound: int
    rows: Sequence[Row] = field(compare=False)
    chosen: list[int] = field(compare=False)


def prove(
    rows: Sequence[Row],
    bounds: SharedBounds,
    engine: Engine,
    budget: Budget,
    spend: Spend,
    cuts: Sequence[Inequality] = (),
) -> None:
    """Raise the bound of `bounds` until it meets the cover, finding a better cover if there is one.

    The branch with the lowest bound is explored first. The search stops early if `engine` fails on a branch.
    """
    waiting = [_Subproblem(0, rows, [])]

    def lowest() -> float:
        return waiting[0].bound if waiting else math.inf

    while lowest() < len(bounds.cover):
        subproblem = heapq.heappop(waiting)
        forced, left = reduce(subproblem.rows, budget)
        branch = OpenBranch(bounds, subproblem.chosen + forced, lowest, bound=subproblem.bound)
        if not left:
            bounds.offer(sorted(branch.chosen))
        elif branch.limit > 1:
            children = _explore(left, cuts, branch, engine, budget, spend)
            if children is None:
                return
            for child in children:
                heapq.heappush(waiting, child)
        bounds.prove(int(min(len(bounds.cover), lowest())))


def _explore(
    rows: Sequence[Row],
    cuts: Sequence[Inequality],
    branch: OpenBranch,
    engine: Engine,
    budget: Budget,
    spend: Spend,
) -> list[_Subproblem] | None:
    """Bound or solve `branch`. Return its subproblems that are still open, or None if `engine` fails."""
    matrix, chosen = Matrix.of(rows, budget), list(branch.chosen)
    program = Program.of(matrix, cuts, chosen)
    orbit = symmetry.orbits(symmetry.generators(matrix, budget, spend), matrix.width)
    spend(_BRANCH_WORK * matrix.size)
    if not is_symmetric(orbit):
        engine(program, branch := replace(branch, matrix=matrix), spend)
        return [] if branch.is_closed else None
    count_orbits(program, orbit, branch, spend)
    if branch.is_closed:
        return []
    column = branching_column(matrix, orbit)
    first = matrix.labels[column]
    same_orbit = {
        label for label, number in zip(matrix.labels, orbit, strict=True) if number == orbit[column]
    }
    without = [[other for other in row if other not in same_orbit] for row in rows]
    children = [_Subproblem(branch.bound, [row for row in rows if first not in row], [*chosen, first])]
    return [*children, _Subproblem(branch.bound, without, chosen)] if all(without) else children


def count_orbits(program: Program, orbit: Sequence[int], branch: OpenBranch, spend: Spend) -> None:
    """Raise the bound of `branch` by solving the quotient of `program`, unless it has too many orbits."""
    sizes = [size for _, size in sorted(Counter(orbit).items())]
    if len(sizes) <= _MOST_ORBITS:
        highs.solve(_quotient(program, orbit, sizes), branch, spend, nodes=_QUOTIENT_NODES)


def is_symmetric(orbit: Sequence[int]) -> bool:
    """Whether the orbits are few enough to be of use. `orbit` gives the number of each column's orbit."""
    return (max(orbit) + 1) * _COLUMNS_PER_ORBIT <= len(orbit)


def branching_column(matrix: Matrix, orbit: Sequence[int]) -> int:
    """Return the column to branch on. Columns of short rows matter most, and a large orbit removes most."""
    weights = [0.5 ** min(length, _LONGEST_ROW) for length in matrix.rows.lengths()]
    sizes = Counter(orbit)

    def merit(column: int) -> tuple[float, float]:
        weight = sum(map(weights.__getitem__, matrix.columns.line(column)))
        return weight * (sizes[orbit[column]] - 1), weight * (len(sizes) == matrix.width)

    return max(range(matrix.width), key=merit)


def _quotient(program: Program, orbit: Sequence[int], sizes: Sequence[int]) -> Program:
    """Return the relaxation with one variable for each orbit: each inequality, averaged over its images."""
    over_orbits = {
        (tuple(sorted(map(orbit.__getitem__, inequality.variables))), inequality.least)
        for inequality in program.inequalities
    }
    inequalities = []
    for orbits, least in sorted(over_orbits):
        counts = Counter(orbits)
        scale = min(math.lcm(*(sizes[number] for number in counts)), _LARGEST_COEFFICIENT)
        # Rounding a coefficient up only weakens the inequality.
        coefficients = [-(-count * scale // sizes[number]) for number, count in counts.items()]
        inequalities.append(Inequality(list(counts), least * scale, coefficients))
    return Program(inequalities, sizes)
