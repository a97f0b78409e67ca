"""`optic compile`: build a CNF of any width from synthesized gadgets."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from optic.base.errors import warning
from optic.base.files import Text
from optic.cli import common, status
from optic.cli.sources import Source, source_of
from optic.compiler import output
from optic.compiler.circuit.methods import CONSTANT_METHODS, MULTIPLIERS
from optic.compiler.compilation import Compilation
from optic.compiler.planning.choice import POLICIES
from optic.formats import loading
from optic.formats.display import terminal

_WRITERS: dict[str, Callable[[Compilation], Text]] = {
    "dimacs": output.to_dimacs,
    "json": output.to_json,
    "lp": output.to_lp,
}
_FORMATS = (*_WRITERS, "wcnf")
"""The formats that the extension of the output can choose too."""
_NOTHING_SOFT = warning("there is no objective, so this is written as DIMACS and not as WCNF")
_LEFT_OUT = warning("the objective or the soft constraints are left out; --format wcnf keeps them")


def add_compiler_options(parser: ArgumentParser) -> None:
    """Add the arguments that `compile` and `solve` share."""
    common.add_file(parser)
    common.add_quality(parser, "the propagation quality of each gadget (default: pc)")
    parser.add_argument(
        "--multiplier", choices=MULTIPLIERS, help="the circuit for a spec's products (default: shift-add)"
    )
    parser.add_argument(
        "--constants",
        choices=CONSTANT_METHODS,
        help="how to multiply by a constant (default: min-adders)",
    )
    parser.add_argument(
        "--slices",
        choices=POLICIES,
        default="auto",
        help="when to encode a subconstraint as a whole at pc, and not gate by gate. This is about "
        "cardinality and pseudo-Boolean constraints, comparisons, maxima, remainders and small tables. With "
        "auto (the default), optic does so unless that takes far more clauses. With direct, it must also "
        "need no search. The other values are always and never",
    )
    common.add_loose(parser)
    parser.add_argument(
        "--cell-size",
        type=int,
        metavar="K",
        help="cover a circuit with gadgets of up to K inputs, from 2 to 8 (default: 6); with this option, a "
        "spec's arithmetic is covered in that way too",
    )
    parser.add_argument(
        "--tseitin", action="store_true", help="give the plain Tseitin encoding instead, as a baseline"
    )
    common.add_json(parser)
    parser.set_defaults(hide_defined=False)


def built(source: Source, arguments: Namespace, printer: common.Notes) -> Compilation:
    """Compile `source` as the options say, and print any notes through `printer`."""
    notes = loading.idle_options(
        source.name, source.format, common.outputs(arguments), arguments.hide_defined
    )
    if arguments.tseitin and arguments.quality:
        notes.append(warning("--tseitin uses no gadgets, so --quality has no effect; leave out one of them"))
    if source.format != "spec" and (arguments.multiplier or arguments.constants):
        notes.append(
            warning("--multiplier and --constants are for a spec's products, and have no effect here")
        )
    with common.allocating_permanently(), terminal.live_progress() as progress:
        compilation = Compilation(
            arguments.quality or "pc",
            multiplier=arguments.multiplier or "shift-add",
            constants=arguments.constants or "min-adders",
            slices=arguments.slices,
            loose=arguments.loose,
            cell_size=arguments.cell_size,
            tseitin=arguments.tseitin,
            progress=progress,
        )
        compilation.include(source.content, source.name)
    compilation.add_notes(notes)
    printer.say(compilation.notes)
    return compilation


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    add_compiler_options(parser)
    parser.add_argument(
        "--hide-defined",
        action="store_true",
        help="give no variables in the CNF to an SMT-LIB constant that an assertion defines, as "
        "(assert (= name term)) does",
    )
    common.add_output(parser)
    common.add_time_limit(parser, default=math.inf)
    parser.add_argument(
        "--format",
        choices=(*_FORMATS, *common.LANGUAGES),
        help="the output's format; c, rust and python write a function that adds the clauses (default: json, "
        "lp or wcnf by the extension of OUT, or else wcnf if there is an objective, and dimacs if not)",
    )


def run(arguments: Namespace) -> int:
    """Compile the input, write the CNF and its report, and return the exit status."""
    common.check_outputs(arguments.file, arguments.output)
    clock = common.Clock(arguments, warm_up=None)
    with clock.while_reading("making the clauses"):
        compilation = built(source := source_of(arguments), arguments, clock.notes)
    has_objective = bool(compilation.compiler.objectives)
    format = "json" if arguments.json else arguments.format or common.extension(arguments.output)[1:]
    if format not in _FORMATS and not arguments.format:
        format = "wcnf" if has_objective and format not in ("cnf", "dimacs") else "dimacs"
    if format == "wcnf" and not has_objective and not arguments.format:
        format, notes = "dimacs", [_NOTHING_SOFT]
    else:
        notes = [_LEFT_OUT] if format != "wcnf" and has_objective else []
    compilation.add_notes(notes)
    clock.notes.say(notes)
    if not arguments.format and not arguments.json and common.extension(arguments.output) != ".wcnf":
        way_to_code = "add --format {} for a function"
        clock.notes.say(common.misnamed(arguments.output, format.upper(), way_to_code))
    text: Text
    if format == "wcnf":
        text, report = output.to_wcnf(compilation)
    elif format in common.LANGUAGES:
        spec = source.content if isinstance(source.content, str) else None
        text = output.to_code(compilation, format, *common.function_name_and_comment(arguments.file, spec))
        report = output.report_lines(compilation)
    else:
        text, report = _WRITERS[format](compilation), output.report_lines(compilation)
    common.emit(text, arguments.output)
    for line in report:
        terminal.say(line)
    return status.OK
