"""`optic check`."""

from argparse import ArgumentParser, Namespace

from optic.checking.api import check
from optic.cli import common
from optic.display import terminal
from optic.errors import InputError
from optic.formats import loading
from optic.quality import label


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("cnf", metavar="CNF", help="a DIMACS file or optic's JSON; - is standard input")
    parser.add_argument("--spec", metavar="FILE", help="exit 1 unless the CNF has this constraint's models")
    parser.add_argument(
        "-q", "--quality", type=common.quality, metavar="Q", help=f"exit 1 below this: {common.QUALITY_HELP}"
    )
    common.add_json(parser)
    common.add_time_limit(parser)
    common.add_reading(parser)


def run(arguments: Namespace) -> int:
    if arguments.cnf == arguments.spec == "-":
        raise InputError("only one of CNF and --spec can come from standard input")
    clock = common.Clock(arguments)
    with clock.reading():
        cnf = loading.cnf_from(arguments.cnf)
    constraint = None if arguments.spec is None else clock.load(arguments.spec)
    grade = check(cnf, constraint, quality=arguments.quality, time_limit=clock.remaining)
    common.emit(grade.to_json() if arguments.json else f"{grade}\n")
    if grade.equivalent is False:
        terminal.say("check failed: the CNF does not have the constraint's models")
        return 1
    if arguments.quality and not grade.meets(arguments.quality):
        terminal.say(f"check failed: the quality is below {label(arguments.quality)}")
        return 1
    return 0
