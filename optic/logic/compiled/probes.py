"""The probes of `logic/probes.py`, 64 to a machine word, over a trie of the clauses and on all cores."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Valuation
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import WORD, Bytes, Ints, Longs, bit, ints, longs, lowest
from optic.base.kernels.running import compiled
from optic.base.kernels.threads import in_runs
from optic.logic.clause_list import ClauseList
from optic.logic.compiled.trie import END, Trie, Tries

_RUN = 2048
"""The number of probes in one call of the kernel, which then takes a millisecond or more."""


class _ProbeLanes(NamedTuple):
    """Working arrays for 64 probes at once. Each probe has a lane: one bit position of every word."""

    true: Longs
    """For each code, the probes under which the literal is true."""
    goal: Longs
    """For each code, the probes that succeed by deriving the literal."""
    falsified: Longs
    """For each depth in the trie, the probes under which all literals above are false."""
    firing: Longs
    """For each depth, the probes under which the literals above are false, but for at most one unassigned."""
    path: Ints
    codes: int


class _ProbeRun(NamedTuple):
    """A batch of probes.

    Probe p assumes the negation of the prime at `positions[p // each]`. With `pc`, it leaves out that prime's
    literal `p % each`, which it must then derive.
    """

    primes: Lines
    positions: Ints
    each: int
    pc: int


class CompiledProbes:
    """Runs the probes of one list of clauses in the kernel `probe`."""

    def __init__(self, listed: ClauseList, budget: Budget) -> None:
        self._listed, self._budget, self._tries = listed, budget, Tries(listed, budget)

    def failures(self, chosen: Sequence[int], probed: Sequence[int], pc: bool) -> list[tuple[int, Valuation]]:
        """Return the failures of the primes at `probed`, all of one length, against the clauses `chosen`."""
        listed, codes, kernel = self._listed, self._listed.codes, compiled(probe, self._budget)
        batch = _ProbeRun(listed.lines, array("i", probed), len(listed.clauses[probed[0]]) if pc else 1, pc)
        trie, count = self._tries.of(chosen), batch.each * len(probed)

        def run(start: int, end: int) -> tuple[Sequence[int], Bytes]:
            room = codes.count + 1
            lanes = _ProbeLanes(longs(room), longs(room), longs(room), longs(room), ints(room), codes.count)
            failed, fixpoints = ints(end - start), bytearray((end - start) * codes.count)
            return failed[: kernel(trie, batch, start, end, lanes, failed, fixpoints)], fixpoints

        found: list[tuple[int, Valuation]] = []
        for failed, fixpoints in in_runs(run, count, _RUN, self._budget):
            found += zip(failed, codes.valuations(fixpoints, len(failed)), strict=True)
        return found


def probe(
    trie: Trie, batch: _ProbeRun, start: int, end: int, lanes: _ProbeLanes, failed: Ints, fixpoints: Bytes
) -> int:
    """Run the probes `start..end - 1`, record each failure's prime and fixpoint, and return their number."""
    primes, each, count = batch.primes, batch.each, 0
    for first in range(start, end, WORD):
        for code in range(lanes.codes):
            lanes.true[code] = lanes.goal[code] = 0
        active = 0
        for lane in range(min(WORD, end - first)):
            active |= bit(lane)
            prime, sought = batch.positions[(first + lane) // each], (first + lane) % each
            for i in range(primes.starts[prime], primes.starts[prime + 1]):
                if batch.pc and i == primes.starts[prime] + sought:
                    lanes.goal[primes.entries[i]] |= bit(lane)
                else:
                    lanes.true[primes.entries[i] ^ 1] |= bit(lane)
        stuck = _propagate(trie, lanes, active)
        while stuck:
            lane = lowest(stuck)
            stuck ^= bit(lane)
            failed[count] = batch.positions[(first + lane) // each]
            for code in range(lanes.codes):
                fixpoints[count * lanes.codes + code] = lanes.true[code] >> lane & 1
            count += 1
    return count


def _propagate(trie: Trie, lanes: _ProbeLanes, active: int) -> int:
    """Return the `active` probes that reach a fixpoint without a conflict and without their goal."""
    stuck = 0
    while active:
        moved = node = 0
        lanes.falsified[0] = lanes.firing[0] = active
        while node < trie.size and active:
            code, depth = trie.code[node], trie.depth[node]
            if code != END:
                false = lanes.true[code ^ 1]
                firing = (lanes.firing[depth] & false | lanes.falsified[depth] & ~lanes.true[code]) & active
                lanes.firing[depth + 1], lanes.falsified[depth + 1] = firing, lanes.falsified[depth] & false
                lanes.path[depth] = code
                node = node + 1 if firing else trie.after[node]
                continue
            # These words may miss literals derived since. Such a probe is in `moved`, and is swept again.
            active &= ~lanes.falsified[depth]
            for above in range(depth):
                code = lanes.path[above]
                implied = lanes.firing[depth] & active & ~lanes.true[code ^ 1]
                lanes.true[code] |= implied
                moved |= implied
                active &= ~(implied & lanes.goal[code])
            node += 1
        stuck |= active & ~moved
        active &= moved
    return stuck
