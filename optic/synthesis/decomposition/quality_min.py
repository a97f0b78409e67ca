"""Encodings and lower bounds at quality `min` before the primes are listed, or without listing them.

The first encoding is an irredundant CNF read from the BDD. `minimization/sampling/` improves on it.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from optic.base.budget import Budget
from optic.base.clauses import Clause, reading_order
from optic.logic import primes
from optic.logic.bdd import Function
from optic.logic.prime_counting import count_primes
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization import explicit_hitting_set
from optic.synthesis.minimization.best import SEARCHING
from optic.synthesis.minimization.model_check import checked

if TYPE_CHECKING:
    from optic.synthesis.minimization.sampling.rounds import Sampling

_SAMPLED = "The primes were too many to list, so the search sampled them. Another seed may do better."
_LARGE_VARIABLES, _LARGE_CLAUSES = 14, 300
"""From this size on, listing the primes and hard clauses takes long enough for an earlier bound to matter."""
_MANY_PRIMES = 20_000
"""With more primes, and too many variables for a truth table,
sampling beats the implicit hitting set loop."""
_FEW_VARIABLES = 8
"""A component with at most this many variables is not sampled, since there may be thousands of them."""
_FIRST_PATIENCE, _LAST_PATIENCE = 10, 100
"""The rounds of sampling without a gain: before the primes are listed, and once they have proved too many."""


class MinEncodings:
    """For each independent component, a checked encoding at `min` that is made of primes,
    and a lower bound."""

    def __init__(self, functions: Sequence[Function], budget: Budget, has_bounds: bool) -> None:
        """Unless `has_bounds`, the bounds start at 0,
        as an exported bound must come from hard clauses alone."""
        self._functions, self._budget = functions, budget
        self.encodings = [checked(function, primes.irredundant(function, budget)) for function in functions]
        self.bounds = [int(has_bounds and bool(clauses)) for clauses in self.encodings]
        self._samplings: dict[int, Sampling] = {}

    @property
    def is_proved(self) -> bool:
        """Whether every component's encoding has met its lower bound."""
        return list(map(len, self.encodings)) == self.bounds

    def incumbent(self) -> Incumbent:
        """Return the encodings and the bounds of all components, joined into one incumbent."""
        clauses: list[Clause] = [clause for encoding in self.encodings for clause in encoding]
        return Incumbent(sorted(clauses, key=reading_order), sum(self.bounds))

    def first_bounds(self) -> Iterator[Incumbent | None]:
        """Find a lower bound for each large component."""
        for component, function in enumerate(self._functions):
            variables, clauses = len(function.variables), len(self.encodings[component])
            if variables >= _LARGE_VARIABLES and clauses >= _LARGE_CLAUSES:
                yield self._adopted(component)

    def before_listing(self) -> Iterator[Incumbent | None]:
        """Briefly sample each component that has many primes."""
        slow = []
        for component, function in enumerate(self._functions):
            variables, clauses = len(function.variables), len(self.encodings[component])
            if variables > explicit_hitting_set.MOST_VARIABLES and clauses > 1 and not function.is_unate:
                count = count_primes(function, _MANY_PRIMES)
                if count is None or count > _MANY_PRIMES:
                    slow.append(component)
        yield from self._rounds(slow, _FIRST_PATIENCE)

    def without_listing(self) -> Iterator[Incumbent | None]:
        """Sample for longer, once the primes have proved too many to list."""
        worth_sampling = [
            component
            for component, function in enumerate(self._functions)
            if len(function.variables) > _FEW_VARIABLES and len(self.encodings[component]) > 1
        ]
        yield from self._rounds(worth_sampling, _LAST_PATIENCE)
        if not self.is_proved:
            yield self.incumbent()._replace(notes=(_SAMPLED,))

    def _sampling(self, component: int) -> "Sampling":
        if component not in self._samplings:
            from optic.synthesis.minimization.sampling.rounds import Sampling

            self._samplings[component] = Sampling(
                self._functions[component], self.encodings[component], self._budget
            )
        return self._samplings[component]

    def _rounds(self, components: Sequence[int], patience: int) -> Iterator[Incumbent | None]:
        while components:
            self._budget.phase(SEARCHING)
            for component in components:
                self._sampling(component).improve()
                yield self._adopted(component)
            components = [
                component for component in components if self._sampling(component).is_promising(patience)
            ]

    def _adopted(self, component: int) -> Incumbent | None:
        """Adopt the result of sampling `component`.
        Return the new incumbent, or None if nothing has changed."""
        sampling = self._sampling(component)
        if sampling.clauses is self.encodings[component] and sampling.bound == self.bounds[component]:
            return None
        self.encodings[component], self.bounds[component] = sampling.clauses, sampling.bound
        return self.incumbent()
