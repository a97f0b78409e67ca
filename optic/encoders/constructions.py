"""The encoders' input, a linear constraint (`LinearConstraint`), and their output, a `Construction`."""

import enum
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from optic.encoders.counters import Counters
from optic.encoders.gadgets import Gadget


class LinearConstraint(NamedTuple):
    """A pseudo-Boolean constraint: the weights of the true inputs add up to a value in `low..high`.

    With `is_outside` the sum must lie outside that range instead.

    A term has a positive weight for each of its inputs. A term with several inputs is an order-encoded
    integer, and the inputs are its order literals. The caller's clauses must make each of them imply the one
    before it.
    """

    terms: tuple[tuple[int, ...], ...]
    low: int
    high: int
    is_outside: bool = False

    @property
    def inputs(self) -> int:
        """The number of inputs. They are the variables from 1 up, term by term."""
        return sum(map(len, self.terms))

    @property
    def most(self) -> int:
        """The highest value of the sum."""
        return sum(map(sum, self.terms))

    @property
    def is_count(self) -> bool:
        """Whether every weight is 1, which makes this a cardinality constraint."""
        return self.most == self.inputs

    def on(self, literals: Sequence[int] | None = None) -> list[list[tuple[int, int]]]:
        """Return each term as pairs of a weight and an input, taken from `literals` or else from 1 up."""
        unread: Iterator[int] = count(1) if literals is None else iter(literals)
        return [[(weight, next(unread)) for weight in term] for term in self.terms]

    def mirrored(self, literals: Sequence[int]) -> tuple["LinearConstraint", list[int]]:
        """Return the equivalent constraint on the negations of `literals`, and its inputs in order."""
        most, terms = self.most, self.terms
        if self.inputs == len(terms):
            negations = [-literal for literal in literals[: len(terms)]]
        else:
            terms = tuple(term[::-1] for term in terms)
            negations = [-literal for term in self.on(literals) for _, literal in reversed(term)]
        return LinearConstraint(terms, most - self.high, most - self.low, self.is_outside), negations


class Guarantee(enum.IntEnum):
    """What unit propagation is sure to find. A higher guarantee includes the lower ones."""

    NONE = 0
    CONFLICTS = 1
    """`urc` over the inputs."""
    INPUTS = 2
    """`pc` over the inputs."""
    ALL = 3
    """`pc` over all variables, the auxiliary ones included."""


class Construction(NamedTuple):
    """The result of a direct construction: its clauses, its name for reports, and its guarantee."""

    gadget: Gadget
    name: str
    guarantee: Guarantee
    is_loose: bool = False
    counters: Callable[[], Counters] | None = None
    """If the encoding is one counter on the inputs in their given order, a function that returns its nodes.

    Only later bounds on the same inputs need them.
    """

    @property
    def size(self) -> int:
        """The number of clauses."""
        return len(self.gadget.clauses)
