"""Measures a CNF's quality, in the worker process.

The exact pair comes from the set of all stuck valuations. Where that set may be out of reach, the
primes first decide `pc` and `urc`, which is far cheaper.
"""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from optic.checking import witnesses
from optic.logic import parts, sums
from optic.logic.bdd import Function
from optic.logic.building import build
from optic.logic.primes import primes
from optic.logic.probes import batches, stuck_probes
from optic.logic.propagation import propagate
from optic.logic.remarks import remarks
from optic.logic.sets import Set
from optic.model.clauses import proper, variables_of
from optic.model.errors import LimitError
from optic.model.gates import Circuit
from optic.model.quality import PC
from optic.model.records import GradeRecord, Witness
from optic.model.requests import GradingRequest
from optic.runtime.budget import Budget
from optic.valuations.bdds import BddValuations
from optic.valuations.choice import valuations, within_reach
from optic.valuations.sets import Valuations

_MOST_PRIMES = 200_000
"""Probing more would take minutes, which are better spent on the valuation sets."""
_TABLE_BITS = 3_000_000_000
"""Of the tables of all literals together, when propagating through hidden variables."""


def grades(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The comparison with the constraint, and then the same with the quality added."""
    budget.phase("building BDDs")
    grader = _Grader(request, budget)
    grade = grader.compared()
    yield grade
    if request.quick and not grade.hidden and not within_reach(grader.variables):
        with suppress(LimitError):
            yield grader.probed(grade)
    else:
        yield grader.measured(grade)


class _Grader:
    def __init__(self, request: GradingRequest, budget: Budget) -> None:
        self._request, self._budget = request, budget
        self._clauses = proper(request.cnf.clauses)
        used = variables_of(self._clauses)
        self._hidden = used.difference(request.cnf.visible)
        logic = request.logic and sums.with_sum_gates(request.logic)
        circuit = Circuit.holding(logic.gates) if logic else Circuit()
        root = circuit.exists(map(circuit.variable, sorted(self._hidden)), circuit.cnf(self._clauses))
        roots = [root, logic.required, logic.allowed] if logic else [root]
        diagrams, nodes = build(
            circuit.gates, [parts.grouped(circuit.gates, wire) for wire in roots], budget, request.names
        )
        diagrams.declare(sorted(used))
        self._function = Function.exact(diagrams, nodes[0])
        self._constraint = Function(diagrams, *nodes[1:]) if logic else None
        self.variables = [v for v in diagrams.order if v in used and v not in self._hidden]

    def compared(self) -> GradeRecord:
        """Whether the CNF has the constraint's models."""
        notes = remarks([self._function], "the CNF")
        if self._constraint is None:
            return GradeRecord(hidden=len(self._hidden), notes=notes)
        notes += remarks([self._constraint], "the constraint")
        shown = sorted({*self._constraint.variables, *self._function.variables})
        found = witnesses.mismatches(self._constraint, self._function, shown, self._request.names)
        return GradeRecord(
            equivalent=not found, witnesses=tuple(found), hidden=len(self._hidden), notes=notes
        )

    def probed(self, grade: GradeRecord) -> GradeRecord:
        """Decide `pc` and `urc`. A smallest stuck valuation is the fixpoint of some probe."""
        self._budget.phase("finding primes")
        present = set(self._clauses)
        missing = [p for p in primes(self._function, self._budget, _MOST_PRIMES) if p not in present]
        self._budget.phase("propagating")

        def smallest(pc: bool) -> list[Witness]:
            found = None
            for batch in batches(missing):
                if found is not None and len(found) < len(batch[0]):
                    break  # Longer primes give longer probes.
                for _, valuation in stuck_probes(self._clauses, batch, self.variables, pc, self._budget):
                    found = valuation if found is None or len(valuation) < len(found) else found
            return [] if found is None else [witnesses.stuck(self._function, found, self._request.names)]

        satisfiable = self._function.satisfiable
        unpropagated = smallest(pc=True) if satisfiable else []
        unrefuted = smallest(pc=False) if unpropagated or not satisfiable else []
        demand = self._request.demand
        found = []
        if demand.qp == 1:
            found += unpropagated
        if demand.qc == math.inf:
            found += unrefuted
        return replace(
            grade,
            qp=None if unpropagated else 1,
            qc=None if unrefuted else math.inf,
            propagation_complete=not unpropagated and not unrefuted,
            unit_refutation_complete=not unrefuted,
            witnesses=(*grade.witnesses, *found),
        )

    def measured(self, grade: GradeRecord) -> GradeRecord:
        """Add the exact pair, from the set of all stuck valuations."""
        self._budget.phase("finding stuck valuations")
        tables_fit = 3 ** len(self.variables) * 2 * len(self._hidden) <= _TABLE_BITS
        sets = (valuations if tables_fit else BddValuations)(self._function, self.variables, self._budget)
        stuck = (
            self._stuck_through_hidden(sets) if self._hidden else sets.stuck(self._clauses, sets.everything)
        )
        quality, found, demand = sets.measure(stuck), [], self._request.demand
        for owed in (stuck & sets.owing_propagation(demand.qp), stuck & sets.owing_conflict(demand.qc)):
            if owed != sets.nothing:
                (smallest,) = sets.sample(sets.unassigned.extreme(owed, most=True)[1], 1, random.Random(0))
                found.append(witnesses.stuck(self._function, smallest, self._request.names))
        return replace(
            grade,
            qp=int(quality.qp),
            qc=quality.qc,
            propagation_complete=quality == PC,
            unit_refutation_complete=quality.qc == math.inf,
            witnesses=(*grade.witnesses, *found),
        )

    def _stuck_through_hidden(self, sets: Valuations[Set]) -> Set:
        """The valuations from which propagation reaches neither a conflict nor a visible literal."""
        shown = [sign * variable for variable in self.variables for sign in (1, -1)]
        true = {sign * variable: sets.nothing for variable in self._hidden for sign in (1, -1)}
        true |= {literal: sets.holding(literal) for literal in shown}
        goals = {literal: sets.free(abs(literal)) for literal in shown}
        return propagate(self._clauses, true, sets.everything, self._budget, goals)
