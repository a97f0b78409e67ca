"""The state of the search for one function at one quality: the best cover so far, and a lower bound."""

import math
from collections.abc import Sequence

from optic.base.quality import Quality
from optic.synthesis.cover.reduce import Row
from optic.synthesis.cover.tasks import Weights, total_weight
from optic.synthesis.minimization.model_check import check_bound

FINDING_HARD_CLAUSES = "finding hard clauses"
SEARCHING = "searching and proving"
"""The names of the two phases of a search, as progress shows them. A row is a hard clause."""


class Best:
    """`cover` is the smallest set of primes known to have `quality`. No encoding is below `bound`.

    Sizes count clauses, or literals if `weights` has the length of each prime.
    """

    def __init__(self, quality: Quality, bound: int, weights: Weights = None) -> None:
        self.quality, self.bound, self.weights = quality, bound, weights
        self.cover: Sequence[int] | None = None
        self.hard_clauses: Sequence[Row] = []
        """The hard clauses that the bound comes from, for `--wcnf` and for certificates."""

    @property
    def size(self) -> float:
        """The size of the best cover, which is infinite until there is one."""
        return math.inf if self.cover is None else total_weight(self.cover, self.weights)

    @property
    def proved(self) -> bool:
        """Whether the cover is known to be smallest."""
        return self.bound >= self.size

    def is_larger_than(self, cover: Sequence[int]) -> bool:
        """Whether `cover`, if it is valid, would improve on the best cover. It does if there is none yet."""
        return total_weight(cover, self.weights) < self.size

    def offer(self, cover: Sequence[int]) -> None:
        """Keep `cover` if it is the smallest so far. It must have passed the exact check of the quality."""
        if self.is_larger_than(cover):
            self.cover = cover
            self._check()

    def prove(self, bound: int) -> None:
        """Raise the lower bound to `bound`, which must hold for all covers."""
        self.bound = max(self.bound, bound)
        self._check()

    def _check(self) -> None:
        if self.cover is not None:
            check_bound(self.bound, total_weight(self.cover, self.weights))
