"""A propagation-complete encoding of a constraint whose primes are too many to list.

Take a valuation that implies exactly one literal, and does not once any variable is unassigned. Just
one prime fires under it, so every propagation-complete encoding holds that prime. These essential
primes come straight from the valuation sets, and their number is a lower bound. The smallest stuck
valuations are then mended until none is left.
"""

from optic.base.budget import Budget
from optic.base.clauses import Clause, negated, reading_order
from optic.base.quality import PC
from optic.logic.bdd import Function, Node
from optic.logic.valuations.bdds import BddValuations
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization.model_check import checked

_MOST_VARIABLES = 20
"""With more, even a regular constraint has too many essential primes to list."""
_NODES_PER_VARIABLE = 20
"""Of the BDD. A function with more has too little structure for its valuation sets to be small."""


def within_reach(function: Function) -> bool:
    """Whether the valuation sets are likely to be small."""
    size = len(function.variables)
    regular = len(function.required) <= _NODES_PER_VARIABLE * size
    return size <= _MOST_VARIABLES and regular and not function.has_dontcares


def essentials(function: Function, budget: Budget) -> Incumbent:
    """The function must be satisfiable."""
    budget.phase("finding the essential primes")
    sets = BddValuations(function, function.variables, budget)
    implying = {x: sets.implying(x) for variable in function.variables for x in (variable, -variable)}

    def implications(valuations: Node, literal: int) -> list[Clause]:
        return [tuple(sorted((*negated(v), literal), key=abs)) for v in sets.listed(valuations)]

    single = ~sets.owing_propagation(2)
    clauses = {c for x, those in implying.items() for c in implications(sets.minimal(those) & single, x)}
    bound, stuck = len(clauses), sets.stuck(sorted(clauses), sets.demanding(PC))
    while stuck != sets.nothing:
        # All that imply one literal are mended together, which keeps the BDDs regular.
        smallest = sets.unassigned.extreme(stuck & sets.satisfiable, most=True)[1]
        literal = next(x for x, those in implying.items() if smallest & those != sets.nothing)
        added = set(map(function.prime_within, implications(smallest & implying[literal], literal)))
        clauses |= added
        stuck = sets.stuck(sorted(added), stuck)
    return Incumbent(checked(function, sorted(clauses, key=reading_order)), bound)
