"""What a folder holds of one search: its best cover and bound, its hard clauses, and what those reduce to."""

import math
import time
from typing import Any

from optic.synthesis.cover.portfolio import is_provable
from optic.synthesis.cover.reduce import Row
from optic.synthesis.long_proofs.folder import BEST_COVER, Folder
from optic.synthesis.long_proofs.records import ReducedRows
from optic.synthesis.minimization.best import Best
from optic.synthesis.minimization.hard_clauses import Demand, HardClauseFinder

_SAVING_SECONDS = 1.0
"""The least time between two writes of the hard clauses."""


class SearchRecord:
    """Saves and restores the search whose digest is `key`."""

    def __init__(self, key: str, folder: Folder, finder: HardClauseFinder, best: Best) -> None:
        self.key, self._folder, self._finder, self._best = key, folder, finder, best
        self._name = f"rows-{key}.json"
        self._saved_best: tuple[float, int] = math.inf, 0
        self._saved_rows: object = None
        self._saving_due = 0.0

    def restore(self, entries: list[dict[str, Any]], is_exported: bool) -> ReducedRows | None:
        """Give the search its `entries` of the log, and its rows. Return those reduced, if they were split.

        An exported bound must follow from the exported rows. So it comes only from the subproblems of those
        rows, and never from an entry, whose rows may be lost.
        """
        finder, best = self._finder, self._best
        cover = min((entry["cover"] for entry in entries), key=len, default=None)
        if cover is not None and finder.repair(cover, best.quality).was_valid:
            best.offer(cover)
        if not is_exported:
            best.prove(max((entry["bound"] for entry in entries), default=0))
        stored = self._folder.read(self._name)
        if stored is None or stored["search"] != self.key:
            return None
        best.hard_clauses = self._saved_rows = list(map(tuple, stored["rows"]))
        demands = map(Demand, stored["implied"], stored["unassigned"])
        finder.adopt(zip(best.hard_clauses, demands, strict=True))
        return ReducedRows.of(stored["reduced"]) if stored["reduced"] and best.cover is not None else None

    def save_best(self) -> None:
        """Record the cover and the bound if either has changed, and now and then the hard clauses."""
        best, rows = self._best, self._best.hard_clauses
        if rows is not self._saved_rows and (best.proved or time.monotonic() >= self._saving_due):
            self._saving_due = time.monotonic() + _SAVING_SECONDS
            if rows and is_provable(rows):
                self.save_rows(None)
        if best.cover is not None and (best.size, best.bound) != self._saved_best:
            self._folder.append(BEST_COVER, search=self.key, cover=list(best.cover), bound=best.bound)
            self._saved_best = best.size, best.bound

    def save_rows(self, reduced: ReducedRows | None) -> None:
        """Record the hard clauses, and what they are `reduced` to if their subproblems are to begin."""
        rows: list[Row] = list(map(tuple, self._best.hard_clauses))
        demands = list(map(self._finder.demand_of, rows))
        fields = {
            "search": self.key,
            "primes": list(self._finder.primes),
            "rows": rows,
            "implied": [demand.implied for demand in demands],
            "unassigned": [demand.unassigned for demand in demands],
            "reduced": reduced and reduced._asdict(),
        }
        self._folder.write(self._name, fields)
        self._saved_rows = self._best.hard_clauses
