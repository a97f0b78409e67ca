"""Looks for shortfalls by diving: assign the visible variables at random, and propagate after each.

A dive needs no solver. If one value of the next variable gives a conflict, the other was implied and missed.
If both do, the valuation has no model though no clause fires. Every shortfall can show itself so, unless it
is in the hidden variables that a whole dive leaves open.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from optic.base.budget import Budget
from optic.base.clauses import Clause, by_variable
from optic.base.quality import PC
from optic.checking import findings
from optic.checking.evidence import CONFLICTS, Evidence
from optic.checking.records import GradeRecord, GradingRequest

_ROUND, _WORK_PER_STEP = 200_000, 12
"""In the unit of `Trail.work`. A round takes about a tenth of a second."""
_FEWEST_DIVES = 4
"""Of a short hunt, however long each takes."""
_LONGEST_DIVE = 10
"""Rounds after which a dive that has found something ends. The first find is told after one."""
_BIASES = (0.5, 0.1, 0.9, 0.3, 0.7, 0.02, 0.98)
"""The chance of true. A count, for one, falls short only near its bound."""
_CLAUSES_FOLLOWED = 6
"""From each variable, at random. Most clauses of one gadget lead to the same neighbours."""
_NEIGHBOURHOODS = (6, 12, 24, 48)
"""Visible variables of a local dive. One weak gadget among thousands is met far sooner from nearby."""


def grades(request: GradingRequest, budget: Budget, rounds: float) -> Iterator[GradeRecord]:
    """After each round, and whenever the demand is first refuted."""
    budget.phase("hunting for shortfalls")
    evidence = Evidence(request, budget)
    if not evidence.trail.consistent or not evidence.variables:
        yield findings.proved(evidence.grade, PC, "unit propagation alone")
        return
    hunter, done = _Hunter(evidence, budget, random.Random(f"{budget.seed} {request.known.tried}")), 0
    for dive in count(1):
        before = evidence.grade
        hunter.dive(dive)
        ends_round = evidence.trail.work + _WORK_PER_STEP * (dive + hunter.tried) >= (done + 1) * _ROUND
        if ends_round or evidence.grade != before:
            yield replace(evidence.grade, tried=request.known.tried + hunter.tried)
        done += ends_round
        has_answer = request.decisive and findings.meets(evidence.grade, request.demand) is False
        if ends_round and (has_answer or (done >= rounds and dive >= _FEWEST_DIVES)):
            return


class _Hunter:
    def __init__(self, evidence: Evidence, budget: Budget, rng: random.Random) -> None:
        self._evidence, self._trail, self._budget, self._rng = evidence, evidence.trail, budget, rng
        self._visible = set(evidence.visible)
        self.tried = 0
        """Valuations, each with both values of one more variable."""

    def dive(self, number: int) -> None:
        """The first takes all variables. The others take turns with local ones, while nothing is found."""
        evidence, rng = self._evidence, self._rng
        is_local = number % 4 != 1 and evidence.visible and evidence.grade.propagation_complete is None
        order = self._near(rng.choice(evidence.visible)) if is_local else list(evidence.visible)
        rng.shuffle(order)
        bias = _BIASES[(number - 1) % len(_BIASES)]
        self._follow([variable if rng.random() < bias else -variable for variable in order])

    def _follow(self, literals: Sequence[int]) -> None:
        evidence, trail = self._evidence, self._trail
        trail.start()
        decisions, has_no_model = list[int](), False
        is_news = evidence.grade.propagation_complete is None
        last_work = trail.work + _ROUND * (1 if is_news else _LONGEST_DIVE)
        missed: int | None = None
        """The position of the first decision that was implied."""
        for literal in filter(trail.is_free, literals):
            self._budget.check()
            self.tried += 1
            is_forced = trail.fails(-literal)
            if not trail.assume(literal):
                if is_forced:
                    has_no_model = True  # The dive goes on, since fewer variables left show a lower grade.
                    continue
                is_forced, literal = True, -literal
                trail.assume(literal)
            if is_forced and not has_no_model and missed is None:
                missed = len(decisions)
            decisions.append(literal)
            if (has_no_model or missed is not None) and trail.work > last_work:
                break
        is_full = not any(map(trail.is_free, evidence.visible))
        hidden_are_open = is_full and len(trail.literals) < len(evidence.variables)
        if has_no_model or (hidden_are_open and evidence.oracle.solve(decisions, CONFLICTS) is False):
            evidence.conflict(decisions)
        if missed is not None:
            evidence.implication(decisions[:missed], decisions[missed])

    @cached_property
    def _holding(self) -> dict[int, list[Clause]]:
        return by_variable(self._evidence.clauses)

    def _near(self, start: int) -> list[int]:
        """The nearest visible variables, through clauses."""
        wanted, reached, seen = self._rng.choice(_NEIGHBOURHOODS), [start], {start}
        found = [start]
        for variable in reached:
            clauses = self._holding[variable]
            self._trail.work += _WORK_PER_STEP + _CLAUSES_FOLLOWED
            for clause in self._rng.choices(clauses, k=_CLAUSES_FOLLOWED):
                fresh = [other for other in map(abs, clause) if other not in seen]
                seen.update(fresh)
                reached += fresh
                found += filter(self._visible.__contains__, fresh)
                if len(found) >= wanted or len(reached) > _CLAUSES_FOLLOWED * wanted:
                    return found
        return found
