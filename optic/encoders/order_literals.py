"""Integers in the order encoding, where the **order literal** with **threshold** t says "at least t".

Here an order literal is a formula, and gets a variable only where that saves clauses. Leaving a variable out
is the same as resolving it away, which never weakens unit propagation on the other variables.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from optic.base.clauses import Clause, stamped
from optic.encoders.gadgets import Gadget, Role

_LONGEST_CUBE = 4
"""The most literals of a conjunction that gets no variable in a loose encoding.

Up to this length the CNF gets no longer, and a limit of 6 saves only 2% more.
"""


class OrderLiteral(NamedTuple):
    """A formula as two CNFs: `off` says that it is false, and `on` that it is true.

    A loose encoding uses only `off`.
    """

    off: Sequence[Clause]
    on: Sequence[Clause]

    def renamed(self, image: Sequence[int]) -> "OrderLiteral":
        """Return the formula with each literal x replaced by `image[x]`, an image from `by_position`."""
        rename = image.__getitem__
        return OrderLiteral(
            tuple([tuple(map(rename, clause)) for clause in self.off]),
            tuple([tuple(map(rename, clause)) for clause in self.on]),
        )


ALWAYS, NEVER = OrderLiteral([()], []), OrderLiteral([], [()])


def either(a: OrderLiteral, b: OrderLiteral) -> OrderLiteral:
    """Return the disjunction of `a` and `b`."""
    return OrderLiteral([*a.off, *b.off], [x + y for x in a.on for y in b.on])


def both(a: OrderLiteral, b: OrderLiteral) -> OrderLiteral:
    """Return the conjunction of `a` and `b`."""
    return OrderLiteral([x + y for x in a.off for y in b.off], [*a.on, *b.on])


class ClauseWriter:
    """Collects clauses, and gives variables to order literals.

    If the writer is `loose`, such a variable must be true where its formula is, and is unconstrained
    elsewhere.
    """

    def __init__(self, new_variable: Callable[[], int], loose: bool) -> None:
        self.new_variable, self.loose = new_variable, loose
        self.clauses: list[list[int]] = []

    @classmethod
    def after(cls, pins: int, loose: bool) -> "ClauseWriter":
        """Return a writer for a gadget with the variables 1 to `pins`. New variables come after those."""
        return cls(count(pins + 1).__next__, loose)

    def gadget(self, pins: int) -> Gadget:
        """Return the clauses as a gadget. This must be the last call on a writer that `after` made."""
        return Gadget(self.clauses, self.new_variable() - pins - 1)

    def new_variables(self, number: int) -> Iterator[int]:
        """Yield `number` new variables."""
        return islice(iter(self.new_variable, None), number)

    def stamp(self, gadget: Gadget, pins: Sequence[int]) -> None:
        """Add the clauses of `gadget`, on the literals `pins` and on new auxiliary variables."""
        self.clauses += stamped(gadget.clauses, [*pins, *self.new_variables(gadget.auxiliaries)])

    def order_literal(self, literal: int) -> OrderLiteral:
        """Return the formula that consists of just `literal`."""
        return OrderLiteral([(-literal,)], () if self.loose else [(literal,)])

    def named(self, order_literal: OrderLiteral) -> OrderLiteral:
        """Return `order_literal` as a formula of at most one clause, defining a variable if need be."""
        off = order_literal.off
        if not off or (len(off) == 1 and len(off[0]) <= (_LONGEST_CUBE if self.loose else 0)):
            return order_literal
        if len(off) == 1 and len(off[0]) == 1:
            return self.order_literal(-off[0][0])
        variable = self.new_variable()
        self.define(variable, order_literal)
        return self.order_literal(variable)

    def define(self, literal: int, order_literal: OrderLiteral) -> None:
        """Make `order_literal` imply `literal`, and unless the writer is loose, also the converse."""
        self.clauses += [[*clause, literal] for clause in order_literal.off]
        if not self.loose:
            self.clauses += [[*clause, -literal] for clause in order_literal.on]

    def conclude(self, excess: OrderLiteral, role: Role, pin: int) -> None:
        """State in `role` a constraint that holds exactly if `excess` is false. `pin` is its indicator."""
        if role is Role.DEFINED:
            self.define(-pin, excess)
        else:
            self.require(excess.off, [-pin] if role is Role.GUARDED else ())

    def require(self, clauses: Iterable[Clause], unless: Sequence[int] = ()) -> None:
        """Add `clauses`, each extended by the literals of `unless`."""
        self.clauses += [[*clause, *unless] for clause in clauses]
