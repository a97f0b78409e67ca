"""A script's commands -> its declarations and assertions."""

from collections.abc import Callable
from dataclasses import dataclass, field

from optic.formats.detection import YOSYS
from optic.formats.smtlib import foreign, syntax
from optic.formats.smtlib.elaboration import Elaborator
from optic.formats.smtlib.syntax import Expression, Group, ScriptFault, head, parts, symbol
from optic.formats.smtlib.terms import BOOL, SmtTerm, Terms
from optic.model import limits
from optic.model.errors import (
    TOO_MANY_VARIABLES,
    InputError,
    LimitError,
    Place,
    first_few,
    quoted,
    suggestion,
)

_UNANSWERED = (
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-option",
    "get-proof",
    "get-unsat-core",
    "get-unsat-assumptions",
    "echo",
)
_WARNINGS_PLACED = 100
"""Finding a place takes a pass over the text."""


@dataclass
class Script:
    """One query. Terms are positions in `terms`."""

    source: str
    terms: Terms
    constants: dict[str, int] = field(default_factory=dict)
    """Those that it declares, in order."""
    assertions: list[int] = field(default_factory=list)
    requests: list[list[tuple[str, int]] | None] = field(default_factory=list)
    """For each `get-value`, its terms and how they are written. None is `get-model`."""
    is_checked: bool = False
    """Whether it has a `check-sat`."""
    status: str = "unknown"
    """The answer that it says it has."""
    notes: tuple[str, ...] = ()


def read(text: str, source: str) -> Script:
    """What follows `exit` is passed over."""
    is_from_yosys = "; yosys-smt2-module " in text
    try:
        script = _ScriptReader(text, source).read()
    except ScriptFault as fault:
        advice = f". For a design, use Yosys's write_aiger: {YOSYS}" if is_from_yosys else ""
        raise Place.at(source, text, fault.at).error(fault.cause + advice) from None
    if is_from_yosys and not script.assertions:
        cause = f"Yosys's write_smt2 defines a design, but asserts nothing; use its write_aiger: {YOSYS}"
        script.notes += (Place(source).warning(cause),)
    return script


class _ScriptReader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._names = text, Elaborator(self._warn)
        self._script = Script(source, self._names.terms)
        self._warnings: list[str] = []
        self._bits, self._early_requests = 0, list[int]()
        self._commands: dict[str, Callable[[Group], None]] = {
            "set-logic": self._set_logic,
            "set-info": self._set_info,
            "declare-const": self._declare,
            "declare-fun": self._declare,
            "define-const": self._define,
            "define-fun": self._define,
            "define-sort": self._define_sort,
            "assert": self._assert,
            "check-sat": self._check_sat,
            "get-value": self._get_value,
            "get-model": self._request,
            "set-option": self._set_option,
        }

    def _warn(self, at: int, cause: str) -> None:
        source = self._script.source
        place = Place.at(source, self._text, at) if len(self._warnings) < _WARNINGS_PLACED else Place(source)
        self._warnings.append(place.warning(cause))

    def read(self) -> Script:
        """Carry out each command."""
        is_empty = True
        for command in syntax.commands(self._text):
            is_empty = False
            if head(command) == "exit":
                break
            try:
                self._carry_out(command)
            except (InputError, LimitError) as error:
                raise ScriptFault(command.at, str(error)) from None
        if is_empty:
            raise Place(self._script.source).error("there are no commands")
        self._script.notes = tuple(first_few(self._warnings))
        return self._script

    def _carry_out(self, command: Group) -> None:
        name = head(command)
        if name in self._commands:
            self._commands[name](command)
        elif name in foreign.INCREMENTAL:
            raise foreign.refuse_incremental(command, quoted(name))
        elif name in _UNANSWERED:
            self._warn(command.at, f"optic does not answer {name}")
        elif name in ("", "("):
            raise InputError("expected the name of a command after this '('")
        else:
            hint = suggestion(name, self._commands)
            raise foreign.refuse(command[0], f"unknown command {quoted(name)}{hint}")

    def _set_logic(self, command: Group) -> None:
        """A script is judged by what it uses. Many declare more."""
        symbol(parts(command, 2, "(set-logic QF_BV)")[1])

    def _set_info(self, command: Group) -> None:
        """A status is about the next `check-sat`."""
        if len(command) == 3 and command[1].text == ":status" and not self._script.is_checked:
            self._script.status = command[2].text

    def _set_option(self, command: Group) -> None:
        if [word.text for word in command[1:]] == [":print-success", "true"]:
            self._warn(command.at, "optic does not print 'success' after each command")

    def _request(self, command: Group, asked: list[tuple[str, int]] | None = None) -> None:
        self._script.requests.append(asked)
        if not self._script.is_checked:
            self._early_requests.append(command.at)

    def _declare(self, command: Group) -> None:
        if head(command) == "declare-const":
            _, name, written = parts(command, 3, "(declare-const NAME SORT)")
        else:
            _, name, arguments, written = parts(command, 4, "(declare-fun NAME () SORT)")
            if parts(arguments, None, "() before the sort"):
                raise InputError(
                    f"this declare-fun makes {quoted(name.text)} an uninterpreted function; "
                    "optic reads only QF_BV"
                )
        term = SmtTerm("variable", self._names.sort(written), (), (len(self._script.constants),))
        self._bits += term.width
        if self._bits > limits.VARIABLES:
            raise LimitError(TOO_MANY_VARIABLES)
        self._names.declare(name, position := self._script.terms.add(term))
        self._script.constants[symbol(name)] = position

    def _define(self, command: Group) -> None:
        parameters: Expression = Group()
        if head(command) == "define-const":
            _, name, sort, body = parts(command, 4, "(define-const NAME SORT TERM)")
        else:
            _, name, parameters, sort, body = parts(command, 5, "(define-fun NAME (PARAMETERS) SORT TERM)")
        self._names.define(
            name, parts(parameters, None, "a list of parameters"), self._names.sort(sort), body
        )

    def _define_sort(self, command: Group) -> None:
        _, name, parameters, body = parts(command, 4, "(define-sort NAME (PARAMETERS) SORT)")
        self._names.define_sort(name, parts(parameters, None, "a list of parameters"), body)

    def _assert(self, command: Group) -> None:
        if self._script.is_checked:
            raise foreign.refuse_incremental(command, "an assert after check-sat")
        self._script.assertions.append(self._names.term(parts(command, 2, "(assert TERM)")[1], BOOL))

    def _check_sat(self, command: Group) -> None:
        parts(command, 1, "(check-sat)")
        if self._script.is_checked:
            raise foreign.refuse_incremental(command, "a second check-sat")
        self._script.is_checked = True
        for at in self._early_requests:
            self._warn(at, "a solver has no model before check-sat; optic answers this afterwards")

    def _get_value(self, command: Group) -> None:
        form = "(get-value (TERM ...))"
        if not (asked := parts(parts(command, 2, form)[1], None, form)):
            raise InputError(f"expected {form}")
        self._request(command, [(self._text[own.at : own.end], self._names.term(own)) for own in asked])
