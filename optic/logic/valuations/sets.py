"""The valuation sets of Ehlers and Palau Romero, sections 4.2 and 4.3, on a few set operations.

`owing_propagation` is the set of their Algorithm 1, and `owing_conflict` that of Algorithm 2. Both
are built from Definitions 1 and 2, since the algorithms as printed have slips.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Generic

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation
from optic.base.quality import Quality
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


class Valuations(ABC, Generic[Set]):
    """The partial valuations of some variables, seen against a function of them."""

    everything: Set
    nothing: Set
    satisfiable: Set

    def __init__(self, variables: Sequence[int], budget: Budget) -> None:
        self.variables, self._budget = variables, budget

    @abstractmethod
    def free(self, variable: int) -> Set:
        """Those that leave the variable unassigned."""

    @abstractmethod
    def holding(self, literal: int) -> Set:
        """Those under which the literal is true."""

    @abstractmethod
    def before(self, members: Set, literal: int) -> Set:
        """Those that leave the literal unassigned, and become members when it is made true."""

    @abstractmethod
    def stuck(self, clauses: Sequence[Clause], within: Set) -> Set:
        """The members under which no clause fires."""

    @abstractmethod
    def sample(self, members: Set, count: int, rng: random.Random) -> list[Valuation]:
        """Up to `count` members, and at least one if there is any."""

    def forced(self, variable: int) -> Set:
        """The satisfiable ones that imply a value for the variable, and leave it unassigned."""
        self._budget.check()
        high, low = (self.before(self.satisfiable, literal) for literal in (variable, -variable))
        return (high | low) & ~(high & low)

    @cached_property
    def implied(self) -> Tally[Set]:
        """How many unassigned literals each satisfiable valuation implies."""
        return Tally(map(self.forced, reversed(self.variables)), self.nothing)

    @cached_property
    def unassigned(self) -> Tally[Set]:
        """How many variables each valuation leaves unassigned."""
        return Tally(map(self.free, reversed(self.variables)), self.nothing)

    def owing_propagation(self, qp: float) -> Set:
        """The satisfiable valuations that imply at least `qp` unassigned literals."""
        if qp > len(self.variables):
            return self.nothing
        return self.implied.at_least(qp, self.satisfiable)

    def owing_conflict(self, qc: float) -> Set:
        """The unsatisfiable valuations that leave at most `qc` variables unassigned."""
        unsatisfiable = self.everything & ~self.satisfiable
        if qc >= len(self.variables):
            return unsatisfiable
        return unsatisfiable & ~self.unassigned.at_least(qc + 1, unsatisfiable)

    def measure(self, stuck: Set) -> Quality:
        """The best quality of clauses under which just these valuations are stuck."""
        idle, missed = stuck & self.satisfiable, stuck & ~self.satisfiable
        return Quality(
            1 if idle == self.nothing else 1 + self.implied.extreme(idle, most=True)[0],
            math.inf if missed == self.nothing else self.unassigned.extreme(missed, most=False)[0] - 1,
        )

    def demanding(self, quality: Quality) -> Set:
        """Those under which an encoding of this quality must have a clause that fires."""
        return self.owing_propagation(quality.qp) | self.owing_conflict(quality.qc)
