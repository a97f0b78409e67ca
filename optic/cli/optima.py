"""`optic synth --all`: print every smallest encoding, and the clauses that they share."""

from argparse import Namespace
from collections.abc import Iterator

from optic.base.clauses import CLAUSES
from optic.base.errors import InputError
from optic.base.options import refuse_together
from optic.base.text import one_line
from optic.cli import common, status
from optic.formats.display import terminal
from optic.synthesis.optima import display
from optic.synthesis.optima.smallest import DEFAULT_LIMIT, Optima, optima

_OTHER_SEARCHES = (
    "greedy",
    "aux",
    "loose",
    "keep",
    "wcnf",
    "certificate",
    "any_width",
    "patience",
    "resume",
    "scheduler",
)


def run(arguments: Namespace) -> int:
    """List the smallest encodings, write them, and return the exit status."""
    others = {name: getattr(arguments, name) for name in _OTHER_SEARCHES}
    refuse_together("--all", {**others, "solver": arguments.solver != "auto"})
    if arguments.minimize != CLAUSES:
        raise InputError("--all cannot be combined with --minimize literals; leave one out")
    format = arguments.format or ("json" if common.extension(arguments.output) == ".json" else "dimacs")
    if format not in ("dimacs", "formula", "json"):
        raise InputError("--all writes several encodings, so its --format must be dimacs, formula or json")
    common.check_outputs(arguments.file, arguments.output)
    clock = common.Clock(arguments)
    constraint = clock.load(arguments.file)
    if format == "dimacs" and not arguments.format:
        clock.notes.say(common.misnamed(arguments.output, "DIMACS", "leave out --all for a function in {}"))

    def write(found: Optima) -> None:
        common.emit(found.to_json() if format == "json" else list(_pieces(found, format)), arguments.output)

    with common.rescuing(write), terminal.live_progress(arguments.time_limit) as progress:
        found = optima(
            constraint,
            arguments.quality or "pc",
            DEFAULT_LIMIT if arguments.limit is None else arguments.limit,
            time_limit=clock.remaining,
            jobs=arguments.jobs,
            seed=arguments.seed,
            progress=progress,
        )
    write(found)
    clock.notes.say([display.headline(found), *display.facts(found)])
    return status.INTERRUPTED if found.interrupted else status.OK


def _pieces(found: Optima, format: str) -> Iterator[str]:
    """Yield the report as comments, and then each encoding after a comment with its number."""
    comment = "c" if format == "dimacs" else "//"
    yield from (f"{comment} {one_line(line)}\n" for line in f"optic: {found}".split("\n"))
    for number, encoding in enumerate(found, start=1):
        yield f"\n{comment} encoding {number} of {len(found)}\n"
        yield encoding.to_dimacs() if format == "dimacs" else encoding.to_formula()
