"""Stuck valuations found from the primes alone, which decides `pc` and `urc` exactly.

Every unsatisfiable valuation falsifies a prime, and unit propagation is monotone. So clauses are
unit-refutation complete if propagation from each negated prime ends in a conflict. They are
propagation complete if each negated prime less one literal propagates that literal.
"""

from collections.abc import Iterator, Sequence

from optic.logic.propagation import propagate
from optic.model.clauses import Clause, Valuation, members, occurrences
from optic.runtime.budget import Budget

_BATCH = 16_384
"""Primes that are probed together. With fewer, more time goes on setting up; with more, on stale failures."""
_PLAIN_CLAUSES = 1600
_PLAIN_WORK = 500_000
"""With more clauses, or more clauses times primes, Python's integers cost more than loading the kernel."""


def batches(primes: Sequence[Clause]) -> Iterator[Sequence[Clause]]:
    """Runs of primes of one length, which is how `stuck_probes` takes them."""
    start = 0
    for end in range(1, len(primes) + 1):
        if end == len(primes) or end - start == _BATCH or len(primes[end]) != len(primes[start]):
            yield primes[start:end]
            start = end


def stuck_probes(
    clauses: Sequence[Clause], primes: Sequence[Clause], variables: Sequence[int], pc: bool, budget: Budget
) -> Iterator[tuple[Clause, Valuation]]:
    """The primes of one batch that propagation fails, each with the fixpoint that it reaches."""
    if len(clauses) <= _PLAIN_CLAUSES and len(clauses) * len(primes) <= _PLAIN_WORK:
        return _by_integers(clauses, primes, variables, pc, budget)
    from optic.logic.compiled import probes

    return probes.stuck_probes(clauses, primes, variables, pc, budget)


def _by_integers(
    clauses: Sequence[Clause], primes: Sequence[Clause], variables: Sequence[int], pc: bool, budget: Budget
) -> Iterator[tuple[Clause, Valuation]]:
    count = len(primes)
    holding = occurrences(primes, variables)
    true = {-literal: bits for literal, bits in holding.items()}
    goals: dict[int, int] = {}
    if pc:
        # One copy of the batch for each position in a clause. The copy leaves that literal open.
        goals, whole, true = dict.fromkeys(true, 0), true, dict.fromkeys(true, 0)
        for position in range(len(primes[0])):
            left_open = occurrences([prime[position : position + 1] for prime in primes], variables)
            for literal, bits in left_open.items():
                goals[literal] |= bits << position * count
                true[-literal] |= (whole[-literal] ^ bits) << position * count
        count *= len(primes[0])
    failed = propagate(clauses, true, (1 << count) - 1, budget, goals)
    if failed:
        digits = [(literal, f"{bits:0{count}b}"[::-1]) for literal, bits in true.items() if bits & failed]
        for probe in members(failed):
            yield (
                primes[probe % len(primes)],
                tuple([literal for literal, row in digits if row[probe] == "1"]),
            )
