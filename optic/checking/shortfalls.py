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
    def __init__(self, function: Function, primes: Sequence[Clause], variables: Sequence[int], budget: Budget) -> None:
        """`variables` holds those of the function and of any clauses to come, in the BDD's order."""
        self._function, self._primes, self._variables, self._budget = function, primes, variables, budget
        self._demanding: dict[Quality, Set] = {}
        self._rng = random.Random(budget.seed)

    @cached_property
    def _valuations(self) -> Valuations:
        return valuations(self._function, self._variables, self._budget)

    def find(self, clauses: list[Clause], quality: Quality) -> Iterator[Valuation]:
        """Stuck valuations that the quality forbids. The caller may add clauses as they come."""
        if quality == MIN:
            return self._non_models(clauses)
        if quality in (PC, URC):
            return self._probes(clauses, quality == PC)
        if quality not in self._demanding:
            self._demanding[quality] = self._valuations.demanding(quality)
        stuck = self._valuations.stuck(clauses, self._demanding[quality])
        return iter(self._valuations.sample(stuck, _SAMPLE, self._rng))

    def _non_models(self, clauses: list[Clause]) -> Iterator[Valuation]:
        diagrams = self._function.diagrams
        wrong = diagrams.cnf(clauses) & ~self._function.allowed
        if wrong != diagrams.false:
            points = (diagrams.point(wrong, self._variables, lambda: self._rng.random() < 0.5) for _ in range(_SAMPLE))
            yield from dict.fromkeys(points)

    def _probes(self, clauses: list[Clause], pc: bool) -> Iterator[Valuation]:
        present = set(clauses)
        for batch in batches([prime for prime in self._primes if prime not in present]):
            yield from stuck_probes(clauses, batch, self._variables, pc, self._budget)
