"""Proofs by HiGHS, under orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011).

If a cover uses any column of an orbit, a mirror image of it uses the first. So it is enough to try
"the first is in" and "all are out". Each branch is bounded by a far smaller integer program that
only counts the chosen columns of each orbit. A branch with little symmetry goes to HiGHS whole.
"""

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from optic.cover import local_search, mip, symmetry
from optic.cover.matrix import Matrix
from optic.cover.reduce import Row, reduce
from optic.cover.tasks import Spend, Standing
from optic.runtime.budget import Budget
from optic.runtime.lines import Lines

_MOST_ORBITS = 200
"""With more, the program that counts orbits is no longer quick to solve."""
_QUOTIENT_NODES = 300
"""Of branch and bound on that program. If it needs more, branching on an orbit gains more."""
_COLUMNS_PER_ORBIT = 3
"""With fewer, the branches are about as hard as the whole, and there are many of them."""
_LARGEST_COEFFICIENT = 10_000
"""In a row of that program. Larger ones would bring HiGHS's tolerances near to a whole column."""
_SYMMETRY_WORK = 2000
"""For each entry: what reducing a branch and finding its symmetries take, as `Spend` counts it."""
_LONGEST_ROW = 60
"""Columns. A longer row weighs nothing in the choice of an orbit, and its weight could underflow."""


@dataclass(order=True)
class _Subproblem:
    bound: int
    rows: Sequence[Row] = field(compare=False)
    chosen: list[int] = field(compare=False)


def prove(rows: Sequence[Row], standing: Standing, budget: Budget, spend: Spend) -> None:
    """Raise the bound until it meets the cover, finding a better cover if there is one."""
    waiting = [_Subproblem(0, rows, [])]
    while waiting and waiting[0].bound < len(standing.cover):
        branch = heapq.heappop(waiting)
        ceiling = waiting[0].bound if waiting else len(standing.cover)
        children = _explore(branch, ceiling, standing, budget, spend)
        if children is None:
            return
        for child in children:
            heapq.heappush(waiting, child)
        standing.prove(min([len(standing.cover), *(branch.bound for branch in waiting[:1])]))


def _explore(
    branch: _Subproblem, ceiling: int, standing: Standing, budget: Budget, spend: Spend
) -> list[_Subproblem] | None:
    """What is left of this branch, or None if HiGHS fails. No other is bounded below `ceiling`."""
    forced, rows = reduce(branch.rows, budget)
    chosen = branch.chosen + forced
    if not rows:
        standing.offer(sorted(chosen))
    if not rows or len(chosen) + 1 >= len(standing.cover):
        return []

    def enough(bound: int) -> bool:
        standing.prove(min(len(chosen) + bound, ceiling, len(standing.cover)))
        return len(chosen) + bound >= len(standing.cover)

    matrix = Matrix.of(rows, budget)
    orbit = symmetry.orbits(symmetry.generators(matrix, budget), matrix.width)
    sizes = [size for _, size in sorted(Counter(orbit).items())]
    spend(_SYMMETRY_WORK * matrix.size)
    if len(sizes) * _COLUMNS_PER_ORBIT > matrix.width:
        ones = [[1] * size for size in (matrix.size, matrix.height, matrix.width)]
        start = matrix.numbered(next(local_search.drafts(matrix, standing.cover, 0, budget)))
        outcome = mip.solve(mip.Program(matrix.rows, *ones), enough, spend, start)
        if outcome.solution is not None:
            cover = matrix.labelled(outcome.solution)
            if not any(map(set(cover).isdisjoint, rows)):
                standing.offer(sorted(chosen + cover))
        return [] if enough(outcome.bound) else None

    bound = branch.bound
    if len(sizes) <= _MOST_ORBITS:
        outcome = mip.solve(_quotient(matrix, orbit, sizes), enough, spend, nodes=_QUOTIENT_NODES)
        bound = max(bound, len(chosen) + outcome.bound)
    column = _most_urgent(matrix, [sizes[number] for number in orbit])
    first = matrix.labels[column]
    alike = {label for label, number in zip(matrix.labels, orbit, strict=True) if number == orbit[column]}
    without = [[other for other in row if other not in alike] for row in rows]
    children = [_Subproblem(bound, [row for row in rows if first not in row], [*chosen, first])]
    return [*children, _Subproblem(bound, without, chosen)] if all(without) else children


def _most_urgent(matrix: Matrix, orbit_sizes: Sequence[int]) -> int:
    """Columns of short rows matter most, and a large orbit removes most."""
    weights = [0.5 ** min(length, _LONGEST_ROW) for length in matrix.rows.lengths()]
    return max(
        range(matrix.width),
        key=lambda column: (
            sum(map(weights.__getitem__, matrix.columns.line(column))) * (orbit_sizes[column] - 1)
        ),
    )


def _quotient(matrix: Matrix, orbit: Sequence[int], sizes: Sequence[int]) -> mip.Program:
    """The relaxation with one variable for each orbit: every row, averaged over its mirror images."""
    shapes = {
        tuple(sorted(Counter(map(orbit.__getitem__, matrix.rows.line(r))).items()))
        for r in range(matrix.height)
    }
    starts, entries, coefficients, demands = [0], [], [], []
    for shape in sorted(shapes):
        demand = min(math.lcm(*(sizes[o] for o, _ in shape)), _LARGEST_COEFFICIENT)
        entries += [o for o, _ in shape]
        # Rounding a coefficient up only weakens the row.
        coefficients += [-(-count * demand // sizes[o]) for o, count in shape]
        starts.append(len(entries))
        demands.append(demand)
    return mip.Program(Lines(starts, entries), coefficients, demands, sizes)
