"""A bounded weighted sum of truth values. Every count and every long sum is one of these."""

from collections.abc import Iterable
from math import gcd
from typing import NamedTuple


class Linear(NamedTuple):
    """Holds when the weights of the true inputs add up to `low..high`. It is the operator of a gate.

    `Circuit.linear` keeps these tidy: the heaviest input comes first and has a positive weight, the weights
    have no common divisor, and a sum with a single bound has an upper one.
    """

    weights: tuple[int, ...]
    low: int
    high: int

    @classmethod
    def tight(cls, weights: Iterable[int], low: int | None, high: int | None) -> "Linear":
        """Without a common divisor, and with no bound beyond what the sum can reach. None is no bound."""
        given = tuple(weights)
        divisor = gcd(*given) or 1
        divided = given if divisor == 1 else tuple(weight // divisor for weight in given)
        least, most = _reach(divided)
        return cls(
            divided,
            least if low is None else max(least, -(-low // divisor)),
            most if high is None else min(most, high // divisor),
        )

    @property
    def least(self) -> int:
        """The lowest value of the sum."""
        return _reach(self.weights)[0]

    @property
    def most(self) -> int:
        """The highest value of the sum."""
        return _reach(self.weights)[1]

    @property
    def is_count(self) -> bool:
        """Whether every weight is 1 or -1."""
        return set(self.weights) <= {1, -1}

    @property
    def signs(self) -> list[int]:
        """For each input, 1 if its weight is positive and otherwise -1."""
        return [1 if weight > 0 else -1 for weight in self.weights]

    def positive(self) -> "Linear":
        """The same constraint on the inputs times their `signs`."""
        least = self.least
        return Linear(tuple(map(abs, self.weights)), self.low - least, self.high - least)


def _reach(weights: tuple[int, ...]) -> tuple[int, int]:
    total, span = sum(weights), sum(map(abs, weights))
    return (total - span) // 2, (total + span) // 2
