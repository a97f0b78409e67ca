"""The portfolio of solvers that work on one connected problem, until the bound meets the cover.

They share one `SharedBounds`. Local search shrinks its cover. RC2, SCIP and orbital branching raise its
bound, and so does a packing of rows where the problem is so large that they are slow. HiGHS stands in for
SCIP where that is missing or not wanted. `schedule.py` decides which solver runs when.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

from optic.base.budget import Budget
from optic.synthesis.cover import maxsat
from optic.synthesis.cover.reduce import Row, entries
from optic.synthesis.cover.tasks import SharedBounds, Spend, within_work

if TYPE_CHECKING:
    from optic.synthesis.cover.programs import Inequality, OpenBranch, Program

_PROVABLE_ROWS = 50_000
"""With more rows, the provers get nowhere, and their turns are better given to local search. The limit must
stay well above the number of symmetric images that `minimization/hard_clauses.py` adds."""
_PROVABLE_ENTRIES = 1_000_000
"""With more entries, the provers get nowhere either."""
_HIGHS_ENTRIES = 600_000
"""With more entries, HiGHS's first linear program, which has all rows and cannot be paused, takes minutes."""
_QUICK_PROGRAM_LINES = 10_000
"""With more rows and more columns than this, an integer solver's first useful bound can take minutes, while a
packing gives nearly the same bound within a second."""
_SUBPROBLEM_FIRST_WORK, _SUBPROBLEM_WORK = 5_000_000, 500_000_000
"""The work on one subproblem of `rank_cuts.py`: for RC2, which solves most, then for the integer solver."""


def is_provable(rows: Sequence[Row]) -> bool:
    """Whether `rows` are few enough for the provers."""
    return len(rows) <= _PROVABLE_ROWS and entries(rows) <= _PROVABLE_ENTRIES


@dataclass
class Portfolio:
    """The solvers for one problem. Each method runs one solver, which reports its work to `spend`."""

    rows: Sequence[Row]
    bounds: SharedBounds
    choice: str
    """The user's choice of solver: `auto`, `rc2` or `highs`."""
    budget: Budget

    def __post_init__(self) -> None:
        self.size = entries(self.rows)
        provable = is_provable(self.rows)
        self.has_local_search = self.choice != "rc2"
        self.has_rc2 = self.choice == "rc2" or (self.choice == "auto" and provable)
        self.has_programs = self.has_local_search and provable
        self.has_packing = False
        self.scip_branch: OpenBranch | None = None
        """The branch in which SCIP reports its bound on the whole problem, once SCIP has begun."""
        self.cuts: Sequence[Inequality] | None = None
        """The cuts of `rank_cuts.py`, once they have been looked for."""
        if self.has_local_search:
            from optic.synthesis.cover.matrix import Matrix

            self._matrix = Matrix.of(self.rows, self.budget)
            lines = min(self._matrix.height, self._matrix.width)
            self.has_packing = not provable or self.size > _HIGHS_ENTRIES or lines > _QUICK_PROGRAM_LINES

    @cached_property
    def has_scip(self) -> bool:
        """Whether SCIP is wanted and installed. Finding that out may import it."""
        from optic.synthesis.cover import scip

        return self.choice == "auto" and self.has_programs and scip.is_installed()

    def local_search(self, seed: int, spend: Spend) -> None:
        """Look for smaller covers."""
        from optic.synthesis.cover import local_search

        local_search.improve(self._matrix, self.bounds, seed, self.budget, spend)

    def rc2(self, raised: Callable[[int], None], spend: Spend) -> None:
        """Prove by unsatisfiable cores. `raised` is called with each new bound of RC2's own."""
        maxsat.prove(self.rows, self.bounds, spend, raised)

    def scip(self, spend: Spend) -> None:
        """Prove by branch and cut on the whole problem, with the cuts that are known when it starts."""
        from optic.synthesis.cover import scip
        from optic.synthesis.cover.programs import OpenBranch, Program

        self.scip_branch = OpenBranch(self.bounds, matrix=self._matrix)
        scip.solve(Program.of(self._matrix, self.cuts or ()), self.scip_branch, spend, finds_symmetries=True)

    def orbits(self, spend: Spend) -> None:
        """Prove by orbital branching, with the cuts of `rank_cuts.py`.

        If the problem has little symmetry and SCIP is in the portfolio, leave the proof to SCIP.
        """
        from optic.synthesis.cover import branching, rank_cuts, symmetry
        from optic.synthesis.cover.programs import OpenBranch, Program

        matrix = self._matrix
        if self.cuts is None:
            generators = symmetry.generators(matrix, self.budget, spend)
            orbit = symmetry.orbits(generators, matrix.width)
            if branching.is_symmetric(orbit):
                branching.count_orbits(Program.of(matrix), orbit, OpenBranch(self.bounds), spend)
                self.cuts = rank_cuts.cuts(
                    matrix, generators, self.bounds, partial(self._prove_subproblem, spend), spend
                )
            elif self.has_scip:
                return
        branching.prove(self.rows, self.bounds, self._engine, self.budget, spend, self.cuts or ())

    def rank_cuts(self, has_time: Callable[[], bool]) -> "Sequence[Inequality]":
        """Return the cuts of `rank_cuts.py` by themselves, as far as they are found while `has_time`."""
        from optic.synthesis.cover import branching, rank_cuts, symmetry

        def prove(rows: Sequence[Row], bounds: SharedBounds, cuts: "Sequence[Inequality]") -> None:
            if has_time():
                self._prove_subproblem(lambda _: None, rows, bounds, cuts)

        generators = symmetry.generators(self._matrix, self.budget)
        if not branching.is_symmetric(symmetry.orbits(generators, self._matrix.width)):
            return ()
        return rank_cuts.cuts(self._matrix, generators, self.bounds, prove, lambda _: None)

    def _prove_subproblem(
        self, spend: Spend, rows: Sequence[Row], bounds: SharedBounds, cuts: "Sequence[Inequality]"
    ) -> None:
        """Raise the bound of one subproblem of `rank_cuts.py`, within a fixed amount of work."""
        from optic.synthesis.cover import branching

        if self.has_rc2:
            maxsat.prove_within(_SUBPROBLEM_FIRST_WORK, rows, bounds, spend)
        if not bounds.closed:
            bounds.offer(self._incumbent(rows, bounds))
            prove = partial(branching.prove, rows, bounds, self._engine, self.budget, cuts=cuts)
            within_work(_SUBPROBLEM_WORK, prove, spend)

    def _incumbent(self, rows: Sequence[Row], bounds: SharedBounds) -> list[int]:
        from optic.synthesis.cover import local_search
        from optic.synthesis.cover.matrix import Matrix

        return next(local_search.incumbents(Matrix.of(rows, self.budget), bounds.cover, 0, self.budget))

    def _engine(self, program: "Program", branch: "OpenBranch", spend: Spend) -> None:
        """Solve one branch of orbital branching with SCIP, or else with HiGHS if it is small enough."""
        from optic.synthesis.cover import highs, scip

        assert branch.matrix
        if self.has_scip:
            scip.solve(program, branch, spend)
        elif branch.matrix.size <= _HIGHS_ENTRIES:
            highs.solve(
                program,
                branch,
                spend,
                branch.matrix.numbered(self._incumbent(branch.matrix, branch.bounds)),
            )

    def packing(self, spend: Spend) -> None:
        """Prove a quick, weak bound by a fractional packing of rows."""
        from optic.synthesis.cover import packing

        packing.prove(self._matrix, self.bounds, self.budget, spend)
