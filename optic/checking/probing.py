"""Random probing for counterexamples. A **dive** assigns visible variables at random, propagating after each.

A dive needs no solver. If one value of the next variable gives a conflict, the other value was implied and
missed. If both do, the valuation has no model though no clause fires. A dive can reveal every failure of
propagation in this way, except a conflict among the auxiliary variables that a complete dive leaves
unassigned. A solver looks for those.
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
from optic.checking.records import GradeRecord, GradingRequest
from optic.checking.shrinking import CONFLICTS, Evidence

_ROUND, _WORK_PER_STEP = 200_000, 12
"""The work of a round (about a tenth of a second) and the overhead of a step, in units of `Trail.work`."""
_FEWEST_DIVES = 4
"""The fewest dives of a brief run, however long each takes."""
_LONGEST_DIVE = 10
"""The rounds of work after which a dive ends if it has found a counterexample.

The dive that finds the very first counterexample ends after one round, so that it is reported soon.
"""
_BIASES = (0.5, 0.1, 0.9, 0.3, 0.7, 0.02, 0.98)
"""The chance of a true value, for each dive in turn. A count, for example, fails only near its bound."""
_CLAUSES_FOLLOWED = 6
"""How many random clauses of each variable are followed. Most of one gadget lead to the same neighbours."""
_NEIGHBOURHOODS = (6, 12, 24, 48)
"""The numbers of visible variables in a local dive, which finds one weak gadget among thousands sooner."""


def grades(request: GradingRequest, budget: Budget, rounds: float) -> Iterator[GradeRecord]:
    """Probe for `rounds` rounds. Yield the grade after each round, and after each dive that changes it."""
    budget.phase("probing for counterexamples")
    evidence = Evidence(request, budget)
    if not evidence.trail.consistent or not evidence.variables:
        yield findings.proved(evidence.grade, PC, "unit propagation alone")
        return
    prober, done = _Prober(evidence, budget, random.Random(f"{budget.seed} {request.known.tried}")), 0
    for dive in count(1):
        before = evidence.grade
        prober.dive(dive)
        ends_round = evidence.trail.work + _WORK_PER_STEP * (dive + prober.tried) >= (done + 1) * _ROUND
        if ends_round or evidence.grade != before:
            yield replace(evidence.grade, tried=request.known.tried + prober.tried)
        done += ends_round
        has_answer = request.decisive and findings.meets(evidence.grade, request.demand) is False
        if ends_round and (has_answer or (done >= rounds and dive >= _FEWEST_DIVES)):
            return


class _Prober:
    def __init__(self, evidence: Evidence, budget: Budget, rng: random.Random) -> None:
        self._evidence, self._trail, self._budget, self._rng = evidence, evidence.trail, budget, rng
        self._visible = set(evidence.visible)
        self.tried = 0
        """How many valuations were tried, each with both values of one more variable."""

    def dive(self, number: int) -> None:
        """Make the dive with this `number`, counted from 1.

        The first of every four takes all visible variables. The others are local, until a counterexample is
        found.
        """
        evidence, rng = self._evidence, self._rng
        is_local = number % 4 != 1 and evidence.visible and evidence.grade.propagation_complete is None
        order = self._near(rng.choice(evidence.visible)) if is_local else list(evidence.visible)
        rng.shuffle(order)
        bias = _BIASES[(number - 1) % len(_BIASES)]
        self._follow([variable if rng.random() < bias else -variable for variable in order])

    def _follow(self, literals: Sequence[int]) -> None:
        """Assume each of `literals` that is still unassigned, and record any counterexample on the way."""
        evidence, trail = self._evidence, self._trail
        trail.start()
        decisions, has_no_model = list[int](), False
        none_found_yet = evidence.grade.propagation_complete is None
        last_work = trail.work + _ROUND * (1 if none_found_yet else _LONGEST_DIVE)
        missed: int | None = None
        """The position of the first decision that was implied."""
        for literal in filter(trail.is_free, literals):
            self._budget.check()
            self.tried += 1
            is_forced = trail.fails(-literal)
            if not trail.assume(literal):
                if is_forced:
                    has_no_model = True  # The dive goes on: fewer unassigned variables show a lower `qc`.
                    continue
                is_forced, literal = True, -literal
                trail.assume(literal)
            if is_forced and not has_no_model and missed is None:
                missed = len(decisions)
            decisions.append(literal)
            if (has_no_model or missed is not None) and trail.work > last_work:
                break
        is_full = not any(map(trail.is_free, evidence.visible))
        auxiliaries_are_open = is_full and len(trail.literals) < len(evidence.variables)
        if has_no_model or (auxiliaries_are_open and evidence.oracle.solve(decisions, CONFLICTS) is False):
            evidence.conflict(decisions)
        if missed is not None:
            evidence.implication(decisions[:missed], decisions[missed])

    @cached_property
    def _holding(self) -> dict[int, list[Clause]]:
        return by_variable(self._evidence.clauses)

    def _near(self, start: int) -> list[int]:
        """Return some visible variables near `start`, by a breadth-first search through random clauses."""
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
