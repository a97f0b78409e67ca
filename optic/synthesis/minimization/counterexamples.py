"""Exact searches for counterexamples to a quality: step 2 of the implicit hitting set loop.

A counterexample is a valuation that some clauses leave stuck although the quality forbids that. `min`, `pc`
and `urc` each have a search of their own, and the other qualities share one. Every search assumes that the
constraint implies the clauses, and finds a counterexample unless the clauses have the quality.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import filterfalse
from typing import Any, Generic, TypeVar

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation
from optic.base.quality import MIN, PC, URC, Quality
from optic.logic.bdd import Function
from optic.logic.clause_list import ClauseList
from optic.logic.probes import Failures, Probes
from optic.logic.valuations.choice import valuations
from optic.logic.valuations.sets import Valuations

Left = TypeVar("Left")
_SAMPLE = 500
"""The counterexamples to take from one search, or one for each clause if that is more. Fewer need more rounds
of the loop, and more mostly give the same hard clauses again."""
_SHARE_WORTH_CACHING = 0.25
"""The share of the uncached clauses that must be stable for `_Remainder` to cache them. Caching fewer would
cost a search and save little."""


def _sample_size(chosen: Sequence[int]) -> int:
    return max(_SAMPLE, len(chosen))


class _Remainder(Generic[Left]):
    """A cache of the counterexamples that the stable clauses alone leave.

    More clauses can only remove counterexamples. So while a cover contains all the `cached` clauses, a search
    need only look within `left`.
    """

    def __init__(self, everything: Left) -> None:
        self._everything = self.left = everything
        self.cached: set[int] = set()

    def update(
        self,
        chosen: Sequence[int],
        stable: Sequence[int],
        narrowed: Callable[[Left, set[int], list[int]], Left],
    ) -> None:
        """Reset the cache unless `chosen` has all the cached clauses. Then cache the `stable` ones if that
        pays.

        `narrowed` computes the new `left` from the old one, all the cached clauses, and the newly cached
        ones.
        """
        present = set(chosen)
        if not self.cached <= present:
            self.cached, self.left = set(), self._everything
        more = [clause for clause in stable if clause in present and clause not in self.cached]
        if len(more) > _SHARE_WORTH_CACHING * (len(present) - len(self.cached)):
            self.cached = self.cached.union(more)
            self.left = narrowed(self.left, self.cached, more)


class Counterexamples:
    """The searches for counterexamples for one function. A clause is given by its position in `listed`."""

    def __init__(self, function: Function, listed: ClauseList, budget: Budget) -> None:
        """`listed` must have all the primes, and its variables must be in the BDD's order."""
        self._function, self._listed, self._budget = function, listed, budget
        self._probes = Probes(listed, budget)
        self._complete: Sequence[int] = range(len(listed.primes))
        """The positions, in rising order, of primes that are `pc` together with any kept clauses."""
        self._unrefuted_primes = _Remainder[Sequence[int]](self._complete)
        self._valuations_left: dict[Quality, _Remainder[Any]] = {}
        self._rng = random.Random(budget.seed)

    def find(
        self, chosen: list[int], quality: Quality, stable: Callable[[], Sequence[int]]
    ) -> Iterator[list[Valuation]]:
        """Yield batches of valuations that the `chosen` clauses leave stuck although `quality` forbids it.

        The caller may append to `chosen` between batches. `stable` returns some clauses that later calls are
        likely to have too.
        """
        if quality == MIN:
            return iter([self._non_models(chosen)])
        if quality == PC:
            return self._unabsorbed(chosen)
        if quality == URC:
            return self._unrefuted(chosen, stable())
        return iter([self._by_sets(chosen, quality, stable())])

    def _clauses(self, positions: Iterable[int]) -> list[Clause]:
        return list(map(self._listed.clauses.__getitem__, positions))

    def _non_models(self, chosen: list[int]) -> list[Valuation]:
        """Sample the non-models that `chosen` admits.
        At `min` there must be none (section 4.1 of the paper)."""
        diagrams, variables = self._function.diagrams, self._listed.variables
        wrong = self._function.satisfying(~self._function.allowed, self._clauses(chosen))
        if wrong == diagrams.false:
            return []
        points = (
            diagrams.point(wrong, variables, lambda: self._rng.random() < 0.5)
            for _ in range(_sample_size(chosen))
        )
        return list(dict.fromkeys(points))

    @cached_property
    def _sets(self) -> Valuations[Any]:
        return valuations(self._function, self._listed.variables, self._budget)

    def _by_sets(self, chosen: list[int], quality: Quality, stable: Sequence[int]) -> list[Valuation]:
        """Sample the stuck valuations among those that `quality` makes a demand of (sections 4.2 and 4.3)."""
        sets = self._sets
        if quality not in self._valuations_left:
            self._valuations_left[quality] = _Remainder(sets.demanding(quality))
        remainder = self._valuations_left[quality]
        remainder.update(chosen, stable, lambda left, _, more: sets.stuck(self._clauses(more), left))
        stuck = sets.stuck(self._clauses(filterfalse(remainder.cached.__contains__, chosen)), remainder.left)
        return sets.sample(stuck, _sample_size(chosen), self._rng)

    def _unabsorbed(self, chosen: list[int]) -> Iterator[list[Valuation]]:
        """Yield counterexamples to `pc`, by testing whether `chosen` absorbs each prime of a `pc` encoding.

        Clauses absorb a prime if they propagate each of its literals once the others are false. If they
        absorb a whole `pc` encoding, they propagate all that it does, and so are `pc` too. The chosen clauses
        and the primes that they fail to absorb form the next such encoding, so only the first search has to
        test all the primes.
        """
        failed: set[int] = set()
        for failures in self._failures(chosen, self._complete, pc=True):
            failed.update(prime for prime, _ in failures)
            yield [valuation for _, valuation in failures]
        self._complete = sorted(failed.union(chosen).difference(self._listed.other_positions))

    def _unrefuted(self, chosen: list[int], stable: Sequence[int]) -> Iterator[list[Valuation]]:
        """Yield counterexamples to `urc`. It is enough to propagate from the negation of each prime."""

        def narrowed(left: Sequence[int], cached: set[int], _: list[int]) -> Sequence[int]:
            batches = self._failures(sorted(cached), left, pc=False)
            return sorted({prime for failures in batches for prime, _ in failures})

        self._unrefuted_primes.update(chosen, stable, narrowed)
        for failures in self._failures(chosen, self._unrefuted_primes.left, pc=False):
            yield [valuation for _, valuation in failures]

    def _failures(self, chosen: list[int], primes: Sequence[int], pc: bool) -> Iterator[Failures]:
        return self._probes.batches(chosen, list(filterfalse(set(chosen).__contains__, primes)), pc)
