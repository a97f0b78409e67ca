"""`optic batch`: synthesize many files at many qualities into a folder."""

from argparse import ArgumentParser, Namespace

from optic.base.budget import Budget
from optic.base.errors import warning
from optic.base.quality import PC
from optic.cli import common, status
from optic.cli.batching import on_cluster
from optic.cli.batching.batch import Batch, BatchSettings
from optic.formats.display import terminal


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="the constraints, in any format that synth reads"
    )
    common.add_quality(parser, "one or more propagation qualities (default: pc)", nargs="+", action="extend")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="DIR",
        help="the folder for the results; jobs that are finished there are not run again",
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run the jobs on the Dask cluster at this address, whose workers must have optic",
    )
    common.add_time_limit(parser, "stop each job after S seconds")
    common.add_search(parser, "run N jobs at once on this machine")
    common.add_input_options(parser, takes_ranges=True)


def _constants(arguments: Namespace) -> dict[str, list[int]]:
    """Return the distinct values that `--set` gives to each name."""
    settings = dict.fromkeys((name, value) for name, values in arguments.set for value in values)
    return {name: [value for other, value in settings if other == name] for name, _ in arguments.set}


def run(arguments: Namespace) -> int:
    """Run the jobs that are not finished yet, print the summary, and return the exit status."""
    processes = Budget.of(arguments.time_limit, arguments.jobs, arguments.seed).jobs
    settings = BatchSettings(
        arguments.source_format, common.outputs(arguments), arguments.time_limit, arguments.seed
    )
    if arguments.scheduler and arguments.jobs:
        terminal.say(warning("the cluster decides how many jobs run at once, so --jobs has no effect"))
    interrupted = False
    with terminal.live_progress() as progress:
        batch = Batch(arguments.output, progress)
        waiting = batch.plan(arguments.files, arguments.quality or [PC], settings, _constants(arguments))
        try:
            if arguments.scheduler and waiting:
                on_cluster.run(waiting, arguments.scheduler, batch)
            else:
                batch.run_locally(waiting, processes)
        except KeyboardInterrupt:
            interrupted = True
    # The errors, which the last column but one holds, have been printed already.
    common.emit(terminal.table([[*row[:-2], row[-1]] for row in batch.summarize()]))
    if any(done.bug for done in batch.failures):
        return status.BUG
    if interrupted:
        return status.INTERRUPTED
    if any(done.bad_input for done in batch.failures):
        return status.BAD_INPUT
    return status.LIMIT if batch.failures else status.OK
