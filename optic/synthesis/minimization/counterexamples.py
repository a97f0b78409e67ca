"""Exact searches for the valuations at which clauses fall short of a quality: step 2 of the lazy loop.

Each kind of quality has its own. All of them assume that the constraint implies the clauses, and
all find something unless the clauses have the quality.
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
from optic.logic.listed import Listed
from optic.logic.probes import Failures, Probes
from optic.logic.valuations.choice import valuations
from optic.logic.valuations.sets import Valuations

Left = TypeVar("Left")
_SAMPLE = 500
"""Valuations from one search, or one for each clause if that is more. Fewer need more rounds of the
loop; more mostly repeat each other's rows."""
_SHARE_WORTH_SETTLING = 0.25
"""Of the clauses that each search goes through. Settling fewer would cost a search and save little."""


def _sample(chosen: Sequence[int]) -> int:
    return max(_SAMPLE, len(chosen))


class _Remainder(Generic[Left]):
    """Where some settled clauses alone fall short. Later searches look only there."""

    def __init__(self, everything: Left) -> None:
        self._everything = self.left = everything
        self.settled: set[int] = set()

    def update(
        self,
        chosen: Sequence[int],
        lasting: Sequence[int],
        narrowed: Callable[[Left, set[int], list[int]], Left],
    ) -> None:
        """Forget what no longer holds for these clauses, and settle the lasting ones if that pays.

        `narrowed` takes what was left, all the settled clauses, and those of them that are new.
        """
        present = set(chosen)
        if not self.settled <= present:
            self.settled, self.left = set(), self._everything
        more = [clause for clause in lasting if clause in present and clause not in self.settled]
        if len(more) > _SHARE_WORTH_SETTLING * (len(present) - len(self.settled)):
            self.settled = self.settled.union(more)
            self.left = narrowed(self.left, self.settled, more)


class Counterexamples:
    """The searches for one function. They name clauses by their positions in one list."""

    def __init__(self, function: Function, listed: Listed, budget: Budget) -> None:
        """The list has all the primes, and its variables are in the BDD's order."""
        self._function, self._listed, self._budget = function, listed, budget
        self._probes = Probes(listed, budget)
        self._complete: Sequence[int] = range(len(listed.primes))
        """Primes that are propagation complete together with any kept clauses, in rising order."""
        self._unrefuted_primes = _Remainder[Sequence[int]](self._complete)
        self._valuations_left: dict[Quality, _Remainder[Any]] = {}
        self._rng = random.Random(budget.seed)

    def find(
        self, chosen: list[int], quality: Quality, lasting: Callable[[], Sequence[int]]
    ) -> Iterator[list[Valuation]]:
        """Batches of stuck valuations that the quality forbids. The caller may add clauses as they come.

        `lasting` gives some of the clauses that later calls are likely to have too.
        """
        if quality == MIN:
            return iter([self._non_models(chosen)])
        if quality == PC:
            return self._unabsorbed(chosen)
        if quality == URC:
            return self._unrefuted(chosen, lasting())
        return iter([self._by_sets(chosen, quality, lasting())])

    def _clauses(self, positions: Iterable[int]) -> list[Clause]:
        return list(map(self._listed.clauses.__getitem__, positions))

    def _non_models(self, chosen: list[int]) -> list[Valuation]:
        """Section 4.1 of the paper: the clauses must exclude every non-model."""
        diagrams, variables = self._function.diagrams, self._listed.variables
        wrong = self._function.satisfying(~self._function.allowed, self._clauses(chosen))
        if wrong == diagrams.false:
            return []
        points = (
            diagrams.point(wrong, variables, lambda: self._rng.random() < 0.5) for _ in range(_sample(chosen))
        )
        return list(dict.fromkeys(points))

    @cached_property
    def _sets(self) -> Valuations[Any]:
        return valuations(self._function, self._listed.variables, self._budget)

    def _by_sets(self, chosen: list[int], quality: Quality, lasting: Sequence[int]) -> list[Valuation]:
        """Sections 4.2 and 4.3: of the valuations that the quality makes a demand of, the stuck ones."""
        sets = self._sets
        if quality not in self._valuations_left:
            self._valuations_left[quality] = _Remainder(sets.demanding(quality))
        remainder = self._valuations_left[quality]
        remainder.update(chosen, lasting, lambda left, _, more: sets.stuck(self._clauses(more), left))
        stuck = sets.stuck(self._clauses(filterfalse(remainder.settled.__contains__, chosen)), remainder.left)
        return sets.sample(stuck, _sample(chosen), self._rng)

    def _unabsorbed(self, chosen: list[int]) -> Iterator[list[Valuation]]:
        """Clauses that pass the probes of a `pc` encoding propagate all that it does, and so are `pc` too.

        The clauses and the primes that failed are the next such encoding. So only the first search has
        to probe all the primes.
        """
        failed: set[int] = set()
        for failures in self._failures(chosen, self._complete, pc=True):
            failed.update(prime for prime, _ in failures)
            yield [valuation for _, valuation in failures]
        self._complete = sorted(failed.union(chosen).difference(self._listed.other_positions))

    def _unrefuted(self, chosen: list[int], lasting: Sequence[int]) -> Iterator[list[Valuation]]:
        """For `urc` it is enough to propagate from each negated prime."""

        def narrowed(left: Sequence[int], settled: set[int], _: list[int]) -> Sequence[int]:
            batches = self._failures(sorted(settled), left, pc=False)
            return sorted({prime for failures in batches for prime, _ in failures})

        self._unrefuted_primes.update(chosen, lasting, narrowed)
        for failures in self._failures(chosen, self._unrefuted_primes.left, pc=False):
            yield [valuation for _, valuation in failures]

    def _failures(self, chosen: list[int], primes: Sequence[int], pc: bool) -> Iterator[Failures]:
        return self._probes.batches(chosen, list(filterfalse(set(chosen).__contains__, primes)), pc)
