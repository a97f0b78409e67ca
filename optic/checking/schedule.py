"""Which of the tester's jobs run, in what order, and for how long. None of this can make a grade wrong."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.base.errors import InternalError, LimitError
from optic.base.parsed import has_no_model
from optic.base.quality import PC
from optic.base.workers import supervisor
from optic.checking import findings, jobs
from optic.checking.records import GradeRecord, GradingRequest

_Method: TypeAlias = Callable[[GradingRequest, Budget], Iterator[GradeRecord]]

_TINY, _BRIEF, _SOME, _MUCH, _ALL = 1 / 200, 1 / 40, 1 / 12, 1 / 3, float("inf")
"""Fractions of the time limit for one job: by default 0.3 s, 1.5 s, 5 s, 20 s and whatever is left."""
_WITHOUT_LIMIT = 3600
"""The most seconds that the fractions are taken of. Some jobs never end by themselves."""
_AT_ONCE, _AT_ONCE_WITH_AUXILIARIES, _FEW_AUXILIARIES = 14, 12, 200
"""The limits of a *small* CNF, whose exact quality comes as soon as any other result would.

They are on the visible variables without and with auxiliary ones, and on the auxiliary variables.
"""
_TABLES, _FEW_VARIABLES = 17, 40
"""The limits on visible and on all variables. Within either, the exact quality is worth waiting for."""
_SURE_BDDS = 24
"""Up to this many variables, BDDs compare even a large table within seconds, and SAT takes far longer."""
_SOME_VARIABLES = 100
"""Up to this many variables in all, the exact quality of a chain or a count often comes within seconds."""
_LEAST_WITH_AUXILIARIES = 0.5
"""The fewest seconds that the exact quality takes, for a CNF with auxiliary variables that is not small."""
_COUNTED = 12
"""The most visible variables for exact shares, which take a bit per valuation and literal of a clause."""
_MORE_TIME = "raise the time limit to try for longer"


class Schedule:
    """Runs the jobs for one CNF. `grade` is what they have found so far."""

    def __init__(self, request: GradingRequest, budget: Budget, stretch: float = 1) -> None:
        """`stretch` multiplies each job's fraction of the time limit."""
        self._request, self._budget, self.grade = request, budget, request.known
        self._seconds = stretch * min(budget.remaining, _WITHOUT_LIMIT)
        self._variables = variables_of(request.cnf.clauses)
        self._visible = len(self._variables.intersection(request.cnf.visible))
        self._has_bdds = len(self._variables) <= limits.SLICED_VARIABLES
        auxiliaries = len(self._variables) - self._visible
        self._is_small = (
            self._visible <= (_AT_ONCE_WITH_AUXILIARIES if auxiliaries else _AT_ONCE)
            and auxiliaries <= _FEW_AUXILIARIES
        )
        self._is_modest = self._visible <= _TABLES or len(self._variables) <= _FEW_VARIABLES
        self.obstacle = _MORE_TIME
        """What ended the last job, or what the user can do about that."""

    def _run(self, job: _Method, fraction: float) -> None:
        budget = self._budget.within(fraction * self._seconds)
        if not budget.remaining:
            return
        outcome = supervisor.run(job, replace(self._request, known=self.grade), budget)
        self.grade = outcome.latest or self.grade
        if isinstance(outcome.failure, KeyboardInterrupt | InternalError):
            raise outcome.failure
        self.obstacle = str(outcome.failure) if isinstance(outcome.failure, LimitError) else _MORE_TIME

    @property
    def _verdict(self) -> bool | None:
        """Whether the CNF meets the demanded quality, or None if that is not known yet."""
        return findings.meets(self.grade, self._request.demand)

    @property
    def _is_answered(self) -> bool:
        """Whether a caller who asks only about the demand has the answer."""
        return self._request.decisive and (self._verdict is not None or self.grade.equivalent is False)

    def _fraction(self, fraction: float) -> float:
        """Return `fraction`, or a tiny one once the demand is decided for a large CNF.

        More findings are then only an extra, which a large CNF seldom yields.
        """
        return fraction if self._verdict is None or self._is_modest else _TINY

    def _compare_by(self, job: _Method, fraction: float) -> None:
        needs_bdds = job != jobs.compare_by_sat
        if self._request.circuit and self.grade.equivalent is None and (self._has_bdds or not needs_bdds):
            self._run(job, fraction)

    def compare(self, with_sat: bool) -> None:
        """Compare the models for a short while. BDDs decide counts and chains at once, and SAT most else."""
        fraction = _MUCH if len(self._variables) <= _SURE_BDDS else _BRIEF
        self._compare_by(jobs.compare_by_bdds, _ALL if self._is_small else fraction)
        if with_sat:
            self._compare_by(jobs.compare_by_sat, _SOME)

    def complete(self, with_strength: bool) -> None:
        """Run the remaining jobs, the quick ones first: probing, the structural proofs, and the shares."""
        if self._is_small:
            self._run(jobs.measure, _MUCH)
        if not findings.is_exact(self.grade):
            self._run(jobs.probe_briefly, _ALL)
        if self._has_open_flags and not self._is_answered:
            self._run(jobs.prove_by_shape, self._fraction(_MUCH))
        if with_strength and not self.grade.propagation_complete:
            self._count()
        self._compare_at_length()
        self._decide()
        if not findings.is_exact(self.grade) and not self._is_answered:
            self._measure()
        if self.grade.hidden and self.grade.all_variables is None:
            self._grade_all_variables()

    @property
    def _has_open_flags(self) -> bool:
        """Whether `pc` or `urc` is still undecided."""
        return None in (self.grade.propagation_complete, self.grade.unit_refutation_complete)

    def _compare_at_length(self) -> None:
        if self.grade.unit_refutation_complete:
            self._compare_by(jobs.compare_by_propagation, _MUCH)
        has_failed = self._is_answered and self._verdict is False
        self._compare_by(jobs.compare_by_sat, _SOME if has_failed else _MUCH)
        if not has_failed:
            self._compare_by(jobs.compare_by_bdds, _MUCH)

    def _decide(self) -> None:
        # The exact quality gives the smallest witnesses too, but is sure only for few visible variables.
        for_witnesses = self._is_modest and self._visible > _TABLES and not self.grade.propagation_complete
        if self._has_bdds and (self._has_open_flags or for_witnesses) and not self._is_answered:
            self._run(jobs.decide_by_primes, self._fraction(_MUCH if self._is_modest else _SOME))
        if self.grade.propagation_complete is None and not self._is_answered:
            self._run(jobs.decide_by_query, self._fraction(_MUCH if self._is_modest else _SOME))
        if self._verdict is None and not self._is_answered:
            self._run(jobs.probe_until_stopped, _SOME)

    def _count(self) -> None:
        if has_no_model("the CNF") in self.grade.notes:
            return
        if self._visible <= _COUNTED and self._has_bdds:
            self._run(jobs.count_shares, _SOME)
        if self.grade.strength is None:
            self._run(jobs.sample_shares, _SOME)
        if self.grade.strength is None:
            self.grade = findings.noted(
                self.grade, "Too few valuations were solved in time to say how much propagation finds."
            )

    def _measure(self) -> None:
        fraction = _ALL
        if self._verdict is not None and not self._is_modest:
            with_auxiliaries = _SOME if len(self._variables) <= _SOME_VARIABLES else _TINY
            fraction = with_auxiliaries if self.grade.hidden else _MUCH
        self.obstacle = _MORE_TIME
        if self._has_bdds and (not self.grade.hidden or fraction * self._seconds >= _LEAST_WITH_AUXILIARIES):
            self._run(jobs.measure, fraction)
        if self._has_bdds and not findings.is_exact(self.grade):
            self.grade = findings.noted(self.grade, f"The exact grade was not reached: {self.obstacle}.")

    def _grade_all_variables(self) -> None:
        if self._request.decisive and len(self._variables) > _AT_ONCE:
            return
        cnf = replace(self._request.cnf, visible=sorted(self._variables))
        is_modest = len(self._variables) <= _FEW_VARIABLES
        request = GradingRequest(cnf, None, {}, PC, decisive=not is_modest, known=findings.nothing(0))
        whole = Schedule(request, self._budget.within(_SOME * self._seconds), stretch=1 / _MUCH)
        whole.complete(with_strength=False)
        found = findings.refuted(whole.grade, findings.best_over_all_variables(self.grade))
        if findings.is_exact(found):
            self.grade = replace(self.grade, all_variables=found.at_best)
        elif found.at_best != PC:
            self.grade = replace(self.grade, all_variables_at_best=found.at_best)
        else:
            self.grade = findings.noted(
                self.grade, f"The grade over all variables is out of reach; {_MORE_TIME}."
            )
