"""The baseline of Ehlers' paper: shortest clauses first, until no non-model is left."""

from optic.budget import Budget
from optic.logic import primes
from optic.logic.bdd import Function
from optic.logic.clauses import Clause, negated


def greedy(function: Function, budget: Budget) -> list[Clause]:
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
