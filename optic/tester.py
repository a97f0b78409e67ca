"""`check`: runs the cheap measurements first, and gives the optional ones a share of the time."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace

import optic.jobs as worker_jobs
from optic.constraint import Constraint, reading_of
from optic.encoding import Encoding
from optic.formats import loading
from optic.formats.files import PathLike
from optic.grade import Grade
from optic.model.cnf import Cnf
from optic.model.errors import InternalError, LimitError, TooLarge
from optic.model.matching import Match, matches
from optic.model.names import by_number
from optic.model.quality import PC, Quality, QualityLike
from optic.model.records import GradeRecord
from optic.model.requests import GradingRequest
from optic.runtime import supervisor
from optic.runtime.budget import Budget

_SHARE_ONCE_DECIDED = 1 / 30
"""Of the time limit, for the exact pair once the caller's question is answered: 2 s by default."""
_SHARE_OF_ALL_VARIABLES = 1 / 12
"""Of the time limit: 5 s by default. That grade is an extra, and usually comes at once or never."""


def check(
    clauses: Encoding | Cnf | Iterable[Iterable[int]] | PathLike,
    constraint: Constraint | None = None,
    *,
    quality: QualityLike | None = None,
    visible: Iterable[int] | None = None,
    time_limit: float | None = 60,
) -> Grade:
    """Measure the propagation quality of any CNF exactly, and compare it with a constraint.

    Args:
        clauses: A list of clauses, a PySAT `CNF`, an `Encoding`, or the path of a file of clauses.
        constraint: What the clauses should encode. Its variables are then the visible ones. They are
            matched by name if the clauses have names, else by their visible list in order, else by number.
        quality: Witnesses show where the clauses fall short of this; by default, of `pc`.
        visible: The visible variables; with a constraint, one for each of its own. All others are hidden.

    Raises:
        LimitError: Time or memory ran out before anything was known.

    >>> grade = check([[-1, -2, 4], [-1, 2, -4], [1, -3, 4], [1, 3, -4]])
    >>> grade.qp, grade.qc, grade.meets("urc")
    (2, inf, True)
    >>> print(grade.witnesses[0])
    given x2=1, x3=1: x4=1 is implied but not propagated; add the clause (!x2 | !x3 | x4), in DIMACS -2 -3 4 0
    """
    budget = Budget.of(time_limit)
    demand, seconds = Quality.of(PC if quality is None else quality), budget.remaining
    cnf = loading.cnf_from(clauses, visible)
    seconds_once_decided = None if quality is None else seconds * _SHARE_ONCE_DECIDED

    def compared(match: Match) -> tuple[Cnf, Grade]:
        variables, _, logic, notes = match.reading
        matched = replace(cnf, visible=list(variables.values()))
        request = GradingRequest(matched, logic, by_number(variables), demand)
        grade = _graded(request, budget, seconds_once_decided)
        notes = tuple(dict.fromkeys((*cnf.notes, *notes, *match.notes, *grade.notes)))
        return matched, replace(grade, matched_by=match.by, notes=notes)

    if constraint is None:
        request = GradingRequest(cnf, None, by_number(cnf.named(cnf.visible)), demand)
        grade = _graded(request, budget, seconds_once_decided)
        graded, grade = cnf, replace(grade, notes=(*cnf.notes, *grade.notes))
    else:
        first, *others = matches(reading_of(constraint), cnf, list_first=visible is not None)
        graded, grade = compared(first)
        if not grade.equivalent:
            with contextlib.suppress(LimitError):
                graded, grade = next(
                    (pair for pair in map(compared, others) if pair[1].equivalent), (graded, grade)
                )
    if grade.hidden and grade.qp is not None:
        everything = GradingRequest(replace(graded, visible=[*graded.visible, *graded.hidden]), None, {}, PC)
        grade = _with_all_variables(grade, everything, budget.within(seconds * _SHARE_OF_ALL_VARIABLES))
    return grade


def _graded(request: GradingRequest, budget: Budget, seconds_once_decided: float | None) -> Grade:
    outcome = _run(request, budget)
    grade = Grade(**vars(outcome.result()))
    if None in (grade.qp, grade.qc) and outcome.failure is None:
        if seconds_once_decided and _decides(grade, request.demand):
            budget = budget.within(seconds_once_decided)
        outcome = _run(replace(request, quick=False), budget)
        if outcome.failure is None:
            grade = Grade(**vars(outcome.result()))
    if outcome.failure is None:
        return grade
    reason = (
        outcome.failure
        if isinstance(outcome.failure, LimitError)
        else "raise the time limit to try for longer"
    )
    if grade.equivalent is None and grade.propagation_complete is None:
        raise LimitError(f"the grade is out of reach: {reason}")
    return replace(grade, notes=(*grade.notes, f"The exact grade is out of reach: {reason}."))


def _run(request: GradingRequest, budget: Budget) -> supervisor.Outcome[GradeRecord]:
    outcome = supervisor.run(worker_jobs.grade, request, budget)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.bug:
        raise outcome.bug
    if isinstance(outcome.failure, TooLarge):
        outcome.failure = LimitError(f"{outcome.failure}; check a smaller part of the CNF")
    return outcome


def _decides(grade: Grade, demand: Quality) -> bool:
    try:
        grade.meets(demand)
    except LimitError:
        return False
    return True


def _with_all_variables(grade: Grade, request: GradingRequest, budget: Budget) -> Grade:
    try:
        whole = _graded(request, budget, None)
    except LimitError:
        whole = Grade()
    except InternalError as bug:
        bug.result = grade
        raise
    if whole.qp is not None and whole.qc is not None:
        return replace(grade, all_variables=Quality(whole.qp, whole.qc))
    known = ", though it is known not to be pc" if whole.propagation_complete is False else ""
    note = f"The grade over all variables is out of reach{known}; raise the time limit to try for longer."
    return replace(grade, notes=(*grade.notes, note))
