"""The probes of `logic/probes.py`, 64 to a machine word, over a trie of the clauses and on all cores."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optic.logic.compiled.codes import Codes
from optic.logic.compiled.trie import Trie, trie_of
from optic.model.clauses import Clause, Valuation
from optic.runtime.budget import Budget
from optic.runtime.kernels import compiled
from optic.runtime.lines import Lines
from optic.runtime.machine import WORD, Bytes, Ints, Longs, bit, ints, longs, lowest
from optic.runtime.threads import in_runs

_RUN = 4096
"""Probes for one call of the kernel: a few milliseconds, and a few megabytes if all fail."""


class _Lanes(NamedTuple):
    """Each word has a bit for each probe."""

    true: Longs
    goal: Longs
    """By code."""
    falsified: Longs
    firing: Longs
    """By depth: the probes under which the literals above are all false, and all false but for one."""
    path: Ints
    codes: int


def stuck_probes(
    clauses: Sequence[Clause], primes: Sequence[Clause], variables: Sequence[int], pc: bool, budget: Budget
) -> Iterator[tuple[Clause, Valuation]]:
    """The primes of one length that propagation fails, each with the fixpoint that it reaches."""
    codes, kernel = Codes(variables), compiled(probe, budget)
    trie, probed = trie_of(clauses, codes.lines(clauses), codes, budget), codes.lines(primes)
    each = len(primes[0]) if pc else 1

    def run(start: int, end: int) -> tuple[Sequence[int], Bytes]:
        room = codes.count + 1
        lanes = _Lanes(longs(room), longs(room), longs(room), longs(room), ints(room), codes.count)
        failed, fixpoints = ints(end - start), bytearray((end - start) * codes.count)
        count = kernel(trie, probed, each, pc, start, end, lanes, failed, fixpoints)
        return failed[:count], fixpoints[: count * codes.count]

    for failed, fixpoints in in_runs(run, each * len(primes), _RUN, budget):
        yield from zip(map(primes.__getitem__, failed), codes.valuations(fixpoints, len(failed)), strict=True)


def probe(
    trie: Trie,
    primes: Lines,
    each: int,
    pc: int,
    start: int,
    end: int,
    lanes: _Lanes,
    failed: Ints,
    fixpoints: Bytes,
) -> int:
    """Probe p negates prime `p // each`, but with `pc` seeks its literal `p % each`. Count the failures."""
    count = 0
    for first in range(start, end, WORD):
        for code in range(lanes.codes):
            lanes.true[code] = lanes.goal[code] = 0
        active = 0
        for lane in range(min(WORD, end - first)):
            active |= bit(lane)
            prime, sought = (first + lane) // each, (first + lane) % each
            for i in range(primes.starts[prime], primes.starts[prime + 1]):
                if pc and i == primes.starts[prime] + sought:
                    lanes.goal[primes.entries[i]] |= bit(lane)
                else:
                    lanes.true[primes.entries[i] ^ 1] |= bit(lane)
        stuck = _propagate(trie, lanes, active)
        while stuck:
            lane = lowest(stuck)
            stuck ^= bit(lane)
            failed[count] = (first + lane) // each
            for code in range(lanes.codes):
                fixpoints[count * lanes.codes + code] = lanes.true[code] >> lane & 1
            count += 1
    return count


def _propagate(trie: Trie, lanes: _Lanes, active: int) -> int:
    """The probes that come to a fixpoint without a conflict or their goal."""
    stuck = 0
    while active:
        moved = node = 0
        lanes.falsified[0] = lanes.firing[0] = active
        while node < trie.size and active:
            code, depth = trie.code[node], trie.depth[node]
            if code >= 0:
                false = lanes.true[code ^ 1]
                firing = (lanes.firing[depth] & false | lanes.falsified[depth] & ~lanes.true[code]) & active
                lanes.firing[depth + 1], lanes.falsified[depth + 1] = firing, lanes.falsified[depth] & false
                lanes.path[depth] = code
                node = node + 1 if firing else trie.after[node]
                continue
            # The words above may be older than some literals. Such a probe has moved, and is swept again.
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
