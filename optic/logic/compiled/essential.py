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
"""The number of primes in one call of the kernel."""


class _ValuationLanes(NamedTuple):
    """Working arrays for 64 valuations at once. Each valuation has a lane: one bit position of every word."""

    false: Longs
    """For each code, whether the literal is false."""
    possible: Longs
    """For each code, whether the literal is true in some model that extends the valuation."""
    solvable: Longs
    """For each node, whether the valuation allows a path from it to true."""
    reached: Longs
    """For each node, whether the valuation allows a path from the root through it to true."""
    prime: Ints
    """For each lane, the position of the prime that its valuation comes from."""


def essential_primes(
    function: Function, primes: Lines, count: int, codes: Codes, budget: Budget
) -> list[int]:
    """Return the positions of the essential primes among the first `count` of `primes`."""
    diagram, kernel = flattened(function.diagrams, function.required, codes), compiled(mark_essential, budget)
    essential, nodes = bytearray(count), len(diagram.level)

    def run(start: int, end: int) -> None:
        lanes = _ValuationLanes(
            longs(codes.count), longs(codes.count), longs(nodes), longs(nodes), ints(WORD)
        )
        kernel(diagram, primes, start, end, lanes, essential)

    in_runs(run, count, _RUN, budget)
    return [position for position, is_essential in enumerate(essential) if is_essential]


def mark_essential(
    diagram: Diagram, primes: Lines, start: int, end: int, lanes: _ValuationLanes, essential: Bytes
) -> int:
    """Set `essential[i]` for each essential prime i in `start..end - 1`, trying each of its literals."""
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
                essential[lanes.prime[lane]] = 1
    return 0


def _implying_several(diagram: Diagram, lanes: _ValuationLanes) -> int:
    """Return the lanes whose valuations imply more than one literal."""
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
    """Follow an edge from `level` to `node` in the lanes `taken`. Skipped variables may have either value."""
    lanes.reached[node] |= taken
    for skipped in range(level + 1, diagram.level[node]):
        lanes.possible[diagram.code[skipped]] |= taken
        lanes.possible[diagram.code[skipped] ^ 1] |= taken
