"""Draws random non-models, and builds the matrix that says which of them each cube contains."""

from array import array
from collections.abc import Sequence
from itertools import accumulate, chain, compress
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import WORD, Ints, Longs, below, bit, ints, longs, lowest
from optic.base.kernels.running import compiled
from optic.base.kernels.threads import in_runs
from optic.logic.bdd import Node
from optic.logic.compiled.diagram import FALSE, TRUE, Diagram
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.minimization.sampling.space import Cube, Point, PointSpace, flip, is_set, joined, split

_NOISE = 4
"""A model gets fewer random bit flips than this before it guides a point. Without flips, a function with few
models would give few points."""
_RUN = 2048
"""The number of cubes that one thread takes at a time."""
_ROOM = 1 << 18
"""The entries that one call of the kernel can return, not counting its last column."""


def drawn(space: PointSpace, node: Node, count: int, random: Longs, budget: Budget) -> list[Point]:
    """Draw up to `count` points from the non-empty set `node`. Each lies near a model, where few primes
    apply.

    The set's BDD may be huge, so only the paths that are taken are read.
    """
    diagrams, level = space.function.diagrams, space.level
    true, false = int(diagrams.true), int(diagrams.false)
    nodes, read = {int(node): node}, dict[int, tuple[int, int, int]]()

    def moved(model: Point) -> Point:
        point, key = int.from_bytes(model, "little"), int(node)
        while key != true:
            if key not in read:
                variable, *branches = diagrams.branches(nodes[key])
                nodes.update({int(branch): branch for branch in branches})
                read[key] = (1 << level[variable], int(branches[0]), int(branches[1]))
            flag, low, high = read[key]
            if (high if point & flag else low) == false:
                point ^= flag
            key = high if point & flag else low
        return point.to_bytes(len(model), "little")

    guides = _models(space, count, random, budget)
    for at in range(0, len(guides), space.words):
        for _ in range(below(random, _NOISE)):
            flip(guides, at, below(random, space.levels))
    return list(dict.fromkeys(map(moved, dict.fromkeys(split(guides, count, space.words)))))


def near_models(space: PointSpace, count: int, random: Longs, budget: Budget) -> list[Point]:
    """Draw up to `count` non-models that each differ from a model in one variable."""
    points = _models(space, count, random, budget)
    found = compiled(step_outside, budget)(space.allowed, points, count, space.words, random)
    return list(dict.fromkeys(split(points, found, space.words)))


def _models(space: PointSpace, count: int, random: Longs, budget: Budget) -> Longs:
    points = longs(count * space.words)
    compiled(draw, budget)(space.required, points, count, space.words, random)
    return points


def draw(diagram: Diagram, points: Longs, count: int, words: int, random: Longs) -> int:
    """Set each of `count` points, which must be all 0, to a random model of `diagram`."""
    for point in range(count):
        node = diagram.root
        for level in range(diagram.level[TRUE]):
            value = below(random, 2) == 1
            if diagram.level[node] == level:
                if diagram.low[node] == FALSE or diagram.high[node] == FALSE:
                    value = diagram.low[node] == FALSE
                node = diagram.high[node] if value else diagram.low[node]
            if value:
                flip(points, point * words, level)
    return 0


def step_outside(diagram: Diagram, points: Longs, count: int, words: int, random: Longs) -> int:
    """Flip one bit of each point so that it is no longer a model of `diagram`.

    Move the points for which that is possible to the front of `points`, and return their number.
    """
    found, levels = 0, diagram.level[TRUE]
    for point in range(count):
        at, first = point * words, below(random, levels)
        for turn in range(levels):
            flip(points, at, (first + turn) % levels)
            node = diagram.root
            while node > TRUE:
                node = diagram.high[node] if is_set(points, at, diagram.level[node]) else diagram.low[node]
            if node == FALSE:
                for word in range(words):
                    points[found * words + word] = points[at + word]
                found += 1
                break
            flip(points, at, (first + turn) % levels)
    return found


class _PointIndex(NamedTuple):
    """The points of a sample, transposed into bitsets so that a cube can test all of them at once."""

    true: Longs
    """For each level, the bitset of the points in which that level's variable is true."""
    height: int
    length: int
    """The length of one bitset, in words."""
    levels: int
    words: int


def matrix(space: PointSpace, points: Sequence[Point], cubes: Sequence[Cube], budget: Budget) -> Matrix:
    """Return the matrix with a row for each point, which lists the positions of the cubes that contain it.

    Every point must lie in some cube.
    """
    length, kernel = -(-len(points) // WORD), compiled(list_members, budget)
    index = _PointIndex(longs(space.levels * length), len(points), length, space.levels, space.words)
    compiled(fill_index, budget)(index, joined(points))
    columns, sizes = joined(cubes), ints(len(cubes))

    def run(start: int, end: int) -> list[Ints]:
        inside, output, found = longs(length), ints(_ROOM + len(points)), []
        while start < end:
            stop = kernel(index, columns, start, end, inside, sizes, output, _ROOM)
            found.append(output[: sum(sizes[start:stop])])
            start = stop
        return found

    entries = array("i", b"".join(chain.from_iterable(in_runs(run, len(cubes), _RUN, budget))))
    lines = Lines(array("i", accumulate(filter(None, sizes), initial=0)), entries)
    return Matrix(lines.transposed(len(points), budget), lines, list(compress(range(len(cubes)), sizes)))


def fill_index(index: _PointIndex, points: Longs) -> int:
    """Enter `points` into `index`, whose bitsets must be all 0."""
    for point in range(index.height):
        for level in range(index.levels):
            if is_set(points, point * index.words, level):
                flip(index.true, level * index.length, point)
    return 0


def list_members(
    index: _PointIndex, cubes: Longs, cube: int, end: int, inside: Longs, sizes: Ints, output: Ints, room: int
) -> int:
    """Write the points inside each cube, from `cube` up to `end`, to `output` and their number to `sizes`.

    Stop once more than `room` entries are written, and return the first cube that is not done.
    """
    filled = 0
    while cube < end and filled <= room:
        for word in range(index.length):
            inside[word] = -1
        if index.height % WORD:
            inside[index.length - 1] = ~(-1 << index.height % WORD)
        mask, before = 2 * cube * index.words, filled
        for level in range(index.levels):
            if is_set(cubes, mask, level):
                negation, at = 0 if is_set(cubes, mask + index.words, level) else -1, level * index.length
                for word in range(index.length):
                    inside[word] &= index.true[at + word] ^ negation
        for word in range(index.length):
            members = inside[word]
            while members:
                output[filled] = word * WORD + lowest(members)
                members ^= bit(lowest(members))
                filled += 1
        sizes[cube] = filled - before
        cube += 1
    return cube
