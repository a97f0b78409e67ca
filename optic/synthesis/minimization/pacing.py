"""When the lazy loop does optional work. Nothing here can make a result wrong, only late."""

import random
from collections.abc import Generator, Sequence

from optic.base.budget import Budget
from optic.base.quality import PC
from optic.synthesis.minimization.best import FINDING_ROWS, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder

_ROUNDS_BEFORE_SYMMETRIES = 2
"""Finding the symmetries loads kernels, which takes longer than a job that ends within these rounds."""
_STEPS_PER_LOOK = 3
"""Steps of the solver that pay for one more search for rows, so that neither starves the other."""
_MOST_LOOKS = 30
"""After one failure. Further looks near the same cover mostly find the same rows."""
_QUICK_VARIABLES = 12
"""Up to here a search for stuck valuations takes milliseconds. Above, looks cost more than they save."""
_DROPPED_SHARE = 0.1
"""Of a cover's primes, in one look. With more dropped, the rows found are far from any good cover."""


class Pacing:
    """The policy of one run of the loop."""

    def __init__(self, finder: HardClauseFinder, best: Best, budget: Budget) -> None:
        self._finder, self._best = finder, best
        self._rng = random.Random(budget.seed)
        self._round = 0

    def before_round(self, start: Sequence[int]) -> Generator[str, None, Sequence[int]]:
        """Now and then get a result, and add the rows' mirror images. Returns where to start the solver."""
        # Mending takes several searches, so it comes ever less often: in rounds 0, 1, 2, 4, 8 and so on.
        if self._round.bit_count() <= 1:
            start = yield from self._repaired(start)
        # At pc nearly all rows are essential primes, which are found in one pass and need no mirrors.
        if self._round >= _ROUNDS_BEFORE_SYMMETRIES and self._best.quality != PC:
            self._finder.mirror(self._best.quality)
        self._round += 1
        return start

    def _repaired(self, cover: Sequence[int]) -> Generator[str, None, Sequence[int]]:
        """Add primes until the cover is valid, or is no smaller than the best."""
        valid = False
        while not valid and self._best.is_larger_than(cover):
            cover, valid = self._finder.repair(cover, self._best.quality)
            if valid:
                self._best.offer(cover)
            yield FINDING_ROWS
        return cover

    def after_failure(self, cover: Sequence[int], effort: int) -> None:
        """A cover that took many steps to find should give many rows: those that it barely meets."""
        finder, quality = self._finder, self._best.quality
        if len(finder.variables) > _QUICK_VARIABLES:
            return
        forced = set(finder.forced(quality))
        for _ in range(min(effort // _STEPS_PER_LOOK, _MOST_LOOKS)):
            thinned = [prime for prime in cover if prime in forced or self._rng.random() > _DROPPED_SHARE]
            finder.repair(thinned, quality)
