"""`optic synth`: print the smallest CNF of a constraint at a propagation quality."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from optic.api import synthesize
from optic.base.clauses import CLAUSES, LITERALS
from optic.base.errors import InputError
from optic.base.quality import MIN
from optic.cli import common, status
from optic.formats import loading
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.display import terminal
from optic.formats.encoding import Encoding

if TYPE_CHECKING:
    from optic.synthesis.any_width.family import Family

_WRITERS = {
    "dimacs": Encoding.to_dimacs,
    "json": Encoding.to_json,
    "pla": Encoding.to_pla,
    "formula": Encoding.to_formula,
    "lp": Encoding.to_lp,
}
_BY_EXTENSION = {".json": "json", ".pla": "pla", ".lp": "lp"}


def _auxiliaries(text: str) -> int | Literal["auto"]:
    if text == "auto":
        return "auto"
    if not text.isdecimal():
        raise ArgumentTypeError(f"{text!r} is neither a whole number nor 'auto'")
    return int(text)


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    common.add_file(parser)
    common.add_quality(parser)
    parser.add_argument(
        "--minimize",
        choices=(CLAUSES, LITERALS),
        default=CLAUSES,
        help="minimize the number of clauses (the default), or of literals",
    )
    parser.add_argument(
        "--all", action="store_true", help="list every smallest encoding, and the clauses that they share"
    )
    parser.add_argument(
        "--limit", type=int, metavar="N", help="with --all, list at most N encodings (default: 1000)"
    )
    common.add_output(parser)
    parser.add_argument(
        "--format",
        choices=[*_WRITERS, *common.LANGUAGES],
        help="the output's format; formula is clauses with names, and c, rust and python write a function "
        "that adds the clauses (default: json, pla or lp by the extension of OUT, and otherwise dimacs)",
    )
    parser.add_argument(
        "--json", dest="format", action="store_const", const="json", help="the same as --format json"
    )
    common.add_time_limit(parser, "stop after S seconds, with the best encoding so far")
    parser.add_argument(
        "--patience",
        type=common.seconds,
        metavar="S",
        help="also stop once the size has not improved for S seconds",
    )
    common.add_search(parser)
    parser.add_argument(
        "--solver",
        default="auto",
        help="what chooses the clauses: auto (the default: local search, RC2, SCIP and HiGHS), rc2, highs, "
        "or the path of a MaxSAT solver",
    )
    parser.add_argument(
        "--wcnf", metavar="OUT", help="write the MaxSAT instance whose optimum gives the lower bound"
    )
    parser.add_argument(
        "--certificate",
        metavar="OUT",
        help="write a proof that 'optic verify' can check; this is for up to 16 variables, without --aux",
    )
    parser.add_argument(
        "--resume",
        metavar="FOLDER",
        help="record a long proof in this folder, and go on from what earlier runs have recorded there",
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run a long proof on the Dask cluster at this address, whose workers must have optic",
    )
    parser.add_argument(
        "--greedy",
        action="store_true",
        help="give the greedy baseline of Ehlers and Palau Romero, which has no guarantee of quality or size",
    )
    parser.add_argument(
        "--aux",
        type=_auxiliaries,
        default=0,
        metavar="N|auto",
        help="add up to N auxiliary variables, or with auto any number, which also handles wide constraints",
    )
    parser.add_argument(
        "--any-width",
        metavar="NAME",
        help="write one function that encodes the spec at every width; NAME is the constant for the width",
    )
    common.add_loose(parser)
    parser.add_argument(
        "--keep",
        metavar="CNF",
        help="repair this CNF: keep its clauses, and add the fewest that reach the quality",
    )


def run(arguments: Namespace) -> int:
    """Synthesize the encoding, write it, and return the exit status."""
    if arguments.all:
        from optic.cli import optima

        return optima.run(arguments)
    if arguments.limit is not None:
        raise InputError("--limit is the most encodings that --all lists; for seconds, use --time-limit")
    if arguments.greedy and arguments.quality and not MIN.meets(arguments.quality):
        raise InputError("--greedy guarantees no propagation quality; leave out --quality or --greedy")
    if "-" in (arguments.wcnf, arguments.certificate) or arguments.file == arguments.keep == "-":
        raise InputError(
            "'-' cannot stand for two files at once; give --wcnf, --certificate or --keep a file name"
        )
    common.check_outputs(arguments.file, arguments.output, arguments.wcnf, arguments.certificate)
    if arguments.keep:  # The result holds all the kept clauses, so it alone may overwrite their file.
        common.check_outputs(arguments.keep, arguments.wcnf, arguments.certificate)
    clock = common.Clock(arguments)
    constraint = clock.load(arguments.file)
    with clock.while_reading():
        keep = None if arguments.keep is None else loading.cnf_from(arguments.keep)
    clock.notes.warn(keep.notes if keep else ())
    format = _format(arguments, clock.notes)

    def write(result: "Encoding | Family") -> None:
        common.emit(_text(result, format, constraint, arguments.file), arguments.output)

    with common.rescuing(write), terminal.live_progress(arguments.time_limit) as progress:
        encoding = synthesize(
            constraint,
            arguments.quality or "pc",
            minimize=arguments.minimize,
            time_limit=clock.remaining,
            patience=arguments.patience,
            jobs=arguments.jobs,
            seed=arguments.seed,
            solver=arguments.solver,
            greedy=arguments.greedy,
            aux=arguments.aux,
            loose=arguments.loose,
            keep=keep,
            wcnf=arguments.wcnf,
            certificate=arguments.certificate,
            resume=arguments.resume,
            scheduler=arguments.scheduler,
            any_width=arguments.any_width,
            progress=progress,
        )
    write(encoding)
    return report(encoding, clock.notes)


def _format(arguments: Namespace, notes: common.Notes) -> str:
    extension = common.extension(arguments.output)
    format: str | None = arguments.format or _BY_EXTENSION.get(extension)
    if arguments.any_width is not None:
        if format not in (None, *common.LANGUAGES) or (not format and extension in (".cnf", ".dimacs")):
            raise InputError("--any-width writes a function, so it needs --format c, rust or python")
        return format or common.SOURCE_CODE.get(extension, "c")
    if not format:
        notes.say(common.misnamed(arguments.output, "DIMACS", "add --format {} for a function"))
    return format or "dimacs"


def _text(result: "Encoding | Family", format: str, constraint: Constraint, path: str) -> str:
    if isinstance(result, Encoding) and format in _WRITERS:
        return _WRITERS[format](result)
    text, _ = parsed_of(constraint).origin.spec or (None, None)
    name, spec = common.function_name_and_comment(path, text)
    write: Callable[..., str] = {"c": result.to_c, "rust": result.to_rust, "python": result.to_python}[format]
    return write(name, spec) if isinstance(result, Encoding) else write(name)


def report(encoding: "Encoding | Family", notes: common.Notes) -> int:
    """Print a summary of `encoding` and its notes to standard error, and return the exit status."""
    terminal.say(f"interrupted; {encoding}" if encoding.interrupted else encoding)
    notes.say(encoding.notes)
    return status.INTERRUPTED if encoding.interrupted else status.OK
