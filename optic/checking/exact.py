"""The exact methods, which start from the BDD of the CNF.

The exact quality (qp, qc) comes from the set of all stuck valuations. Where that set is out of reach, the
prime implicates may still decide `pc` and `urc`, which is far cheaper.
"""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, negated, proper, variables_of
from optic.base.gates import Circuit
from optic.base.progress import BUILDING, FINDING_PRIMES
from optic.base.quality import Quality
from optic.checking import findings, witnesses
from optic.checking.records import GradeRecord, GradingRequest, Share, Strength, Witness
from optic.logic import components
from optic.logic.bdd import Function
from optic.logic.building import build
from optic.logic.clause_list import ClauseList
from optic.logic.primes import primes
from optic.logic.probes import Probes
from optic.logic.propagation import propagate
from optic.logic.set_protocol import Set
from optic.logic.triviality import remarks
from optic.logic.valuations.bdds import BddValuations
from optic.logic.valuations.choice import valuations
from optic.logic.valuations.sets import Valuations
from optic.logic.valuations.tables import TableValuations

_MOST_PRIMES = 200_000
"""The most primes to probe. More would take minutes, which are better spent on the valuation sets."""
_TABLE_BITS = 3_000_000_000
"""The most bits in the tables of all literals together, when propagating through auxiliary variables."""


class Grader:
    """Builds the BDD of a CNF. Each public method returns the request's grade with its own findings added."""

    def __init__(self, request: GradingRequest, budget: Budget) -> None:
        budget.phase(BUILDING)
        self._request, self._budget = request, budget
        self._clauses = proper(request.cnf.clauses)
        used = variables_of(self._clauses)
        self._auxiliaries = used.difference(request.cnf.visible)
        constraint = request.circuit
        circuit = Circuit.holding(constraint.gates) if constraint else Circuit()
        root = circuit.exists(map(circuit.variable, sorted(self._auxiliaries)), circuit.cnf(self._clauses))
        roots = [root, constraint.required, constraint.allowed] if constraint else [root]
        diagrams, nodes = build(
            circuit.gates, [components.grouped(circuit.gates, wire) for wire in roots], budget, request.names
        )
        diagrams.declare(sorted(used))
        self.function = Function.exact(diagrams, nodes[0])
        self._constraint = Function(diagrams, *nodes[1:]) if constraint else None
        self._variables = [v for v in diagrams.order if v in used and v not in self._auxiliaries]
        self._known = findings.noted(request.known, *remarks([self.function], "the CNF"))

    def compared(self) -> GradeRecord:
        """Decide whether the CNF has the constraint's models."""
        assert self._constraint
        return _compared(self._known, self.function, self._constraint, self._request.names)

    def probed(self) -> GradeRecord:
        """Decide `pc` and `urc` by probing the primes that are not among the clauses.

        A probe makes all literals of a prime false (for `urc`) or all but one (for `pc`), and propagates. A
        smallest stuck valuation is the fixpoint of some probe.
        """
        self._budget.phase(FINDING_PRIMES)
        present, every = set(self._clauses), [*self._variables, *sorted(self._auxiliaries)]
        missing = [p for p in primes(self.function, self._budget, _MOST_PRIMES) if p not in present]
        self._budget.phase("propagating")
        listed = ClauseList(missing, self._clauses, every)
        probes, chosen = Probes(listed, self._budget), list(listed.other_positions)

        def smallest(pc: bool) -> list[Witness]:
            found = None
            for length, alike in groupby(range(len(missing)), key=lambda position: len(missing[position])):
                if found is not None and len(found) < length:
                    break  # Longer primes give longer probes.
                for _, fixpoint in chain.from_iterable(probes.batches(chosen, list(alike), pc)):
                    valuation = tuple(
                        literal for literal in fixpoint if abs(literal) not in self._auxiliaries
                    )
                    found = valuation if found is None or len(valuation) < len(found) else found
            return [] if found is None else [witnesses.stuck(self.function, found, self._request.names)]

        satisfiable = self.function.satisfiable
        unpropagated = smallest(pc=True) if satisfiable else []
        unrefuted = smallest(pc=False) if unpropagated or not satisfiable else []
        qp = 1 + max((len(witness.implied) for witness in unpropagated), default=0)
        qc = min((len(self._variables) - len(w.valuation) - 1 for w in unrefuted), default=math.inf)
        grade = findings.refuted(self._known, Quality(qp, qc))
        at_least = Quality(math.inf if unpropagated else 1, -1 if unrefuted else math.inf)
        grade, demand = findings.proved(grade, at_least, "its prime implicates"), self._request.demand
        violations = (unpropagated if qp > demand.qp else []) + (unrefuted if qc < demand.qc else [])
        return findings.witnessed(grade, violations)

    def extra_model(self, variables: Sequence[int]) -> Valuation | None:
        """Return a model of the CNF over `variables` that the constraint lacks, if there is one."""
        assert self._constraint
        diagrams, extra = self.function.diagrams, self.function.required & ~self._constraint.allowed
        return None if extra == diagrams.false else diagrams.point(extra, variables)

    def valuation_sets(self) -> Valuations[Any]:
        """Return the sets of partial valuations of the CNF's visible variables."""
        self._budget.phase("finding stuck valuations")
        tables_fit = 3 ** len(self._variables) * 2 * len(self._auxiliaries) <= _TABLE_BITS
        return (valuations if tables_fit else BddValuations)(self.function, self._variables, self._budget)

    def stuck(self, sets: Valuations[Set], clauses: Sequence[Clause], within: Set) -> Set:
        """Return the members of `within` from which `clauses` derive no conflict and no visible literal."""
        if not self._auxiliaries:
            return sets.stuck(clauses, within)
        goals = {sign * v: sets.free(v) for v in self._variables for sign in (1, -1)}
        return propagate(clauses, self._assigned(sets), within, self._budget, goals)

    def measured(self) -> GradeRecord:
        """Measure the exact quality, from the set of all stuck valuations."""
        sets = self.valuation_sets()
        stuck = self.stuck(sets, self._clauses, sets.everything)
        quality, found, demand = sets.measure(stuck), [], self._request.demand
        for violations in (
            stuck & sets.demanding_propagation(demand.qp),
            stuck & sets.demanding_conflict(demand.qc),
        ):
            if violations != sets.nothing:
                (smallest,) = sets.sample(
                    sets.unassigned.extreme(violations, most=True)[1], 1, random.Random(0)
                )
                found.append(witnesses.stuck(self.function, smallest, self._request.names))
        grade = findings.proved(findings.refuted(self._known, quality), quality, findings.EXHAUSTION)
        return findings.witnessed(grade, found)

    def counted(self) -> GradeRecord:
        """Count the implied literals and conflicts that propagation finds, over all visible valuations."""
        self._budget.phase("counting valuations")
        sets = TableValuations(self.function, self._variables, self._budget)
        true, unsatisfiable = self._assigned(sets), sets.everything & ~sets.satisfiable
        no_conflict = propagate(self._clauses, true, sets.everything, self._budget)
        derived = ((true[v] | true[-v]) & sets.forced(v) for v in self._variables)
        implied = _share(
            sum(map(int.bit_count, derived)), sum(sets.forced(v).bit_count() for v in self._variables)
        )
        conflicts = _share((unsatisfiable & ~no_conflict).bit_count(), unsatisfiable.bit_count())
        return replace(self._known, strength=Strength(implied=implied, conflicts=conflicts, exact=True))

    def _assigned(self, sets: Valuations[Set]) -> dict[int, Set]:
        """Return for each literal the valuations under which it is true before any propagation."""
        true = {sign * variable: sets.nothing for variable in self._auxiliaries for sign in (1, -1)}
        return true | {sign * v: sets.holding(sign * v) for v in self._variables for sign in (1, -1)}


