"""Options and steps that several commands share."""

import contextlib
import gc
import os
import signal
import sys
import threading
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from optic.base import files
from optic.base.budget import Budget, OutOfTime
from optic.base.errors import InputError, InternalError, LimitError, is_warning, warning
from optic.base.garbage_collection import without_collecting
from optic.base.quality import Quality
from optic.base.workers import pool
from optic.base.workers.worker import WorkerJob
from optic.formats import detection
from optic.formats.constraint import Constraint, load
from optic.formats.display import terminal
from optic.formats.outputs import PLA_CHOICES, Outputs
from optic.logic import jobs as logic_jobs

_QUALITY_HELP = (
    "pc (unit propagation finds every implied literal and every conflict), urc (it finds every conflict), "
    "min (no demand), or a pair QP,QC such as 2,inf (it misses fewer than QP implied literals, and finds "
    "every conflict with at most QC variables unassigned)"
)
LANGUAGES = ("c", "rust", "python")
SOURCE_CODE = {".rs": "rust", ".py": "python"} | dict.fromkeys(
    (".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp"), "c"
)
"""The programming language of each file extension."""
_MOST_VALUES = 10_000
"""The most values of a range in `--set`. Each is a job of a batch."""
_OTHER_FORMATS = {
    ".bool": "a spec",
    ".csv": "a table",
    ".opb": "OPB",
    ".pla": "a PLA",
    ".wbo": "WBO",
    ".wcnf": "WCNF",
}


