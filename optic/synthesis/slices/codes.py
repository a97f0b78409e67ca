"""Codes: how the states of a cut are spelled in auxiliary variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, pairwise

from optic.base.clauses import Clause

ORDER, ONEHOT, OTHER = "order", "one-hot", "other"
_FEW_STATES = 4
"""Up to here every code that spells sets of states is tried. Each more multiplies the slices to measure."""


@dataclass(frozen=True, eq=False)
class Code:
    """Each is made once, so two are equal only if they are the same. Its variables count from 1."""

    kind: str
    states: int
    sets: Sequence[frozenset[int] | range]
    """For each variable, the states in which it is true."""

    @property
    def bits(self) -> int:
        """How many variables it has."""
        return len(self.sets)

    def word(self, state: int) -> list[int]:
        """The literals that spell a state."""
        return [variable if state in true else -variable for variable, true in enumerate(self.sets, start=1)]

    @cached_property
    def closed_sets(self) -> frozenset[int]:
        """Those that a partial valuation can leave, each as a mask of states."""
        everything = (1 << self.states) - 1
        found = {everything}
        for true in self.sets:
            mask = sum(1 << state for state in true)
            found |= {states & side for states in found for side in (mask, everything ^ mask)}
        return frozenset(found)

    @cached_property
    def validity(self) -> list[Clause]:
        """Clauses that make the variables spell a state. They are `pc`, except for a long binary code."""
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
        spelled = {tuple(self.word(state)) for state in range(self.states)}
        words = (
            tuple(v if number >> v - 1 & 1 else -v for v in variables) for number in range(1 << self.bits)
        )
        return [tuple(-literal for literal in word) for word in words if word not in spelled]


@cache
def order(states: int) -> Code:
    """Variable i says that the state is at least i. One state needs none, and two need a bit."""
    return Code(ORDER, states, [range(least, states) for least in range(1, states)])


BIT = order(2)
"""Also the code of a visible variable."""


@cache
def onehot(states: int) -> Code:
    """A variable for each state. It can spell any set of states, as a bit can for two."""
    return (
        Code(ONEHOT, states, [frozenset([state]) for state in range(states)]) if states > 2 else order(states)
    )


@cache
def binary(states: int) -> Code:
    """The state's number in base 2."""
    if states <= 2:
        return order(states)
    places = range((states - 1).bit_length())
    return Code(OTHER, states, [frozenset(s for s in range(states) if s >> place & 1) for place in places])


@cache
def all_for(states: int, minimal: bool) -> tuple[Code, ...]:
    """The codes worth trying. `minimal` means that only the models matter, and not the propagation."""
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
