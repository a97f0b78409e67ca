"""Candidate auxiliaries that the constraint itself suggests: its gates, and the narrow cuts of its BDD."""

from collections.abc import Iterator
from itertools import combinations

from optic.base.budget import Budget
from optic.base.errors import LimitError
from optic.base.gates import Circuit, Wire, cone, conjuncts
from optic.base.parsed import ConstraintCircuit
from optic.logic.bdd import Function, Node
from optic.logic.building import build

_MOST_GATES = 120
"""The most candidates taken from the circuit. More would crowd out the good ones, which come first."""
_WIDEST_CUT = 4
"""The most sub-functions at a cut that gives candidates. Telling more apart takes several auxiliaries at
once, which no move adds."""


def gates(constraint: ConstraintCircuit, function: Function, budget: Budget) -> list[Node]:
    """Return the BDDs of candidates from the constraint's circuit.

    The spec's named formulas come first. Then come the existentially quantified variables of a reference
    circuit or, if there are none, all other gates.
    """
    circuit = Circuit.holding(constraint.gates)
    quantified = [
        wire
        for wire in conjuncts(constraint.gates, constraint.required)
        if constraint.gates[abs(wire)][0] == "exists"
    ]
    wires: list[Wire] = list(constraint.named)
    for wire in quantified:
        body, *bound = constraint.gates[abs(wire)][1]
        wires += [circuit.exists(bound, circuit.all((body, variable))) for variable in bound]
    if not quantified:
        wires += [
            index
            for index in cone(constraint.gates, [constraint.required])
            if constraint.gates[index][0] != "var"
        ]
    wires = list(dict.fromkeys(map(abs, wires)))[:_MOST_GATES]
    try:
        diagrams, nodes = build(circuit.gates, [[wire] for wire in wires], budget)
    except LimitError:  # A gate's BDD can be far larger than the constraint's.
        return []
    known = set(function.variables)
    return [function.diagrams.copy(diagrams, node) for node in nodes if diagrams.support(node) <= known]


def cuts(function: Function) -> Iterator[list[Node]]:
    """Yield, for each cut of the BDD with few sub-functions, functions that tell which of them is reached."""
    diagrams = function.diagrams
    reaching = {int(function.required): (function.required, diagrams.true)}
    for variable in function.variables[:-1]:
        below: dict[int, tuple[Node, Node]] = {}
        for node, paths in reaching.values():
            branches = [(node, paths)]
            if node != diagrams.true and diagrams.branches(node)[0] == variable:
                _, low, high = diagrams.branches(node)
                branches = [
                    (low, paths & diagrams.literal(-variable)),
                    (high, paths & diagrams.literal(variable)),
                ]
            for child, more in branches:
                if child != diagrams.false:
                    below[int(child)] = (child, more | below.get(int(child), (child, more))[1])
        reaching = below
        classes = [paths for _, paths in reaching.values()]
        if len(classes) == 2:
            yield classes[:1]
        elif 2 < len(classes) <= _WIDEST_CUT:
            yield classes + [a | b for a, b in combinations(classes[1:], 2) if len(classes) > 3]
