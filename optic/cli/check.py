"""`optic check`: grade the propagation of CNFs, and compare their models with a constraint's."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from optic.base import files
from optic.base.cnf import Cnf
from optic.base.errors import InputError, LimitError, is_warning, warning
from optic.base.quality import MIN, Quality, label
from optic.checking import findings, wording
from optic.checking.grade import Grade, grade_fields
from optic.checking.tester import check
from optic.cli import common, status
from optic.formats import json_results, loading
from optic.formats.constraint import Constraint
from optic.formats.display import terminal

_MIN_IS_VISIBLE = (
    "over all variables any CNF has quality min, but --quality is about the visible ones; "
    "to compare just the models, leave it out"
)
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
        help="DIMACS, optic's JSON or clauses with names; - is standard input. Several give one table",
    )
    parser.add_argument("--spec", metavar="FILE", help="exit 1 unless the CNF has this constraint's models")
    common.add_quality(parser, f"decide just this, and exit 1 below it: {common.QUALITY_HELP}")
    common.add_json(parser)
    common.add_time_limit(parser, "seconds for each CNF, or inf")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of hunts and samples (default: 0)")
    common.add_input_options(parser)


def run(arguments: Namespace) -> int:
    """Grade the CNFs, print the report, and return the exit status."""
    if [*arguments.cnfs, arguments.spec].count(files.STANDARD_STREAM) > 1:
        raise InputError("only one of the CNFs and --spec can come from standard input")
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

    def write(grade: Grade) -> None:
        clock.notes.warn(grade.notes)
        report = replace(grade, notes=common.without_warnings(grade.notes))
        common.emit(grade.to_json() if arguments.json else f"{report}\n")

    with common.rescuing(write):
        grade = _checked(cnfs[0], constraint, arguments, clock.remaining)
    write(grade)
    return _status(grade, arguments.quality)


def _checked(cnf: Cnf, constraint: Constraint | None, arguments: Namespace, seconds: float) -> Grade:
    with terminal.live_progress(arguments.time_limit) as progress:
        return check(
            cnf,
            constraint,
            quality=arguments.quality,
            time_limit=seconds,
            strength=len(arguments.cnfs) > 1 or None,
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
        cause = "the CNFs have different numbers of visible variables, so their shares cannot be compared"
        terminal.say(warning(f"{cause}; give --spec, or list those in 'c p show ... 0' lines"))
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
            common.emit(_json(done) if arguments.json else _table(done))
    statuses = {_status(grade, arguments.quality, f"{file}: ") for file, _, grade in done}
    return min(statuses, key=_GRAVEST_FIRST.index)


def _json(done: Sequence[_Graded]) -> str:
    grades = [{"file": file, "size": len(cnf.clauses), **grade_fields(grade)} for file, cnf, grade in done]
    return json_results.written({"grades": grades})


def _table(done: Sequence[_Graded]) -> str:
    rows = [
        {"file": file, "clauses": len(cnf.clauses), **wording.grade_cells(grade)} for file, cnf, grade in done
    ]
    methods = dict.fromkeys(wording.strength_method(grade.strength) for _, _, grade in done if grade.strength)
    table = terminal.table([list(rows[0]), *(list(row.values()) for row in rows)])
    return table + "".join(f"Shares are {method}.\n" for method in methods)
