"""SAT sweeping (Kuehlmann, 2004): finds the gates of a constraint that a CNF's variables equal, inputs first.

No solver compares two multipliers as wholes. If they are built alike, each equality is easy once the earlier
ones are known. Simulation on random models says which pairs to try.
"""

import random
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_, xor

from optic.base.budget import Budget
from optic.base.clauses import Clause, occurrences
from optic.base.gates import TRUE, Circuit, Gate, Wire, cone
from optic.base.sat import QUICK
from optic.base.trail import Trail
from optic.checking.miter import Miter

_SAMPLES = 96
"""The number of random models. With fewer, many pairs that seldom differ are tried in vain."""
_BIASES = (0.5, 0.5, 0.9, 0.2)
"""The chance of a true value, for each model in turn. Long carry chains need many ones."""
_CONFLICTS = 500
"""The conflict limit for proving one equality or finding one model."""
_MOST_CANDIDATES = 4
"""The most variables that are tried for one gate."""


def equalities(
    circuit: Circuit, cnf: Sequence[Clause], root: Wire, budget: Budget
) -> list[tuple[Wire, Wire]]:
    """Return pairs of a variable and a gate below `root` that are equal in every model of `cnf`.

    The literals of `cnf` are wires of `circuit`.
    """
    miter = Miter(circuit, TRUE, budget, QUICK)
    miter.add(cnf)
    variables = list(dict.fromkeys(abs(wire) for clause in cnf for wire in clause))
    models = _models(cnf, variables, miter, random.Random(budget.seed))
    every, values, by_signature = (
        (1 << len(models)) - 1,
        occurrences(models, variables),
        dict[int, list[Wire]](),
    )
    for wire, value in values.items():
        by_signature.setdefault(value, []).append(wire)
    found = []
    for index in cone(circuit.gates, [root]) if models else ():
        if index not in values:
            values[index] = _value(circuit.gates[index], values, every)
            values[-index] = every ^ values[index]
            candidates = by_signature.get(values[index], [])
            miter.define([index] if candidates else [])
            for wire in candidates[:_MOST_CANDIDATES]:
                differences = ([wire, -index], [-wire, index])
                if all(miter.solve(difference, _CONFLICTS) is False for difference in differences):
                    miter.add([(wire, -index), (-wire, index)])
                    found.append((wire, index) if wire > 0 else (-wire, -index))
    return found


def _models(cnf: Sequence[Clause], variables: list[int], miter: Miter, rng: random.Random) -> list[list[int]]:
    """Return random models of `cnf`.

    A circuit's clauses name its inputs first, so values that are chosen in that order seldom conflict.
    """
    trail, models = Trail(cnf), []
    for sample in range(_SAMPLES if trail.consistent else 0):
        trail.start()
        for variable in filter(trail.is_free, variables):
            literal = variable if rng.random() < _BIASES[sample % len(_BIASES)] else -variable
            if not trail.assume(literal):
                trail.assume(-literal)
        miter.prefer(trail.literals)
        if miter.solve(trail.literals, _CONFLICTS) or miter.solve((), _CONFLICTS):
            models.append(miter.values(variables))
    return models


def _value(gate: Gate, values: Mapping[Wire, int], every: int) -> int:
    """Return the bit set of the models in which `gate` is true. A variable that the CNF lacks is false."""
    operator, wires = gate
    inputs = [] if operator == "var" else [values[wire] for wire in wires]
    if operator in ("and", "true"):
        return reduce(and_, inputs, every)
    if operator in ("xor", "var"):
        return reduce(xor, inputs, 0)
    a, b, c = inputs
    return a & b | (~a & c if operator == "ite" else c & (a | b))
