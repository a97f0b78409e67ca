"""The public `check`, which pairs a CNF's variables with the constraint's and runs the schedule of jobs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.base.cnf import Cnf
from optic.base.errors import InternalError, LimitError
from optic.base.files import PathLike
from optic.base.messages import ignore_message
from optic.base.names import by_number
from optic.base.parsed import IGNORES_OBJECTIVE
from optic.base.progress import Progress
from optic.base.quality import PC, Quality, QualityLike
from optic.base.text import counted
from optic.base.workers import supervisor
from optic.checking import findings, jobs, wording
from optic.checking.grade import Grade
from optic.checking.records import GradeRecord, GradingRequest
from optic.checking.schedule import Schedule
from optic.formats import loading
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding
from optic.formats.matching import matches


def check(
    clauses: Encoding | Cnf | Iterable[Iterable[int]] | PathLike,
    constraint: Constraint | None = None,
    *,
    quality: QualityLike | None = None,
    visible: Iterable[int] | None = None,
    time_limit: float | None = 60,
    strength: bool | None = None,
    preprocessed: bool = False,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Grade:
    """Grade the propagation of any CNF, and compare it with a constraint.

    A small CNF gets its exact quality. Of a large one, the result tells what was proved and what was refuted.

    Args:
        clauses: A list of clauses, a PySAT `CNF`, an `Encoding`, or the path of a file of clauses.
        constraint: What the clauses should encode. Its variables are then the visible ones. They are
            matched by name if the clauses have names, else by their visible list in order, else by number.
        quality: Stop once it is decided whether the clauses have this quality. Witnesses show where they
            fall short of it, or by default of `pc`.
        visible: The visible variables; with a constraint, one for each of the constraint's variables. All
            others are auxiliary.
        time_limit: Seconds, or None for no limit. Ctrl-C also returns what is known.
        strength: Whether to measure the shares of implied literals and of conflicts that propagation finds.
            By default they are measured unless `quality` is given.
        preprocessed: Grade what CaDiCaL's preprocessor leaves of the clauses, with the visible variables
            frozen. It removes many of the clauses that only help propagation.
        seed: The seed of the random probing for counterexamples, and of any sampling.
        progress: Called with each phase. Notebooks show a line by default.

    Raises:
        LimitError: Time or memory ran out before anything was known.

    >>> grade = check([[-1, -2, 4], [-1, 2, -4], [1, -3, 4], [1, 3, -4]])
    >>> grade.qp, grade.qc, grade.meets("urc")
    (2, inf, True)
    >>> print(grade.witnesses[0])
    given x2=1, x3=1: x4=1 is implied but not propagated; add the clause (!x2 | !x3 | x4), in DIMACS -2 -3 4 0
    """
    budget = Budget.of(time_limit, seed=seed)
    demand = None if quality is None else Quality.of(quality)
    requests = list(_requests(loading.cnf_from(clauses, visible), constraint, demand, visible is not None))
    with watching(budget, progress, _with_verdict) as budget:
        if preprocessed:
            requests = [_preprocessed(request, budget) for request in requests]
        schedule = Schedule(requests[0], budget)
        try:
            schedule.compare(with_sat=len(requests) > 1)
            if schedule.grade.equivalent is False:
                schedule = _fitting(requests[1:], budget) or schedule
            schedule.complete(quality is None if strength is None else strength)
        except KeyboardInterrupt:
            if not _says_something(schedule.grade):
                raise
            return _grade(replace(schedule.grade, interrupted=True))
        except InternalError as bug:
            bug.result = _grade(schedule.grade) if _says_something(schedule.grade) else None
            raise
    if not _says_something(schedule.grade):
        raise LimitError(f"the grade is out of reach: {schedule.obstacle}")
    return _grade(schedule.grade)


def _preprocessed(request: GradingRequest, budget: Budget) -> GradingRequest:
    """Return the request to grade what the preprocessor leaves of the clauses of `request`."""
    left = supervisor.run(jobs.preprocess, request.cnf, replace(budget, send=ignore_message)).result()
    cnf, sizes = (
        replace(request.cnf, clauses=left),
        f"from {counted(len(request.cnf.clauses), 'clause')} to {len(left)}",
    )
    note = f"This is after CaDiCaL's preprocessor, with the visible variables frozen. It went {sizes}."
    nothing = findings.nothing(_auxiliary_count(cnf))
    known = replace(
        nothing, notes=(*request.known.notes, note), matched_by=request.known.matched_by, preprocessed=left
    )
    return replace(request, cnf=cnf, known=known)


def _fitting(requests: Iterable[GradingRequest], budget: Budget) -> Schedule | None:
    """Return the schedule of the first request whose pairing of the variables makes the CNF equivalent."""
    for request in requests:
        schedule = Schedule(request, budget)
        schedule.compare(with_sat=True)
        if schedule.grade.equivalent:
            return schedule
    return None


def _requests(
    cnf: Cnf, constraint: Constraint | None, demand: Quality | None, list_first: bool
) -> Iterator[GradingRequest]:
    """Yield a request for each way to pair the variables, the likeliest first."""

    def request(cnf: Cnf, names: dict[str, int]) -> GradingRequest:
        known = findings.noted(findings.nothing(_auxiliary_count(cnf)), *cnf.notes)
        return GradingRequest(cnf, None, by_number(names), demand or PC, bool(demand), known)

    if constraint is None:
        yield request(cnf, cnf.named(cnf.visible))
        return
    for match in matches(parsed_of(constraint), cnf, list_first):
        variables, circuit, notes = match.parsed.variables, match.parsed.circuit, match.parsed.notes
        plain = request(replace(cnf, visible=list(variables.values())), variables)
        notes += (IGNORES_OBJECTIVE,) if circuit.objective else ()
        known = replace(findings.noted(plain.known, *notes, *match.notes), matched_by=match.by)
        yield replace(plain, circuit=circuit, known=known)


def _auxiliary_count(cnf: Cnf) -> int:
    """Count the auxiliary variables. A variable that occurs only in tautologies does not count."""
    auxiliaries = variables_of(cnf.clauses).difference(cnf.visible)
    if auxiliaries:
        auxiliaries &= variables_of(c for c in cnf.clauses if len(set(c)) == len(set(map(abs, c))))
    return len(auxiliaries)


def _says_something(grade: GradeRecord) -> bool:
    verdicts = (
        grade.propagation_complete,
        grade.unit_refutation_complete,
        grade.extra_model,
        grade.lost_model,
    )
    return bool(grade.tried) or any(verdict is not None for verdict in verdicts)


def _grade(record: GradeRecord) -> Grade:
    return Grade(**vars(record))


def _with_verdict(state: Progress, grade: GradeRecord) -> Progress:
    return replace(state, verdict=wording.verdict(grade))
