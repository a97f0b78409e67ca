"""All models of a formula that has few, by a SAT solver.

A random CNF or a puzzle may have a handful of models, and so a tiny BDD, while every way to that BDD
leads through huge ones. Listing the models goes around them.
"""

import random
from collections.abc import Sequence

from pysat.solvers import Solver

from optic.encoders.tseitin import gate_clauses
from optic.logic import sums
from optic.model.clauses import Valuation
from optic.model.gates import Gate, Wire, cone, conjuncts
from optic.runtime.budget import Budget

_MOST_MODELS = 5000
"""With more, the BDD of the models is itself large, and has too many primes."""
_MOST_PROPAGATIONS = 10_000_000
"""Of the solver in all: a second or two, which is lost if the models turn out to be many."""
_GUESSED_VARIABLES = 24
"""Few models then match a random guess once in 3,000 times at most."""


def few_models(
    gates: Sequence[Gate], wires: Sequence[Wire], budget: Budget
) -> tuple[list[int], list[Valuation]] | None:
    """The free variables and the models of a conjunction, or None if they are many or hard to find."""
    bound: set[int] = set()
    if len(wires) == 1 and wires[0] > 0 and gates[wires[0]][0] == "exists":
        body, *quantified = gates[wires[0]][1]
        wires, bound = conjuncts(gates, body), set(quantified)
    indices = cone(gates, wires)
    if any(gates[index][0].startswith(("exists", sums.OPERATOR)) for index in indices):
        return None
    # The solver's variables count from 1 in the order of the gates, which keeps its models short.
    literal = {sign * index: sign * i for i, index in enumerate(indices, start=1) for sign in (1, -1)}
    free = {
        literal[index]: gates[index][1][0]
        for index in indices
        if gates[index][0] == "var" and index not in bound
    }
    with Solver(name="g3") as solver:
        for clause in [
            *([wire] for wire in wires),
            *(c for index in indices for c in gate_clauses(gates, index)),
        ]:
            solver.add_clause([literal[wire] for wire in clause])
        if _seems_to_have_many(solver, list(free)):
            return None
        models: list[Valuation] = []
        while len(models) <= _MOST_MODELS:
            budget.check()
            left = _MOST_PROPAGATIONS - solver.accum_stats()["propagations"]
            solver.prop_budget(max(left, 1))
            satisfiable = solver.solve_limited() if left > 0 else None
            if not satisfiable:
                return None if satisfiable is None else (list(free.values()), models)
            true = set(solver.get_model())
            models.append(tuple(variable if x in true else -variable for x, variable in free.items()))
            solver.add_clause([-x if x in true else x for x in free])
    return None


def _seems_to_have_many(solver: Solver, free: list[int]) -> bool:
    """Whether a model begins with some random values, which one of few models hardly ever does."""
    if len(free) < _GUESSED_VARIABLES:
        return False
    rng = random.Random(0)
    solver.prop_budget(_MOST_PROPAGATIONS // 10)
    return bool(solver.solve_limited([rng.choice((x, -x)) for x in free[:_GUESSED_VARIABLES]]))
