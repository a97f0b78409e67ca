"""An attempt at one subproblem: close it, or else split it into cases.

A split loses no optimum. It first applies the reductions of `cover/reduce.py`. It then tries "this column is
in" and "it is out" for a few columns. As long as only whole orbits have been left out, the rows keep their
symmetries, and so "out" can stand for the column's whole orbit, as in `cover/branching.py`.

SCIP's unfinished search says which columns are worth splitting on, and nothing else. So no mistake in that
advice could lose a case.
"""

import math
import time
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from optic.base.budget import Budget
from optic.synthesis.cover import branching, highs, scip, symmetry
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.portfolio import Portfolio
from optic.synthesis.cover.programs import Inequality, OpenBranch, Program
from optic.synthesis.cover.reduce import reduce
from optic.synthesis.cover.tasks import SharedBounds
from optic.synthesis.long_proofs.records import Attempt, Case, Cut, Cuts, CutSearch, Subproblem

_MOST_CASES = 4
"""The most cases of one split. Each costs about a second before its search gets going."""
_DEEPEST_ADVICE = 8
"""The depth to which SCIP's decisions are kept."""
_FEWEST_NODES = 25
"""An attempt gives up early only after so many nodes of SCIP, by when its bound has begun to move."""
_HOPELESS = 10_000
"""It does not wait for those nodes if it is expected to need so many times the seconds that it may take."""
_EARLIEST_SHARE = 0.7
"""It never gives up before this share of its seconds, since a needless split multiplies the work."""
_BOUND_PER_DOUBLING = 0.7
"""SCIP's bound is expected to rise so much whenever its time doubles, unless it has just risen faster."""
_OVERTIME = 2
"""An attempt that looks likely to close its subproblem may take this many times its seconds."""


class _GivenUp(Exception):
    """Unwinds a solver whose time is over."""


def attempt(subproblem: Subproblem, budget: Budget) -> Attempt:
    """Return the bound of `subproblem`, any cover below its limit, and a split unless it is closed."""
    began, case = time.process_time(), subproblem.case
    rows = case.rows_left(subproblem.rows)
    if not all(rows):
        return Attempt(subproblem.limit, time.process_time() - began)
    forced, left = reduce(rows, budget)
    # The solvers seek a cover below the size of the best one, and read nothing else of that.
    no_cover = range(subproblem.limit)
    bounds, chosen, cases = SharedBounds(no_cover, bound=0), [*case.chosen, *forced], list[Case]()
    branch = OpenBranch(bounds, chosen, bound=subproblem.bound)
    if not left:
        bounds.offer(sorted(chosen))
    branch.prove(1 if left else 0)
    bound = bounds.bound
    if left and not bounds.closed:
        bound, cases = _searched(Matrix.of(left, budget), subproblem, branch, began, budget)
    cover = None if bounds.cover is no_cover else list(bounds.cover)
    if bound >= bounds.size:
        return Attempt(bound, time.process_time() - began, cover)
    dominated = set().union(*rows).difference(forced, *left)
    return Attempt(bound, time.process_time() - began, cover, Case(forced, sorted(dominated)), cases)


def _searched(
    matrix: Matrix, subproblem: Subproblem, branch: OpenBranch, began: float, budget: Budget
) -> tuple[int, list[Case]]:
    """Raise the bound of `branch`, whose reduced rows are `matrix`. Return that bound, and a split."""
    # A cut holds for every cover, so no exclusion or reduction spoils it. See `cover/branching.py`.
    program = Program.of(matrix, [Inequality(*cut) for cut in subproblem.cuts], branch.chosen)
    orbit = symmetry.orbits(symmetry.generators(matrix, budget), matrix.width)
    watch = _Watch(branch, began, subproblem.seconds)
    with suppress(_GivenUp):
        if branching.is_symmetric(orbit):
            branching.count_orbits(program, orbit, branch, watch.spend)
        elif scip.is_installed():
            branch.matrix = matrix
            scip.solve(program, branch, watch.spend, max(orbit) + 1 < matrix.width, watch.visit)
        else:
            branch.matrix = matrix
            highs.solve(program, branch, watch.spend)
    if not watch.splits:
        watch.splits[()] = branching.branching_column(matrix, orbit)
    bound = branch.bounds.bound if watch.last_bound is None else watch.last_bound
    return bound, [_case(path, watch.splits, matrix, orbit) for path in watch.paths()]


