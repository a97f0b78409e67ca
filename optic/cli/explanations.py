"""`optic check --assume` and `--reasons`: explain one CNF."""

from argparse import Namespace
from dataclasses import replace
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.cnf import Cnf
from optic.base.names import by_number
from optic.base.quality import PC
from optic.checking.explaining import trace_display
from optic.checking.explaining.clause_reasons import explained
from optic.checking.explaining.tracing import propagate
from optic.checking.grade import Grade
from optic.cli import common, status
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.display import terminal
from optic.formats.matching import matches


class Explanation(NamedTuple):
    """One report, as text and as the fields of a JSON object."""

    text: str
    fields: dict[str, object]
    status: int


def in_terms_of(constraint: Constraint | None, cnf: Cnf, grade: Grade | None = None) -> Cnf:
    """Return `cnf` with the visible variables and the names of `constraint`, as `grade` has paired them.

    If `grade` is of preprocessed clauses, the result has those.
    """
    if grade and grade.preprocessed is not None:
        cnf = replace(cnf, clauses=grade.preprocessed)
    if constraint is None:
        return cnf
    found = matches(parsed_of(constraint), cnf)
    variables = next(
        (own for own in found if grade and own.by == grade.matched_by), found[0]
    ).parsed.variables
    others = {number: name for number, name in cnf.names.items() if name not in variables}
    return replace(cnf, visible=list(variables.values()), names=others | by_number(variables))


def of_valuation(cnf: Cnf, arguments: Namespace, clock: common.Clock) -> Explanation:
    """Propagate from the valuation of `--assume`."""
    with terminal.live_progress(arguments.time_limit) as progress:
        trace = propagate(cnf, arguments.assume, time_limit=clock.remaining, progress=progress)
    clock.notes.warn(trace.notes)
    text = str(replace(trace, notes=common.without_warnings(trace.notes)))
    code = status.INTERRUPTED if trace.interrupted else status.LIMIT if trace.missed is None else status.OK
    return Explanation(text, trace_display.fields(trace), code)


def of_clauses(cnf: Cnf, arguments: Namespace, clock: common.Clock) -> Explanation:
    """Give each clause its reason, at the quality of `--quality` or else at `pc`."""
    with terminal.live_progress(arguments.time_limit) as progress:
        budget = Budget.of(clock.remaining)
        report = explained(cnf, arguments.quality or PC, range(len(cnf.clauses)), budget, progress)
    code = status.OK
    if isinstance(report.failure, KeyboardInterrupt):
        code = status.INTERRUPTED
    elif report.undecided:
        terminal.say(report.obstacle())
        code = status.LIMIT
    return Explanation(report.text(), report.fields(), code)
