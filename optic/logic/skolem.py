"""Recovers the circuit behind a CNF, by finding Skolem functions for its auxiliary variables.

A Skolem function is a formula for a variable that satisfies the clauses whenever any value of it does. A
variable is defined from those before it in one of two ways. Its clauses over those variables may always force
it, as a gate's do. Or they may be all the clauses that contain one of its literals, as in a one-sided
counter. It then does no harm to make that literal true only where they force it.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from optic.base.clauses import Clause, negated
from optic.base.gates import Circuit, Gate, Wire, conjuncts, signed

_MOST_SPLITS = 200
"""The most case splits in showing that a variable is always forced. It is enough for a gate of seven inputs.
"""


class GateClauses(NamedTuple):
    """A definition: `literal` is true exactly when one of `rests`, its clauses without it, is false."""

    literal: int
    rests: Sequence[Clause]


def definitions(
    clauses: Sequence[Clause], auxiliaries: Collection[int]
) -> tuple[list[GateClauses], list[Clause]]:
    """Return the definitions found for auxiliary variables, and the clauses that they do not account for.

    Each definition comes after those that it uses.
    """
    unknown = [{abs(x) for x in clause if abs(x) in auxiliaries} for clause in clauses]
    uses = Counter(x for clause in clauses for x in clause)
    occurring: dict[int, list[int]] = {variable: [] for variable in auxiliaries}
    ready: dict[int, dict[int, Clause]] = {
        sign * variable: {} for variable in auxiliaries for sign in (1, -1)
    }
    waiting, found, satisfied = deque(sorted(auxiliaries)), list[GateClauses](), set[int]()

    def offer(position: int) -> None:
        if len(unknown[position]) == 1:
            (variable,) = unknown[position]
            literal = variable if variable in clauses[position] else -variable
            ready[literal][position] = tuple(x for x in clauses[position] if x != literal)
            waiting.append(variable)

    for position, variables in enumerate(unknown):
        for variable in variables:
            occurring[variable].append(position)
        offer(position)
    while waiting:
        variable = waiting.popleft()
        literals = [x for x in (variable, -variable) if len(ready[x]) == uses[x]]
        if variable not in occurring or not (
            literals or _are_contradictory([*ready[variable].values(), *ready[-variable].values()])
        ):
            continue
        literal = literals[0] if literals else variable
        rests = list(ready[literal].values())
        found.append(GateClauses(literal, rests))
        satisfied.update(ready[literal])
        satisfied.update(
            position
            for position, other in ready[-literal].items()
            if all(not set(rest).isdisjoint(negated(other)) for rest in rests)
        )
        for position in occurring.pop(variable):
            unknown[position].remove(variable)
            offer(position)
    return found, [clause for position, clause in enumerate(clauses) if position not in satisfied]


def _are_contradictory(clauses: list[Clause]) -> bool:
    """Whether a few case splits show that `clauses` are unsatisfiable."""
    waiting = [clauses]
    for _ in range(_MOST_SPLITS):
        clauses = waiting.pop()
        if sum(0.5 ** len(clause) for clause in clauses) < 1:
            return False
        if shortest := min(clauses, key=len):
            for true in (shortest[0], -shortest[0]):
                waiting.append([tuple(x for x in c if x != -true) for c in clauses if true not in c])
        if not waiting:
            return True
    return False


def formulas(circuit: Circuit, found: Iterable[GateClauses]) -> dict[int, Wire]:
    """The wire of each defined variable."""
    wires: dict[int, Wire] = {}
    for literal, rests in found:
        forced = -circuit.all(_clause(circuit, rest, wires) for rest in rests)
        wires[abs(literal)] = forced if literal > 0 else -forced
    return wires


def _clause(circuit: Circuit, clause: Clause, wires: Mapping[int, Wire]) -> Wire:
    return circuit.any(signed(wires, x) if abs(x) in wires else circuit.literal(x) for x in clause)


def substituted(
    circuit: Circuit, clauses: Sequence[Clause], auxiliaries: Collection[int]
) -> tuple[Wire, set[int]]:
    """Return the wire of `clauses` with all definitions substituted, and the auxiliaries that have none."""
    found, others = definitions(clauses, auxiliaries)
    wires = formulas(circuit, found)
    return circuit.all(_clause(circuit, clause, wires) for clause in others), set(auxiliaries).difference(
        wires
    )


def as_circuit(
    gates: Sequence[Gate], roots: Sequence[Sequence[Wire]]
) -> tuple[Sequence[Gate], Sequence[Sequence[Wire]]] | None:
    """Return equivalent gates and roots, in which each quantified CNF is replaced by its circuit.

    Return None if there is no such CNF, or if one has an auxiliary variable without a definition.
    """
    cnfs = {w: cnf for wires in roots for w in wires if w > 0 and (cnf := _quantified_cnf(gates, w))}
    if not cnfs:
        return None
    circuit, replaced = Circuit.holding(gates), {}
    for wire, (clauses, auxiliaries) in cnfs.items():
        body, left = substituted(circuit, clauses, auxiliaries)
        if left:
            return None
        replaced[wire] = conjuncts(circuit.gates, body)
    return circuit.gates, [[new for wire in wires for new in replaced.get(wire, [wire])] for wires in roots]


def _quantified_cnf(gates: Sequence[Gate], index: int) -> tuple[list[Clause], set[int]] | None:
    operator, inputs = gates[index]
    if operator != "exists":
        return None
    clauses = clauses_among(gates, wires := conjuncts(gates, inputs[0]))
    return (clauses, {gates[wire][1][0] for wire in inputs[1:]}) if len(clauses) == len(wires) else None


def clauses_among(gates: Sequence[Gate], wires: Iterable[Wire]) -> list[Clause]:
    """Return the clause of each of `wires` that is a disjunction of literals of distinct variables."""
    clauses = []
    for wire in wires:
        falsifying = conjuncts(gates, -wire)
        if all(gates[abs(other)][0] == "var" for other in falsifying):
            clauses.append(tuple(gates[abs(x)][1][0] * (-1 if x > 0 else 1) for x in falsifying))
    return [clause for clause in clauses if len(set(map(abs, clause))) == len(clause)]
