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


class OrderLiteral(NamedTuple):
    """The clauses that say that it is false, and those that say that it is true. A loose one needs `off`."""

    off: Sequence[Clause]
    on: Sequence[Clause]


ALWAYS, NEVER = OrderLiteral([()], []), OrderLiteral([], [()])


def either(a: OrderLiteral, b: OrderLiteral) -> OrderLiteral:
    """The disjunction."""
    return OrderLiteral([*a.off, *b.off], [x + y for x in a.on for y in b.on])


def both(a: OrderLiteral, b: OrderLiteral) -> OrderLiteral:
    """The conjunction."""
    return OrderLiteral([x + y for x in a.off for y in b.off], [*a.on, *b.on])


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
        auxiliaries = [self.new_variable() for _ in range(gadget.auxiliaries)]
        self.clauses += stamped(gadget.clauses, [*pins, *auxiliaries])

    def order_literal(self, literal: int) -> OrderLiteral:
        """The digit that is this literal."""
        return OrderLiteral([(-literal,)], () if self.loose else [(literal,)])

    def named(self, order_literal: OrderLiteral) -> OrderLiteral:
        """The same, in a form that takes one clause wherever it is read."""
        off = order_literal.off
        if not off or (len(off) == 1 and len(off[0]) <= (_LONGEST_CUBE if self.loose else 0)):
            return order_literal
        if len(off) == 1 and len(off[0]) == 1:
            return self.order_literal(-off[0][0])
        variable = self.new_variable()
        self.define(variable, order_literal)
        return self.order_literal(variable)

    def define(self, literal: int, order_literal: OrderLiteral) -> None:
        """Make a literal follow a digit."""
        self.clauses += [[*clause, literal] for clause in order_literal.off]
        if not self.loose:
            self.clauses += [[*clause, -literal] for clause in order_literal.on]

    def conclude(self, excess: OrderLiteral, role: Role, pin: int) -> None:
        """For a constraint that holds just where this digit is false."""
        if role is Role.DEFINED:
            self.define(-pin, excess)
        else:
            self.require(excess.off, [-pin] if role is Role.GUARDED else ())

    def require(self, clauses: Iterable[Clause], unless: Sequence[int] = ()) -> None:
        """Each clause holds, or else one of these literals does."""
        self.clauses += [[*clause, *unless] for clause in clauses]
