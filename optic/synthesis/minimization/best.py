"""What is known of one function at one quality: the best encoding so far, and a bound."""

from collections.abc import Sequence

from optic.base.quality import Quality
from optic.synthesis.cover.reduce import Row
from optic.synthesis.minimization.model_check import check_bound

FINDING_ROWS = "finding rows"
SEARCHING = "searching and proving"


class Best:
    """`cover` is the smallest set of primes known to have the quality. None has fewer than `bound`."""

    def __init__(self, quality: Quality, bound: int) -> None:
        self.quality, self.bound = quality, bound
        self.cover: Sequence[int] | None = None
        self.rows: Sequence[Row] = []
        """Those that the bound comes from, for `--wcnf`."""

    @property
    def proved(self) -> bool:
        """Whether the cover is known to be smallest."""
        return self.cover is not None and self.bound >= len(self.cover)

    def is_larger_than(self, cover: Sequence[int]) -> bool:
        """Whether this other cover would be a gain, if it is valid."""
        return self.cover is None or len(cover) < len(self.cover)

    def offer(self, cover: Sequence[int]) -> None:
        """Take note of a cover that has passed the exact check."""
        if self.is_larger_than(cover):
            self.cover = cover
            self._check()

    def prove(self, bound: int) -> None:
        """Take note of a bound that holds for all covers."""
        self.bound = max(self.bound, bound)
        self._check()

    def _check(self) -> None:
        if self.cover is not None:
            check_bound(self.bound, len(self.cover))
