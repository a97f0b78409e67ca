"""Essential primes at `pc`, in time linear in the number of primes.

Negate all literals of a prime but one. That valuation implies the last literal, and no other prime fires
for it. So the prime fires alone just when nothing else is implied. One pass up the constraint's BDD and
one down tell that for 64 valuations at once, with no look at the other primes.
"""

from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import WORD, Bytes, Ints, Longs, bit, ints, longs
from optic.base.kernels.running import compiled
from optic.base.kernels.threads import in_runs
from optic.logic.bdd import Function
from optic.logic.codes import Codes
from optic.logic.compiled.diagram import TRUE, Diagram, flattened

_RUN = 2048
"""Primes for one call of the kernel."""


class _ValuationLanes(NamedTuple):
    """Each word has a bit for each valuation."""

    false: Longs
    possible: Longs
    """By code: whether the literal is false, and whether a model that extends the valuation has it."""
    solvable: Longs
    reached: Longs
    """By node: whether the valuation leaves a path from it to true, and one from the root through it."""
    prime: Ints
    """By lane."""


def lone_primes(function: Function, primes: Lines, count: int, codes: Codes, budget: Budget) -> list[int]:
    """The positions of those among the first `count` that fire alone under such a valuation."""
    diagram, kernel = flattened(function.diagrams, function.required, codes), compiled(mark_lone, budget)
    lone, nodes = bytearray(count), len(diagram.level)

    def run(start: int, end: int) -> None:
        lanes = _ValuationLanes(
            longs(codes.count), longs(codes.count), longs(nodes), longs(nodes), ints(WORD)
        )
        kernel(diagram, primes, start, end, lanes, lone)

    in_runs(run, count, _RUN, budget)
    return [position for position, is_lone in enumerate(lone) if is_lone]


def mark_lone(
    diagram: Diagram, primes: Lines, start: int, end: int, lanes: _ValuationLanes, lone: Bytes
) -> int:
    """There is a valuation for each literal of each prime."""
    prime = start
    for first in range(primes.starts[start], primes.starts[end], WORD):
        used = min(WORD, primes.starts[end] - first)
        for code in range(2 * diagram.level[TRUE]):
            lanes.false[code] = lanes.possible[code] = 0
        for lane in range(used):
            while primes.starts[prime + 1] <= first + lane:
                prime += 1
            lanes.prime[lane] = prime
            for i in range(primes.starts[prime], primes.starts[prime + 1]):
                lanes.false[primes.entries[i]] |= bit(lane)
            lanes.false[primes.entries[first + lane]] ^= bit(lane)
        several = _implying_several(diagram, lanes)
        for lane in range(used):
            if not several & bit(lane):
                lone[lanes.prime[lane]] = 1
    return 0


def _implying_several(diagram: Diagram, lanes: _ValuationLanes) -> int:
    lanes.solvable[TRUE] = -1
    for node in range(TRUE + 1, diagram.root + 1):
        code = diagram.code[diagram.level[node]]
        high = lanes.solvable[diagram.high[node]] & ~lanes.false[code]
        lanes.solvable[node] = high | lanes.solvable[diagram.low[node]] & ~lanes.false[code ^ 1]
        lanes.reached[node] = 0
    _descend(diagram, lanes, -1, diagram.root, -1)
    for node in range(diagram.root, TRUE, -1):
        if lanes.reached[node]:
            level = diagram.level[node]
            for negated in range(2):
                code = diagram.code[level] ^ negated
                branch = diagram.low[node] if negated else diagram.high[node]
                taken = lanes.reached[node] & ~lanes.false[code] & lanes.solvable[branch]
                if taken:
                    lanes.possible[code] |= taken
                    _descend(diagram, lanes, level, branch, taken)
    one = several = 0
    for code in range(0, 2 * diagram.level[TRUE], 2):
        assigned = lanes.false[code] | lanes.false[code + 1]
        implied = ~assigned & ~(lanes.possible[code] & lanes.possible[code + 1])
        several |= one & implied
        one |= implied
    return several


def _descend(diagram: Diagram, lanes: _ValuationLanes, level: int, node: int, taken: int) -> None:
    """An edge allows both values of each variable that it skips."""
    lanes.reached[node] |= taken
    for skipped in range(level + 1, diagram.level[node]):
        lanes.possible[diagram.code[skipped]] |= taken
        lanes.possible[diagram.code[skipped] ^ 1] |= taken
