"""`optic compile`."""

import gc
from argparse import ArgumentParser, Namespace

from optic.builder import Builder
from optic.circuits.arithmetic import CONSTANT_METHODS, MULTIPLIERS
from optic.cli import common, status
from optic.display import terminal
from optic.formats import files, loading
from optic.model.errors import Place


def add_building(parser: ArgumentParser) -> None:
    """The arguments that `compile` and `solve` share."""
    parser.add_argument("file", metavar="FILE", help="a spec; - is standard input")
    parser.add_argument(
        "-q",
        "--quality",
        type=common.quality,
        default="pc",
        metavar="Q",
        help=f"of each gadget: {common.QUALITY_HELP}; default pc",
    )
    parser.add_argument("--multiplier", choices=MULTIPLIERS, default="shift-add", help="default: shift-add")
    parser.add_argument(
        "--constants",
        choices=CONSTANT_METHODS,
        default="min-adders",
        help="how to multiply by a constant (default: min-adders)",
    )
    parser.add_argument("--tseitin", action="store_true", help="the plain Tseitin encoding, as a baseline")
    common.add_json(parser)


def built(arguments: Namespace) -> Builder:
    """The circuit of the input file."""
    text, source = files.read_text(arguments.file), files.source_name(arguments.file)
    if loading.format_of(text, source) != "spec":
        raise Place(source).error("only a spec can be compiled; 'optic synth' takes this kind of file")
    gc.disable()  # Millions of clauses and no cycles: collecting would take a third of the time.
    try:
        with terminal.live_progress() as progress:
            builder = Builder(
                arguments.quality,
                multiplier=arguments.multiplier,
                constants=arguments.constants,
                tseitin=arguments.tseitin,
                progress=progress,
            )
            builder.include(text, source)
    finally:
        gc.freeze()
        gc.enable()
    return builder


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_building(parser)
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="write the result here (default: standard output)"
    )


def run(arguments: Namespace) -> int:
    """Do the work, and return the exit status."""
    common.check_outputs(arguments.file, arguments.output)
    builder = built(arguments)
    as_json = arguments.json or common.extension(arguments.output) == ".json"
    common.emit(builder.to_json() if as_json else builder.to_dimacs(), arguments.output)
    terminal.say(builder)
    return status.OK
