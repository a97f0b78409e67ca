"""`optic frontier`."""

from argparse import ArgumentParser, Namespace

from optic.cli import common
from optic.display import plot, terminal
from optic.synthesis.frontier_api import frontier


def declare(parser: ArgumentParser) -> None:
    common.add_file(parser)
    common.add_json(parser)
    parser.add_argument("--plot", metavar="OUT", help="also draw the front, as .png, .svg or .pdf")
    common.add_time_limit(parser, "seconds for the whole front, or inf")
    common.add_search(parser)


def run(arguments: Namespace) -> int:
    if arguments.plot:
        plot.check(arguments.plot)
        common.check_outputs(arguments.file, arguments.plot)
    clock = common.Clock(arguments)
    constraint = clock.load(arguments.file)
    with terminal.live_progress() as progress:
        front = frontier(
            constraint,
            time_limit=clock.remaining,
            jobs=arguments.jobs,
            seed=arguments.seed,
            progress=progress,
        )
    common.emit(front.to_json() if arguments.json else f"{front}\n")
    if arguments.plot:
        front.plot(arguments.plot)
    return common.INTERRUPTED if front.interrupted else 0
