"""Proofs by an integer solver, under orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011).

If a cover uses any column of an orbit, a mirror image of it uses the first. So it is enough to try
"the first is in" and "all are out". Each branch is bounded by a far smaller integer program that
only counts the chosen columns of each orbit. A branch with little symmetry goes to the solver whole.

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
from optic.synthesis.cover.tasks import Spend, Standing

_MOST_ORBITS = 200
"""With more, the program that counts orbits is no longer quick to solve."""
_QUOTIENT_NODES = 300
"""Of branch and bound on that program. If it needs more, branching on an orbit gains more."""
_COLUMNS_PER_ORBIT = 3
"""With fewer, the branches are about as hard as the whole, and there are many of them."""
_LARGEST_COEFFICIENT = 10_000
"""In a row of that program. Larger ones would bring HiGHS's tolerances near to a whole column."""
_BRANCH_WORK = 2500
"""For each entry: what reducing a branch and checking its symmetries take, as `Spend` counts it."""
_LONGEST_ROW = 60
"""Columns. A longer row weighs nothing in the choice of an orbit, and its weight could underflow."""


@dataclass(order=True)
class _Subproblem:
    bound: int
    rows: Sequence[Row] = field(compare=False)
    chosen: list[int] = field(compare=False)


def prove(
    rows: Sequence[Row],
    standing: Standing,
    engine: Engine,
    budget: Budget,
    spend: Spend,
    cuts: Sequence[Inequality] = (),
) -> None:
    """Raise the bound until it meets the cover, finding a better cover if there is one."""
    waiting = [_Subproblem(0, rows, [])]

    def lowest() -> float:
        return waiting[0].bound if waiting else math.inf

    while lowest() < len(standing.cover):
        subproblem = heapq.heappop(waiting)
        forced, left = reduce(subproblem.rows, budget)
        branch = OpenBranch(standing, subproblem.chosen + forced, lowest, bound=subproblem.bound)
        if not left:
            standing.offer(sorted(branch.chosen))
        elif branch.limit > 1:
            children = _explore(left, cuts, branch, engine, budget, spend)
            if children is None:
                return
            for child in children:
                heapq.heappush(waiting, child)
        standing.prove(int(min(len(standing.cover), lowest())))


def _explore(
    rows: Sequence[Row],
    cuts: Sequence[Inequality],
    branch: OpenBranch,
    engine: Engine,
    budget: Budget,
    spend: Spend,
) -> list[_Subproblem] | None:
    """What is left of this branch, or None if the engine fails."""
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
    sizes = Counter(orbit)
    column = _most_urgent(matrix, [sizes[number] for number in orbit])
    first = matrix.labels[column]
    alike = {label for label, number in zip(matrix.labels, orbit, strict=True) if number == orbit[column]}
    without = [[other for other in row if other not in alike] for row in rows]
    children = [_Subproblem(branch.bound, [row for row in rows if first not in row], [*chosen, first])]
    return [*children, _Subproblem(branch.bound, without, chosen)] if all(without) else children


def count_orbits(program: Program, orbit: Sequence[int], branch: OpenBranch, spend: Spend) -> None:
    """Bound a problem by the program that only counts the chosen columns of each orbit."""
    sizes = [size for _, size in sorted(Counter(orbit).items())]
    if len(sizes) <= _MOST_ORBITS:
        highs.solve(_quotient(program, orbit, sizes), branch, spend, nodes=_QUOTIENT_NODES)


def is_symmetric(orbit: Sequence[int]) -> bool:
    """Whether the orbits are few enough to be of use."""
    return (max(orbit) + 1) * _COLUMNS_PER_ORBIT <= len(orbit)


def _most_urgent(matrix: Matrix, orbit_sizes: Sequence[int]) -> int:
    """Columns of short rows matter most, and a large orbit removes most."""
    weights = [0.5 ** min(length, _LONGEST_ROW) for length in matrix.rows.lengths()]
    return max(
        range(matrix.width),
        key=lambda column: (
            sum(map(weights.__getitem__, matrix.columns.line(column))) * (orbit_sizes[column] - 1)
        ),
    )


def _quotient(program: Program, orbit: Sequence[int], sizes: Sequence[int]) -> Program:
    """The relaxation with one variable for each orbit: every inequality, averaged over its mirror images."""
    spelled = {
        (tuple(sorted(map(orbit.__getitem__, own.variables))), own.least) for own in program.inequalities
    }
    inequalities = []
    for orbits, least in sorted(spelled):
        counts = Counter(orbits)
        scale = min(math.lcm(*(sizes[own] for own in counts)), _LARGEST_COEFFICIENT)
        # Rounding a coefficient up only weakens the inequality.
        coefficients = [-(-count * scale // sizes[own]) for own, count in counts.items()]
        inequalities.append(Inequality(list(counts), least * scale, coefficients))
    return Program(inequalities, sizes)
