"""`optic sbox`: print the spec of an S-box, or of one of its tables."""

import os
import re
import sys
from argparse import ArgumentParser, Namespace

from optic.base import files
from optic.base.errors import warning
from optic.cli import common, status
from optic.formats.sboxes import pasted, writing


def declare(parser: ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "values",
        metavar="VALUES",
        nargs="+",
        help="the S-box's outputs for the inputs 0, 1, 2, ...: with commas, as a string of hex digits, "
        "or in a file; - is standard input",
    )
    parser.add_argument(
        "--table",
        choices=writing.TABLES,
        default="relation",
        help="relation is the S-box itself (the default); the others allow the nonzero entries of its "
        "difference distribution, linear approximation, boomerang connectivity, differential-linear "
        "connectivity or monomial prediction table",
    )
    parser.add_argument(
        "--weights",
        choices=writing.WEIGHTS,
        default="none",
        help="add bits that encode each transition's weight: unary as in Open-CP, or onehot as in "
        "SboxAnalyzer (default: none)",
    )
    parser.add_argument(
        "--entry",
        type=int,
        metavar="N",
        help="allow only the transitions whose entry is N; in lat and dlct, a positive N allows -N too",
    )
    parser.add_argument(
        "--msb-first",
        action="store_true",
        help="make bit 0 the most significant, as Open-CP and SboxAnalyzer do",
    )
    common.add_output(parser, "spec")
    parser.epilog = "example: optic sbox c56b90ad3ef84712 --table ddt | optic synth - -q min"


def _is_file(values: str) -> bool:
    """Whether the argument `values` names a file.

    A single word that is not a string of digits counts as a file, so that the error says that it is missing.
    """
    has_digits_only = re.fullmatch(r"(?i)(0x)?[0-9a-f]*", values)
    return os.path.lexists(values) or not (has_digits_only or re.search(r"""[\s,;[{("']""", values))


def run(arguments: Namespace) -> int:
    """Read the S-box, write its spec, and return the exit status."""
    text, source = " ".join(arguments.values), pasted.NO_FILE
    common.check_outputs(text, arguments.output)
    if _is_file(text):
        text, source = files.read_text(text), files.source_name(text)
    box, notes = pasted.read(files.cleaned(text), source), common.Notes()
    notes.say(box.notes)
    if common.extension(arguments.output) in (".cnf", ".dimacs", ".lp"):
        notes.say([warning(f"{arguments.output} gets a spec, and not clauses; 'optic synth' makes those")])
    options = writing.Options(arguments.table, arguments.weights, arguments.entry, arguments.msb_first)
    written = writing.spec(box.values, options, source)
    common.emit(written.text, arguments.output)
    if arguments.output or not sys.stdout.isatty():  # The user will not see the spec's comments.
        inputs, outputs = len(box.values).bit_length() - 1, max(box.values).bit_length()
        if inputs != outputs:
            notes.say([f"The S-box has {len(box.values)} entries, and maps {inputs} to {outputs} bits."])
        elif missing := set(range(len(box.values))).difference(box.values):
            notes.say([f"The S-box is no permutation: it never gives {min(missing):#x}."])
        notes.say(filter(None, [written.weight]))
    return status.OK