class _Watch:
    """Follows a solver's search. It decides when to give up, and keeps the top of SCIP's tree.

    A **path** leads from the root of that tree to a node. It has a truth value for each decision on the way,
    which says whether the column is in.
    """

    def __init__(self, branch: OpenBranch, began: float, seconds: float) -> None:
        self._branch, self._began, self._seconds = branch, began, seconds
        self._paths: dict[int, tuple[bool, ...]] = {}
        """The path of each of SCIP's nodes by its number, cut at `_DEEPEST_ADVICE`."""
        self._visits = Counter[tuple[bool, ...]]()
        """How many nodes SCIP has visited at and below each path."""
        self._bounds = [(0.0, 0.0)]
        """Each of the solver's bounds on its program, after the seconds at which it was reached."""
        self.splits: dict[tuple[bool, ...], int] = {}
        """The column on which SCIP has split at each path."""
        self.last_bound: int | None = None
        """The bound at the moment of giving up. What an interrupted solver reports later is not trusted."""

    def visit(self, node: scip.Node) -> None:
        """Record a node that SCIP is about to solve."""
        path = self._paths.get(node.parent, ())
        if node.decision and len(path) < _DEEPEST_ADVICE:
            self.splits.setdefault(path, node.decision[0])
            path = (*path, node.decision[1])
        self._paths[node.number] = path
        self._visits.update(path[:length] for length in range(len(path) + 1))

    def spend(self, work: int) -> None:
        """Raise `_GivenUp` if the time is over, or if the bound rises too slowly to close the branch."""
        elapsed = time.process_time() - self._began
        if self._branch.fractional_bound > self._bounds[-1][1]:
            self._bounds.append((elapsed, self._branch.fractional_bound))
        if self.last_bound is None and not self._branch.is_closed and self._is_time_to_split(elapsed):
            self.last_bound = self._branch.bounds.bound
        if self.last_bound is not None:
            raise _GivenUp

    def _is_time_to_split(self, elapsed: float) -> bool:
        allowed = _OVERTIME * self._seconds
        if elapsed >= allowed:
            return True
        if elapsed < _EARLIEST_SHARE * self._seconds or not self._branch.fractional_bound:
            return False
        has_advice = len(self._paths) >= _FEWEST_NODES
        return self._expected_seconds(elapsed) >= allowed * (1 if has_advice else _HOPELESS)

    def _expected_seconds(self, elapsed: float) -> float:
        """Return the seconds after which the branch would close, if its bound goes on rising as it has."""
        bound = self._branch.fractional_bound
        at_half_time = self._bounds[bisect(self._bounds, (elapsed / 2, math.inf)) - 1][1]
        rise = max(bound - at_half_time if at_half_time else 0, _BOUND_PER_DOUBLING)
        return elapsed * math.pow(2, min(max(self._branch.limit - 1 - bound, 0) / rise, 50))

    def paths(self) -> list[tuple[bool, ...]]:
        """Return the paths of the cases. The one with the most nodes below it is split, again and again."""
        expected = self._expected_seconds(time.process_time() - self._began) / max(self._seconds, 1e-3)
        paths: list[tuple[bool, ...]] = [()]
        while len(paths) < min(max(expected, 2), _MOST_CASES) and (inner := self.splits.keys() & paths):
            paths.remove(path := max(sorted(inner), key=self._visits.__getitem__))
            paths += ((*path, True), (*path, False))
        return paths


def _case(
    path: Sequence[bool], splits: dict[tuple[bool, ...], int], matrix: Matrix, orbit: Sequence[int]
) -> Case:
    """Return the case at the end of `path`. Until a column is chosen, each exclusion is of a whole orbit."""
    chosen, excluded = list[int](), set[int]()
    for depth, is_in in enumerate(path):
        column = splits[tuple(path[:depth])]
        if is_in:
            chosen.append(column)
        elif chosen:
            excluded.add(column)
        else:
            excluded.update(other for other, number in enumerate(orbit) if number == orbit[column])
    if not excluded.isdisjoint(chosen):
        # The path contradicts itself. Without any column, the case has no cover, and so it closes at once.
        return Case((), list(matrix.labels))
    return Case(matrix.labelled(set(chosen)), matrix.labelled(excluded))


def cuts(search: CutSearch, budget: Budget) -> Cuts:
    """Return the cuts of `cover/rank_cuts.py`, if the rows are symmetric enough to have any."""
    began = time.monotonic()
    portfolio = Portfolio(search.rows, SharedBounds(search.cover), "auto", budget)
    found = portfolio.rank_cuts(partial(_is_within, began + search.seconds))
    seconds = time.monotonic() - began
    return Cuts([Cut(list(cut.variables), cut.least) for cut in found], seconds, seconds < search.seconds)


def _is_within(deadline: float) -> bool:
    return time.monotonic() < deadline
