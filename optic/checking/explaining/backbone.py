"""The literals that a CNF implies, which are its **backbone**, by a SAT solver.

The candidates are the literals of one model. The solver is asked for a model that falsifies some candidate,
and prefers to falsify them all. Each such model removes candidates, and when there is none the rest are
implied (Janota, Lynce and Marques-Silva, 2015).
"""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.base.clauses import negated
from optic.base.sat import STRONG, Oracle
from optic.checking.explaining.records import Backbone, BackboneRequest


def backbones(request: BackboneRequest, budget: Budget) -> Iterator[Backbone]:
    """Yield whether the clauses have a model. If they have, yield their backbone after that."""
    budget.phase("solving")
    oracle = Oracle(request.clauses, budget, STRONG)
    if not oracle.solve():
        yield Backbone(False, [])
        return
    yield Backbone(True, None)
    budget.phase("finding the implied literals")
    candidates = oracle.values(request.variables)
    while candidates:
        oracle.add([opposites := negated(candidates)])  # Each later clause is a subset, so this one may stay.
        oracle.prefer(opposites)
        if not oracle.solve():
            break
        candidates = list(filter(oracle.holds, candidates))
    yield Backbone(True, candidates)
