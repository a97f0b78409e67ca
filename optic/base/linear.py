"""The operator of a linear gate: a cardinality constraint (count) or a pseudo-Boolean constraint."""

from collections.abc import Iterable
from functools import lru_cache
from math import gcd
from typing import NamedTuple


class Linear(NamedTuple):
    """A gate's operator that is true when the weights of the true inputs add up to `low..high`.

    `Circuit.linear` normalizes it: the heaviest input comes first and has a positive weight, the weights
    have no common divisor, and a sum with a single bound has an upper one.
    """

    weights: tuple[int, ...]
    low: int
    high: int

    @classmethod
    def tight(cls, weights: Iterable[int], low: int | None, high: int | None) -> "Linear":
        """Return the constraint with weights divided by their gcd, and bounds clipped to the sum's range.

        A bound that is None is absent.
        """
        given = tuple(weights)
        divisor = gcd(*given) or 1
        divided = given if divisor == 1 else tuple(weight // divisor for weight in given)
        least, most = _extremes(divided)
        return cls(
            divided,
            least if low is None else max(least, -(-low // divisor)),
            most if high is None else min(most, high // divisor),
        )

    @property
    def least(self) -> int:
        """The lowest value of the sum."""
        return _extremes(self.weights)[0]

    @property
    def most(self) -> int:
        """The highest value of the sum."""
        return _extremes(self.weights)[1]

    @property
    def is_count(self) -> bool:
        """Whether this is a cardinality constraint: every weight is 1 or -1."""
        return set(self.weights) <= {1, -1}

    @property
    def signs(self) -> list[int]:
        """For each input, 1 if its weight is positive and otherwise -1."""
        return [1 if weight > 0 else -1 for weight in self.weights]

    def positive(self) -> "Linear":
        """Return the equivalent constraint with positive weights, over the inputs multiplied by `signs`."""
        least = self.least
        return Linear(tuple(map(abs, self.weights)), self.low - least, self.high - least)


@lru_cache(maxsize=256)
def _extremes(weights: tuple[int, ...]) -> tuple[int, int]:
    total, span = sum(weights), sum(map(abs, weights))
    return (total - span) // 2, (total + span) // 2
