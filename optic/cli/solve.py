"""`optic solve`."""

from argparse import ArgumentParser, Namespace

from optic.cli import common, compile, status
from optic.formats import stored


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
        builder = compile.built(arguments)
    values = builder.solve(relevant=arguments.relevant, solver=arguments.solver, time_limit=clock.remaining)
    if arguments.json:
        common.emit(
            stored.written(
                {"satisfiable": values is not None, "values": values or {}, "notes": builder.notes}
            )
        )
    elif values is None:
        common.emit("unsatisfiable\n")
    else:
        common.emit("".join(["satisfiable\n", *(f"{name} = {value}\n" for name, value in values.items())]))
    return status.OK
