"""A propagation-complete encoding of a constraint whose primes are too many to list.

Take a valuation that implies exactly one literal, and stops implying it once any variable is unassigned. Just
one prime fires under it, so every propagation-complete encoding holds that prime. These essential
primes come straight from the valuation sets, and their number is a lower bound. The smallest stuck
valuations are then repaired, by adding primes that fire under them, until none is left.
"""

from optic.base.budget import Budget
from optic.base.clauses import Clause, negated, reading_order
from optic.base.quality import PC
from optic.logic.bdd import Function, Node
from optic.logic.valuations.bdds import BddValuations
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization.model_check import checked

_MOST_VARIABLES = 20
"""With more variables, even a regular constraint has too many essential primes to list."""
_NODES_PER_VARIABLE = 20
"""A function whose BDD has more nodes per variable has too little structure for small valuation sets."""


def within_reach(function: Function) -> bool:
    """Whether `essentials` suits `function`:
    it has no don't-cares, and its valuation sets are likely small."""
    size = len(function.variables)
    regular = len(function.required) <= _NODES_PER_VARIABLE * size
    return size <= _MOST_VARIABLES and regular and not function.has_dontcares


def essentials(function: Function, budget: Budget) -> Incumbent:
    """Return a `pc` encoding of a satisfiable function. The bound is the number of its essential primes."""
    budget.phase("finding the essential primes")
    sets = BddValuations(function, function.variables, budget)
    implying = {x: sets.implying(x) for variable in function.variables for x in (variable, -variable)}

    def implications(valuations: Node, literal: int) -> list[Clause]:
        return [tuple(sorted((*negated(v), literal), key=abs)) for v in sets.listed(valuations)]

    single = ~sets.demanding_propagation(2)
    clauses = {c for x, members in implying.items() for c in implications(sets.minimal(members) & single, x)}
    bound, stuck = len(clauses), sets.stuck(sorted(clauses), sets.demanding(PC))
    while stuck != sets.nothing:
        # All the valuations that imply the same literal are repaired together, which keeps the BDDs regular.
        smallest = sets.unassigned.extreme(stuck & sets.satisfiable, most=True)[1]
        literal = next(x for x, members in implying.items() if smallest & members != sets.nothing)
        added = set(map(function.prime_within, implications(smallest & implying[literal], literal)))
        clauses |= added
        stuck = sets.stuck(sorted(added), stuck)
    return Incumbent(checked(function, sorted(clauses, key=reading_order)), bound)
