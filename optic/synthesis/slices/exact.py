"""Exact synthesis of a slice's gadget by the implicit hitting set loop, and definitions of its output."""

import math
import threading
from contextlib import closing

from optic.base.budget import Budget
from optic.base.clauses import Dnf, negated
from optic.base.quality import Quality
from optic.encoders.gadgets import Gadget
from optic.logic import primes
from optic.logic.bdd import Diagrams, Function
from optic.synthesis.cover.solver import Solver
from optic.synthesis.decomposition.components import ComponentSearches
from optic.synthesis.slices.tables import Slice

MOST_VARIABLES = 48
"""The most variables that a slice may have to be synthesized. Only order codes come near it."""


class Synthesizer:
    """Minimizes one slice after another, in one BDD manager."""

    def __init__(self, quality: Quality, budget: Budget) -> None:
        self._quality, self._budget = quality, budget.quiet()
        self._diagrams = Diagrams(range(1, MOST_VARIABLES + 1))
        # RC2 solves these small problems by itself, and loads in a fraction of the time that the others take.
        self._solver = Solver("rc2", threading.Semaphore(0))
        self.work = 0
        """The work done so far. Each prime counts as one, and each step of the search as two for each
        variable of its slice."""

    def gadget(self, table: Slice, most_primes: int, most_clauses: float, steps: int) -> Gadget | None:
        """Return the smallest gadget for `table` that is found within `steps` steps after the first one.

        Return None if the lower bound passes `most_clauses`. Raise `TooLarge` if the table has more than
        `most_primes` primes.
        """
        function = Function.exact(self._diagrams, ~self._diagrams.cnf(list(map(negated, table.models()))))
        with closing(
            ComponentSearches([function], table.given(), self._solver, self._budget, most_primes)
        ) as assembly:
            self.work += assembly.primes
            for _ in assembly.steps(self._quality, early=False):
                self.work += 2 * table.variables
                size, bound = assembly.interval(self._quality)
                if bound > most_clauses:
                    return None
                if size < math.inf and (steps := steps - 1) < 0:
                    break
            incumbent = assembly.incumbent(self._quality)
        return Gadget(incumbent.clauses, proved=incumbent.bound == len(incumbent.clauses))

    def definitions(self, table: Slice) -> list[Dnf]:
        """Return an irredundant DNF over the inputs for each output variable. Dead rows are don't-cares."""
        inputs, models, found = table.offsets[-2], table.models(), list[Dnf]()
        for variable in range(inputs + 1, table.variables + 1):
            true, false = (
                ~self._diagrams.cnf([negated(model[:inputs]) for model in models if literal in model])
                for literal in (variable, -variable)
            )
            clauses = primes.irredundant(Function(self._diagrams, false, ~true), self._budget)
            found.append((variable, list(map(negated, clauses))))
        return found
