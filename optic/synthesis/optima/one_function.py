"""Every smallest encoding of one function at one quality, once their size is proved.

The known hard clauses are only some of all. So each smallest cover of them gets the exact check, and one that
fails adds the hard clauses that it missed, as in the implicit hitting set loop. No encoding is lost, since
each is a cover of any set of hard clauses.

When the limit on the list is reached, the search goes on only for encodings that say something new: they have
a prime that none had so far, or lack one that all had.
"""

from collections.abc import Iterator, Sequence

from optic.base.budget import Budget
from optic.base.errors import InternalError
from optic.base.quality import Quality
from optic.synthesis.cover.listing import SmallestCovers
from optic.synthesis.cover.reduce import Row
from optic.synthesis.minimization.hard_clauses import HardClauseFinder


class FunctionOptima:
    """The smallest encodings of one function, as sets of positions of primes. `first` is one of them."""

    def __init__(self, finder: HardClauseFinder, quality: Quality, first: Sequence[int], limit: int) -> None:
        self._finder, self._quality, self._limit = finder, quality, limit
        self.covers = [frozenset(first)]
        """The encodings that are listed: at most one more than the limit."""
        self.always, self.sometimes = set(first), set(first)
        """The primes that are in all, and in some, of the encodings that have been found."""
        self.is_complete = False
        """Whether `covers` has all the encodings."""
        self.is_finished = False
        """Whether `always` and `sometimes` hold for all the encodings."""

    def steps(self, budget: Budget) -> Iterator[None]:
        """Search until `is_finished`, and yield after each cover that has been checked."""
        candidates = self._candidates()
        candidates.require(not_all_of=self.covers[0])
        known = set(self._hard_clauses())
        while (cover := candidates.any()) is not None:
            budget.check()
            if self._finder.repair(cover, self._quality).was_valid:
                self._record(cover, candidates)
            else:
                for hard_clause in self._hard_clauses():
                    if hard_clause not in known:
                        known.add(hard_clause)
                        candidates.require(some_of=hard_clause)
            yield
        self.is_complete, self.is_finished = len(self.covers) <= self._limit, True

    def _hard_clauses(self) -> list[Row]:
        return self._finder.hard_clauses(self._quality)

    def _candidates(self) -> SmallestCovers:
        """Return the smallest covers of the hard clauses, after adding those that their size takes."""
        width, size = len(self._finder.primes), len(self.covers[0])
        while (candidates := SmallestCovers(self._hard_clauses(), width, size)).may_lack_covers:
            cover = candidates.any()
            if cover is None or self._finder.repair(cover, self._quality).was_valid:
                raise InternalError("an encoding is smaller than the proved bound")
        return candidates

    def _record(self, cover: Sequence[int], candidates: SmallestCovers) -> None:
        if len(cover) != len(self.covers[0]):
            raise InternalError("an encoding does not have the size that was proved")
        self.always.intersection_update(cover)
        self.sometimes.update(cover)
        if len(self.covers) <= self._limit:
            self.covers.append(frozenset(cover))
            candidates.require(not_all_of=cover)
        if len(self.covers) > self._limit:
            unused = (prime for prime in range(len(self._finder.primes)) if prime not in self.sometimes)
            candidates.require(some_of=unused, not_all_of=self.always)
