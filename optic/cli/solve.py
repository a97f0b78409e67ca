"""`optic solve`."""

from argparse import ArgumentParser, Namespace

from optic.cli import common, compile, status
from optic.formats import stored
from optic.formats.smtlib import answers
from optic.model.errors import LimitError, warning
from optic.model.text import one_line

_OUTPUTS_ARE_FREE = (
    "each output is a variable, so any circuit is satisfiable; add --pla onset to ask that the outputs "
    "are 1, as for a miter"
)


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    compile.add_building(parser)
    parser.add_argument(
        "--relevant", action="store_true", help="print only the values that the answer depends on"
    )
    parser.add_argument(
        "--solver", default="cadical195", metavar="NAME", help="one of PySAT's (default: cadical195)"
    )
    common.add_time_limit(parser)


def run(arguments: Namespace) -> int:
    """Do the work, and return the exit status."""
    clock = common.Clock(arguments)
    with clock.reading():
        source = compile.source_of(arguments)
    script = source.script
    cautions = [warning(_OUTPUTS_ARE_FREE)] if source.format == "aiger" and not arguments.pla else []
    clock.notes.say(cautions)
    try:
        with clock.reading("making the clauses"):
            builder = compile.built(source, arguments)
        values = builder.solve(
            relevant=arguments.relevant, solver=arguments.solver, time_limit=clock.remaining
        )
    except LimitError:
        if script and not arguments.json:
            common.emit("unknown\n")
        raise
    doubts = answers.check(script, values) if script else ()
    clock.notes.say(doubts)
    if arguments.json:
        fields = {
            "satisfiable": values is not None,
            "values": values or {},
            "notes": (*cautions, *builder.notes, *doubts),
        }
        common.emit(stored.written(fields))
    elif script:
        common.emit(answers.written(script, values))
    elif values is None:
        common.emit("unsatisfiable\n")
    else:
        lines = (f"{one_line(name)} = {value}\n" for name, value in values.items())
        common.emit("".join(["satisfiable\n", *lines]))
    return status.OK
