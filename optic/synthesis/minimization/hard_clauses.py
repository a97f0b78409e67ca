"""Rows: the hard MaxSAT clauses of Ehlers and Palau Romero, sections 4.1 to 4.3, found as they are needed.

A row is the set of primes that fire under a valuation, so an encoding must hold one of them if its
quality makes a demand of that valuation. Each row remembers what its valuation was like, and thereby
serves every quality that asks as much.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, variables_of
from optic.base.errors import InternalError
from optic.base.quality import PC, Quality, demands_conflict, demands_propagation
from optic.logic.bdd import Function
from optic.logic.firing import FiringIndex
from optic.logic.listed import Listed
from optic.synthesis.cover.reduce import Row, minimal_rows
from optic.synthesis.minimization.counterexamples import Counterexamples

if TYPE_CHECKING:
    from optic.logic.compiled.firing import CompiledIndex
    from optic.synthesis.minimization.symmetric_images import SymmetricImages

_PLAIN_PRIMES = 3000
_PLAIN_ROWS = 150
"""With more primes, or for more rows in all, Python's integers cost more than loading the kernels."""
_MOST_PRIMES_FOR_IMAGES = 20_000
"""With more primes, looking for symmetries takes longer than the rounds that they would save."""
_MOST_IMAGES = 40_000
"""Rows added as images, in all. More would put the problem out of the provers' reach."""
_PRUNED_ROWS = 20_000
_GROWTH_BETWEEN_PRUNINGS = 1.2
"""Pruning is quadratic, so it is for no more rows than this, and waits until they have grown by a factor."""


class _Urgency(NamedTuple):
    """The most that the valuations of one row ask for."""

    implied: int = 0
    """The most literals that a satisfiable one implies."""
    unassigned: int | None = None
    """The fewest variables that an unsatisfiable one leaves, if there is one."""

    def is_demanded_by(self, quality: Quality) -> bool:
        """Whether an encoding of this quality must meet the row."""
        if demands_propagation(quality, self.implied):
            return True
        return self.unassigned is not None and demands_conflict(quality, self.unassigned)


@dataclass
class _Owed:
    """The rows of one quality."""

    needless: set[Row]
    """Those that hold another of them."""
    rows: dict[Row, None] = field(default_factory=dict)
    """The others."""
    changes_seen: int = 0
    pruned_to: int = 0

    def drop(self, row: Row) -> None:
        """It is needless."""
        self.needless.add(row)
        del self.rows[row]


class Repaired(NamedTuple):
    """What one search for stuck valuations came to."""

    cover: list[int]
    """The cover given, with primes added for the rows that it missed."""
    was_valid: bool


