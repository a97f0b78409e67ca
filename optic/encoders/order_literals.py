"""Numbers in the order code, whose **digit** t says that the number is at least t.

A digit is a formula, and gets a variable only where that saves clauses. Leaving a variable out is the same as
resolving it away, which never weakens unit propagation on the others.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import NamedTuple

from optic.base.clauses import Clause, stamped
from optic.encoders.gadgets import Gadget, Role

_LONGEST_CUBE = 4
"""Literals of a conjunction without a variable. Up to here the CNF gets no longer; 6 saves only 2% more."""


class Digit(NamedTuple):
    """The clauses that say that it is false, and those that say that it is true. A loose one needs `off`."""

    off: Sequence[Clause]
    on: Sequence[Clause]


ALWAYS, NEVER = Digit([()], []), Digit([], [()])


def either(a: Digit, b: Digit) -> Digit:
    """The disjunction."""
    return Digit([*a.off, *b.off], [x + y for x in a.on for y in b.on])


def both(a: Digit, b: Digit) -> Digit:
    """The conjunction."""
    return Digit([x + y for x in a.off for y in b.off], [*a.on, *b.on])


class Writer:
    """Collects clauses. If it is `loose`, a variable is true where its digit is, and is free elsewhere."""

    def __init__(self, new_variable: Callable[[], int], loose: bool) -> None:
        self.new_variable, self.loose = new_variable, loose
        self.clauses: list[list[int]] = []

    @classmethod
    def after(cls, pins: int, loose: bool) -> "Writer":
        """For a gadget whose own variables are 1 to `pins`."""
        return cls(count(pins + 1).__next__, loose)

    def gadget(self, pins: int) -> Gadget:
        """The end of a writer that `after` made."""
        return Gadget(self.clauses, self.new_variable() - pins - 1)

    def stamp(self, gadget: Gadget, pins: Sequence[int]) -> None:
        """Add a gadget on these literals."""
        helpers = [self.new_variable() for _ in range(gadget.helpers)]
        self.clauses += stamped(gadget.clauses, [*pins, *helpers])

    def digit(self, literal: int) -> Digit:
        """The digit that is this literal."""
        return Digit([(-literal,)], () if self.loose else [(literal,)])

    def named(self, digit: Digit) -> Digit:
        """The same, in a form that takes one clause wherever it is read."""
        off = digit.off
        if not off or (len(off) == 1 and len(off[0]) <= (_LONGEST_CUBE if self.loose else 0)):
            return digit
        if len(off) == 1 and len(off[0]) == 1:
            return self.digit(-off[0][0])
        variable = self.new_variable()
        self.define(variable, digit)
        return self.digit(variable)

    def define(self, literal: int, digit: Digit) -> None:
        """Make a literal follow a digit."""
        self.clauses += [[*clause, literal] for clause in digit.off]
        if not self.loose:
            self.clauses += [[*clause, -literal] for clause in digit.on]

    def conclude(self, excess: Digit, role: Role, pin: int) -> None:
        """For a constraint that holds just where this digit is false."""
        if role is Role.DEFINED:
            self.define(-pin, excess)
        else:
            self.require(excess.off, [-pin] if role is Role.GUARDED else ())

    def require(self, clauses: Iterable[Clause], unless: Sequence[int] = ()) -> None:
        """Each clause holds, or else one of these literals does."""
        self.clauses += [[*clause, *unless] for clause in clauses]
