"""Decides, for each clause of a CNF, whether it can go. This runs in the worker process.

A clause is needed if without it the CNF has another model, or if some valuation that the quality makes a
demand of is stuck only without it. The cheap tests come first, and work at any size:

1. A clause is **absorbed** if the others propagate each of its literals once the rest are false (Atserias,
   Fichte and Thurley, 2011). Then it adds nothing to any propagation, and can go at every quality.
2. A SAT solver looks for a model of the others that falsifies the clause.
3. Without auxiliary variables, a failed test for absorption ends in a valuation under which only this clause
   fires. At `pc` that settles it, and at another quality it does if that makes a demand of the valuation.

The clauses that are left are decided by the sets of all partial valuations, as far as those are in reach.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from optic.base.budget import Budget
from optic.base.clauses import Clause, negated, proper, variables_of
from optic.base.quality import MIN, demands_conflict, demands_propagation
from optic.base.sat import Oracle
from optic.base.steps import reported
from optic.base.trail import Trail
from optic.checking import findings, witnesses
from optic.checking.explaining.records import ReasonsRequest, Verdicts
from optic.checking.records import GradingRequest, Witness

_MODELS_TRIED = 5
"""With auxiliary variables, how many models of the other clauses are tried for one that the CNF lacks."""


def verdicts(request: ReasonsRequest, budget: Budget) -> Iterator[Verdicts]:
    """Yield the verdicts so far after each kind of test and from time to time, and at last all of them."""
    necessity = _Necessity(request, budget)
    for test in (necessity.by_absorption, necessity.by_solver, necessity.by_valuation_sets):
        steps = test([position for position in request.positions if position not in necessity.found])
        yield from reported(steps, necessity.found.copy, budget)


class _Necessity:
    """The tests for one CNF. Each adds its verdicts to `found`, and yields after each clause."""

    def __init__(self, request: ReasonsRequest, budget: Budget) -> None:
        self._request, self._budget = request, budget
        self.found: Verdicts = {}
        cleaned = (proper([clause]) for clause in request.cnf.clauses)
        self._clauses = {position: own[0] for position, own in enumerate(cleaned) if own}
        """Each clause that is no tautology, without repeated literals, by its position."""
        variables = variables_of(self._clauses.values())
        self._visible = sorted(variables.intersection(request.cnf.visible))
        self._has_auxiliaries = len(self._visible) < len(variables)
        self._new_variable = count(max(variables, default=0) + 1).__next__
        self._switches = {position: self._new_variable() for position in self._clauses}
        """For each clause, the solver's variable that is true where the clause must hold."""
        long = [position for position, clause in self._clauses.items() if len(clause) > 1]
        self._trail = Trail([self._clauses[position] for position in long])
        self._in_trail = {position: place for place, position in enumerate(long)}
        self._short = {position: clause for position, clause in self._clauses.items() if len(clause) < 2}
        """The unit clauses and the empty ones. The trail lacks them, so that it can set any clause aside."""

    def _fixpoint(self, assumed: Sequence[int], without: int | None) -> list[int] | None:
        """Propagate `assumed` on all clauses but the one at `without`. Return None at a conflict."""
        trail, place = self._trail, self._in_trail.get(-1 if without is None else without)
        short = [clause for position, clause in self._short.items() if position != without]
        if place is not None:
            trail.set_aside(place)
        is_consistent = all(short) and trail.run_from([*assumed, *(literal for (literal,) in short)])
        reached = list(trail.literals)
        trail.undo(0)
        if place is not None:
            trail.restore(place)
        return reached if is_consistent else None

    def _failed_probes(self, position: int) -> Iterator[tuple[Clause, list[int]]]:
        """Yield assumptions that make the clause fire, with a fixpoint of the others where it still does."""
        clause = self._clauses[position]
        for literal in clause:
            assumed = negated(other for other in clause if other != literal)
            if (reached := self._fixpoint(assumed, position)) is not None and literal not in reached:
                yield assumed, reached
        if (reached := self._fixpoint(negated(clause), position)) is not None:
            yield negated(clause), reached

    def by_absorption(self, positions: Sequence[int]) -> Iterator[None]:
        self._budget.phase("propagating")
        for position in positions:
            if position not in self._clauses or not any(self._failed_probes(position)):
                self.found[position] = None
            yield

    @cached_property
    def _oracle(self) -> Oracle:
        return Oracle(([*own, -self._switches[at]] for at, own in self._clauses.items()), self._budget)

    def _has_model(self, assumed: Sequence[int], without: int | None = None) -> bool:
        switches = (switch for position, switch in self._switches.items() if position != without)
        return bool(self._oracle.solve([*assumed, *switches]))

    def by_solver(self, positions: Sequence[int]) -> Iterator[None]:
        self._budget.phase("solving")
        for position in positions:
            if witness := self._extra_model(position):
                self._record(position, witness)
            elif not self._has_auxiliaries and MIN.meets(self._request.quality):
                self.found[position] = None
            elif not self._has_auxiliaries and (witness := self._demanded_probe(position)):
                self._record(position, witness)
            yield

    def _extra_model(self, position: int) -> Witness | None:
        """Look for a model that only this clause excludes. Without auxiliaries the search is exact."""
        is_trying = self._new_variable()
        for _ in range(_MODELS_TRIED):
            if not self._has_model([is_trying, *negated(self._clauses[position])], without=position):
                break
            model = self._oracle.values(self._visible)
            if not self._has_auxiliaries or not self._has_model(model):
                return witnesses.unwanted_model(model, self._request.names)
            self._oracle.add([[-is_trying, *negated(model)]])
        return None

    def _demanded_probe(self, position: int) -> Witness | None:
        """Return the witness of a failed probe, if the quality makes a demand of its fixpoint."""
        quality = self._request.quality
        for assumed, stuck in self._failed_probes(position):
            implied = []
            if has_model := self._has_model(stuck):
                implied = sorted(set(self._fixpoint(stuck, None) or ()).difference(stuck), key=abs)
            if (
                demands_propagation(quality, len(implied))
                if has_model
                else demands_conflict(quality, len(self._visible) - len(stuck))
            ):
                return witnesses.found(assumed, stuck, implied, None, self._request.names, has_model)
        return None

    def by_valuation_sets(self, positions: Sequence[int]) -> Iterator[None]:
        if not positions:
            return
        from optic.checking.exact import Grader

        cnf, names, quality, _ = self._request
        request = GradingRequest(cnf, None, names, quality, decisive=False, known=findings.nothing(0))
        grader = Grader(request, self._budget)
        sets = grader.valuation_sets()
        demanded = sets.demanding(quality)
        served = demanded & ~grader.stuck(sets, list(self._clauses.values()), demanded)
        for position in positions:
            others = [clause for other, clause in self._clauses.items() if other != position]
            firing = (
                served if self._has_auxiliaries else served & ~sets.stuck([self._clauses[position]], served)
            )
            if (stuck := grader.stuck(sets, others, firing)) != sets.nothing:
                (smallest,) = sets.sample(sets.unassigned.extreme(stuck, most=True)[1], 1, random.Random(0))
                self._record(position, witnesses.stuck(grader.function, smallest, names, has_repair=False))
            elif self._has_auxiliaries and (witness := self._exact_extra_model(request, others)):
                self._record(position, witness)
            else:
                self.found[position] = None
            yield

    def _exact_extra_model(self, whole: GradingRequest, others: Sequence[Clause]) -> Witness | None:
        """Decide by BDDs whether `others` have a model over the visible variables that the CNF lacks."""
        from optic.checking.exact import Grader

        request = replace(whole, cnf=replace(whole.cnf, clauses=others), circuit=whole.cnf.parsed().circuit)
        model = Grader(request, self._budget.quiet()).extra_model(self._visible)
        return None if model is None else witnesses.unwanted_model(model, whole.names)

    def _record(self, position: int, witness: Witness) -> None:
        clause = list(self._request.cnf.clauses[position])
        self.found[position] = replace(witness, clause=clause, description=f"without it, {witness}")
