"""A constraint as a conjunction of parts that share no variable.

Conjuncts that share no variable in the text never meet in one BDD. Each group is then split further
by its meaning, so a truth table falls apart as well as a spec does.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from optic.base.budget import Budget
from optic.base.clauses import negated
from optic.base.gates import Circuit, Gate, Wire, cone, conjuncts, inputs_of
from optic.base.parsed import ConstraintCircuit
from optic.base.union_find import Groups
from optic.logic.bdd import Function, Node
from optic.logic.building import build

_MOST_VARIABLES_TO_SPLIT = 200
"""Splitting takes a projection for each group in each round, which is cubic in the variables."""
_OWN_MANAGERS = 8
"""Groups. Up to here each has a manager to itself, and with it its own variable order."""
_SHARED_VARIABLES = 200
"""In one shared manager. Sifting and building a CNF go through all of a manager's variables."""


def with_definitions(constraint: ConstraintCircuit) -> ConstraintCircuit:
    """The constraint over all variables: each auxiliary must equal its formula."""
    if not constraint.auxiliaries:
        return constraint
    circuit = Circuit.holding(constraint.gates)
    defined = circuit.all(
        circuit.xor(circuit.variable(v), -wire) for v, wire in constraint.auxiliaries.items()
    )
    required, allowed = (circuit.all((wire, defined)) for wire in (constraint.required, constraint.allowed))
    return replace(constraint, gates=circuit.gates, required=required, allowed=allowed, auxiliaries={})


def whole(
    circuit: ConstraintCircuit,
    budget: Budget,
    names: Mapping[int, str] | None = None,
    narrow_nodes: int | None = None,
) -> Function:
    """The constraint as one function."""
    roots = [grouped(circuit.gates, root) for root in dict.fromkeys((circuit.required, circuit.allowed))]
    diagrams, nodes = build(circuit.gates, roots, budget, names, narrow_nodes)
    return Function(diagrams, nodes[0], nodes[-1])


def parts(
    circuit: ConstraintCircuit, budget: Budget, names: Mapping[int, str] | None = None
) -> list[Function]:
    """Parts that are neither valid nor, unless there is just one, unsatisfiable."""
    if circuit.required != circuit.allowed:
        function = whole(circuit, budget, names)
        return [function] if function.has_dontcares else split(function)
    found = []
    for groups in _sharing(circuit.gates, _independent(circuit.gates, circuit.required)):
        diagrams, nodes = build(circuit.gates, groups, budget, names)
        if diagrams.false in nodes:
            return [Function.exact(diagrams, diagrams.false)]
        for node in nodes:
            found += split(Function.exact(diagrams, node))
    return found


def _sharing(gates: Sequence[Gate], groups: list[list[Wire]]) -> Iterator[list[list[Wire]]]:
    """Runs of groups that share one BDD manager, since each manager takes megabytes."""
    if len(groups) <= _OWN_MANAGERS:
        yield from ([group] for group in groups)
        return
    run: list[list[Wire]] = []
    filled = 0
    for group in groups:
        variables = sum(gates[index][0] == "var" for index in cone(gates, group))
        if run and filled + variables > _SHARED_VARIABLES:
            yield run
            run, filled = [], 0
        run.append(group)
        filled += variables
    yield run


def grouped(gates: Sequence[Gate], root: Wire) -> list[Wire]:
    """The conjuncts, arranged so that independent ones get separate stretches of a BDD's order."""
    return [wire for group in _independent(gates, root) for wire in group]


def _independent(gates: Sequence[Gate], root: Wire) -> list[list[Wire]]:
    groups = Groups()
    for index in cone(gates, wires := conjuncts(gates, root)):
        groups.join([index, *map(abs, inputs_of(gates[index]))])
    return groups.partition(wires)


def split(function: Function) -> list[Function]:
    """The finest split of a function without don't-cares.

    While the projections on the present groups admit a non-model, a prime that excludes it spans
    several groups, and no split can part the variables of a prime.
    """
    diagrams, variables = function.diagrams, function.variables
    if not function.satisfiable or len(variables) > _MOST_VARIABLES_TO_SPLIT:
        return [function]
    groups = Groups()

    @cache
    def shadow(*group: int) -> Node:
        return diagrams.exists(set(variables).difference(group), function.required)

    while len(partition := groups.partition(variables)) != 1:
        shadows = [shadow(*group) for group in partition]
        spurious = diagrams.all(shadows) & ~function.required
        if spurious == diagrams.false:
            return [Function.exact(diagrams, node) for node in shadows]
        groups.join(map(abs, function.prime_within(negated(diagrams.point(spurious, variables)))))
    return [function]
