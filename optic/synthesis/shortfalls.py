"""Exact searches for the valuations at which clauses fall short of a quality: step 2 of the lazy loop.

Each kind of quality has its own. All of them assume that the constraint implies the clauses, and
all find something unless the clauses have the quality.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from optic.logic.bdd import Function
from optic.logic.probes import batches, stuck_probes
from optic.model.clauses import Clause, Valuation
from optic.model.quality import MIN, PC, URC, Quality
from optic.runtime.budget import Budget
from optic.valuations.choice import valuations
from optic.valuations.sets import Valuations

Left = TypeVar("Left")
_SAMPLE = 500
"""Valuations from one search. Fewer need more rounds of the loop; more mostly repeat each other's rows."""
_SHARE_WORTH_SETTLING = 0.25
"""Of the clauses that each search goes through. Settling fewer would cost a search and save little."""


class _Remainder(Generic[Left]):
    """Where some settled clauses alone fall short. Later searches look only there."""

    def __init__(self, everything: Left) -> None:
        self._everything = self.left = everything
        self.settled: set[Clause] = set()

    def update(
        self,
        clauses: Sequence[Clause],
        lasting: Sequence[Clause],
        narrowed: Callable[[Left, set[Clause], list[Clause]], Left],
    ) -> None:
        """Forget what no longer holds for these clauses, and settle the lasting ones if that pays.

        `narrowed` takes what was left, all the settled clauses, and those of them that are new.
        """
        present = set(clauses)
        if not self.settled <= present:
            self.settled, self.left = set(), self._everything
        more = [clause for clause in lasting if clause in present and clause not in self.settled]
        if len(more) > _SHARE_WORTH_SETTLING * (len(present) - len(self.settled)):
            self.settled = self.settled.union(more)
            self.left = narrowed(self.left, self.settled, more)


class Shortfalls:
    """The searches for one function."""

    def __init__(
        self, function: Function, primes: Sequence[Clause], variables: Sequence[int], budget: Budget
    ) -> None:
        """`variables` holds those of the function and of any clauses to come, in the BDD's order."""
        self._function, self._primes, self._variables, self._budget = function, primes, variables, budget
        self._complete = primes
        """Primes that are propagation complete together with any kept clauses, shortest first."""
        self._unrefuted_primes = _Remainder(primes)
        self._valuations_left: dict[Quality, _Remainder[Any]] = {}
        self._rng = random.Random(budget.seed)

    def find(self, clauses: list[Clause], quality: Quality, lasting: Sequence[Clause]) -> Iterator[Valuation]:
        """Stuck valuations that the quality forbids. The caller may add clauses as they come.

        `lasting` are some of the clauses that later calls are likely to have too.
        """
        if quality == MIN:
            return self._non_models(clauses)
        if quality == PC:
            return self._unabsorbed(clauses)
        if quality == URC:
            return self._unrefuted(clauses, lasting)
        return self._by_sets(clauses, quality, lasting)

    def _non_models(self, clauses: list[Clause]) -> Iterator[Valuation]:
        """Section 4.1 of the paper: the clauses must exclude every non-model."""
        diagrams = self._function.diagrams
        wrong = diagrams.cnf(clauses) & ~self._function.allowed
        if wrong != diagrams.false:
            points = (
                diagrams.point(wrong, self._variables, lambda: self._rng.random() < 0.5)
                for _ in range(_SAMPLE)
            )
            yield from dict.fromkeys(points)

    @cached_property
    def _sets(self) -> Valuations[Any]:
        return valuations(self._function, self._variables, self._budget)

    def _by_sets(
        self, clauses: list[Clause], quality: Quality, lasting: Sequence[Clause]
    ) -> Iterator[Valuation]:
        """Sections 4.2 and 4.3: of the valuations that the quality makes a demand of, the stuck ones."""
        sets = self._sets
        if quality not in self._valuations_left:
            self._valuations_left[quality] = _Remainder(sets.demanding(quality))
        remainder = self._valuations_left[quality]
        remainder.update(clauses, lasting, lambda left, _, more: sets.stuck(more, left))
        stuck = sets.stuck([clause for clause in clauses if clause not in remainder.settled], remainder.left)
        return iter(sets.sample(stuck, _SAMPLE, self._rng))

    def _unabsorbed(self, clauses: list[Clause]) -> Iterator[Valuation]:
        """Clauses that pass the probes of a `pc` encoding propagate all that it does, and so are `pc` too.

        The clauses and the primes that failed are the next such encoding. So only the first search has
        to probe all the primes.
        """
        failed: set[Clause] = set()
        for prime, valuation in self._probes(clauses, self._complete, pc=True):
            failed.add(prime)
            yield valuation
        self._complete = list(filter(failed.union(clauses).__contains__, self._primes))

    def _unrefuted(self, clauses: list[Clause], lasting: Sequence[Clause]) -> Iterator[Valuation]:
        """For `urc` it is enough to propagate from each negated prime."""

        def narrowed(left: Sequence[Clause], settled: set[Clause], _: list[Clause]) -> Sequence[Clause]:
            failed = {prime for prime, _ in self._probes(sorted(settled, key=len), left, pc=False)}
            return [prime for prime in left if prime in failed]

        self._unrefuted_primes.update(clauses, lasting, narrowed)
        return (valuation for _, valuation in self._probes(clauses, self._unrefuted_primes.left, pc=False))

    def _probes(
        self, clauses: list[Clause], primes: Sequence[Clause], pc: bool
    ) -> Iterator[tuple[Clause, Valuation]]:
        present = set(clauses)
        for batch in batches([prime for prime in primes if prime not in present]):
            yield from stuck_probes(clauses, batch, self._variables, pc, self._budget)
