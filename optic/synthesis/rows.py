"""One part's primes, and the rows found for it so far at any quality.

A row is the set of primes that fire under a valuation, so an encoding must hold one of them if its
quality makes a demand of that valuation. Each row remembers what its valuation was like, and thereby
serves every quality that asks as much.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from optic.budget import Budget
from optic.checking.shortfalls import Shortfalls
from optic.cover.reduce import Row, minimal_rows
from optic.logic.bdd import Function
from optic.logic.clauses import Clause, members, variables_of
from optic.logic.firing import Firing, FiringIndex
from optic.quality import PC, Quality

if TYPE_CHECKING:
    from optic.synthesis.mirrors import Mirrors

_MIRRORED_PRIMES = 20_000
_MIRRORED_ROWS = 10_000


class Mended(NamedTuple):
    cover: list[int]
    """The cover given, with primes added for the rows that it missed."""
    was_valid: bool


class RowFinder:
    def __init__(
        self, function: Function, primes: Sequence[Clause], kept: Sequence[Clause], budget: Budget
    ) -> None:
        """`kept` are implied clauses that every encoding holds besides its primes."""
        self.function, self.primes, self.kept, self._budget = function, primes, kept, budget
        used = {*function.variables, *variables_of(kept)}
        function.diagrams.declare(sorted(used))
        self.variables = [variable for variable in function.diagrams.order if variable in used]
        self._shortfalls = Shortfalls(function, primes, self.variables, budget)
        self._rows: dict[Row, tuple[int, float]] = {}
        """The most literals that a valuation of each row implies, and the fewest unassigned at a conflict."""
        self._mirrored: set[Row] = set()
        self._needless: dict[Quality, set[Row]] = {}
        """Rows that hold another row of that quality."""
        self._pruned_to: dict[Quality, int] = {}

    @cached_property
    def _index(self) -> FiringIndex:
        return FiringIndex([*self.primes, *self.kept], self.variables)

    def rows(self, quality: Quality) -> list[Row]:
        needless = self._needless.get(quality, ())
        owed = (
            row
            for row, (implied, free) in self._rows.items()
            if implied >= quality.qp or free < quality.qc + 1
        )
        return [row for row in owed if row not in needless]

    def forced(self, quality: Quality) -> list[int]:
        """The primes that a row of their own is known for."""
        return [row[0] for row in self.rows(quality) if len(row) == 1]

    def essential(self) -> list[int]:
        """Primes that `pc` forces, found in one pass. They are usually most of its encoding."""
        for position, prime in enumerate(self.primes):
            self._budget.check()
            if self._index.lone(position, prime):
                self._rows.setdefault((position,), (1, math.inf))
        return self.forced(PC)

    def clauses(self, cover: Sequence[int]) -> list[Clause]:
        return [*self.kept, *map(self.primes.__getitem__, sorted(cover))]

    def mend(self, cover: Sequence[int], quality: Quality) -> Mended:
        """One exact search for valuations that the cover leaves stuck. Their rows are recorded."""
        clauses, mended = self.clauses(cover), list(cover)
        added, was_valid = 0, True
        for valuation in self._shortfalls.find(clauses, quality, self.clauses(self.forced(quality))):
            self._budget.check()
            was_valid = False
            firing = self._index.firing(valuation)
            if firing.clauses & added and quality == PC:
                continue  # There can be many probes for one row, and few rows are needed.
            firing = self._index.shrunk(firing, lambda firing: self._demands(firing, quality))
            row = self._record(firing)
            if not firing.clauses & added:
                added |= 1 << row[0]
                mended.append(row[0])
                clauses.append(self.primes[row[0]])
        return Mended(mended, was_valid)

    @cached_property
    def _mirrors(self) -> "Mirrors | None":
        if self.kept or self.function.has_dontcares or len(self.primes) > _MIRRORED_PRIMES:
            return None
        from optic.synthesis.mirrors import Mirrors

        return Mirrors(self.primes, self.variables, self._budget)

    def mirror(self, quality: Quality) -> None:
        """Add the rows' images, short ones first, while there is room. Drop rows that hold others."""
        rows = sorted(self.rows(quality), key=len)
        if len(rows) > 1.2 * self._pruned_to.get(quality, 0):
            rows = self._pruned(rows, quality)
        for row in rows:
            if self._mirrors and row not in self._mirrored and len(self._mirrored) < _MIRRORED_ROWS:
                for image in self._mirrors.images(row, _MIRRORED_ROWS):
                    self._mirrored.add(image)
                    self._rows.setdefault(image, self._rows[row])

    def _pruned(self, rows: list[Row], quality: Quality) -> list[Row]:
        minimal = minimal_rows(rows)
        self._needless.setdefault(quality, set()).update(set(rows).difference(minimal))
        self._pruned_to[quality] = len(minimal)
        return minimal

    def _demands(self, firing: Firing, quality: Quality) -> bool:
        free = len(self.variables) - len(firing.valuation)
        if self.function.has_dontcares:
            return free == 0 and not self.function.diagrams.holds(
                self.function.allowed, set(firing.valuation)
            )
        if firing.conflict:
            return free <= quality.qc
        return quality.qp == 1 or (free >= quality.qp and self._index.implied(firing) >= quality.qp)

    def _record(self, firing: Firing) -> tuple[int, ...]:
        row = tuple(members(firing.clauses))
        implied, free = self._rows.get(row, (0, math.inf))
        if firing.conflict:
            free = min(free, len(self.variables) - len(firing.valuation))
        else:
            implied = max(implied, self._index.implied(firing))
        self._rows[row] = (implied, free)
        return row
