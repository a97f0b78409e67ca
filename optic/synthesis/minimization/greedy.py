"""The baseline of Ehlers and Palau Romero, section 5: shortest clauses first, until no non-model is left."""

from optic.base.budget import Budget
from optic.base.clauses import Clause, negated
from optic.logic import primes
from optic.logic.bdd import Function


def greedy(function: Function, budget: Budget) -> list[Clause]:
    """Return each prime, shortest first, that excludes a non-model which the primes before it admit."""
    diagrams, clauses = function.diagrams, []
    admitted = ~function.allowed
    for prime in primes.primes(function, budget):
        if admitted == diagrams.false:
            break
        excluded = diagrams.cube(negated(prime))
        if admitted & excluded != diagrams.false:
            clauses.append(prime)
            admitted &= ~excluded
    return clauses
