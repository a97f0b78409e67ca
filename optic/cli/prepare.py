"""`optic prepare`: compile and store all kernels, so that no later run waits for that."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence

from optic.base.budget import Budget, cores
from optic.base.errors import InputError
from optic.base.kernels.jobs import compile_kernel
from optic.base.kernels.running import is_compiling_turned_off
from optic.base.kernels.storage import bytecode_size, stored_code
from optic.base.messages import End
from optic.base.progress import Progress
from optic.base.text import counted
from optic.base.workers import pool
from optic.base.workers.mailbox import Mailbox
from optic.base.workers.worker import JobRequest
from optic.cli import kernels, status
from optic.compiler.circuit.constants import kernel as constants
from optic.compiler.mapping import covering, cuts, network, simplifying
from optic.formats.display import terminal

_MOST_WORKERS = 8
"""More would gain nothing, as the largest kernel takes a quarter of the time, and each holds some 200 MB."""
KERNELS: list[Callable[..., int]] = [
    *kernels.KERNELS,
    constants.combine,
    constants.explore,
    covering.choose,
    covering.count_uses,
    covering.pair_adders,
    covering.pass_needs,
    cuts.add_inputs,
    cuts.enumerate_cuts,
    network.lower,
    simplifying.copy_nodes,
    simplifying.count_fanouts,
]


def declare(parser: ArgumentParser) -> None:
    """Add nothing, as the command has no arguments."""


def run(arguments: Namespace) -> int:
    """Compile and store each kernel that is not stored yet, on all cores, and return the exit status."""
    missing = [] if is_compiling_turned_off() else [kernel for kernel in KERNELS if not stored_code(kernel)]
    if missing:
        terminal.say(f"compiling {counted(len(missing), 'kernel')}")
        with terminal.live_progress() as progress:
            _compile(missing, progress)
    terminal.say("the kernels are ready")
    return status.OK


def _compile(kernels: Sequence[Callable[..., int]], progress: Callable[[Progress], None]) -> None:
    """Give each worker the next kernel whenever it is free. The largest go first, to even out the work."""
    waiting, mailbox, done = sorted(kernels, key=bytecode_size), Mailbox(), 0
    workers: list[pool.Worker] = []
    under_way: dict[int, Callable[..., int]] = {}

    def start_next(index: int) -> None:
        under_way[index] = waiting.pop()
        workers[index].start(JobRequest(compile_kernel, under_way[index], Budget()))

    try:
        for index in range(min(cores(), len(kernels), _MOST_WORKERS)):
            workers.append(pool.Worker(mailbox.listener(index)))
            start_next(index)
        for index, message in mailbox.messages(lambda: math.inf):
            if isinstance(message, End):
                if message.failure:
                    raise message.failure
                if not stored_code(under_way[index]):
                    raise InputError(
                        "the kernels cannot be stored; set OPTIC_CACHE to a folder that can be written"
                    )
                if (done := done + 1) == len(kernels):
                    return
                if waiting:
                    start_next(index)
            progress(Progress(f"{done} of {len(kernels)} kernels compiled"))
    finally:
        for worker in workers:
            worker.kill()
