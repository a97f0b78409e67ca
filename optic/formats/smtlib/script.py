"""Carries out the commands of a script, and collects its declarations and its queries."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from optic.base import limits
from optic.base.errors import TOO_MANY_VARIABLES, InputError, LimitError, Place, first_few, quoted, suggestion
from optic.base.names import unused_name
from optic.base.text import counted
from optic.formats.detection import YOSYS
from optic.formats.smtlib import syntax, unsupported
from optic.formats.smtlib.definitions import Definitions, definitions
from optic.formats.smtlib.elaboration import Elaborator
from optic.formats.smtlib.syntax import Expression, Group, ScriptFault, head, parts, symbol
from optic.formats.smtlib.terms import BOOL, SmtTerm, Terms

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
"""How many warnings, and how many queries, get a line number. Finding one takes a pass over the text."""


class SmtObjective(NamedTuple):
    """Z3's `minimize` or `maximize` of a bit-vector, which counts as unsigned."""

    text: str
    term: int
    is_maximized: bool


@dataclass
class SmtQuery:
    """One `check-sat`, or the end of a script that has none."""

    place: Place
    constants: dict[str, str] = field(default_factory=dict)
    """For each name that is in scope at the query, its unique name in `Script.constants`."""
    assertions: list[int] = field(default_factory=list)
    """The assertions that are in force, and the assumptions of `check-sat-assuming`."""
    requests: list[list[tuple[str, int]] | None] = field(default_factory=list)
    """For each `get-value`, the text and the position of each of its terms. None stands for `get-model`."""
    status: str = "unknown"
    """The expected answer, from `(set-info :status ...)`."""
    objectives: list[SmtObjective] = field(default_factory=list)
    """The objectives in lexicographic order: a later one only breaks the ties of the earlier ones."""
    asks_objectives: bool = False
    """Whether `get-objectives` follows."""

    def objective(self, terms: Terms) -> SmtObjective | None:
        """Return the query's objectives as a single one, or None if there is none.

        Several objectives are concatenated into one word to minimize, with the first in the highest bits.
        """
        if len(self.objectives) <= 1:
            return self.objectives[0] if self.objectives else None
        words = [terms.applied("bvnot", [term]) if is_high else term for _, term, is_high in self.objectives]
        return SmtObjective("", terms.applied("concat", words), is_maximized=False)


class Merged(NamedTuple):
    """The queries of a script as one, so that one incremental solver can answer them all."""

    script: "Script"
    switches: list[list[str]]
    """For each query, the selector constants that it assumes true to switch its assertions on."""
    goals: list[tuple[str, bool] | None]
    """For each query, a constant that equals its objective and whether that is maximized; or None."""


@dataclass
class Script:
    """The declarations and the queries of a script. Each term is given by its position in `terms`."""

    source: str
    terms: Terms
    constants: dict[str, int] = field(default_factory=dict)
    """All the declared constants, in order. A name that is declared again after a `pop` gets a suffix."""
    queries: list[SmtQuery] = field(default_factory=list)
    is_checked: bool = False
    """Whether the script has a `check-sat`."""
    names: dict[str, int] = field(default_factory=dict)
    """The term of each name that is declared or defined at the first query."""
    notes: tuple[str, ...] = ()

    @property
    def assertions(self) -> list[int]:
        """The assertions of the script's only query. It is an error if there are several queries."""
        if len(self.queries) > 1:
            cause = "a second check-sat makes this an incremental script, which only 'optic solve' takes"
            raise self.queries[1].place.error(cause)
        return self.queries[0].assertions

    @cached_property
    def definitions(self) -> Definitions:
        """The definitions among the assertions of the script's only query."""
        return definitions(self.terms, self.assertions)

    def objective_named(self, name: str, is_maximized: bool) -> SmtObjective:
        """Return the objective that an option names: a constant, or a definition without parameters."""
        if name not in self.names:
            raise Place(self.source).error(f"no value is named {quoted(name)}{suggestion(name, self.names)}")
        return SmtObjective(name, self.names[name], is_maximized)

    def merged(self, objective: SmtObjective | None = None) -> Merged:
        """Merge all the queries into one. If `objective` is given, it replaces those of the script.

        An assertion that only some queries have is guarded by a new selector constant.
        """
        common = set.intersection(*(set(query.assertions) for query in self.queries))
        constants, switches = dict(self.constants), dict[int, str]()
        assertions = [term for term in self.queries[0].assertions if term in common]
        for term in dict.fromkeys(
            asserted for query in self.queries for asserted in query.assertions if asserted not in common
        ):
            switches[term] = name = unused_name(f"|{len(switches)}|", constants)
            constants[name] = self.terms.add(SmtTerm("variable", BOOL, (), (len(constants),)))
            is_off = self.terms.add(SmtTerm("not", BOOL, (constants[name],), ()))
            assertions.append(self.terms.add(SmtTerm("or", BOOL, (is_off, term), ())))
        objectives = [objective or query.objective(self.terms) for query in self.queries]
        equal = {term: name for name, term in constants.items()}
        for term in (goal.term for goal in objectives if goal and goal.term not in equal):
            equal[term] = name = unused_name(f"|objective {term}|", constants)
            constants[name] = self.terms.add(
                SmtTerm("variable", self.terms[term].sort, (), (len(constants),))
            )
            assertions.append(self.terms.applied("=", [constants[name], term]))
        return Merged(
            replace(
                self, constants=constants, queries=[SmtQuery(self.queries[0].place, assertions=assertions)]
            ),
            [[switches[term] for term in query.assertions if term in switches] for query in self.queries],
            [goal and (equal[goal.term], goal.is_maximized) for goal in objectives],
        )


