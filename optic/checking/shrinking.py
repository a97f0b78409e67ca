"""Turns counterexamples, however they were found, into bounds on the grade and into short witnesses.

Unit propagation is monotone. So a subset of a valuation misses any literal or conflict that the whole misses,
as long as the subset still implies it. A SAT solver's unsatisfiable cores give such a subset.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from optic.base.budget import Budget
from optic.base.clauses import proper, variables_of
from optic.base.messages import Result
from optic.base.parsed import has_no_model
from optic.base.quality import Quality
from optic.base.sat import Oracle
from optic.base.trail import Trail
from optic.checking import findings, witnesses
from optic.checking.records import GradingRequest, Witness

CONFLICTS = 300
"""The conflict limit of one solver call. Few calls that need more are answered within a second."""
_EFFORT = 20_000
"""The limit on clauses times counterexamples of one kind that are analysed: about a tenth of a second."""
_MOST_COUNTEREXAMPLES = 20
"""The most counterexamples of one kind that are analysed. More seldom shorten a witness or lower a grade."""
_CALLS, _CLAUSES_CALLED = 200, 10_000_000
"""The limits on solver calls for one counterexample, and on calls times clauses (a few seconds' work)."""


class Evidence:
    """Analyses the counterexamples of one CNF. `grade` is what is known so far."""

    def __init__(self, request: GradingRequest, budget: Budget) -> None:
        self._request, self._budget, self.grade = request, budget, request.known
        self.clauses = proper(request.cnf.clauses)
        self.variables = variables_of(self.clauses)
        self.visible = [variable for variable in request.cnf.visible if variable in self.variables]
        self._visible_set = set(self.visible)
        self.trail = Trail(self.clauses)
        self._calls = min(_CALLS, _CLAUSES_CALLED // (1 + len(self.clauses)))
        self._most_analyses = max(1, min(_MOST_COUNTEREXAMPLES, _EFFORT // (1 + len(self.clauses))))
        self._analyses = Counter[str]()
        if not self.trail.consistent:
            self.grade = findings.noted(self.grade, has_no_model("the CNF"))

    @cached_property
    def oracle(self) -> Oracle:
        """A solver for the clauses."""
        return Oracle(self.clauses, self._budget)

    def _stuck(self, assumed: Sequence[int]) -> list[int]:
        """Return the visible literals of the fixpoint of `assumed`, the latest first.

        In that order, an unsatisfiable core tends to stay near the place where propagation fails.
        """
        findings.require(self.trail.start(assumed), "a shortfall propagates a conflict")
        return [literal for literal in reversed(self.trail.literals) if abs(literal) in self._visible_set]

    def _has(self, kind: str) -> bool:
        return any(witness.kind == kind for witness in self.grade.witnesses)

    def _is_worth(self, work: str) -> bool:
        """Count one more analysis of the kind `work`, and return whether it is within the limit."""
        self._analyses[work] += 1
        return self._analyses[work] <= self._most_analyses

    def conflict(self, assumed: Sequence[int]) -> None:
        """Record that the visible literals `assumed` have no model, but propagate no conflict."""
        valuation, demand = self._stuck(assumed), self._request.demand
        unassigned = len(self.visible) - len(valuation)
        self.grade = findings.refuted(self.grade, Quality(1, unassigned - 1))
        violates_demand = unassigned <= demand.qc
        if violates_demand:
            self._offer_at_once(assumed, (), assumed)
        if self._is_worth("conflict") or (violates_demand and not self._has("conflict")):
            core = self.oracle.shrunk(valuation, [()], CONFLICTS, self._calls)
            if violates_demand:
                short_will_do = len(self.visible) - len(self._stuck(core)) <= demand.qc
                self._offer(core if short_will_do else assumed, (), core)
            if not core:
                self.grade = findings.noted(self.grade, has_no_model("the CNF"))
            elif not self._has("propagation") and (demand.qp == 1 or self._is_worth("part")):
                self._implication_from(core)

    def _implication_from(self, core: Sequence[int]) -> None:
        """Look for a missed literal in an unsatisfiable core: the others imply the negation of any one."""
        for position, literal in enumerate(core[: self._calls + 1]):
            others = [*core[:position], *core[position + 1 :]]
            if self.trail.start(others) and self.trail.is_free(literal):
                return self.implication(others, -literal)
        return None

    def implication(self, assumed: Sequence[int], literal: int) -> None:
        """Record that the visible literals `assumed` imply `literal`, but do not propagate it.

        They must not propagate a conflict either.
        """
        valuation, qp = self._stuck(assumed), self._request.demand.qp
        findings.require(self.trail.is_free(literal), "a missed literal is propagated")
        self.grade = replace(self.grade, propagation_complete=False)
        if qp == 1:
            self._offer_at_once(assumed, [literal], [*assumed, -literal])
        if self._is_worth("implied") or (1 < qp < math.inf and not self._has("propagation")):
            implied = self._implied(valuation, literal)
            self.grade = findings.refuted(self.grade, Quality(len(implied) + 1, math.inf))
            if qp > 1 and len(implied) >= qp:
                self._shrink(valuation, implied[: int(qp)])
        if qp == 1 and (self._is_worth("propagation") or not self._has("propagation")):
            self._shrink(valuation, [literal])

    def _implied(self, valuation: Sequence[int], literal: int) -> list[int]:
        """Return some literals that `valuation` implies but misses; none if no model of it is found."""
        self.trail.start(valuation)
        free = [v for v in self.visible if v != abs(literal) and self.trail.is_free(v)]
        if not self.oracle.solve(valuation, CONFLICTS):
            return []
        self.trail.assume(literal)
        implied = [literal, *(x for v in free for x in (v, -v) if x in self.trail.true)]
        candidates = self.oracle.values(filter(self.trail.is_free, free))[: self._calls]
        while candidates:
            candidate = candidates.pop()
            answer = self.oracle.solve([*valuation, -candidate], CONFLICTS)
            if answer is None:
                break
            if answer:
                values = self.oracle.values(map(abs, candidates))
                candidates = [x for x, value in zip(candidates, values, strict=True) if x == value]
            else:
                implied.append(candidate)
        return implied

    def _shrink(self, valuation: Sequence[int], implied: Sequence[int]) -> None:
        """Shrink `valuation` to a core that still implies the literals `implied`, and record that."""
        core = self.oracle.shrunk(valuation, [[-literal] for literal in implied], CONFLICTS, self._calls)
        satisfiable = self.oracle.solve(core, CONFLICTS)
        if satisfiable:
            self.grade = findings.refuted(self.grade, Quality(len(implied) + 1, math.inf))
        elif satisfiable is None and self.oracle.solve((), CONFLICTS):
            # Even if the core has no model, some part of it has one and misses a literal.
            self.grade = findings.refuted(self.grade, Quality(2, math.inf))
        if satisfiable is False:
            self.conflict(core)
        else:
            self._offer(core, implied, [*core, -implied[0]], has_model=bool(satisfiable))

    def _offer_at_once(self, assumed: Sequence[int], implied: Sequence[int], excluded: Sequence[int]) -> None:
        """Send a first witness of a large CNF without shrinking it.

        A solver takes seconds to load a large CNF, and the time may run out first.
        """
        if len(self.clauses) > _EFFORT and not self._has("propagation" if implied else "conflict"):
            before = self.grade
            self._offer(assumed, implied, excluded)
            self._budget.send(Result(self.grade))
            self.grade = before

    def _offer(
        self, assumed: Sequence[int], implied: Sequence[int], excluded: Sequence[int], has_model: bool = False
    ) -> None:
        """Add a witness, unless the grade has one of its kind that is at least as short.

        `excluded` are literals that have no model together. Their negations form the witness's clause.
        """
        found = witnesses.found(
            assumed, self._stuck(assumed), implied, excluded, self._request.names, has_model
        )

        def is_better(known: Witness) -> bool:
            return known.kind == found.kind and (
                known.smallest or len(known.assumed or known.valuation) <= len(assumed)
            )

        if not any(map(is_better, self.grade.witnesses)):
            self.grade = findings.witnessed(self.grade, [found])
