"""`optic --approx QP QC FILE` and `optic --greedy FILE`, as Ehlers' tool takes them."""

import os
from argparse import ArgumentParser, Namespace

from optic.api import synthesize
from optic.cli import common, synth
from optic.formats.clausal import dimacs
from optic.formats.display import terminal
from optic.formats.encoding import Encoding


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    mode = parser.add_mutually_exclusive_group(required=True)
    mode.add_argument("--approx", nargs=2, metavar=("QP", "QC"), help="the smallest encoding of this quality")
    mode.add_argument("--greedy", action="store_true", help="the greedy baseline")
    common.add_file(parser)
    common.add_time_limit(parser)
    common.add_search(parser)


def run(arguments: Namespace) -> int:
    """Synthesize the encoding, print its bare clause lines, and return the exit status."""
    clock = common.Clock(arguments)
    constraint = clock.load(arguments.file)
    with common.rescuing(_write), terminal.live_progress(arguments.time_limit) as progress:
        encoding = synthesize(
            constraint,
            ",".join(arguments.approx) if arguments.approx else "min",
            time_limit=clock.remaining,
            jobs=arguments.jobs,
            seed=arguments.seed,
            solver=(arguments.approx and os.environ.get("MAXSATSOLVERPATH")) or "auto",
            greedy=arguments.greedy,
            progress=progress,
        )
    _write(encoding)
    return synth.report(encoding, clock.notes)


def _write(encoding: Encoding) -> None:
    common.emit(dimacs.clause_lines(encoding.clauses))
