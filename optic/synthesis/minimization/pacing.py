"""When the implicit hitting set loop does optional work. Nothing here can make a result wrong, only late."""

import random
from collections.abc import Generator, Sequence

from optic.base.budget import Budget
from optic.base.quality import PC
from optic.synthesis.minimization.best import FINDING_HARD_CLAUSES, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder

_ROUNDS_BEFORE_SYMMETRIES = 2
"""Finding the symmetries loads kernels, which takes longer than a job that ends within these rounds."""
_STEPS_PER_EXTRA_SEARCH = 3
"""The solver's steps that pay for one extra search for counterexamples, so that neither starves the other."""
_MOST_EXTRA_SEARCHES = 30
"""The limit after one failed cover. Further searches near the same cover mostly find the same hard
clauses."""
_QUICK_VARIABLES = 12
"""Up to this many variables, a search for counterexamples takes milliseconds. With more, extra searches cost
more than they save."""
_DROPPED_SHARE = 0.1
"""The share of a cover's primes that an extra search drops. With more dropped, the hard clauses found are far
from any good cover."""


class Pacing:
    """The optional work of one run of the loop: early results, symmetric images and extra searches."""

    def __init__(self, finder: HardClauseFinder, best: Best, budget: Budget) -> None:
        self._finder, self._best = finder, best
        self._rng = random.Random(budget.seed)
        self._round = 0

    def before_round(self, start: Sequence[int]) -> Generator[str, None, Sequence[int]]:
        """Now and then repair `start` into a result, and add the symmetric images of the hard clauses.

        Yield the name of the phase between steps, and return the cover for the solver to start from.
        """
        # Repairing takes several searches, so it comes ever less often: in rounds 0, 1, 2, 4, 8 and so on.
        if self._round.bit_count() <= 1:
            start = yield from self._repaired(start)
        # At pc nearly all hard clauses are essential primes, which one pass finds without any symmetry.
        if self._round >= _ROUNDS_BEFORE_SYMMETRIES and self._best.quality != PC:
            self._finder.add_symmetric_images(self._best.quality)
        self._round += 1
        return start

    def _repaired(self, cover: Sequence[int]) -> Generator[str, None, Sequence[int]]:
        """Add primes until the cover is valid, or is no smaller than the best."""
        valid = False
        while not valid and self._best.is_larger_than(cover):
            cover, valid = self._finder.repair(cover, self._best.quality)
            if valid:
                self._best.offer(cover)
            yield FINDING_HARD_CLAUSES
        return cover

    def after_failure(self, cover: Sequence[int], effort: int) -> None:
        """Find extra hard clauses that the failed `cover` barely satisfies, by dropping primes from it at
        random.

        `effort` is the number of solver steps that the cover took. A costly cover earns more searches.
        """
        finder, quality = self._finder, self._best.quality
        if len(finder.variables) > _QUICK_VARIABLES:
            return
        forced = set(finder.forced(quality))
        for _ in range(min(effort // _STEPS_PER_EXTRA_SEARCH, _MOST_EXTRA_SEARCHES)):
            thinned = [prime for prime in cover if prime in forced or self._rng.random() > _DROPPED_SHARE]
            finder.repair(thinned, quality)
