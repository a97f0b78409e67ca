"""All models of a formula that has few, by a SAT solver.

A random CNF or a puzzle may have a handful of models, and so a tiny BDD, while every way to that BDD
leads through huge ones. Enumerating the models avoids those.
"""

import random
from collections.abc import Sequence

from optic.base.budget import Budget
from optic.base.clauses import Valuation, negated
from optic.base.gates import Gate, Wire, cone, conjuncts, signed
from optic.base.linear import Linear
from optic.base.sat import Oracle
from optic.encoders.tseitin import gate_clauses

_MOST_MODELS = 5000
"""The most models that are listed. With more, their BDD is itself large, and has too many primes."""
_MOST_PROPAGATIONS = 10_000_000
"""The solver's total propagations: a second or two, which is lost if there are many models."""
_GUESSED_VARIABLES = 24
"""The variables in a random guess. One of `_MOST_MODELS` models matches it at most once in 3,000 times."""


def few_models(
    gates: Sequence[Gate], wires: Sequence[Wire], budget: Budget
) -> tuple[list[int], list[Valuation]] | None:
    """Return the free variables and models of the conjunction of `wires`, or None if many or hard to find."""
    bound: set[int] = set()
    if len(wires) == 1 and wires[0] > 0 and gates[wires[0]][0] == "exists":
        body, *quantified = gates[wires[0]][1]
        wires, bound = conjuncts(gates, body), set(quantified)
    indices = cone(gates, wires)
    if any(gates[index][0] == "exists" or isinstance(gates[index][0], Linear) for index in indices):
        return None
    free = {index: gates[index][1][0] for index in indices if gates[index][0] == "var" and index not in bound}
    oracle = Oracle((), budget, "glucose3")
    oracle.declare(indices)
    oracle.add([wire] for wire in wires)
    oracle.add(clause for index in indices for clause in gate_clauses(*gates[index], index))
    if _seems_to_have_many(oracle, list(free)):
        return None
    models: list[Valuation] = []
    while len(models) <= _MOST_MODELS:
        satisfiable = oracle.solve_within(_MOST_PROPAGATIONS)
        if not satisfiable:
            return None if satisfiable is None else (list(free.values()), models)
        true = oracle.values(free)
        models.append(tuple(signed(free, wire) for wire in true))
        oracle.add([negated(true)])
    return None


def _seems_to_have_many(oracle: Oracle, free: list[int]) -> bool:
    """Whether some model extends a random partial valuation, which is very unlikely if the models are few."""
    if len(free) < _GUESSED_VARIABLES:
        return False
    rng = random.Random(0)
    guess = [rng.choice((x, -x)) for x in free[:_GUESSED_VARIABLES]]
    return bool(oracle.solve_within(_MOST_PROPAGATIONS // 10, guess))
