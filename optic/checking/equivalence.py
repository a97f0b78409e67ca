"""Compares a CNF with a constraint by SAT, where their BDDs are out of reach.

Whether one side has a model that the other lacks is a plain SAT question, unless the other side has auxiliary
variables. Then the model must fail for *all* their values, which is decided by counterexample-guided
refinement. A **guess** gives each auxiliary variable as a formula of the visible ones. If no model fails
under every guess so far, the other side lacks none. If some model does, it is tested, and either is a
counterexample or gives a further guess.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import negated, proper, variables_of
from optic.base.errors import LimitError
from optic.base.gates import FALSE, TRUE, Circuit, Wire, cone, conjuncts, signed
from optic.base.sat import STRONG
from optic.checking import findings, sweeping, witnesses
from optic.checking.miter import Miter
from optic.checking.records import GradeRecord, GradingRequest
from optic.encoders import adders
from optic.logic import skolem

_FIRST_CONFLICTS = 2000
"""The conflict limit for each direction in the first round, before any sweeping. It doubles each round."""
_CONFLICTS_PER_GUESS = 100
"""A round may make one further guess for this many conflicts of its limit."""
_CLAUSE_CONFLICTS, _CLAUSE_CALLS = 300, 200
"""The limits on conflicts and solver calls for shortening the clause that excludes an extra model."""


class _Side(NamedTuple):
    """One side of the comparison: the wire `body`, with the wires `auxiliaries` existentially quantified."""

    body: Wire
    auxiliaries: Sequence[Wire]


def grades(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Search for an extra model and for a lost model. Yield the grade whenever either question is decided."""
    budget.phase("comparing the models by SAT")
    constraint, grade, visible_variables = request.circuit, request.known, sorted(request.cnf.visible)
    assert constraint
    circuit, clauses = Circuit.holding(constraint.gates), proper(request.cnf.clauses)
    used, in_constraint = (
        variables_of(clauses),
        (inputs[0] for operator, inputs in constraint.gates if operator == "var"),
    )
    fresh = map(circuit.variable, count(max([0, *visible_variables, *used, *in_constraint]) + 1))
    visible = {variable: circuit.variable(variable) for variable in visible_variables}
    auxiliaries = {variable: next(fresh) for variable in sorted(used.difference(visible_variables))}
    wires = visible | auxiliaries
    body = circuit.all(circuit.any(signed(wires, literal) for literal in clause) for clause in clauses)
    cnf = _Side(body, list(auxiliaries.values()))
    roots = (adders.without_sums(circuit, root) for root in (constraint.allowed, constraint.required))
    allowed, required = (_unquantified(circuit, root, fresh) for root in roots)
    extra, lost = (
        _ModelSearch(circuit, *pair, visible, budget) for pair in ((cnf, allowed), (required, cnf))
    )
    for turn in count():
        if turn == 1:
            lost.guess(extra.sweep())
            if required.auxiliaries:
                lost.sweep()
        if grade.extra_model is None and (found := extra.run(_FIRST_CONFLICTS << turn)) is not None:
            new_witnesses = (
                [witnesses.extra_model(extra.model, extra.clause(), request.names)] if found else []
            )
            yield (grade := findings.witnessed(findings.compared(grade, found, None), new_witnesses))
        if grade.lost_model is None and (found := lost.run(_FIRST_CONFLICTS << turn)) is not None:
            new_witnesses = [witnesses.lost_model(lost.model, request.names)] if found else []
            yield (grade := findings.witnessed(findings.compared(grade, None, found), new_witnesses))
        if grade.equivalent is not None:
            return


def _unquantified(circuit: Circuit, root: Wire, fresh: Iterator[Wire]) -> _Side:
    """Return `root` as a side, with its outermost quantified variables renamed to fresh auxiliary ones."""
    waiting, plain, auxiliaries = [root], [], list[Wire]()
    while waiting:
        for wire in conjuncts(circuit.gates, waiting.pop()):
            operator, inputs = circuit.gates[abs(wire)]
            if wire > 0 and operator == "exists":
                renamed = {variable: next(fresh) for variable in inputs[1:]}
                auxiliaries += renamed.values()
                waiting.append(circuit.copy(circuit.gates, inputs[0], renamed))
            else:
                plain.append(wire)
    if any(circuit.gates[index][0] == "exists" for index in cone(circuit.gates, plain)):
        raise LimitError("a '$' inside the constraint's formula needs BDDs")
    return _Side(circuit.all(plain), auxiliaries)


class _ModelSearch:
    """A search for a model of the side `having` that the side `lacking` does not have."""

    def __init__(
        self, circuit: Circuit, having: _Side, lacking: _Side, visible: Mapping[int, Wire], budget: Budget
    ) -> None:
        self._circuit, self._having, self._lacking = circuit, having, lacking
        self._visible, self._budget = visible, budget
        self._miter = Miter(circuit, having.body, budget, STRONG)
        self._tester = Miter(circuit, lacking.body, budget, STRONG)
        self._first_guess = self.guess({})
        self.model: list[int] = []
        """The counterexample, once there is one."""

    def guess(self, given: Mapping[Wire, Wire]) -> Wire:
        """Require that `lacking` fails under a further guess, and return its body under that guess.

        The auxiliary variables that are not in `given` follow their definitions in the clauses, or else are
        false.
        """
        circuit, (body, auxiliaries) = self._circuit, self._lacking
        values = {wire: given.get(wire, FALSE) for wire in auxiliaries}
        unknown = {circuit.gates[wire][1][0] for wire in auxiliaries if wire not in given}
        if unknown:
            clauses = skolem.clauses_among(circuit.gates, conjuncts(circuit.gates, body))
            formulas = skolem.formulas(circuit, skolem.definitions(clauses, unknown)[0])
            body = circuit.copy(circuit.gates, body, {circuit.variable(v): w for v, w in formulas.items()})
        body = circuit.copy(circuit.gates, body, values) if auxiliaries else body
        self._miter.require(-body)
        return body

    def sweep(self) -> dict[Wire, Wire]:
        """Learn which gates of `lacking` equal variables of `having`. Return a gate for each variable."""
        circuit = self._circuit
        clauses = skolem.clauses_among(circuit.gates, conjuncts(circuit.gates, self._having.body))
        over_wires = [tuple(map(circuit.literal, clause)) for clause in clauses]
        equal = sweeping.equalities(circuit, over_wires, self._first_guess, self._budget)
        self._miter.define(gate for _, gate in equal)
        self._miter.add(clause for a, b in equal for clause in ((a, -b), (-a, b)))
        return dict(reversed(equal))

    def run(self, conflicts: int) -> bool | None:
        """Return whether there is such a model, or None if the limit of `conflicts` does not suffice."""
        for _ in range(conflicts // _CONFLICTS_PER_GUESS):
            found = self._miter.solve((), conflicts)
            if not found:
                return found
            values = self._miter.values(self._visible.values())
            has_it_too = self._tester.solve(values, conflicts)
            if has_it_too is None:
                return None
            if not has_it_too:
                self.model = [v if wire > 0 else -v for v, wire in zip(self._visible, values, strict=True)]
                return True
            self.guess(
                {abs(x): TRUE if x > 0 else FALSE for x in self._tester.values(self._lacking.auxiliaries)}
            )
        return None

    def clause(self) -> tuple[int, ...]:
        """Return a clause that `lacking` implies and that excludes the counterexample."""
        literals = {signed(self._visible, literal): literal for literal in self.model}
        core = self._tester.shrunk(list(literals), [()], _CLAUSE_CONFLICTS, _CLAUSE_CALLS)
        return negated(map(literals.__getitem__, core))
