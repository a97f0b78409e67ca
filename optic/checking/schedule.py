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

_GLANCE, _BRIEF, _SOME, _MUCH, _ALL = 1 / 200, 1 / 40, 1 / 12, 1 / 3, float("inf")
"""Shares of the time limit: by default 0.3 s, 1.5 s, 5 s, 20 s and whatever is left."""
_WITHOUT_LIMIT = 3600
"""Seconds that the shares are taken of, at most. Some jobs never end by themselves."""
_AT_ONCE, _AT_ONCE_WITH_HIDDEN, _FEW_HIDDEN = 14, 12, 200
"""Variables. Up to here the exact pair comes as soon as anything else would."""
_TABLES, _FEW_VARIABLES = 17, 40
"""Visible variables, and all variables. Up to either, the exact pair is worth waiting for."""
_SURE_BDDS = 24
"""Variables in all. Up to here BDDs compare even a large table within seconds, and SAT takes far longer."""
_SOME_VARIABLES = 100
"""In all, with hidden ones. Up to here the exact pair of a chain or a count often comes within seconds."""
_THROUGH_HIDDEN = 0.5
"""Seconds. With hidden variables, the exact pair of a CNF that is not small never comes sooner."""
_COUNTED = 12
"""Visible variables. Counting takes a bit for each partial valuation, in each literal of each clause."""
_MORE_TIME = "raise the time limit to try for longer"


class Schedule:
    """One CNF's jobs. `grade` is what they have found so far."""

    def __init__(self, request: GradingRequest, budget: Budget, stretch: float = 1) -> None:
        """`stretch` is a factor on each job's share."""
        self._request, self._budget, self.grade = request, budget, request.known
        self._seconds = stretch * min(budget.remaining, _WITHOUT_LIMIT)
        self._variables = variables_of(request.cnf.clauses)
        self._visible = len(self._variables.intersection(request.cnf.visible))
        self._has_bdds = len(self._variables) <= limits.SLICED_VARIABLES
        hidden = len(self._variables) - self._visible
        self._is_small = (
            self._visible <= (_AT_ONCE_WITH_HIDDEN if hidden else _AT_ONCE) and hidden <= _FEW_HIDDEN
        )
        self._is_modest = self._visible <= _TABLES or len(self._variables) <= _FEW_VARIABLES
        self.obstacle = _MORE_TIME
        """What ended the last job, or what the user can do about that."""

    def _run(self, job: _Method, share: float) -> None:
        budget = self._budget.within(share * self._seconds)
        if not budget.remaining:
            return
        outcome = supervisor.run(job, replace(self._request, known=self.grade), budget)
        self.grade = outcome.latest or self.grade
        if isinstance(outcome.failure, KeyboardInterrupt | InternalError):
            raise outcome.failure
        self.obstacle = str(outcome.failure) if isinstance(outcome.failure, LimitError) else _MORE_TIME

    @property
    def _verdict(self) -> bool | None:
        """On the demand."""
        return findings.meets(self.grade, self._request.demand)

    @property
    def _is_answered(self) -> bool:
        """Whether a caller who asks only about the demand has the answer."""
        return self._request.decisive and (self._verdict is not None or self.grade.equivalent is False)

    def _share(self, share: float) -> float:
        """Once the demand is decided, more is only an extra, which a large CNF seldom yields."""
        return share if self._verdict is None or self._is_modest else _GLANCE

    def _compare_by(self, job: _Method, share: float) -> None:
        needs_bdds = job != jobs.compare_by_sat
        if self._request.circuit and self.grade.equivalent is None and (self._has_bdds or not needs_bdds):
            self._run(job, share)

    def compare(self, with_sat: bool) -> None:
        """For a short while. BDDs decide counts and chains at once, and SAT most else."""
        share = _MUCH if len(self._variables) <= _SURE_BDDS else _BRIEF
        self._compare_by(jobs.compare_by_bdds, _ALL if self._is_small else share)
        if with_sat:
            self._compare_by(jobs.compare_by_sat, _SOME)

    def complete(self, with_strength: bool) -> None:
        """What is quick comes first: refuting, the proofs by shape, and the shares."""
        if self._is_small:
            self._run(jobs.measure, _MUCH)
        if not findings.is_exact(self.grade):
            self._run(jobs.probe_briefly, _ALL)
        if self._has_open_flags and not self._is_answered:
            self._run(jobs.prove_by_shape, self._share(_MUCH))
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
        return None in (self.grade.propagation_complete, self.grade.unit_refutation_complete)

    def _compare_at_length(self) -> None:
        if self.grade.unit_refutation_complete:
            self._compare_by(jobs.compare_by_propagation, _MUCH)
        has_failed = self._is_answered and self._verdict is False
        self._compare_by(jobs.compare_by_sat, _SOME if has_failed else _MUCH)
        if not has_failed:
            self._compare_by(jobs.compare_by_bdds, _MUCH)

    def _decide(self) -> None:
        # The exact pair brings the smallest witnesses too, but is sure only for few visible variables.
        for_witnesses = self._is_modest and self._visible > _TABLES and not self.grade.propagation_complete
        if self._has_bdds and (self._has_open_flags or for_witnesses) and not self._is_answered:
            self._run(jobs.decide_by_primes, self._share(_MUCH if self._is_modest else _SOME))
        if self.grade.propagation_complete is None and not self._is_answered:
            self._run(jobs.decide_by_query, self._share(_MUCH if self._is_modest else _SOME))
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
                self.grade, "There are no shares, as too few valuations were solved in time."
            )

    def _measure(self) -> None:
        share = _ALL
        if self._verdict is not None and not self._is_modest:
            through_hidden = _SOME if len(self._variables) <= _SOME_VARIABLES else _GLANCE
            share = through_hidden if self.grade.hidden else _MUCH
        self.obstacle = _MORE_TIME
        if self._has_bdds and (not self.grade.hidden or share * self._seconds >= _THROUGH_HIDDEN):
            self._run(jobs.measure, share)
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
        if findings.is_exact(whole.grade):
            self.grade = replace(self.grade, all_variables=whole.grade.at_best)
        elif whole.grade.at_best != PC:
            self.grade = replace(self.grade, all_variables_at_best=whole.grade.at_best)
        else:
            self.grade = findings.noted(
                self.grade, f"The grade over all variables is out of reach; {_MORE_TIME}."
            )
