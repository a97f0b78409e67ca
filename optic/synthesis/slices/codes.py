"""Codes, which represent the states of a cut in auxiliary variables: order, one-hot, binary and others."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, pairwise

from optic.base.clauses import Clause

ORDER, ONEHOT, OTHER = "order", "one-hot", "other"
_FEW_STATES = 4
"""Up to this many states, more codes than one-hot and order are tried at `pc`. Each further code multiplies
the slices to measure."""


@dataclass(frozen=True, eq=False)
class Code:
    """A representation of `states` states in variables that count from 1.

    Each code is made once and cached, so codes are compared by identity.
    """

    kind: str
    states: int
    sets: Sequence[frozenset[int] | range]
    """For each variable, the states in which it is true."""

    @property
    def bits(self) -> int:
        """The number of variables of the code."""
        return len(self.sets)

    def word(self, state: int) -> list[int]:
        """Return the full valuation of the code's variables that represents `state`."""
        return [variable if state in true else -variable for variable, true in enumerate(self.sets, start=1)]

    @cached_property
    def closed_sets(self) -> frozenset[int]:
        """The sets of states that a partial valuation of the code can leave, each as a bit mask."""
        everything = (1 << self.states) - 1
        found = {everything}
        for true in self.sets:
            mask = sum(1 << state for state in true)
            found |= {states & side for states in found for side in (mask, everything ^ mask)}
        return frozenset(found)

    @cached_property
    def validity(self) -> list[Clause]:
        """The clauses that admit only the words of states. They are `pc`, except for a long binary code."""
        variables = range(1, self.bits + 1)
        if self.kind == ORDER:
            return [(lower, -higher) for lower, higher in pairwise(variables)]
        pairs: list[Clause] = [
            (-a, -b)
            for a, b in combinations(variables, 2)
            if not set(self.sets[a - 1]) & set(self.sets[b - 1])
        ]
        if self.kind == ONEHOT:
            return [*pairs, tuple(variables)]
        if sum(map(len, self.sets)) == self.bits:
            return pairs
        valid = {tuple(self.word(state)) for state in range(self.states)}
        words = (
            tuple(v if number >> v - 1 & 1 else -v for v in variables) for number in range(1 << self.bits)
        )
        return [tuple(-literal for literal in word) for word in words if word not in valid]


@cache
def order(states: int) -> Code:
    """Return the order code, whose variable i says that the state is at least i.

    One state needs no variable, and two states need one.
    """
    return Code(ORDER, states, [range(least, states) for least in range(1, states)])


BIT = order(2)
"""The code of two states, which is also the code of a visible variable."""


@cache
def onehot(states: int) -> Code:
    """Return the one-hot code, with a variable for each state, or the order code for at most two states.

    In either case, a partial valuation can leave any set of states.
    """
    return (
        Code(ONEHOT, states, [frozenset([state]) for state in range(states)]) if states > 2 else order(states)
    )


@cache
def binary(states: int) -> Code:
    """Return the code that gives the state's number in base 2."""
    if states <= 2:
        return order(states)
    places = range((states - 1).bit_length())
    return Code(OTHER, states, [frozenset(s for s in range(states) if s >> place & 1) for place in places])


@cache
def all_for(states: int, minimal: bool) -> tuple[Code, ...]:
    """Return the codes worth trying. `minimal` means that only the models matter, not the propagation."""
    if states <= 2:
        return (order(states),)
    found = [onehot(states), order(states)]
    if states == 3 or (states == _FEW_STATES and not minimal):
        # One state goes without a variable. For the middle one of three, that is the order code again.
        spared = (state for state in range(states) if (states, state) != (3, 1))
        found += [Code(OTHER, states, [frozenset([s]) for s in range(states) if s != one]) for one in spared]
    if states == 4:
        halves = [frozenset([partner, 3]) for partner in range(3)]
        found += [Code(OTHER, states, pair) for pair in combinations(halves, 2)]
    elif minimal and states > 4:
        found.append(binary(states))
    return tuple(found)
