"""The solvers that work on one connected problem, until the bound meets the cover.

They share one `Standing`. Local search lowers its cover. RC2 and HiGHS raise its bound, or a packing
of rows does where the problem is too large for them. `schedule.py` decides who runs when.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from optic.cover import maxsat
from optic.cover.reduce import Row, entries
from optic.cover.tasks import Spend, Standing
from optic.runtime.budget import Budget

_PROVABLE_ROWS = 20_000
"""With more, RC2 and HiGHS get nowhere, and their turns are better given to local search."""
_PROVABLE_ENTRIES = 600_000
"""The same for entries. HiGHS's first linear program, which cannot be paused, would take minutes."""


@dataclass
class Race:
    """One problem. Each method runs one solver, which reports its work to `spend`."""

    rows: Sequence[Row]
    standing: Standing
    choice: str
    """`auto`, `rc2` or `highs`."""
    budget: Budget

    def __post_init__(self) -> None:
        provable = len(self.rows) <= _PROVABLE_ROWS and entries(self.rows) <= _PROVABLE_ENTRIES
        self.has_local_search = self.choice != "rc2"
        self.has_rc2 = self.choice == "rc2" or (self.choice == "auto" and provable)
        self.has_highs = self.has_local_search and provable
        self.has_packing = not provable and self.has_local_search
        if self.has_local_search:
            from optic.cover.matrix import Matrix

            self._matrix = Matrix.of(self.rows, self.budget)

    def local_search(self, seed: int, spend: Spend) -> None:
        """Look for smaller covers."""
        from optic.cover import local_search

        local_search.improve(self._matrix, self.standing, seed, self.budget, spend)

    def rc2(self, raised: Callable[[], None], spend: Spend) -> None:
        """Prove by cores. `raised` hears of each rise of the bound."""
        maxsat.prove(self.rows, self.standing, spend, raised)

    def highs(self, spend: Spend) -> None:
        """Prove by branch and bound."""
        from optic.cover import branching

        branching.prove(self.rows, self.standing, self.budget, spend)

    def packing(self, spend: Spend) -> None:
        """Give a quick, weak bound."""
        from optic.cover import packing

        packing.prove(self._matrix, self.standing, self.budget, spend)
