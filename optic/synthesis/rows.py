"""One part's primes, and the rows found for it so far at any quality.

A row is the set of primes that fire under a valuation, so an encoding must hold one of them if its
quality makes a demand of that valuation. Each row remembers what its valuation was like, and thereby
serves every quality that asks as much.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from optic.budget import Budget
from optic.checking.shortfalls import Shortfalls
from optic.cover.reduce import Row
from optic.logic.bdd import Function
from optic.logic.clauses import Clause, members, variables_of
from optic.logic.firing import Firing, FiringIndex
from optic.quality import PC, Quality


class Mended(NamedTuple):
    cover: list[int]
    """The cover given, with primes added for the rows that it missed."""
    was_valid: bool


class RowFinder:
    def __init__(self, function: Function, primes: Sequence[Clause], kept: Sequence[Clause], budget: Budget) -> None:
        """`kept` are implied clauses that every encoding holds besides its primes."""
        self.function, self.primes, self.kept, self._budget = function, primes, kept, budget
        used = {*function.variables, *variables_of(kept)}
        function.diagrams.declare(sorted(used))
        self.variables = [variable for variable in function.diagrams.order if variable in used]
        self._shortfalls = Shortfalls(function, primes, self.variables, budget)
        self._rows: dict[tuple[int, ...], tuple[int, float]] = {}
        """The most literals that a valuation of each row implies, and the fewest unassigned at a conflict."""

    @cached_property
    def _index(self) -> FiringIndex:
        return FiringIndex([*self.primes, *self.kept], self.variables)

    def rows(self, quality: Quality) -> list[Row]:
        return [row for row, (implied, free) in self._rows.items() if implied >= quality.qp or free < quality.qc + 1]

    def clauses(self, cover: Sequence[int]) -> list[Clause]:
        return [*self.kept, *map(self.primes.__getitem__, sorted(cover))]

    def mend(self, cover: Sequence[int], quality: Quality) -> Mended:
        """One exact search for valuations that the cover leaves stuck. Their rows are recorded."""
        clauses, mended = self.clauses(cover), list(cover)
        added, was_valid = 0, True
        for valuation in self._shortfalls.find(clauses, quality):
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

    def _demands(self, firing: Firing, quality: Quality) -> bool:
        free = len(self.variables) - len(firing.valuation)
        if self.function.has_dontcares:
            return free == 0 and not self.function.diagrams.holds(self.function.allowed, set(firing.valuation))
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
