"""Counts for every valuation at once, such as how many literals it implies."""

from collections.abc import Iterable
from typing import Generic

from optic.logic.sets import Set


class Tally(Generic[Set]):
    """For every valuation, in how many of some sets it lies: one set for each binary digit."""

    def __init__(self, sets: Iterable[Set], nothing: Set) -> None:
        self._nothing = nothing
        self._digits: list[Set] = []
        for carry in sets:
            for place, digit in enumerate(self._digits):
                both = digit & carry
                self._digits[place], carry = (digit | carry) & ~both, both
            if carry != nothing:
                self._digits.append(carry)

    def at_least(self, count: float, within: Set) -> Set:
        """The members whose count is at least this, which must be 1 or more."""
        if count >= 1 << len(self._digits):
            return self._nothing
        found = within
        for place, digit in enumerate(self._digits):
            found = found & digit if int(count) >> place & 1 else found | (digit & within)
        return found

    def extreme(self, within: Set, *, most: bool) -> tuple[int, Set]:
        """The highest or lowest count in a set that is not empty, and the members that have it."""
        count = 0
        for digit in reversed(self._digits):
            narrowed = within & digit if most else within & ~digit
            possible = narrowed != self._nothing
            if possible:
                within = narrowed
            digit_is_one = possible if most else not possible
            count = 2 * count + int(digit_is_one)
        return count, within
