"""Full valuations and clauses as words of bits, with one bit for each level of a function's BDD.

A **point** is a full valuation. A **cube** is the set of points that a clause excludes: a mask of the
clause's variables, and then their values. Both are `bytes`, which can be hashed, and joined for a kernel.
"""

from array import array
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from optic.base.clauses import Clause
from optic.base.kernels.machine import WORD, Ints, Longs, bit, ints, longs
from optic.logic.bdd import Function
from optic.logic.codes import Codes
from optic.logic.compiled.diagram import TRUE, Diagram, flattened

Point: TypeAlias = bytes
Cube: TypeAlias = bytes
STAMP, WORK = range(2)
"""The positions in `ModelSearch.counters` of the stamp that marks visited nodes, and of the work done."""


class ModelSearch(NamedTuple):
    """The BDD and the scratch arrays that one thread needs to look for models in cubes."""

    diagram: Diagram
    seen: Longs
    stack: Ints
    counters: Longs
    levels: int
    words: int


class PointSpace:
    """The layout of one function's points and cubes, and its BDDs as arrays for the kernels."""

    def __init__(self, function: Function) -> None:
        self.function, codes = function, Codes(function.variables)
        in_order = [variable for variable in function.diagrams.order if variable in codes.of]
        self.levels = len(function.variables)
        self.words = -(-self.levels // WORD)
        self.required = self.allowed = flattened(function.diagrams, function.required, codes)
        if function.has_dontcares:
            self.allowed = flattened(function.diagrams, function.allowed, codes)
        self.level = {variable: level for level, variable in enumerate(in_order)}
        self._places = [(v, *divmod(level, WORD)) for v, level in sorted(self.level.items())]

    def model_search(self) -> ModelSearch:
        """Return fresh state for `has_model`. It finds the required models only, not the don't-cares."""
        seen = longs(len(self.required.level))
        return ModelSearch(self.required, seen, ints(self.levels + 1), longs(2), self.levels, self.words)

    def cube(self, clause: Clause) -> Cube:
        """Return the cube of the points that `clause` excludes."""
        words = longs(2 * self.words)
        for literal in clause:
            word, place = divmod(self.level[abs(literal)], WORD)
            words[word] |= bit(place)
            words[self.words + word] |= bit(place) if literal < 0 else 0
        return bytes(words)

    def clause(self, cube: Cube) -> Clause:
        """Return the clause that excludes exactly the points of `cube`."""
        words, values = array("q", cube), self.words
        mentioned = ((v, word, place) for v, word, place in self._places if words[word] >> place & 1)
        return tuple([-v if words[values + word] >> place & 1 else v for v, word, place in mentioned])


def joined(items: Iterable[bytes]) -> Longs:
    """Concatenate points or cubes into one array for a kernel."""
    return array("q", b"".join(items))


def split(items: Longs, count: int, words: int) -> list[bytes]:
    """Undo `joined`: return the first `count` items, of `words` words each."""
    whole, size = bytes(items), words * items.itemsize
    return [whole[at : at + size] for at in range(0, count * size, size)]


def is_set(words: Longs, at: int, level: int) -> bool:
    """Whether the bit of `level` is set in the point or mask that starts at word `at`."""
    return bool(words[at + (level >> 6)] >> (level & 63) & 1)


def flip(words: Longs, at: int, level: int) -> None:
    """Flip the bit of `level` in the point or mask that starts at word `at`."""
    words[at + (level >> 6)] ^= bit(level & 63)


def has_model(search: ModelSearch, mask: Longs, points: Longs, at: int) -> bool:
    """Whether some model agrees with the point at word `at` of `points` on all the levels of `mask`."""
    diagram, stack = search.diagram, search.stack
    search.counters[STAMP] += 1
    stack[0], height, stamp, visited = diagram.root, 1, search.counters[STAMP], 0
    node = 0
    while height and node != TRUE:
        height -= 1
        node = stack[height]
        while node > TRUE and search.seen[node] != stamp:
            search.seen[node], level = stamp, diagram.level[node]
            visited += 1
            if not is_set(mask, 0, level):
                stack[height], node = diagram.low[node], diagram.high[node]
                height += 1
            else:
                node = diagram.high[node] if is_set(points, at, level) else diagram.low[node]
    search.counters[WORK] += 10 + 6 * visited
    return node == TRUE
