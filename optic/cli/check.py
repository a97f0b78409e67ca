"""`optic check`: grade the propagation of CNFs, and compare their models with a constraint's."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from optic.base import files
from optic.base.clauses import CLAUSES, LITERALS, size_of
from optic.base.cnf import Cnf
from optic.base.errors import InputError, LimitError, is_warning, warning
from optic.base.quality import MIN, Quality, label
from optic.checking import findings, wording
from optic.checking.grade import Grade, grade_fields
from optic.checking.tester import check
from optic.cli import common, status
from optic.formats import differences, json_results, loading
from optic.formats.constraint import Constraint
from optic.formats.display import terminal

_MIN_IS_VISIBLE = (
    "over all variables any CNF has quality min, but --quality is about the visible ones; "
    "to compare just the models, leave it out"
)
_INCOMPARABLE = warning(
    "the CNFs have different numbers of visible variables, so their percentages cannot be compared; "
    "give --spec, or list the visible variables in 'c p show ... 0' lines"
)
_REASONS_MISLEAD = warning(
    "the reasons are about the CNF's own models, which are not the constraint's, so they can call a wrong "
    "clause needed and a right one redundant; correct the models first"
)
_GRADING_SHARE = 0.5
"""The share of the time limit that a grade may take when an explanation is to follow."""
_MOST_DIFFERENCES = 50
"""The most clauses of each of two CNFs that are printed as differing. The JSON has them all."""
_GRAVEST_FIRST = (status.INTERRUPTED, status.CHECK_FAILED, status.LIMIT, status.OK)


class _Graded(NamedTuple):
    file: str
    cnf: Cnf
    grade: Grade


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "cnfs",
        nargs="+",
        metavar="CNF",
        help="the CNF to grade, as DIMACS, optic's JSON or clauses with names; - is standard input; "
        "several files are compared in one table. A DIMACS line such as 'c p show 1 2 3 0' lists the visible "
        "variables, and the others are then auxiliary",
    )
    parser.add_argument(
        "--spec",
        metavar="FILE",
        help="also compare the models with this constraint's, and exit 1 if they differ",
    )
    common.add_quality(parser, "decide only whether the CNF has this quality, and exit 1 if not")
    parser.add_argument(
        "--assume",
        metavar="VALUATION",
        help="show propagation step by step from values such as 'a=1, b=0' or '1 -2', and what it misses",
    )
    parser.add_argument(
        "--reasons",
        action="store_true",
        help="say for each clause what goes wrong without it, or that it is redundant",
    )
    parser.add_argument(
        "--preprocessed", action="store_true", help="grade what CaDiCaL's preprocessor leaves of the clauses"
    )
    common.add_json(parser)
    common.add_time_limit(parser, "stop after S seconds for each CNF")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)")
    common.add_input_options(parser)


def run(arguments: Namespace) -> int:
    """Grade the CNFs, print the report, and return the exit status."""
    if [*arguments.cnfs, arguments.spec].count(files.STANDARD_STREAM) > 1:
        raise InputError("only one of the CNFs and --spec can come from standard input")
    explains = arguments.reasons or arguments.assume is not None
    if explains and len(arguments.cnfs) > 1:
        raise InputError("--assume and --reasons explain one CNF; run the command for each")
    clock = common.Clock(arguments)
    with clock.while_reading(), common.allocating_permanently():
        cnfs = list(map(loading.cnf_from, arguments.cnfs))
    if arguments.spec is None and (arguments.source_format or common.outputs(arguments) or arguments.set):
        unused = warning(
            "--from, --pla, --outputs and --set say how to read --spec, so without it they have no effect"
        )
        cnfs[0] = replace(cnfs[0], notes=(*cnfs[0].notes, unused))
    if len(cnfs) == 1:
        clock.notes.warn(cnfs[0].notes)
    constraint = None if arguments.spec is None else clock.load(arguments.spec)
    if len(cnfs) > 1:
        return _compare(cnfs, constraint, arguments)
    if explains:
        return _explain(cnfs[0], constraint, arguments, clock)

    def write(grade: Grade) -> None:
        clock.notes.warn(grade.notes)
        common.emit(grade.to_json() if arguments.json else f"{_report(grade)}\n")

    with common.rescuing(write):
        grade = _checked(cnfs[0], constraint, arguments, clock.remaining)
    write(grade)
    return _status(grade, arguments.quality)


def _report(grade: Grade) -> str:
    return str(replace(grade, notes=common.without_warnings(grade.notes)))


def _explain(cnf: Cnf, constraint: Constraint | None, arguments: Namespace, clock: common.Clock) -> int:
    """Print the reports of `--assume` and `--reasons`. A grade comes first if another option asks for one."""
    from optic.checking.explaining.valuations import literals_of
    from optic.cli import explanations

    if arguments.assume is not None:  # A slip in the valuation is reported before any long work.
        named = explanations.in_terms_of(constraint, cnf)
        literals_of(arguments.assume, named.named({*named.used, *named.visible, *named.names}))
    grade, reports = None, list[explanations.Explanation]()
    if constraint or arguments.quality or arguments.preprocessed:
        grade = _checked(cnf, constraint, arguments, clock.remaining * _GRADING_SHARE)
        clock.notes.warn(grade.notes)
        reports.append(explanations.Explanation(_report(grade), grade_fields(grade), status.OK))
        if arguments.reasons and grade.equivalent is False:
            terminal.say(_REASONS_MISLEAD)
    cnf = explanations.in_terms_of(constraint, cnf, grade)
    wanted = {
        explanations.of_valuation: arguments.assume is not None,
        explanations.of_clauses: arguments.reasons,
    }
    for explain in filter(wanted.get, wanted):
        if not (grade and grade.interrupted) and status.INTERRUPTED not in (own.status for own in reports):
            reports.append(explain(cnf, arguments, clock))
    statuses = {report.status for report in reports}
    if arguments.json:
        fields = {name: value for report in reports for name, value in report.fields.items()}
        notes = (note for report in reports for note in cast(Sequence[str], report.fields.get("notes", ())))
        fields["notes"] = list(dict.fromkeys((*cnf.notes, *notes)))
        fields["interrupted"] = status.INTERRUPTED in statuses or bool(grade and grade.interrupted)
        common.emit(json_results.written(fields))
    else:
        common.emit("\n".join(f"{report.text}\n" for report in reports))
    statuses.add(_status(grade, arguments.quality) if grade else status.OK)
    return min(statuses, key=_GRAVEST_FIRST.index)


def _checked(cnf: Cnf, constraint: Constraint | None, arguments: Namespace, seconds: float) -> Grade:
    with terminal.live_progress(arguments.time_limit) as progress:
        return check(
            cnf,
            constraint,
            quality=arguments.quality,
            time_limit=seconds,
            strength=len(arguments.cnfs) > 1 or None,
            preprocessed=arguments.preprocessed,
            seed=arguments.seed,
            progress=progress,
        )


def _status(grade: Grade, demand: Quality | None, prefix: str = "") -> int:
    """Return the exit status for `grade`, and print the reason if a check failed or is undecided."""
    if grade.interrupted:
        return status.INTERRUPTED
    if grade.equivalent is False:
        terminal.say(f"{prefix}check failed: the CNF does not have the constraint's models")
        return status.CHECK_FAILED
    if demand and MIN.meets(demand) and grade.hidden and not findings.meets(grade, demand):
        terminal.say(f"{prefix}{_MIN_IS_VISIBLE}")
    try:
        if demand and not grade.meets(demand):
            terminal.say(f"{prefix}check failed: the quality is below {label(demand)}")
            return status.CHECK_FAILED
        if grade.matched_by and grade.equivalent is None:
            raise LimitError(wording.UNCOMPARED)
    except LimitError as undecided:
        terminal.say(f"{prefix}{undecided}")
        return status.LIMIT
    return status.OK


def _compare(cnfs: Sequence[Cnf], constraint: Constraint | None, arguments: Namespace) -> int:
    """Grade several CNFs, print one table for them all, and return the gravest exit status."""
    if constraint is None and len({len(cnf.visible) for cnf in cnfs}) > 1:
        terminal.say(_INCOMPARABLE)
    done: list[_Graded] = []
    try:
        for path, cnf in zip(arguments.cnfs, cnfs, strict=True):
            file = files.source_name(path)
            try:
                grade = _checked(cnf, constraint, arguments, arguments.time_limit)
            except (InputError, LimitError) as error:
                raise type(error)(f"{file}: {error}") from None
            done.append(_Graded(file, cnf, grade))
            for note in filter(is_warning, grade.notes):
                terminal.say(f"{file}: {note}")
            if grade.interrupted:
                break
    finally:
        if done:
            common.emit(_json(done, constraint) if arguments.json else _table(done, constraint))
    statuses = {_status(grade, arguments.quality, f"{file}: ") for file, _, grade in done}
    return min(statuses, key=_GRAVEST_FIRST.index)


def _differences(done: Sequence[_Graded], constraint: Constraint | None) -> differences.Differences | None:
    """Return the clauses in which the CNFs differ, if there are two and they have as many variables.

    With other auxiliary variables, nearly every clause would differ.
    """
    from optic.cli.explanations import in_terms_of

    if len(done) != 2 or len({len({*cnf.used, *cnf.visible}) for _, cnf, _ in done}) > 1:
        return None
    return differences.between(*(in_terms_of(constraint, cnf, grade) for _, cnf, grade in done))


def _size(cnf: Cnf, grade: Grade) -> dict[str, int]:
    """Return the numbers of clauses and of literals that were graded."""
    clauses = cnf.clauses if grade.preprocessed is None else grade.preprocessed
    return {measure: size_of(clauses, measure) for measure in (CLAUSES, LITERALS)}


def _json(done: Sequence[_Graded], constraint: Constraint | None) -> str:
    grades = []
    for file, cnf, grade in done:
        size = _size(cnf, grade)
        grades.append({"file": file, "size": size[CLAUSES], LITERALS: size[LITERALS], **grade_fields(grade)})
    if differing := _differences(done, constraint):
        for fields, clauses in zip(grades, differing.only, strict=True):
            fields["only_here"] = clauses
    return json_results.written({"grades": grades})


def _table(done: Sequence[_Graded], constraint: Constraint | None) -> str:
    rows = []
    for file, cnf, grade in done:
        size = _size(cnf, grade)
        rows.append(
            {"file": file, CLAUSES: size[CLAUSES], **wording.grade_cells(grade), LITERALS: size[LITERALS]}
        )
    methods = dict.fromkeys(wording.strength_method(grade.strength) for _, _, grade in done if grade.strength)
    lines = [f"The percentages are {method}." for method in methods]
    if any(grade.preprocessed is not None for _, _, grade in done):
        lines.append("All of this is after CaDiCaL's preprocessor, with the visible variables frozen.")
    if differing := _differences(done, constraint):
        lines += differing.lines(_MOST_DIFFERENCES)
    table = terminal.table([list(rows[0]), *(list(row.values()) for row in rows)])
    return table + "".join(f"{line}\n" for line in lines)
