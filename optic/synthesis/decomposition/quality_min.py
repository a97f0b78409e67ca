"""What quality `min` can have before the primes are listed, or without them."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from optic.base.budget import Budget
from optic.base.clauses import Clause, reading_order
from optic.logic import primes
from optic.logic.bdd import Function
from optic.logic.counting import count_primes
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization import explicit_hitting_set
from optic.synthesis.minimization.best import SEARCHING
from optic.synthesis.minimization.model_check import checked

if TYPE_CHECKING:
    from optic.synthesis.minimization.sampling.rounds import Sampling

_SAMPLED = "The primes were too many to list, so the search sampled them. Another seed may do better."
_LARGE_VARIABLES, _LARGE_CLAUSES = 14, 300
"""From here on, listing the primes and their rows takes long enough for an earlier bound to matter."""
_MANY_PRIMES = 20_000
"""With more, and too many variables for a truth table, sampling is far ahead of the lazy loop."""
_FEW_VARIABLES = 8
"""A part with no more is left as it is, since there may be thousands of them."""
_FIRST_PATIENCE, _LAST_PATIENCE = 10, 100
"""Rounds of sampling without a gain: before the primes are listed, and when they have proved too many."""


class Minimal:
    """A checked encoding of each independent part, made of primes, and a bound for it."""

    def __init__(self, functions: Sequence[Function], budget: Budget, has_bounds: bool) -> None:
        """Without `has_bounds` they are 0, as a bound that is exported must come from rows alone."""
        self._functions, self._budget = functions, budget
        self.encodings = [checked(function, primes.irredundant(function, budget)) for function in functions]
        self.bounds = [int(has_bounds and bool(clauses)) for clauses in self.encodings]
        self._samplings: dict[int, Sampling] = {}

    @property
    def is_proved(self) -> bool:
        """Whether every part has met its bound."""
        return list(map(len, self.encodings)) == self.bounds

    def incumbent(self) -> Incumbent:
        """Of all the parts together."""
        clauses: list[Clause] = [clause for encoding in self.encodings for clause in encoding]
        return Incumbent(sorted(clauses, key=reading_order), sum(self.bounds))

    def before_listing(self) -> Iterator[Incumbent | None]:
        """A bound for each large part, and a search for each that has many primes."""
        slow = []
        for part, function in enumerate(self._functions):
            variables, clauses = len(function.variables), len(self.encodings[part])
            if variables >= _LARGE_VARIABLES and clauses >= _LARGE_CLAUSES:
                yield self._taken(part)
            if variables > explicit_hitting_set.MOST_VARIABLES and clauses > 1 and not function.is_unate:
                count = count_primes(function, _MANY_PRIMES)
                if count is None or count > _MANY_PRIMES:
                    slow.append(part)
        yield from self._rounds(slow, _FIRST_PATIENCE)

    def without_listing(self) -> Iterator[Incumbent | None]:
        """A longer search."""
        worth = [
            part
            for part, function in enumerate(self._functions)
            if len(function.variables) > _FEW_VARIABLES and len(self.encodings[part]) > 1
        ]
        yield from self._rounds(worth, _LAST_PATIENCE)
        if not self.is_proved:
            yield self.incumbent()._replace(notes=(_SAMPLED,))

    def _sampling(self, part: int) -> "Sampling":
        if part not in self._samplings:
            from optic.synthesis.minimization.sampling.rounds import Sampling

            self._samplings[part] = Sampling(self._functions[part], self.encodings[part], self._budget)
        return self._samplings[part]

    def _rounds(self, parts: Sequence[int], patience: int) -> Iterator[Incumbent | None]:
        while parts:
            self._budget.phase(SEARCHING)
            for part in parts:
                self._sampling(part).improve()
                yield self._taken(part)
            parts = [part for part in parts if self._sampling(part).is_promising(patience)]

    def _taken(self, part: int) -> Incumbent | None:
        sampling = self._sampling(part)
        if sampling.clauses is self.encodings[part] and sampling.bound == self.bounds[part]:
            return None
        self.encodings[part], self.bounds[part] = sampling.clauses, sampling.bound
        return self.incumbent()
