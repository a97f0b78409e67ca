"""Stuck valuations found from the primes alone, which decides `pc` and `urc` exactly.

Every unsatisfiable valuation falsifies a prime, and unit propagation is monotone. So clauses are
unit-refutation complete if propagation from each negated prime ends in a conflict. They are
propagation complete if each negated prime less one literal propagates that literal.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import TYPE_CHECKING, TypeAlias

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, members, occurrences
from optic.logic.clause_list import ClauseList
from optic.logic.propagation import propagate

if TYPE_CHECKING:
    from optic.logic.compiled.probes import CompiledProbes

Failures: TypeAlias = list[tuple[int, Valuation]]
"""The positions of the primes whose probes fail, each with the fixpoint that propagation reaches."""
_BATCHES = (256, 16_384)
"""The fewest and the most primes that are probed together."""
_PLAIN_BATCH_FACTOR = 4
"""How much larger a batch is on Python's integers, where a sweep costs little more for so many probes."""
_FAILURES = 400
"""The number of failures that a batch aims at.

With fewer, more time goes on setting up. With more, most are repaired by the clauses that are added for the
first ones.
"""
_PLAIN_CLAUSES = 1600
_PLAIN_WORK = 1_500_000
"""With more clauses, or more clauses times primes so far, Python's integers cost more than the kernel."""


class Probes:
    """Tests whether unit propagation on a subset of the listed clauses derives the listed primes."""

    def __init__(self, listed: ClauseList, budget: Budget) -> None:
        self._listed, self._budget = listed, budget
        self._work = 0

    def batches(self, chosen: Sequence[int], probed: Sequence[int], pc: bool) -> Iterator[Failures]:
        """Probe the primes at `probed` against the clauses at `chosen`, and yield each batch's failures.

        `probed` must be increasing, so that short primes come first. `chosen` may grow between batches. The
        test is for propagation completeness if `pc` is set, and otherwise for unit-refutation completeness.
        """
        clauses, (least, most) = self._listed.clauses, _BATCHES
        start, size = 0, least
        while start < len(probed):
            work = self._work + len(chosen) * (len(probed) - start)
            if len(chosen) > _PLAIN_CLAUSES or work > _PLAIN_WORK:
                self._work = _PLAIN_WORK
                # The kernel takes primes of one length.
                length, limit = len(clauses[probed[start]]), min(start + size, len(probed))
                end = bisect_right(probed, length, start, limit, key=lambda position: len(clauses[position]))
                failures = self._kernel_failures(chosen, probed[start:end], pc)
            else:
                end = start + _PLAIN_BATCH_FACTOR * size
                self._work += len(chosen) * len(probed[start:end])
                failures = self._plain_failures(chosen, probed[start:end], pc, self._budget)
            yield failures
            size = min(2 * size, most) if len(failures) < _FAILURES else max(size // 2, least)
            start = end

    @cached_property
    def _compiled(self) -> "CompiledProbes":
        from optic.logic.compiled.probes import CompiledProbes

        return CompiledProbes(self._listed, self._budget)

    def _kernel_failures(self, chosen: Sequence[int], batch: Sequence[int], pc: bool) -> Failures:
        from optic.base.kernels.running import by_kernel_or_stand_in
        from optic.logic.compiled.probes import probe

        def in_the_kernels_order(budget: Budget) -> Failures:
            failures = sorted(self._plain_failures(chosen, batch, pc, budget), key=itemgetter(0))
            return [(position, tuple(sorted(fixpoint, key=abs))) for position, fixpoint in failures]

        return by_kernel_or_stand_in(
            probe, lambda: self._compiled.failures(chosen, batch, pc), in_the_kernels_order, self._budget
        )

    def _plain_failures(
        self, chosen: Sequence[int], batch: Sequence[int], pc: bool, budget: Budget
    ) -> Failures:
        clauses, primes = ([self._listed.clauses[i] for i in positions] for positions in (chosen, batch))
        found = _by_integers(clauses, primes, self._listed.variables, pc, budget)
        return [(batch[index], fixpoint) for index, fixpoint in found]


def _by_integers(
    clauses: Sequence[Clause], primes: Sequence[Clause], variables: Sequence[int], pc: bool, budget: Budget
) -> Iterator[tuple[int, Valuation]]:
    """Run all probes at once on integer bitsets. Yield each failure's index in `primes` and its fixpoint."""
    count = len(primes)
    containing = occurrences(primes, variables)
    true = {-literal: bits for literal, bits in containing.items()}
    goals: dict[int, int] = {}
    active = (1 << count) - 1
    if pc:
        # One copy of the batch for each position in a clause. It leaves that literal unassigned.
        goals, negated_primes, true = dict.fromkeys(true, 0), true, dict.fromkeys(true, 0)
        active, longest = 0, max(map(len, primes))
        for position in range(longest):
            left_open = occurrences([prime[position : position + 1] for prime in primes], variables)
            for literal, bits in left_open.items():
                goals[literal] |= bits << position * count
                active |= bits << position * count
                true[-literal] |= (negated_primes[-literal] ^ bits) << position * count
        count *= longest
    failed = propagate(clauses, true, active, budget, goals)
    if failed:
        flags = [(literal, f"{bits:0{count}b}"[::-1]) for literal, bits in true.items() if bits & failed]
        for probe in members(failed):
            yield probe % len(primes), tuple([literal for literal, text in flags if text[probe] == "1"])
