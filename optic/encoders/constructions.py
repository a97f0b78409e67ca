"""A linear constraint as the encoders take it, and what they give."""

import enum
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from optic.encoders.counters import Counters
from optic.encoders.gadgets import Gadget


class Bounded(NamedTuple):
    """Holds when the weights of the true inputs add up to `low..high`, or with `is_outside` when they do not.

    A term has a positive weight for each of its inputs. If those are several, they are the digits of a number
    in the order code: something else sees to it that each implies the one before it.
    """

    terms: tuple[tuple[int, ...], ...]
    low: int
    high: int
    is_outside: bool = False

    @property
    def inputs(self) -> int:
        """They count from 1, term by term."""
        return sum(map(len, self.terms))

    @property
    def most(self) -> int:
        """The highest value of the sum."""
        return sum(map(sum, self.terms))

    @property
    def is_count(self) -> bool:
        """Whether every weight is 1."""
        return self.most == self.inputs

    def on(self, literals: Sequence[int] | None = None) -> list[list[tuple[int, int]]]:
        """Each term, as the weight and the literal of each input."""
        unread: Iterator[int] = count(1) if literals is None else iter(literals)
        return [[(weight, next(unread)) for weight in term] for term in self.terms]

    def mirrored(self, literals: Sequence[int]) -> tuple["Bounded", list[int]]:
        """The same constraint on the negations of these inputs, and those in their new order."""
        most, terms = self.most, tuple(term[::-1] for term in self.terms)
        negations = [-literal for term in self.on(literals) for _, literal in reversed(term)]
        return Bounded(terms, most - self.high, most - self.low, self.is_outside), negations


class Guarantee(enum.IntEnum):
    """What unit propagation is sure to find. A higher one includes the lower ones."""

    NONE = 0
    CONFLICTS = 1
    """`urc` over the inputs."""
    INPUTS = 2
    """`pc` over them."""
    ALL = 3
    """`pc` over the helpers too."""


class Construction(NamedTuple):
    """An encoding, its name in words, and what can be said of it."""

    gadget: Gadget
    name: str
    guarantee: Guarantee
    is_loose: bool = False
    counters: Counters | None = None
    """If it is one counter on the inputs as they were given, its nodes, for later bounds to build on."""

    @property
    def size(self) -> int:
        """The number of clauses."""
        return len(self.gadget.clauses)
