"""Turns shortfalls, however they were found, into bounds on the grade and into short witnesses.

Unit propagation is monotone. So a part of a valuation misses whatever the whole misses, as long as it
still implies it, and a SAT solver's cores find such a part.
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
"""For one question. Few that take more are answered within a second."""
_EFFORT = 20_000
"""Clauses times shortfalls of one kind that are worked on: about a tenth of a second."""
_MOST_COUNTEREXAMPLES = 20
"""Of one kind. More seldom give a shorter witness or a lower grade."""
_CALLS, _CLAUSES_CALLED = 200, 10_000_000
"""Of the solver for one shortfall, and the same times the clauses, which comes to a few seconds."""


class Evidence:
    """A CNF's solver and propagator, and `grade`, which is what is known of it so far."""

    def __init__(self, request: GradingRequest, budget: Budget) -> None:
        self._request, self._budget, self.grade = request, budget, request.known
        self.clauses = proper(request.cnf.clauses)
        self.variables = variables_of(self.clauses)
        self.visible = [variable for variable in request.cnf.visible if variable in self.variables]
        self._shown = set(self.visible)
        self.trail = Trail(self.clauses)
        self._calls = min(_CALLS, _CLAUSES_CALLED // (1 + len(self.clauses)))
        self._chances = max(1, min(_MOST_COUNTEREXAMPLES, _EFFORT // (1 + len(self.clauses))))
        self._taken = Counter[str]()
        if not self.trail.consistent:
            self.grade = findings.noted(self.grade, has_no_model("the CNF"))

    @cached_property
    def oracle(self) -> Oracle:
        """A solver for the clauses."""
        return Oracle(self.clauses, self._budget)

    def _stuck(self, assumed: Sequence[int]) -> list[int]:
        """The visible literals of the fixpoint, the latest first. A core then stays near the shortfall."""
        findings.require(self.trail.start(assumed), "a shortfall propagates a conflict")
        return [literal for literal in reversed(self.trail.literals) if abs(literal) in self._shown]

    def _has(self, kind: str) -> bool:
        return any(witness.kind == kind for witness in self.grade.witnesses)

    def _is_worth(self, work: str) -> bool:
        self._taken[work] += 1
        return self._taken[work] <= self._chances

    def conflict(self, assumed: Sequence[int]) -> None:
        """These visible literals have no model, but propagate no conflict."""
        valuation, demand = self._stuck(assumed), self._request.demand
        unassigned = len(self.visible) - len(valuation)
        self.grade = findings.refuted(self.grade, Quality(1, unassigned - 1))
        is_owed = unassigned <= demand.qc
        if is_owed:
            self._offer_at_once(assumed, (), assumed)
        if self._is_worth("conflict") or (is_owed and not self._has("conflict")):
            core = self.oracle.shrunk(valuation, [()], CONFLICTS, self._calls)
            if is_owed:
                short_will_do = len(self.visible) - len(self._stuck(core)) <= demand.qc
                self._offer(core if short_will_do else assumed, (), core)
            if not core:
                self.grade = findings.noted(self.grade, has_no_model("the CNF"))
            elif not self._has("propagation") and (demand.qp == 1 or self._is_worth("part")):
                self._part_of(core)

    def _part_of(self, core: Sequence[int]) -> None:
        """Literals that have no model imply the negation of any one of them."""
        for position, literal in enumerate(core[: self._calls + 1]):
            others = [*core[:position], *core[position + 1 :]]
            if self.trail.start(others) and self.trail.is_free(literal):
                return self.implication(others, -literal)
        return None

    def implication(self, assumed: Sequence[int], literal: int) -> None:
        """These visible literals imply another, but propagate neither that nor a conflict."""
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
        """Some of the literals that are missed; none unless the valuation is known to have a model."""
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
        """A solver takes seconds to load a large CNF, and the time may run out first."""
        if len(self.clauses) > _EFFORT and not self._has("propagation" if implied else "conflict"):
            before = self.grade
            self._offer(assumed, implied, excluded)
            self._budget.send(Result(self.grade))
            self.grade = before

    def _offer(
        self, assumed: Sequence[int], implied: Sequence[int], excluded: Sequence[int], has_model: bool = False
    ) -> None:
        """`excluded` are literals that have no model together."""
        found = witnesses.found(
            assumed, self._stuck(assumed), implied, excluded, self._request.names, has_model
        )

        def is_better(known: Witness) -> bool:
            return known.kind == found.kind and (
                known.smallest or len(known.assumed or known.valuation) <= len(assumed)
            )

        if not any(map(is_better, self.grade.witnesses)):
            self.grade = findings.witnessed(self.grade, [found])