class HardClauseFinder:
    """One function's primes, and its rows so far at any quality. A row lists positions in `primes`."""

    def __init__(
        self, function: Function, primes: Sequence[Clause], kept: Sequence[Clause], budget: Budget
    ) -> None:
        """`kept` are implied clauses that every encoding holds besides its primes."""
        self.function, self.primes, self.kept, self._budget = function, primes, kept, budget
        used = {*function.variables, *variables_of(kept)}
        function.diagrams.declare(sorted(used))
        self.variables = [variable for variable in function.diagrams.order if variable in used]
        self._listed = Listed(primes, kept, self.variables)
        self._counterexamples = Counterexamples(function, self._listed, budget)
        self._rows: dict[Row, _Urgency] = {}
        self._rows_found = 0
        self._mirrored: dict[Row, _Urgency] = {}
        """The rows whose images are known, and how urgent they were then."""
        self._changed: list[Row] = []
        """Each row, whenever it was found or became more urgent."""
        self._owed: dict[Quality, _Owed] = {}

    @cached_property
    def _plain_index(self) -> FiringIndex:
        return FiringIndex(self.function, self._listed, self._budget)

    @cached_property
    def _large_index(self) -> "FiringIndex | CompiledIndex":
        from optic.base.kernels.running import is_affordable
        from optic.logic.compiled.firing import CompiledIndex, find_rows

        if not is_affordable(find_rows, self._budget):
            return self._plain_index
        return CompiledIndex(self.function, self._listed, self._budget)

    def _index(self, more_rows: int) -> "FiringIndex | CompiledIndex":
        is_large = len(self.primes) > _PLAIN_PRIMES or self._rows_found + more_rows > _PLAIN_ROWS
        return self._large_index if is_large and not self.function.has_dontcares else self._plain_index

    @property
    def waits_for_compiler(self) -> bool:
        """Whether the first rows need kernels that have never been compiled here."""
        if len(self.primes) <= _PLAIN_PRIMES:
            return False
        from optic.base.kernels.running import is_ready
        from optic.logic.compiled.firing import find_rows

        return not is_ready(find_rows)

    def rows(self, quality: Quality) -> list[Row]:
        """The known rows that an encoding of this quality must meet."""
        return list(self._owed_by(quality).rows)

    def _owed_by(self, quality: Quality) -> _Owed:
        if quality not in self._owed:  # What a weaker quality has no need of, neither has this one.
            weaker = (owed.needless for other, owed in self._owed.items() if quality.meets(other))
            self._owed[quality] = _Owed(set[Row]().union(*weaker))
        owed = self._owed[quality]
        for row in self._changed[owed.changes_seen :]:
            if row not in owed.needless and self._rows[row].is_demanded_by(quality):
                owed.rows[row] = None
        owed.changes_seen = len(self._changed)
        return owed

    def forced(self, quality: Quality) -> list[int]:
        """The primes that a row of their own is known for."""
        return [row[0] for row in self.rows(quality) if len(row) == 1]

    def essential(self) -> list[int]:
        """Primes that `pc` forces, found in one pass. They are usually most of its encoding."""
        for position in self._index(0).lone_primes():
            self._note((position,), _Urgency(implied=1))
        return self.forced(PC)

    def repair(self, cover: Sequence[int], quality: Quality) -> Repaired:
        """Search exactly for valuations that the cover leaves stuck. Record their rows, and meet them."""
        kept = self._listed.other_positions
        chosen = [*kept, *sorted(cover)]
        stuck = filter(
            None, self._counterexamples.find(chosen, quality, lambda: [*kept, *self.forced(quality)])
        )
        first = next(stuck, None)
        if first is None:
            return Repaired(list(cover), was_valid=True)
        for found in self._index(0 if quality == PC else len(first)).rows(chain([first], stuck), quality):
            self._rows_found += quality != PC  # Those of `pc` need no shrinking, and so no kernel.
            self._note(found.row, _Urgency(found.implied, found.unassigned))
            if found.is_unmet:
                chosen.append(found.row[0])
        if len(chosen) == len(kept) + len(cover):
            raise InternalError("no prime fires under a valuation that needs one")
        return Repaired(chosen[len(kept) :], was_valid=False)

    @cached_property
    def _symmetric_images(self) -> "SymmetricImages | None":
        if self.kept or self.function.has_dontcares or not 1 < len(self.primes) <= _MOST_PRIMES_FOR_IMAGES:
            return None
        from optic.synthesis.minimization.symmetric_images import SymmetricImages

        return SymmetricImages(self.primes, self.variables, self._budget)

    def mirror(self, quality: Quality) -> None:
        """Add the rows' images, short ones first, while there is room. Drop rows that hold others."""
        owed = self._owed_by(quality)
        rows = sorted(owed.rows, key=len)
        if _GROWTH_BETWEEN_PRUNINGS * owed.pruned_to < len(rows) <= _PRUNED_ROWS:
            rows = minimal_rows(rows)
            for row in owed.rows.keys() - rows:
                owed.drop(row)
            owed.pruned_to = len(rows)
        if not self._symmetric_images:
            return
        by_first: dict[int, list[Row]] = {}
        for row in rows:
            if self._mirrored.get(row) == self._rows[row]:
                by_first.setdefault(row[0], []).append(row)
            elif any(map(set(row).issuperset, chain.from_iterable(by_first.get(own, ()) for own in row))):
                owed.drop(row)
            elif row in self._mirrored or len(self._mirrored) < _MOST_IMAGES:
                for image in self._symmetric_images.images(row, _MOST_IMAGES):
                    self._mirrored[image] = self._note(image, self._rows[row])
                    by_first.setdefault(image[0], []).append(image)

    def _note(self, row: Row, urgency: _Urgency) -> _Urgency:
        known = self._rows.get(row)
        if known and known != urgency:
            counts = [count for count in (known.unassigned, urgency.unassigned) if count is not None]
            urgency = _Urgency(max(known.implied, urgency.implied), min(counts, default=None))
        if known != urgency:
            self._rows[row] = urgency
            self._changed.append(row)
        return urgency