class _Pushed(NamedTuple):
    """The state that `pop` goes back to, for the `levels` levels of one `push`."""

    levels: int
    names: tuple[int, int]
    constants: int
    assertions: int
    objectives: int


def read(text: str, source: str) -> Script:
    """Read the script in `text`. Whatever follows `exit` is ignored."""
    is_from_yosys = "; yosys-smt2-module " in text
    try:
        script = _ScriptReader(text, source).read()
    except ScriptFault as fault:
        advice = f". For a design, use Yosys's write_aiger: {YOSYS}" if is_from_yosys else ""
        raise Place.at(source, text, fault.at).error(fault.cause + advice) from None
    if is_from_yosys and not any(query.assertions for query in script.queries):
        cause = f"Yosys's write_smt2 defines a design, but asserts nothing; use its write_aiger: {YOSYS}"
        script.notes += (Place(source).warning(cause),)
    return script


class _ScriptReader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._names = text, Elaborator(self._warn)
        self._script = Script(source, self._names.terms)
        self._warnings: list[str] = []
        self._bits, self._early_requests = 0, list[int]()
        self._next = SmtQuery(Place(source))
        """The query that the next `check-sat` would ask."""
        self._scopes, self._keeps_names = [self._scope(0)], False
        self._idle_assertion: int | None = None
        """The offset of the latest assertion or objective, if no `check-sat` has followed it."""
        self._is_answered = False
        """Whether nothing has been asserted, pushed or popped since the last `check-sat`."""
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
            "check-sat-assuming": self._check_sat,
            "push": self._push,
            "pop": self._pop,
            "reset": self._reset,
            "reset-assertions": self._reset,
            "get-value": self._get_value,
            "get-model": self._request,
            "set-option": self._set_option,
            "minimize": self._optimize,
            "maximize": self._optimize,
            "get-objectives": self._get_objectives,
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
        if not self._script.queries:
            self._script.queries.append(self._next)
            self._script.names = self._names.meanings()
        elif self._idle_assertion is not None:
            self._warn(self._idle_assertion, "no check-sat follows this command, so it has no effect")
        self._script.notes = tuple(first_few(self._warnings))
        return self._script

    def _carry_out(self, command: Group) -> None:
        name = head(command)
        if name in self._commands:
            self._commands[name](command)
        elif name in _UNANSWERED:
            self._warn(command.at, f"optic does not answer {name}")
        elif name in ("", "("):
            raise InputError("expected the name of a command after this '('")
        else:
            hint = suggestion(name, self._commands)
            raise unsupported.refuse(command[0], f"unknown command {quoted(name)}{hint}")

    def _set_logic(self, command: Group) -> None:
        """Check only the syntax. Many scripts declare a larger logic than they use, so the use decides."""
        symbol(parts(command, 2, "(set-logic QF_BV)")[1])

    def _set_info(self, command: Group) -> None:
        """Record a `:status`, which applies to the next `check-sat`."""
        if len(command) == 3 and command[1].text == ":status":
            self._next.status = command[2].text

    def _set_option(self, command: Group) -> None:
        if [word.text for word in command[1:]] == [":print-success", "true"]:
            self._warn(command.at, "optic does not print 'success' after each command")
        if [word.text for word in command[1:]] == [":global-declarations", "true"]:
            self._keeps_names = True
        if len(command) == 3 and command[1].text == ":opt.priority" and command[2].text != "lex":
            raise InputError(
                "optic ranks objectives only as opt.priority lex does; use one check-sat for each"
            )

    def _request(self, command: Group, asked: list[tuple[str, int]] | None = None) -> None:
        """Record a `get-value` of the terms `asked`, or a `get-model` if `asked` is None."""
        if self._is_answered:
            self._script.queries[-1].requests.append(asked)
        elif self._script.is_checked:
            self._warn(command.at, "the assertions have changed since check-sat, so this has no answer")
        else:
            self._next.requests.append(asked)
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
        unique_name = unused_name(symbol(name), self._script.constants)
        self._script.constants[unique_name] = position
        self._next.constants[symbol(name)] = unique_name
        if self._is_answered:
            self._script.queries[-1].constants[symbol(name)] = unique_name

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
        self._next.assertions.append(self._names.term(parts(command, 2, "(assert TERM)")[1], BOOL))
        self._is_answered, self._idle_assertion = False, command.at

    def _optimize(self, command: Group) -> None:
        written = parts(command, 2, f"({head(command)} TERM)")[1]
        if self._script.terms[term := self._names.term(written)].sort == BOOL:
            raise InputError(f"{head(command)} takes a bit-vector; write (ite CONDITION #b1 #b0) for a Bool")
        text = self._text[written.at : written.end]
        self._next.objectives.append(SmtObjective(text, term, head(command) == "maximize"))
        self._is_answered, self._idle_assertion = False, command.at

    def _get_objectives(self, command: Group) -> None:
        parts(command, 1, "(get-objectives)")
        if self._is_answered:
            self._script.queries[-1].asks_objectives = True
        else:
            self._warn(command.at, "get-objectives has an answer only right after check-sat")

    def _check_sat(self, command: Group) -> None:
        assumed: Sequence[Expression] = ()
        if head(command) == "check-sat":
            parts(command, 1, "(check-sat)")
        else:
            form = "(check-sat-assuming (TERM ...))"
            assumed = parts(parts(command, 2, form)[1], None, form)
        asked, queries = self._next, self._script.queries
        place = (
            Place.at(asked.place.source, self._text, command.at)
            if len(queries) < _WARNINGS_PLACED
            else asked.place
        )
        assertions = [*asked.assertions, *(self._names.term(term, BOOL) for term in assumed)]
        if not queries:
            self._script.names = self._names.meanings()
        constants, objectives = dict(asked.constants), list(asked.objectives)
        queries.append(
            replace(asked, place=place, constants=constants, assertions=assertions, objectives=objectives)
        )
        asked.requests, asked.status = [], "unknown"
        self._script.is_checked, self._is_answered, self._idle_assertion = True, True, None
        for at in self._early_requests:
            self._warn(at, "a solver has no model before check-sat; optic answers this afterwards")
        self._early_requests.clear()

    def _scope(self, levels: int) -> _Pushed:
        lengths = map(len, (self._next.constants, self._next.assertions, self._next.objectives))
        return _Pushed(levels, self._names.mark(), *lengths)

    def _levels(self, command: Group) -> int:
        form = f"({head(command)} NUMBER)"
        number = parts(command, 2, form)[1].text if len(command) > 1 else "1"
        if not re.fullmatch("[0-9]{1,18}", number):
            raise InputError(f"expected {form}")
        self._is_answered &= not int(number)
        return int(number)

    def _push(self, command: Group) -> None:
        self._scopes.append(self._scope(self._levels(command)))

    def _pop(self, command: Group) -> None:
        levels, pushed = self._levels(command), sum(scope.levels for scope in self._scopes)
        if levels > pushed:
            raise InputError(
                f"this pops {counted(levels, 'level')}, and the pushes before it have left {pushed}"
            )
        while levels:
            scope = self._scopes.pop()
            self._go_back(scope, self._keeps_names)
            if scope.levels > levels:
                self._scopes.append(scope._replace(levels=scope.levels - levels))
            levels = max(levels - scope.levels, 0)

    def _reset(self, command: Group) -> None:
        parts(command, 1, f"({head(command)})")
        self._keeps_names &= head(command) != "reset"
        self._go_back(self._scopes[0], self._keeps_names)
        self._scopes[1:], self._is_answered = [], False

    def _go_back(self, scope: _Pushed, keeps_names: bool) -> None:
        del self._next.assertions[scope.assertions :], self._next.objectives[scope.objectives :]
        if not keeps_names:
            self._names.forget(scope.names)
            while len(self._next.constants) > scope.constants:
                self._next.constants.popitem()

    def _get_value(self, command: Group) -> None:
        form = "(get-value (TERM ...))"
        if not (asked := parts(parts(command, 2, form)[1], None, form)):
            raise InputError(f"expected {form}")
        self._request(command, [(self._text[term.at : term.end], self._names.term(term)) for term in asked])
