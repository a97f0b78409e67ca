"""Sets of partial valuations, built from the definitions of quality.

`Valuations` states those definitions once, on a few set operations. They come from BDDs over a
(defined, value) pair for each variable, or from a plain table where a BDD would share nothing.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property

from optic import limits
from optic.budget import Budget
from optic.errors import LimitError
from optic.logic.bdd import Diagrams, Function, Node, balanced
from optic.logic.building import ADVICE
from optic.logic.clauses import Clause, Valuation
from optic.logic.propagation import Set
from optic.quality import Quality

_GROUP = 128
_MOST_LISTED = 200_000


class Tally:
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
            within = narrowed if possible else within
            count = 2 * count + (possible == most)
        return count, within


class Valuations(ABC):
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

    def _forced(self, variable: int) -> Set:
        self._budget.check()
        high, low = (self.before(self.satisfiable, literal) for literal in (variable, -variable))
        return (high | low) & ~(high & low)

    @cached_property
    def implied(self) -> Tally:
        """How many unassigned literals each satisfiable valuation implies."""
        return Tally(map(self._forced, reversed(self.variables)), self.nothing)

    @cached_property
    def unassigned(self) -> Tally:
        return Tally(map(self.free, reversed(self.variables)), self.nothing)

    def owing_propagation(self, qp: float) -> Set:
        if qp > len(self.variables):
            return self.nothing
        return self.implied.at_least(qp, self.satisfiable)

    def owing_conflict(self, qc: float) -> Set:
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


class BddValuations(Valuations):
    """Sets as BDDs. The i-th variable has BDD variables 2i+1 (is it assigned?) and 2i+2 (its value)."""

    def __init__(self, function: Function, variables: Sequence[int], budget: Budget) -> None:
        super().__init__(variables, budget)
        self._pairs = Diagrams(range(1, 2 * len(variables) + 1))
        self._defined = {variable: 2 * i + 1 for i, variable in enumerate(variables)}
        self.everything, self.nothing = self._pairs.true, self._pairs.false
        self._holding = {
            sign * variable: self._pairs.cube((defined, sign * (defined + 1)))
            for variable, defined in self._defined.items()
            for sign in (1, -1)
        }
        self._quiet_sets: dict[Clause, tuple[list[tuple[int, int]], Set]] = {}
        known = {int(function.diagrams.true): self.everything, int(function.diagrams.false): self.nothing}
        self.satisfiable = self._extendable(function.diagrams, function.required, known)

    def _extendable(self, source: Diagrams, node: Node, known: dict[int, Set]) -> Set:
        if int(node) not in known:
            variable, low, high = source.branches(node)
            known[int(node)] = (self._extendable(source, low, known) & ~self._holding[variable]) | (
                self._extendable(source, high, known) & ~self._holding[-variable]
            )
        return known[int(node)]

    def free(self, variable: int) -> Set:
        return self._pairs.literal(-self._defined[variable])

    def holding(self, literal: int) -> Set:
        return self._holding[literal]

    def before(self, members: Set, literal: int) -> Set:
        defined = self._defined[abs(literal)]
        after = self._pairs.exists((defined, defined + 1), members & self._holding[literal])
        return after & self.free(abs(literal))

    def implying(self, literal: int) -> Set:
        """The satisfiable ones that leave the literal unassigned and imply it."""
        return self.before(self.satisfiable, literal) & ~self.before(self.satisfiable, -literal)

    def minimal(self, members: Set) -> Set:
        """The members that stop being members when any one variable is unassigned."""
        found = members
        for variable, defined in self._defined.items():
            self._budget.check()
            found &= self.free(variable) | ~self._pairs.exists((defined,), members & self.free(variable))
        return found

    def listed(self, members: Set) -> list[Valuation]:
        """Every member."""
        reached: dict[int, tuple[Set, list[Valuation]]] = {int(members): (members, [()])}
        for variable, defined in self._defined.items():
            self._budget.check()
            further: dict[int, tuple[Set, list[Valuation]]] = {}
            for node, starts in reached.values():
                for step, those in (
                    ((), self.free(variable)),
                    *(((x,), self._holding[x]) for x in (variable, -variable)),
                ):
                    if (rest := self._pairs.exists((defined, defined + 1), node & those)) != self.nothing:
                        further.setdefault(int(rest), (rest, []))[1].extend(
                            [start + step for start in starts]
                        )
            if sum(len(starts) for _, starts in further.values()) > _MOST_LISTED:
                raise LimitError(f"one literal passes the limit of {_MOST_LISTED:,} clauses; {ADVICE}")
            reached = further
        return [valuation for _, starts in reached.values() for valuation in starts]

    def _quiet(self, clause: Clause) -> Set:
        """Those under which the clause does not fire."""
        all_false, one_open = self.everything, self.everything
        for literal in sorted(clause, key=lambda literal: -self._defined[abs(literal)]):
            false = self._holding[-literal]
            one_open = (false & one_open) | (self.free(abs(literal)) & all_false)
            all_false &= false
        return ~one_open

    def stuck(self, clauses: Sequence[Clause], within: Set) -> Set:
        for clause in clauses:
            if clause not in self._quiet_sets:
                position = sorted((self._defined[abs(literal)], literal) for literal in clause)
                self._quiet_sets[clause] = (position, self._quiet(clause))
        # Clauses that begin alike have a small conjunction, so few steps touch the large set.
        quiet = [node for _, node in sorted(map(self._quiet_sets.__getitem__, clauses), key=lambda e: e[0])]
        for start in range(0, len(quiet), _GROUP):
            self._budget.check()
            within &= balanced(lambda a, b: a & b, quiet[start : start + _GROUP], self.everything)
            if len(within) > limits.VALUATION_NODES:
                raise LimitError(
                    f"the set of stuck valuations passes the limit of {limits.VALUATION_NODES:,} BDD nodes; "
                    "the qualities pc, urc and min do not need it"
                )
        return within

    def sample(self, members: Set, count: int, rng: random.Random) -> list[Valuation]:
        if members == self.nothing:
            return []
        found: dict[Valuation, None] = {}
        for attempt in range(count):
            bits = self._pairs.point(members, self._pairs.order, lambda: rng.random() < 0.5)
            pairs = zip(self.variables, bits[::2], bits[1::2], strict=True)
            found[tuple(v if value > 0 else -v for v, defined, value in pairs if defined > 0)] = None
            if attempt > 2 * len(found) + 8:
                break
        return list(found)
