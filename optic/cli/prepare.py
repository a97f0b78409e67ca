"""`optic prepare`: compile and store all kernels, so that no later run waits for that."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.kernels.running import compiled, is_stored
from optic.base.progress import phase_listener
from optic.cli import kernels, status
from optic.compiler.circuit.constants import kernel as constants
from optic.compiler.mapping import covering, cuts, network, simplifying
from optic.formats.display import terminal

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
    """Compile and store each kernel, and return the exit status."""
    with terminal.live_progress() as progress:
        budget = Budget(send=phase_listener(progress))
        for kernel in KERNELS:
            compiled(kernel, budget)
            if not is_stored(kernel):
                raise InputError(
                    "the kernels cannot be stored; set OPTIC_CACHE to a folder that can be written"
                )
    terminal.say("the kernels are ready")
    return status.OK
