"""Exact searches for the valuations at which clauses fall short of a quality.

Each kind of quality has its own. All of them assume that the constraint implies the clauses, and
all find something unless the clauses have the quality.
"""

import random
from collections.abc import Iterator, Sequence
from functools import cached_property

from optic.budget import Budget
from optic.logic.bdd import Function
from optic.logic.clauses import Clause, Valuation
from optic.logic.dense import valuations
from optic.logic.probes import batches, stuck_probes
from optic.logic.propagation import Set
from optic.logic.valuations import Valuations
from optic.quality import MIN, PC, URC, Quality

_SAMPLE = 500


class Shortfalls:
    def __init__(
        self, function: Function, primes: Sequence[Clause], variables: Sequence[int], budget: Budget
    ) -> None:
        """`variables` holds those of the function and of any clauses to come, in the BDD's order."""
        self._function, self._primes, self._variables, self._budget = function, primes, variables, budget
        self._left: dict[Quality, tuple[set[Clause], Set]] = {}
        """Some clauses, and the primes or valuations at which they alone fall short."""
        self._rng = random.Random(budget.seed)

    @cached_property
    def _valuations(self) -> Valuations:
        return valuations(self._function, self._variables, self._budget)

    def find(
        self, clauses: list[Clause], quality: Quality, settled: Sequence[Clause] = ()
    ) -> Iterator[Valuation]:
        """Stuck valuations that the quality forbids. The caller may add clauses as they come.

        `settled` are some of the clauses that later calls are likely to have too. What they alone
        take care of is remembered, and skipped for as long as they are all present.
        """
        if quality == MIN:
            return self._non_models(clauses)
        present = set(clauses)
        base, left = self._left.get(quality, (None, ()))
        if base is None or not base <= present:
            base = set()
            left = self._primes if quality in (PC, URC) else self._valuations.demanding(quality)
        more = [clause for clause in settled if clause in present and clause not in base]
        if 4 * len(more) > len(present) - len(base):
            base = base.union(more)
            left = self._narrowed(left, base, more, quality)
        self._left[quality] = (base, left)
        if quality in (PC, URC):
            return (valuation for _, valuation in self._probes(clauses, left, quality))
        stuck = self._valuations.stuck([clause for clause in clauses if clause not in base], left)
        return iter(self._valuations.sample(stuck, _SAMPLE, self._rng))

    def _narrowed(self, left: Set, base: set[Clause], added: list[Clause], quality: Quality) -> Set:
        if quality in (PC, URC):
            failed = {prime for prime, _ in self._probes(sorted(base, key=len), left, quality)}
            return [prime for prime in left if prime in failed]
        return self._valuations.stuck(added, left)

    def _non_models(self, clauses: list[Clause]) -> Iterator[Valuation]:
        diagrams = self._function.diagrams
        wrong = diagrams.cnf(clauses) & ~self._function.allowed
        if wrong != diagrams.false:
            points = (
                diagrams.point(wrong, self._variables, lambda: self._rng.random() < 0.5)
                for _ in range(_SAMPLE)
            )
            yield from dict.fromkeys(points)

    def _probes(
        self, clauses: list[Clause], primes: Sequence[Clause], quality: Quality
    ) -> Iterator[tuple[Clause, Valuation]]:
        present = set(clauses)
        for batch in batches([prime for prime in primes if prime not in present]):
            yield from stuck_probes(clauses, batch, self._variables, quality == PC, self._budget)
