"""The valuation sets of Ehlers and Palau Romero, sections 4.2 and 4.3, on a few set operations.

`demanding_propagation` is the set of their Algorithm 1, and `demanding_conflict` that of Algorithm 2. Both
are built from Definitions 1 and 2, since the algorithms as printed have small errors.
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
from optic.logic.set_protocol import Set


class Tally(Generic[Set]):
    """A binary counter of how many of `sets` each valuation lies in, stored as one set for each digit."""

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
        """Return the members of `within` whose count is at least `count`, which must be 1 or more."""
        if count >= 1 << len(self._digits):
            return self._nothing
        found = within
        for place, digit in enumerate(self._digits):
            found = found & digit if int(count) >> place & 1 else found | (digit & within)
        return found

    def extreme(self, within: Set, *, most: bool) -> tuple[int, Set]:
        """Return the highest or lowest count in the non-empty set `within`, and the members that have it."""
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
    """Sets of partial valuations of some variables. Satisfiability refers to one function of them."""

    everything: Set
    nothing: Set
    satisfiable: Set

    def __init__(self, variables: Sequence[int], budget: Budget) -> None:
        self.variables, self._budget = variables, budget

    @abstractmethod
    def free(self, variable: int) -> Set:
        """Return the valuations that leave `variable` unassigned."""

    @abstractmethod
    def holding(self, literal: int) -> Set:
        """Return the valuations under which `literal` is true."""

    @abstractmethod
    def before(self, members: Set, literal: int) -> Set:
        """Return the valuations that leave `literal` unassigned, and are in `members` once it is true."""

    @abstractmethod
    def stuck(self, clauses: Sequence[Clause], within: Set) -> Set:
        """Return the members of `within` under which none of `clauses` fires."""

    @abstractmethod
    def sample(self, members: Set, count: int, rng: random.Random) -> list[Valuation]:
        """Return up to `count` of `members`, and at least one if there is any."""

    def forced(self, variable: int) -> Set:
        """Return the satisfiable valuations that leave `variable` unassigned and imply a value for it."""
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

    def demanding_propagation(self, qp: float) -> Set:
        """The satisfiable valuations that imply at least `qp` unassigned literals."""
        if qp > len(self.variables):
            return self.nothing
        return self.implied.at_least(qp, self.satisfiable)

    def demanding_conflict(self, qc: float) -> Set:
        """The unsatisfiable valuations that leave at most `qc` variables unassigned."""
        unsatisfiable = self.everything & ~self.satisfiable
        if qc >= len(self.variables):
            return unsatisfiable
        return unsatisfiable & ~self.unassigned.at_least(qc + 1, unsatisfiable)

    def measure(self, stuck: Set) -> Quality:
        """Return the best quality of an encoding under which exactly the valuations in `stuck` are stuck."""
        satisfiable, unsatisfiable = stuck & self.satisfiable, stuck & ~self.satisfiable
        return Quality(
            1 if satisfiable == self.nothing else 1 + self.implied.extreme(satisfiable, most=True)[0],
            math.inf
            if unsatisfiable == self.nothing
            else self.unassigned.extreme(unsatisfiable, most=False)[0] - 1,
        )

    def demanding(self, quality: Quality) -> Set:
        """Return the valuations under which an encoding of `quality` must have a clause that fires."""
        return self.demanding_propagation(quality.qp) | self.demanding_conflict(quality.qc)