def compared_by_propagation(request: GradingRequest, budget: Budget) -> GradeRecord:
    """Compare a `urc` CNF with the constraint, without quantifying its auxiliary variables.

    Propagation finds every conflict, so the models are the full visible valuations that propagate none.
    """
    budget.phase("propagating all valuations")
    assert request.circuit and request.known.unit_refutation_complete
    constraint = components.whole(request.circuit, budget, request.names)
    diagrams, clauses = constraint.diagrams, proper(request.cnf.clauses)
    diagrams.declare(request.cnf.visible)
    true = {sign * variable: diagrams.false for variable in variables_of(clauses) for sign in (1, -1)}
    true |= {sign * v: diagrams.literal(sign * v) for v in request.cnf.visible for sign in (1, -1)}
    models = Function.exact(diagrams, propagate(clauses, true, diagrams.true, budget))
    return _compared(request.known, models, constraint, request.names)


def _compared(
    known: GradeRecord, cnf: Function, constraint: Function, names: Mapping[int, str]
) -> GradeRecord:
    diagrams, shown, found = cnf.diagrams, sorted({*constraint.variables, *cnf.variables}), []
    extra, lost = cnf.required & ~constraint.allowed, constraint.required & ~cnf.required
    if extra != diagrams.false:
        model = diagrams.point(extra, shown)
        found.append(witnesses.extra_model(model, constraint.prime_within(negated(model)), names))
    if lost != diagrams.false:
        found.append(witnesses.lost_model(diagrams.point(lost, shown), names))
    grade = findings.compared(known, extra != diagrams.false, lost != diagrams.false)
    return findings.noted(findings.witnessed(grade, found), *remarks([constraint], "the constraint"))


def _share(found: int, total: int) -> Share:
    value = found / total if total else 1.0
    return Share(found=found, total=total, low=value, high=value)
