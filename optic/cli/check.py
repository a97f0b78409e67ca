"""`optic check`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from optic.cli import common, status
from optic.display import terminal
from optic.formats import loading
from optic.grade import Grade
from optic.model.errors import InputError, warning
from optic.model.quality import label
from optic.tester import check


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "cnf", metavar="CNF", help="DIMACS, optic's JSON or clauses with names; - is standard input"
    )
    parser.add_argument("--spec", metavar="FILE", help="exit 1 unless the CNF has this constraint's models")
    parser.add_argument(
        "-q", "--quality", type=common.quality, metavar="Q", help=f"exit 1 below this: {common.QUALITY_HELP}"
    )
    common.add_json(parser)
    common.add_time_limit(parser)
    common.add_reading(parser)


def run(arguments: Namespace) -> int:
    """Do the work, and return the exit status."""
    if arguments.cnf == arguments.spec == "-":
        raise InputError("only one of CNF and --spec can come from standard input")
    clock = common.Clock(arguments)
    with clock.reading():
        cnf = loading.cnf_from(arguments.cnf)
    if arguments.spec is None and (arguments.source_format or arguments.pla):
        unused = warning("--from and --pla say how to read --spec, so without it they have no effect")
        cnf = replace(cnf, notes=(*cnf.notes, unused))
    clock.notes.warn(cnf.notes)
    constraint = None if arguments.spec is None else clock.load(arguments.spec)

    def write(grade: Grade) -> None:
        clock.notes.warn(grade.notes)
        common.emit(
            grade.to_json()
            if arguments.json
            else f"{replace(grade, notes=common.without_warnings(grade.notes))}\n"
        )

    with common.rescuing(write):
        grade = check(cnf, constraint, quality=arguments.quality, time_limit=clock.remaining)
    write(grade)
    if grade.equivalent is False:
        terminal.say("check failed: the CNF does not have the constraint's models")
        return status.CHECK_FAILED
    if arguments.quality and not grade.meets(arguments.quality):
        terminal.say(f"check failed: the quality is below {label(arguments.quality)}")
        return status.CHECK_FAILED
    return status.OK
