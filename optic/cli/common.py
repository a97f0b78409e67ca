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

QUALITY_HELP = "QP,QC such as 2,inf; or pc (1,inf), urc (inf,inf) or min (inf,1)"
SOURCE_CODE = {".rs": "rust", ".py": "python"} | dict.fromkeys(
    (".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp"), "c"
)
"""The language of each extension."""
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
    """The value of `--time-limit`."""
    with contextlib.suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise ArgumentTypeError(f"{text!r} is not a positive number of seconds or 'inf'")


def _setting(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    with contextlib.suppress(ValueError):
        return name.strip(), int(value, 10 if value.strip().isdecimal() else 0)
    raise ArgumentTypeError(f"{text!r} is not a name, '=' and an integer, as in n=16")


def add_file(parser: ArgumentParser) -> None:
    """The constraint's file, and how to read it."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a spec, SMT-LIB, AIGER, DIMACS, PLA, table, JSON, or clauses with names; - is standard input",
    )
    add_reading(parser)


def add_reading(parser: ArgumentParser) -> None:
    """The options that say how to read a constraint."""
    parser.add_argument(
        "--from",
        dest="source_format",
        choices=detection.FORMATS,
        help="the constraint's format (default: detect it)",
    )
    parser.add_argument(
        "--pla",
        choices=PLA_CHOICES,
        help="how to read the outputs of a PLA, a table or AIGER: onset asks that each is 1, and relation "
        "makes them variables (default: onset for a PLA with one output, else relation)",
    )
    parser.add_argument(
        "--outputs",
        metavar="any|all|NAME",
        help="ask that any of those outputs is 1, or all, or the one of this name. A miter needs any, "
        "or trigger if it is from Yosys",
    )
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give a constant of the spec another value, as in --set n=16; batch takes several",
    )


def outputs(arguments: Namespace) -> Outputs | None:
    """What `--pla` and `--outputs` come to."""
    return Outputs.chosen(arguments.pla, arguments.outputs)


def constants(arguments: Namespace) -> dict[str, int]:
    """The value that `--set` gives to each name. Of several the last counts, with a warning."""
    values = dict(arguments.set)
    for name in dict.fromkeys(name for name, value in arguments.set if value != values[name]):
        cause = f"--set gives {name} several values, and only {name}={values[name]} counts"
        terminal.say(warning(f"{cause}; 'optic batch' runs a job for each"))
    return values


def constraint_in(path: str, arguments: Namespace) -> Constraint:
    """Read a constraint as the options of `add_reading` say."""
    return load(
        path,
        format=arguments.source_format,
        pla=arguments.pla,
        outputs=arguments.outputs,
        set=constants(arguments),
    )


def add_quality(parser: ArgumentParser, meaning: str = f"{QUALITY_HELP}; default pc", **more: Any) -> None:
    """`--quality`."""
    parser.add_argument("-q", "--quality", type=_quality, metavar="Q", help=meaning, **more)


def add_output(parser: ArgumentParser, what: str = "result") -> None:
    """`--output`."""
    meaning = f"write the {what} here (default: standard output)"
    parser.add_argument("-o", "--output", metavar="OUT", help=meaning)


def add_time_limit(parser: ArgumentParser, meaning: str = "seconds, or inf", default: float = 60) -> None:
    """`--time-limit`."""
    parser.add_argument(
        "--time-limit", type=seconds, default=default, metavar="S", help=f"{meaning} (default: {default})"
    )


def add_search(parser: ArgumentParser, jobs: str = "cores to use; 1 makes a finished run repeatable") -> None:
    """`--jobs` and `--seed`."""
    parser.add_argument("--jobs", type=int, metavar="N", help=f"{jobs} (default: all cores)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the search (default: 0)")


def add_loose(parser: ArgumentParser) -> None:
    """`--loose`."""
    parser.add_argument(
        "--loose",
        action="store_true",
        help="save clauses with auxiliaries that the visible variables do not determine; "
        "the quality then holds over the visible variables",
    )


def add_json(parser: ArgumentParser) -> None:
    """`--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


class Notes:
    """Says each note of a command once. A warning comes as soon as it is known, not after a long search."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def say(self, notes: Iterable[str]) -> None:
        """Those that are new."""
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                terminal.say(note)

    def warn(self, notes: Iterable[str]) -> None:
        """Only the warnings among them."""
        self.say(filter(is_warning, notes))


def without_warnings(notes: Iterable[str]) -> tuple[str, ...]:
    """For a report on standard output, whose warnings have gone to standard error."""
    return tuple(note for note in notes if not is_warning(note))


class Clock:
    """The time limit of a whole command, which reading the input counts against."""

    def __init__(self, arguments: Namespace, warm_up: WorkerJob | None = logic_jobs.load_bdds) -> None:
        self._arguments, self._budget = arguments, Budget.of(arguments.time_limit)
        self.notes = Notes()
        if warm_up:
            pool.warm_up(warm_up)

    @property
    def remaining(self) -> float:
        """The seconds that are left, as a valid time limit: never quite 0."""
        return max(self._budget.remaining, 1e-3)

    @contextlib.contextmanager
    def while_reading(self, work: str = "reading the input") -> Iterator[None]:
        """Inside, the end of the time raises `LimitError`, where the platform has alarms."""

        def expire(*_: object) -> None:
            raise OutOfTime  # A reader would take a LimitError for a fault of the line that it is on.

        if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
            yield
            return
        before = signal.signal(signal.SIGALRM, expire)
        signal.setitimer(signal.ITIMER_REAL, min(self.remaining, 1e8))
        try:
            yield
        except OutOfTime:
            raise LimitError(f"the time limit ran out while {work}; raise it") from None
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)

    def load(self, path: str) -> Constraint:
        """Read a constraint as the command's options say."""
        with self.while_reading():
            constraint = constraint_in(path, self._arguments)
        self.notes.warn(constraint.notes)
        return constraint


@contextlib.contextmanager
def making_for_good() -> Iterator[None]:
    """For clauses that live as long as the command. The garbage collector never looks at them."""
    with without_collecting():
        try:
            yield
        finally:
            gc.freeze()


def check_outputs(source: str, *outputs: str | None) -> None:
    """Refuse at once what could not be written, or would destroy the input or another output."""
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
    """A warning if a file that gets this format, unasked, is named like another. `{}` is for a language."""
    ending = extension(output)
    if ending in SOURCE_CODE:
        advice = way_to_code.format(SOURCE_CODE[ending])
        return [warning(f"{output} is named like source code, but gets {written}; {advice}")]
    if ending in _OTHER_FORMATS and _OTHER_FORMATS[ending] != written:
        return [warning(f"{output} is named like {_OTHER_FORMATS[ending]}, but gets {written}")]
    return []


def extension(path: str | None) -> str:
    """In lower case, with its dot."""
    return files.split_name(path or "")[1]


def emit(text: str, output: str | None = None) -> None:
    """Write a result. If the file cannot take it, standard output does, so that the work is not lost."""
    if output is not None and output != files.STANDARD_STREAM:
        try:
            files.write(output, text)
        except InputError as error:
            _print(text)
            raise InputError(f"{error}; the result went to standard output instead") from None
    else:
        _print(text)


def _print(text: str) -> None:
    if sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python would try the write again as it exits.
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
            with contextlib.suppress(InputError, OSError):  # That is the news, whatever else goes wrong.
                write(error.result)
        raise
