"""The smallest clauses of a slice, by the lazy loop, and the shortest way to define its output."""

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
from optic.synthesis.decomposition.components import Assembly
from optic.synthesis.slices.tables import Slice

MOST_VARIABLES = 48
"""Of one slice. Only order codes come near it."""


class Synthesizer:
    """Works on one slice after another, in one BDD manager."""

    def __init__(self, quality: Quality, budget: Budget) -> None:
        self._quality, self._budget = quality, budget.quiet()
        self._diagrams = Diagrams(range(1, MOST_VARIABLES + 1))
        # RC2 closes these small problems by itself, and loads in a fraction of the time that the others take.
        self._solver = Solver("rc2", threading.Semaphore(0))
        self.work = 0
        """So far, in primes. A step of the search counts as two for each variable."""

    def gadget(self, table: Slice, most_primes: int, most_clauses: float, steps: int) -> Gadget | None:
        """The best that this many steps find, or None if it is known to need more than `most_clauses`.

        Raises `TooLarge` if the table has more than `most_primes`.
        """
        function = Function.exact(self._diagrams, ~self._diagrams.cnf(list(map(negated, table.models()))))
        with closing(
            Assembly([function], table.given(), self._solver, self._budget, most_primes)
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
        """Each variable of the output, from the inputs. Rows that are dead may go either way."""
        inputs, models, found = table.offsets[-2], table.models(), list[Dnf]()
        for variable in range(inputs + 1, table.variables + 1):
            true, false = (
                ~self._diagrams.cnf([negated(model[:inputs]) for model in models if literal in model])
                for literal in (variable, -variable)
            )
            clauses = primes.irredundant(Function(self._diagrams, false, ~true), self._budget)
            found.append((variable, list(map(negated, clauses))))
        return found
