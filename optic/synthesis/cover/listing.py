"""All the smallest covers of some rows, one at a time, while the caller rules more and more of them out.

RC2 relaxes one unsatisfiable core after another. When it ends, its assumptions hold in exactly the models of
least cost (Ignatiev, Morgado and Marques-Silva, 2019), so every further cover takes one SAT call. Where RC2
does not end soon, `scip_listing.py` finds the covers. The rules of `reduce.py` that drop columns are not
used, and nor is symmetry, since they keep only one of the smallest covers.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Protocol

from optic.synthesis.cover import maxsat, scip
from optic.synthesis.cover.reduce import Row, minimal_rows
from optic.synthesis.cover.scip_listing import ScipListing

_RC2_WORK = 1_500_000_000
"""The work, one or two seconds, after which RC2 gives way to SCIP."""


class _Listing(Protocol):
    """A solver's covers of the least size, without the forced columns."""

    def require(self, some_of: Collection[int], not_all_of: Collection[int]) -> None:
        """Keep only the covers that have a column of `some_of`, or lack one of `not_all_of`."""

    def any(self) -> list[int] | None:
        """Return one of the covers that are left, or None if there is none."""


class SmallestCovers:
    """The covers of `rows` that have at most `size` of the columns below `width`.

    The list has all such covers only if none is smaller. So while `may_lack_covers` is true, the caller must
    find more rows, with the smaller cover that `any` gives, and start again.
    """

    def __init__(self, rows: Iterable[Row], width: int, size: int) -> None:
        distinct = list(dict.fromkeys(map(tuple, rows)))
        self._forced = {row[0] for row in distinct if len(row) == 1}
        left, size = minimal_rows(list(filter(self._forced.isdisjoint, distinct))), size - len(self._forced)
        by_rc2 = _Rc2Listing(left)
        self._listing: _Listing = by_rc2
        self.may_lack_covers = False
        if by_rc2.prepare(_RC2_WORK) or (not scip.is_installed() and by_rc2.prepare(math.inf)):
            self.may_lack_covers = by_rc2.size < size
        else:
            self._listing = ScipListing(left, sorted(set(range(width)) - self._forced), size)

    def require(self, some_of: Iterable[int] = (), not_all_of: Iterable[int] = ()) -> None:
        """Keep only the covers that have a column of `some_of`, or lack one of `not_all_of`."""
        if self._forced.isdisjoint(wanted := list(some_of)):
            self._listing.require(wanted, [column for column in not_all_of if column not in self._forced])

    def any(self) -> list[int] | None:
        """Return a cover that is left, or None. It must be ruled out before the next call."""
        cover = self._listing.any()
        return None if cover is None else sorted([*self._forced, *cover])


class _Rc2Listing:
    """The covers of the least `size`. None of them has a column that is in no row."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows

    def prepare(self, most_work: float) -> bool:
        """Run RC2, and return whether it has ended within `most_work`."""
        formula, self._columns = maxsat.formula_of(self._rows)
        self._variable = {column: number for number, column in enumerate(self._columns, start=1)}
        if not (rc2 := maxsat.solved_within(most_work, formula)):
            return False
        self._rc2, self.size = rc2, int(rc2.cost)
        for assumption in (*rc2.sels, *rc2.sums):
            rc2.oracle.add_clause([assumption])
        return True

    def require(self, some_of: Collection[int], not_all_of: Collection[int]) -> None:
        variable = self._variable
        if all(column in variable for column in not_all_of):
            clause = [variable[column] for column in some_of if column in variable]
            self._rc2.oracle.add_clause([*clause, *(-variable[column] for column in not_all_of)])

    def any(self) -> list[int] | None:
        if not self._rc2.oracle.solve():
            return None
        model = self._rc2.oracle.get_model()
        return [column for column, literal in zip(self._columns, model, strict=False) if literal > 0]
