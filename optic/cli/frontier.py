"""`optic frontier`: show the Pareto front of size against propagation quality."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from optic.cli import common, status
from optic.formats.display import terminal
from optic.synthesis.frontier import plot
from optic.synthesis.frontier.pareto import Frontier, frontier


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    common.add_file(parser)
    common.add_json(parser)
    parser.add_argument(
        "--plot", metavar="OUT", help="also draw the size at each quality, as .png, .svg or .pdf"
    )
    common.add_time_limit(parser, "stop after S seconds for all qualities together")
    common.add_search(parser)


def run(arguments: Namespace) -> int:
    """Compute the front, print it, plot it if asked, and return the exit status."""
    if arguments.plot:
        plot.check(arguments.plot)
        common.check_outputs(arguments.file, arguments.plot)
    clock = common.Clock(arguments)
    constraint = clock.load(arguments.file)

    def write(front: Frontier) -> None:
        clock.notes.warn(note for point in front for note in point.notes)
        points = tuple(replace(point, notes=common.without_warnings(point.notes)) for point in front)
        common.emit(front.to_json() if arguments.json else f"{replace(front, points=points)}\n")

    with common.rescuing(write), terminal.live_progress(arguments.time_limit) as progress:
        front = frontier(
            constraint,
            time_limit=clock.remaining,
            jobs=arguments.jobs,
            seed=arguments.seed,
            progress=progress,
        )
    write(front)
    if arguments.plot:
        front.plot(arguments.plot)
    return status.INTERRUPTED if front.interrupted else status.OK
