"""Splits a constraint into independent components: conjuncts that share no variable.

Conjuncts that share no variable in the circuit never meet in one BDD. Each such group is then split further
by its meaning, so a truth table is decomposed as well as a spec is.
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
"""Up to this many groups, each gets a BDD manager to itself, and with it its own variable order."""
_SHARED_VARIABLES = 200
"""The most variables in a shared manager. Sifting and building a CNF go through all of them."""


def with_definitions(constraint: ConstraintCircuit) -> ConstraintCircuit:
    """Return the constraint over visible and auxiliary variables, where each auxiliary equals its formula."""
    if not constraint.auxiliaries:
        return constraint
    circuit = Circuit.holding(constraint.gates)
    defined = circuit.all(
        circuit.xor(circuit.variable(v), -wire) for v, wire in constraint.auxiliaries.items()
    )
    required, allowed = (circuit.all((wire, defined)) for wire in (constraint.required, constraint.allowed))
    return replace(constraint, gates=circuit.gates, required=required, allowed=allowed, auxiliaries={})


def whole(
    constraint: ConstraintCircuit,
    budget: Budget,
    names: Mapping[int, str] | None = None,
    narrow_nodes: int | None = None,
) -> Function:
    """Return the constraint as one function, without splitting it."""
    roots = [
        grouped(constraint.gates, root) for root in dict.fromkeys((constraint.required, constraint.allowed))
    ]
    diagrams, nodes = build(constraint.gates, roots, budget, names, narrow_nodes)
    return Function(diagrams, nodes[0], nodes[-1])


def independent_components(
    constraint: ConstraintCircuit, budget: Budget, names: Mapping[int, str] | None = None
) -> list[Function]:
    """Return the constraint's independent components, leaving out those that are always true.

    An unsatisfiable constraint, or one with don't-cares, is a single component.
    """
    if constraint.required != constraint.allowed:
        function = whole(constraint, budget, names)
        return [function] if function.has_dontcares else split(function)
    found = []
    for groups in _batches(constraint.gates, _independent_groups(constraint.gates, constraint.required)):
        diagrams, nodes = build(constraint.gates, groups, budget, names)
        if diagrams.false in nodes:
            return [Function.exact(diagrams, diagrams.false)]
        for node in nodes:
            found += split(Function.exact(diagrams, node))
    return found


def _batches(gates: Sequence[Gate], groups: list[list[Wire]]) -> Iterator[list[list[Wire]]]:
    """Yield batches of `groups` that are to share one BDD manager, since each manager takes megabytes."""
    if len(groups) <= _OWN_MANAGERS:
        yield from ([group] for group in groups)
        return
    batch: list[list[Wire]] = []
    filled = 0
    for group in groups:
        variables = sum(gates[index][0] == "var" for index in cone(gates, group))
        if batch and filled + variables > _SHARED_VARIABLES:
            yield batch
            batch, filled = [], 0
        batch.append(group)
        filled += variables
    yield batch


def grouped(gates: Sequence[Gate], root: Wire) -> list[Wire]:
    """Return the conjuncts of `root`, so arranged that independent ones are apart in a BDD's order."""
    return [wire for group in _independent_groups(gates, root) for wire in group]


def _independent_groups(gates: Sequence[Gate], root: Wire) -> list[list[Wire]]:
    groups = Groups()
    for index in cone(gates, wires := conjuncts(gates, root)):
        groups.join([index, *map(abs, inputs_of(gates[index]))])
    return groups.partition(wires)


def split(function: Function) -> list[Function]:
    """Return the finest decomposition of `function`, which has no don't-cares, into independent components.

    Each variable starts in a group of its own. While the projections on the groups admit a non-model, a prime
    that excludes it spans several groups. Those are merged, since no decomposition can separate the variables
    of a prime. A function with very many variables is returned whole.
    """
    diagrams, variables = function.diagrams, function.variables
    if not function.satisfiable or len(variables) > _MOST_VARIABLES_TO_SPLIT:
        return [function]
    groups = Groups()

    @cache
    def projection(*group: int) -> Node:
        return diagrams.exists(set(variables).difference(group), function.required)

    while len(partition := groups.partition(variables)) != 1:
        projections = [projection(*group) for group in partition]
        spurious = diagrams.all(projections) & ~function.required
        if spurious == diagrams.false:
            return [Function.exact(diagrams, node) for node in projections]
        groups.join(map(abs, function.prime_within(negated(diagrams.point(spurious, variables)))))
    return [function]
