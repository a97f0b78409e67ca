"""`optic verify`: check a certificate of an encoding's quality and lower bound."""

from argparse import ArgumentParser, Namespace
from functools import partial

from optic import verifier
from optic.base import files
from optic.base.errors import InputError
from optic.cli import common
from optic.synthesis.certificates.spec_comparison import compare_with_spec


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("certificate", help="a file from 'optic synth --certificate'")
    parser.add_argument(
        "--spec",
        metavar="FILE",
        help="also check that the certificate is about this constraint: the same variables, auxiliaries, "
        "models and don't-cares, and no kept clauses",
    )
    common.add_input_options(parser)
    common.add_json(parser)
    parser.epilog = (
        "The exit status is 0 if the quality and the lower bound are confirmed, 1 if something is false or "
        "the certificate is not about the spec, 2 if a file cannot be checked, and 3 if the last step is "
        "left to a MaxSAT solver. With --json, 'optimal' tells whether the confirmed bound equals the size. "
        "The checker is one file, which you can read, copy and run without optic: "
        + verifier.__file__.replace("%", "%%")
    )


def run(arguments: Namespace) -> int:
    """Check the certificate, compare it with `--spec` if that is given, and return the exit status."""
    if arguments.spec is None:
        if arguments.source_format or arguments.pla or arguments.outputs or arguments.set:
            raise InputError("--from, --pla, --outputs and --set say how to read the spec; add --spec FILE")
        return verifier.report(arguments.certificate, arguments.json)
    constraint = common.constraint_in(arguments.spec, arguments)
    common.Notes().warn(constraint.notes)
    compare = partial(compare_with_spec, constraint=constraint, source=files.source_name(arguments.spec))
    return verifier.report(arguments.certificate, arguments.json, compare)
