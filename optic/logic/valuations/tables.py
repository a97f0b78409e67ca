"""Valuation sets as tables of 3^n bits, for functions with too little structure for a BDD.

A set is one Python integer. A valuation's position is a number in base 3 whose digits are 0 (false),
1 (true) or 2 (unassigned), so changing one variable in every member at once is a shift.
"""

import random
import re
from collections.abc import Sequence

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, members
from optic.logic.bdd import Diagrams, Function, Node
from optic.logic.valuations.sets import Valuations

_NONZERO = re.compile(rb"[^\0]")
_LISTED_PER_DRAW = 50
"""With fewer members for each one wanted, listing them all is quicker than scanning from random places."""


class TableValuations(Valuations[int]):
    """Sets as integers, with one bit for each valuation."""

    def __init__(self, function: Function, variables: Sequence[int], budget: Budget) -> None:
        super().__init__(variables, budget)
        self._size: int = 3 ** len(variables)
        self._stride: dict[int, int] = {variable: 3**i for i, variable in enumerate(reversed(variables))}
        self.everything, self.nothing = (1 << self._size) - 1, 0
        self._free = {variable: self._every_third(stride) for variable, stride in self._stride.items()}
        self.satisfiable = self._extendable(function.diagrams, function.required, 0, {})

    def _every_third(self, stride: int) -> int:
        pattern, length = ((1 << stride) - 1) << 2 * stride, 3 * stride
        while length < self._size:
            pattern |= pattern << length | pattern << 2 * length
            length *= 3
        return pattern

    def _extendable(self, source: Diagrams, node: Node, depth: int, known: dict[tuple[int, int], int]) -> int:
        if node == source.true or node == source.false:
            return (1 << 3 ** (len(self.variables) - depth)) - 1 if node == source.true else 0
        if (int(node), depth) not in known:
            variable, *cofactors = source.branches(node)
            if variable != self.variables[depth]:
                cofactors = [node, node]
            low, high = (self._extendable(source, cofactor, depth + 1, known) for cofactor in cofactors)
            stride = self._stride[self.variables[depth]]
            known[int(node), depth] = low | high << stride | (low | high) << 2 * stride
        return known[int(node), depth]

    def _distance(self, literal: int) -> int:
        """Return the shift from a valuation where `literal` is true to the one where it is unassigned."""
        return self._stride[literal] if literal > 0 else 2 * self._stride[-literal]

    def free(self, variable: int) -> int:
        """Return the valuations that leave `variable` unassigned: the positions where its digit is 2."""
        return self._free[variable]

    def holding(self, literal: int) -> int:
        """Return the valuations under which `literal` is true: the positions where its digit is 0 or 1."""
        return self._free[abs(literal)] >> self._distance(literal)

    def before(self, members: int, literal: int) -> int:
        """Return the valuations that become `members` when the unassigned `literal` is set, by a shift."""
        return members << self._distance(literal) & self._free[abs(literal)]

    def stuck(self, clauses: Sequence[Clause], within: int) -> int:
        """Return the members of `within` under which none of `clauses` fires.

        Each negated clause is marked, then its extensions, and then the valuations one assignment short of
        those.
        """
        table = bytearray(self._size // 8 + 1)
        distance = {sign * v: self._distance(-sign * v) for v in self.variables for sign in (1, -1)}
        for clause in clauses:
            position = self._size - 1 - sum(map(distance.__getitem__, clause))
            table[position >> 3] |= 1 << (position & 7)
        falsifying = int.from_bytes(table, "little")
        for variable, stride in self._stride.items():
            free = falsifying & self._free[variable]
            falsifying |= (free | free >> stride) >> stride
        firing = falsifying
        for variable, stride in self._stride.items():
            self._budget.check()
            firing |= (falsifying | falsifying << stride) << stride & self._free[variable]
        return within ^ (within & firing)

    def sample(self, members: int, count: int, rng: random.Random) -> list[Valuation]:
        """Return up to `count` of `members`, taken from places spread over the table."""
        return [self._valuation(position) for position in _some_positions(members, count, rng)]

    def _valuation(self, position: int) -> Valuation:
        digits = ((variable, position // self._stride[variable] % 3) for variable in self.variables)
        return tuple(variable if digit else -variable for variable, digit in digits if digit != 2)


def _some_positions(bitset: int, count: int, rng: random.Random) -> list[int]:
    table = bitset.to_bytes((bitset.bit_length() + 7) // 8, "little")
    stretch = len(table) // count + 1
    if bitset.bit_count() < _LISTED_PER_DRAW * count:
        offsets = [match.start() for match in _NONZERO.finditer(table)]
        positions = [8 * offset + bit for offset in offsets for bit in members(table[offset])]
        return rng.sample(positions, min(count, len(positions)))
    found: list[int] = []
    start = 0
    while len(found) < count and (match := _NONZERO.search(table, start + rng.randrange(stretch))):
        start = match.end()
        found.append(8 * match.start() + rng.choice(list(members(table[match.start()]))))
    return found or [bitset.bit_length() - 1]
