"""The `optic` command line, a thin shell around the library.

This file picks the module of the subcommand, runs it, and turns errors into exit statuses. Each such module
has a function `declare`, which adds its arguments to a parser, and a function `run`, which returns the exit
status. Start with `synth.py`.

| subcommand's module | other files that it uses |
|---|---|
| `synth.py` | `optima.py` is `--all` |
| `check.py` | `explanations.py` is `--assume` and `--reasons` |
| `verify.py` | |
| `frontier.py` | |
| `batch.py` | `batching/` plans, runs and stores the jobs |
| `sbox.py` | |
| `compile.py` | `sources.py` reads the input |
| `solve.py` | `sources.py`; `answers.py` prints solutions; `buses.py` joins bits to numbers |
| `prepare.py` | `kernels.py` lists the kernels that a worker uses |

`original.py` accepts the command lines of Ehlers' tool. `common.py` has the options and steps that commands
share, `signals.py` makes SIGTERM act like Ctrl-C, and `status.py` lists the exit statuses.
"""

import argparse
import atexit
import contextlib
import gc
import importlib
import io
import sys
from collections.abc import Callable, Sequence

from optic.base import options
from optic.base.errors import InputError, InternalError, LimitError, quoted, suggestion
from optic.base.version import VERSION
from optic.cli import signals, status
from optic.formats.display.terminal import say, say_bug

_COMMANDS = {
    "synth": "print the smallest CNF of a constraint at a propagation quality",
    "check": "grade the propagation of any CNF, and compare it with a constraint",
    "verify": "check a certificate of an encoding's quality and lower bound",
    "frontier": "show the smallest size of a constraint at every quality",
    "batch": "run synth on many files at many qualities, and keep the results in a folder",
    "sbox": "print the constraint of an S-box, or of its DDT, LAT or another table",
    "compile": "encode a constraint of any size, by joining small CNFs (gadgets)",
    "solve": "compile a constraint, solve it and print the values by name",
    "prepare": "compile optic's inner loops (kernels) once, so that later runs start at full speed",
}
_TASKS = {
    "grade": "check CNF",
    "repair": "synth FILE --keep CNF",
    "certify": "synth FILE --certificate OUT",
}
"""The command line for each task of the manual that has no command of its own name."""
_EPILOG = """\
'optic COMMAND --help' lists a command's options.

The command lines of Ehlers' original optic also work, and print only the clauses:
  optic --approx QP QC FILE    (uses the solver at $MAXSATSOLVERPATH if that is set)
  optic --greedy FILE

exit status: 0 a valid result, 1 a failed check, 2 bad input or usage,
3 a limit reached with no result, 70 a bug in optic,
130 Ctrl-C (after writing the best result so far)"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's own, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    if argv is None:
        _set_up_process(sys.argv[1:])
    with signals.as_interrupts() as received, options.as_flags():
        code = _run(list(sys.argv[1:] if argv is None else argv))
        if isinstance(code, status.Answer):
            received.clear()
        return int(code)


def _set_up_process(argv: list[str]) -> None:
    """Set up a process that runs only this command, and start the worker before anything else is loaded."""
    sys.set_int_max_str_digits(0)  # Wide words must be printable. Readers have limits of their own.
    atexit.register(gc.freeze)  # Otherwise Python would look through every object for cycles as it exits.
    if argv and argv[0] in ("synth", "check", "frontier"):
        with contextlib.suppress(OSError):  # The command will try again, and report it.
            from optic.base.workers import pool
            from optic.logic.jobs import load_bdds
            from optic.synthesis.jobs import load_synthesis

            pool.warm_up(load_bdds if argv[0] == "check" else load_synthesis, may_copy=True)


def _run(argv: list[str]) -> int:
    try:
        return _dispatch(argv)
    except MemoryError:
        return _fail("the input needs more memory than this process's limit allows", status.LIMIT)
    except KeyboardInterrupt:
        return _fail("interrupted before there was a result", status.INTERRUPTED)
    except BrokenPipeError:
        return status.BROKEN_PIPE
    except Exception as error:
        return _report(error)


def _report(error: Exception) -> int:
    from optic.base.budget import OutOfTime
    from optic.base.workers import failures

    failure = failures.explained(error)
    if isinstance(failure, InternalError):
        say_bug(failure)
        return status.BUG
    return _fail(failure, status.LIMIT if isinstance(failure, LimitError | OutOfTime) else status.BAD_INPUT)


def _fail(message: object, code: int) -> int:
    say(message)
    return code


def _main_parser() -> tuple[argparse.ArgumentParser, Callable[[str], argparse.ArgumentParser]]:
    """Return the parser without any command, and a function that adds the command of a name to it."""
    parser = argparse.ArgumentParser(
        prog="optic",
        description="Smallest CNF encodings at a chosen propagation quality.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"optic {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add_command(name: str) -> argparse.ArgumentParser:
        summary = _COMMANDS[name]
        description = f"{summary[0].upper()}{summary[1:]}."
        return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    return parser, add_command


def complete_parser() -> argparse.ArgumentParser:
    """Return the parser of all commands with all their options, from which the manual's reference is made."""
    parser, add_command = _main_parser()
    for name in _COMMANDS:
        importlib.import_module(f"optic.cli.{name}").declare(add_command(name))
    return parser


def _dispatch(argv: list[str]) -> int:
    parser, add_command = _main_parser()
    if argv and argv[0] not in _COMMANDS and {"--approx", "--greedy"}.intersection(argv):
        name, parser = "original", argparse.ArgumentParser(prog="optic", allow_abbrev=False)
    elif argv and argv[0] in _COMMANDS:
        name = argv.pop(0)
        parser = add_command(name)
    elif argv and not argv[0].startswith("-"):
        hint = suggestion(argv[0], _COMMANDS) or f"; the commands are {', '.join(_COMMANDS)}"
        if argv[0] in _TASKS:
            hint = f"; use 'optic {_TASKS[argv[0]]}'"
        raise InputError(f"unknown command {quoted(argv[0])}{hint}")
    else:
        for name in _COMMANDS:
            add_command(name)
        if argv:
            parser.parse_args(argv)
        parser.print_help(sys.stderr)
        return status.BAD_INPUT
    command = importlib.import_module(f"optic.cli.{name}")  # Importing just one keeps start-up quick.
    command.declare(parser)
    code: int = command.run(parser.parse_args(argv))
    return code