def _quality(text: str) -> Quality:
    try:
        return Quality.of(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def seconds(text: str) -> float:
    """Parse a positive number of seconds, such as the value of `--time-limit`."""
    with contextlib.suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds or 'inf'")


def _setting(text: str) -> tuple[str, range]:
    """Parse `n=16` or `n=2..6`, and return the name with its values."""
    name, _, values = text.partition("=")
    try:
        first, *last = (int(end, 10 if end.strip().isdecimal() else 0) for end in values.split("..", 1))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a name, '=' and an integer, as in n=16 or n=2..6") from None
    if last and not first <= last[0] < first + _MOST_VALUES:
        raise ArgumentTypeError(f"the range in {text!r} must rise, and have at most {_MOST_VALUES:,} values")
    return name.strip(), range(first, max([first, *last]) + 1)


def add_file(parser: ArgumentParser) -> None:
    """Add the argument for the constraint's file, and the options that say how to read it."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="the constraint: a spec (.bool), SMT-LIB, AIGER, DIMACS, WCNF, KNF, OPB, WBO, PLA, a table, "
        "optic's JSON, or clauses with names; - is standard input",
    )
    add_input_options(parser)


def add_input_options(parser: ArgumentParser, takes_ranges: bool = False) -> None:
    """Add the options that say how to read a constraint. `takes_ranges` is about `--set`."""
    group = parser.add_argument_group("options for reading the constraint")
    group.add_argument(
        "--from",
        dest="source_format",
        choices=detection.FORMATS,
        help="the constraint's format (default: detect it)",
    )
    group.add_argument(
        "--pla",
        choices=PLA_CHOICES,
        help="how to read the outputs of a PLA, a table or AIGER. With onset, the constraint is that every "
        "output is 1. With relation, the outputs are variables of the CNF (default: onset for a PLA with one "
        "output, else relation)",
    )
    group.add_argument(
        "--outputs",
        metavar="any|all|NAME",
        help="require that some output of a PLA, a table or AIGER is 1, or all of them, or the one of this "
        "name; give the value any for a miter from ABC, and the name trigger for one from Yosys",
    )
    group.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give a constant of the spec another value, as in --set n=16"
        + ("; several values, or a range such as n=2..6, give a job for each" if takes_ranges else ""),
    )


def outputs(arguments: Namespace) -> Outputs | None:
    """Return what `--pla` and `--outputs` together ask of the outputs."""
    return Outputs.chosen(arguments.pla, arguments.outputs)


def constants(arguments: Namespace) -> dict[str, int]:
    """Return the value that `--set` gives to each name. Of several values the last counts, with a warning."""
    for name, given in arguments.set:
        if len(given) > 1:
            raise InputError(
                f"--set gives {name} a range; this command takes one value, and 'optic batch' a range"
            )
    values = {name: given[0] for name, given in arguments.set}
    for name in dict.fromkeys(name for name, given in arguments.set if given[0] != values[name]):
        cause = f"--set gives {name} several values, and only {name}={values[name]} counts"
        terminal.say(warning(f"{cause}; 'optic batch' runs a job for each"))
    return values


def constraint_in(path: str, arguments: Namespace) -> Constraint:
    """Read a constraint as the options of `add_input_options` say."""
    return load(
        path,
        format=arguments.source_format,
        pla=arguments.pla,
        outputs=arguments.outputs,
        set=constants(arguments),
    )


def add_quality(
    parser: ArgumentParser, meaning: str = "the propagation quality (default: pc)", **more: Any
) -> None:
    """Add `--quality`. Its help text is `meaning`, and then the values that it takes."""
    text = f"{meaning}. Q is {_QUALITY_HELP}"
    parser.add_argument("-q", "--quality", type=_quality, metavar="Q", help=text, **more)


def add_output(parser: ArgumentParser, what: str = "result") -> None:
    """Add `--output`. `what` names the output in the help text."""
    meaning = f"write the {what} here (default: standard output)"
    parser.add_argument("-o", "--output", metavar="OUT", help=meaning)


def add_time_limit(
    parser: ArgumentParser, meaning: str = "stop after S seconds", default: float = 60
) -> None:
    """Add `--time-limit`, with `meaning` as its help text."""
    parser.add_argument(
        "--time-limit",
        type=seconds,
        default=default,
        metavar="S",
        help=f"{meaning}; inf is no limit (default: {default})",
    )


def add_search(
    parser: ArgumentParser, jobs: str = "use N cores; with 1, a run that ends by itself is repeatable"
) -> None:
    """Add `--jobs`, with `jobs` as its help text, and `--seed`."""
    parser.add_argument("--jobs", type=int, metavar="N", help=f"{jobs} (default: all cores)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)")


def add_loose(parser: ArgumentParser) -> None:
    """Add `--loose`."""
    parser.add_argument(
        "--loose",
        action="store_true",
        help="save clauses by allowing auxiliary variables that the constraint's own (visible) variables do "
        "not determine; the quality then holds only over the visible variables, and model counts may change",
    )


def add_json(parser: ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


class Notes:
    """Prints each note of a command once, so that a warning can come early and not after a long search."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def say(self, notes: Iterable[str]) -> None:
        """Print to standard error each of `notes` that has not been printed yet."""
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                terminal.say(note)

    def warn(self, notes: Iterable[str]) -> None:
        """Print each warning among `notes` that has not been printed yet."""
        self.say(filter(is_warning, notes))


def without_warnings(notes: Iterable[str]) -> tuple[str, ...]:
    """Return the notes for a report on standard output. The warnings have gone to standard error."""
    return tuple(note for note in notes if not is_warning(note))


class Clock:
    """The time limit of a whole command, including the time to read its input. It also holds the `Notes`."""

    def __init__(self, arguments: Namespace, warm_up: WorkerJob | None = logic_jobs.load_bdds) -> None:
        self._arguments, self._budget = arguments, Budget.of(arguments.time_limit)
        self.notes = Notes()
        if warm_up:
            pool.warm_up(warm_up)

    @property
    def remaining(self) -> float:
        """The seconds that are left. The value is never 0, so that it is a valid time limit."""
        return max(self._budget.remaining, 1e-3)

    @contextlib.contextmanager
    def while_reading(self, work: str = "reading the input") -> Iterator[None]:
        """Raise `LimitError` if the time runs out inside this context. `work` names the step in the message.

        This needs an alarm signal, so it has no effect on Windows or outside the main thread.
        """
        message = f"the time limit ran out while {work}; raise it"

        def expire(*_: object) -> None:
            # A reader would take a LimitError for a fault of the line that it is on. The alarm can also come
            # just as the context is entered or left, and then this exception reaches the user.
            raise OutOfTime(message)

        if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
            yield
            return
        before = signal.signal(signal.SIGALRM, expire)
        try:
            try:
                signal.setitimer(signal.ITIMER_REAL, min(self.remaining, 1e8))
                yield
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
        except OutOfTime:
            raise LimitError(message) from None
        finally:
            signal.signal(signal.SIGALRM, before)

    def load(self, path: str) -> Constraint:
        """Read a constraint as the command's options say."""
        with self.while_reading():
            constraint = constraint_in(path, self._arguments)
        self.notes.warn(constraint.notes)
        return constraint


@contextlib.contextmanager
def allocating_permanently() -> Iterator[None]:
    """Keep the garbage collector away from the objects made inside, such as clauses that live until exit."""
    with without_collecting():
        try:
            yield
        finally:
            gc.freeze()


def check_outputs(source: str, *outputs: str | None) -> None:
    """Refuse at once an output file that cannot be written, or would overwrite `source` or another output."""
    taken = [os.path.realpath(source)]
    for output in outputs:
        if output is not None and output != files.STANDARD_STREAM:
            files.check_writable(output)
            if os.path.realpath(output) in taken and not output.startswith("/dev/"):
                raise InputError(f"{output} is the input or another output; choose a different name")
            taken.append(os.path.realpath(output))
            if extension(output) in (".aig", ".aag", ".smt2"):
                terminal.say(warning(f"optic writes neither AIGER nor SMT-LIB, so {output} is misnamed"))


def misnamed(output: str | None, written: str, way_to_code: str) -> list[str]:
    """Return a warning if `output` gets the format `written` by default, but is named like another.

    `way_to_code` is the advice for a file that is named like source code, with `{}` for the language.
    """
    ending = extension(output)
    if ending in SOURCE_CODE:
        advice = way_to_code.format(SOURCE_CODE[ending])
        return [warning(f"{output} is named like source code, but gets {written}; {advice}")]
    if ending in _OTHER_FORMATS and _OTHER_FORMATS[ending] != written:
        return [warning(f"{output} is named like {_OTHER_FORMATS[ending]}, but gets {written}")]
    return []


def extension(path: str | None) -> str:
    """Return the extension of `path` in lower case, with its dot."""
    return files.split_name(path or "")[1]


def function_name_and_comment(path: str, spec: str | None) -> tuple[str, str]:
    """Return the name of a function that encodes the file at `path`, and the text for its comment."""
    name = "encode" if path == files.STANDARD_STREAM else os.path.basename(files.split_name(path)[0])
    return name, f"from {os.path.basename(files.source_name(path))}" if spec is None else spec


def emit(text: files.Text, output: str | None = None) -> None:
    """Write a result to the file `output`, or by default to standard output.

    If the file cannot be written, the result goes to standard output, so that the work is not lost.
    """
    if output is not None and output != files.STANDARD_STREAM:
        try:
            files.write(output, text)
        except InputError as error:
            _print(text)
            raise InputError(f"{error}; the result went to standard output instead") from None
    else:
        _print(text)


def _print(text: files.Text) -> None:
    if sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed")
    try:
        sys.stdout.writelines(files.pieces_of(text))
        sys.stdout.flush()
    except OSError as error:
        terminal.discard_output(1)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


@contextlib.contextmanager
def rescuing(write: Callable[[Any], None]) -> Iterator[None]:
    """If an error ends the work inside, write the last checked result before it is reported."""
    try:
        yield
    except (InternalError, InputError) as error:
        if error.result is not None:
            with contextlib.suppress(InputError, OSError):  # A failed write must not hide the first error.
                write(error.result)
        raise
