"""S-expressions -> sorts and terms, under the names that a script has given."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from optic.base.errors import InputError, LimitError, quoted, suggestion
from optic.base.text import counted
from optic.formats.smtlib import foreign
from optic.formats.smtlib.syntax import Atom, Expression, Group, ScriptFault, head, numeral, parts, symbol
from optic.formats.smtlib.terms import (
    BOOL,
    OPERATORS,
    SUMS,
    Z3_OPERATORS,
    SmtTerm,
    Terms,
    check_width,
    doubt_on_arguments,
    sort_text,
)

_LITERAL = re.compile("#b[01]+|#x[0-9a-fA-F]+")


class _Sort(NamedTuple):
    """With no compound sorts, a defined one is a plain sort or else one of its parameters."""

    parameters: int
    meaning: int
    is_parameter: bool = False


class _Macro(NamedTuple):
    parameters: Sequence[int]
    body: int
    inner: Sequence[int]
    """The terms of the body that may hold a parameter."""
    results: dict[tuple[int, ...], int]


class Elaborator:
    """One script's names. `warn` takes an offset and a cause."""

    def __init__(self, warn: Callable[[int, str], None]) -> None:
        self.terms, self._warn = Terms(), warn
        self._sorts = {"Bool": _Sort(0, BOOL)}
        self._functions: dict[str, _Macro] = {}
        self._names = {
            name: [self.terms.add(SmtTerm("constant", BOOL, (), (value,)))]
            for value, name in enumerate(("false", "true"))
        }
        """The meanings of each name, with the innermost last."""
        self._declared = dict.fromkeys(self._names)
        self._in_function = False
        self._tasks: list[Expression | partial[None]] = []
        self._values: list[int] = []

    def mark(self) -> tuple[int, int]:
        """For `forget`."""
        return len(self._declared), len(self._sorts)

    def forget(self, mark: tuple[int, int]) -> None:
        """Drop the names and the sorts that have come since."""
        while len(self._declared) > mark[0]:
            name, _ = self._declared.popitem()
            self._names.pop(name, None)
            self._functions.pop(name, None)
        while len(self._sorts) > mark[1]:
            self._sorts.popitem()

    def meanings(self) -> dict[str, int]:
        """The term of each name that is declared, or is defined without parameters."""
        return {name: self._names[name][0] for name in self._declared if self._names.get(name)}

    def sort(self, expression: Expression) -> int:
        """A width, or `BOOL`."""
        return self._resolved(expression, ()).meaning

    def define_sort(self, name: Expression, parameters: Sequence[Expression], body: Expression) -> None:
        """`define-sort`."""
        if symbol(name) in self._sorts:
            raise ScriptFault(name.at, f"the sort {quoted(symbol(name))} is defined already")
        self._sorts[symbol(name)] = self._resolved(body, list(map(symbol, parameters)))

    def _resolved(self, expression: Expression, parameters: Sequence[str]) -> _Sort:
        while head(expression) != "_":
            word, *arguments = expression if isinstance(expression, Group) and expression else [expression]
            if (name := symbol(word)) in parameters and not arguments:
                return _Sort(len(parameters), parameters.index(name), is_parameter=True)
            if name not in self._sorts:
                raise foreign.refuse(word, f"unknown sort {quoted(name)}; write Bool or (_ BitVec 8)")
            if len(arguments) != (known := self._sorts[name]).parameters:
                raise ScriptFault(
                    word.at, f"the sort {quoted(name)} takes {counted(known.parameters, 'argument')}"
                )
            if not known.is_parameter:
                return _Sort(len(parameters), known.meaning)
            expression = arguments[known.meaning]
        indexed = parts(expression, None, "a sort")
        if len(indexed) != 3 or indexed[1].text.strip("|") != "BitVec":
            raise foreign.refuse(indexed[min(1, len(indexed) - 1)], "expected a sort such as (_ BitVec 8)")
        return _Sort(len(parameters), _width(indexed[2]))

    def declare(self, name: Expression, term: int) -> None:
        """Give a new name to a term, for the rest of the script."""
        self._names.setdefault(self._new(name), []).insert(0, term)

    def _new(self, name: Expression) -> str:
        if (text := symbol(name)) in self._declared:
            raise ScriptFault(name.at, f"{quoted(text)} is declared already")
        self._declared[text] = None
        return text

    def define(self, name: Expression, parameters: Sequence[Expression], sort: int, body: Expression) -> None:
        """`define-fun`. The body is checked now, and copied at each call."""
        if not parameters:
            self.declare(name, self.term(body, sort))
            return
        if symbol(name) in OPERATORS and symbol(name) not in Z3_OPERATORS:
            self._warn(name.at, f"this definition replaces the standard's {symbol(name)} from here on")
        pairs, first = self._pairs(parameters, "(NAME SORT)"), len(self.terms)
        terms = [
            self.terms.add(SmtTerm("parameter", self.sort(own), (), (own.at,))) for own in pairs.values()
        ]
        self._values += terms
        self._bind(list(pairs))
        self._in_function = True
        result = self.term(body, sort)
        self._in_function = False
        self._unbind(list(pairs))
        inner = self.terms.cone([result], first + len(terms))
        self._functions[self._new(name)] = _Macro(terms, result, inner, {})

    def term(self, expression: Expression, sort: int | None = None) -> int:
        """Its position. It must have the sort, if one is given."""
        self._tasks.append(expression)
        while self._tasks:
            task = self._tasks.pop()
            try:
                task() if isinstance(task, partial) else self._visit(task)
            except (InputError, LimitError) as error:
                at = task.args[0].at if isinstance(task, partial) else task.at
                raise ScriptFault(at, str(error)) from None
        if sort is not None:
            self._expect(expression, sort)
        return self._values.pop()

    def _expect(self, expression: Expression, sort: int) -> None:
        if (found := self.terms[self._values[-1]].sort) != sort:
            raise ScriptFault(expression.at, f"this must be {sort_text(sort)}, but it is {sort_text(found)}")

    def _visit(self, expression: Expression) -> None:
        """Leave its term on the stack of values, or else the tasks that will."""
        first = head(expression)
        if isinstance(expression, Atom):
            self._values.append(self._leaf(expression))
        elif first == "_":
            self._values.append(self._decimal(expression))
        elif first == "let":
            _, bindings, body = parts(expression, 3, "(let ((NAME TERM) ...) TERM)")
            pairs = self._pairs(parts(bindings, None, "a list of (NAME TERM)"), "(NAME TERM)")
            names = list(pairs)
            self._tasks += [partial(self._unbind, names), body, partial(self._bind, names)]
            self._tasks += reversed(pairs.values())
        elif first == "as":
            _, name, sort = parts(expression, 3, "(as NAME SORT)")
            self._tasks += [partial(self._expect, expression, self.sort(sort)), name]
        elif len(expression) < 2:
            raise ScriptFault(expression.at, "expected a function and its arguments in these parentheses")
        elif first == "!":
            self._tasks += [partial(self._annotate, expression), expression[1]]
        else:
            function = expression[0]
            if head(function) == "as":
                _, function, sort = parts(function, 3, "(as NAME SORT)")
                self._tasks.append(partial(self._expect, expression, self.sort(sort)))
            self._tasks.append(partial(self._apply, expression, *self._operator(function)))
            self._tasks += reversed(expression[1:])

    def _leaf(self, atom: Atom) -> int:
        if _LITERAL.fullmatch(text := atom.text):
            width = check_width((len(text) - 2) * (1 if text[1] == "b" else 4))
            return self.terms.add(SmtTerm("constant", width, (), (int("0" + text[1:], 0),)))
        if text[0] in '#"0123456789':
            raise foreign.refuse(atom, f"{quoted(text)} is no constant; write #b0101, #x5 or (_ bv5 4)")
        if meanings := self._names.get(name := symbol(atom)):
            return meanings[-1]
        if name in ("and", "or") and name not in self._functions:  # Z3 writes these of no arguments.
            return self._names["true" if name == "and" else "false"][0]
        if name in self._functions or name in OPERATORS:
            raise InputError(f"the function {quoted(name)} needs arguments")
        raise InputError(f"unknown name {quoted(name)}{suggestion(name, self._declared)}")

    def _decimal(self, expression: Group) -> int:
        if len(expression) != 3 or not expression[1].text.strip("|").startswith("bv"):
            raise foreign.refuse(
                expression[min(1, len(expression) - 1)], "expected a constant such as (_ bv5 4)"
            )
        value, width = numeral(expression[1], "bv"), _width(expression[2])
        if value >> width:
            self._warn(
                expression.at, f"this constant does not fit its {counted(width, 'bit')}, and is cut to them"
            )
        return self.terms.add(SmtTerm("constant", width, (), (value % (1 << width),)))

    @staticmethod
    def _pairs(bindings: Sequence[Expression], form: str) -> dict[str, Expression]:
        pairs: dict[str, Expression] = {}
        for binding in bindings:
            name, meaning = parts(binding, 2, form)
            if pairs.setdefault(symbol(name), meaning) is not meaning:
                raise ScriptFault(name.at, f"{quoted(symbol(name))} is bound twice here")
        return pairs

    def _bind(self, names: Sequence[str]) -> None:
        for name in reversed(names):
            self._names.setdefault(name, []).append(self._values.pop())

    def _unbind(self, names: Sequence[str]) -> None:
        for name in names:
            self._names[name].pop()

    def _annotate(self, expression: Group) -> None:
        for position, keyword in enumerate(expression[2:], start=2):
            if keyword.text == ":named":
                if self._in_function or position + 1 == len(expression):
                    raise ScriptFault(
                        keyword.at, ":named needs a name, and cannot stand in a function with parameters"
                    )
                self.declare(expression[position + 1], self._values[-1])

    def _operator(self, expression: Expression) -> tuple[str, tuple[int, ...]]:
        """Its name and its indices."""
        indices: Sequence[Expression] = ()
        if isinstance(expression, Group) and head(expression) == "_" and len(expression) > 2:
            _, expression, *indices = expression
        if isinstance(expression, Group):
            raise ScriptFault(expression.at, "expected the name of a function here")
        if (name := expression.text.strip("|")) not in self._functions:
            name = foreign.ALIASES.get(name, name)
        if name not in OPERATORS and (indices or name not in self._functions):
            if self._names.get(name):
                raise ScriptFault(expression.at, f"{quoted(name)} is a constant, and takes no arguments")
            hint = suggestion(name, [*OPERATORS, *self._functions])
            raise foreign.refuse(expression, f"unknown function {quoted(name)}{hint}")
        return name, tuple(map(_integer if name in SUMS else numeral, indices))

    def _apply(self, expression: Group, name: str, indices: tuple[int, ...]) -> None:
        start = len(self._values) - len(expression) + 1
        arguments = tuple(self._values[start:])
        if name in self._functions and not indices:
            self._values[start:] = [self._call(name, arguments)]
        else:
            self._values[start:] = [self.terms.applied(name, arguments, indices)]
            if doubt := doubt_on_arguments(name, len(arguments)):
                self._warn(expression.at, doubt)

    def _call(self, name: str, arguments: tuple[int, ...]) -> int:
        function, terms = self._functions[name], self.terms
        if arguments not in function.results:
            wanted, given = (
                [sort_text(terms[t].sort) for t in own] for own in (function.parameters, arguments)
            )
            if wanted != given:
                raise InputError(f"{quoted(name)} takes {' '.join(wanted)}, not {' '.join(given)}")
            copy = dict(zip(function.parameters, arguments, strict=True))
            for position in function.inner:
                term = terms[position]
                copy[position] = terms.add(
                    term._replace(arguments=tuple(copy.get(t, t) for t in term.arguments))
                )
            function.results[arguments] = copy.get(function.body, function.body)
        return function.results[arguments]


def _integer(expression: Expression) -> int:
    """Z3 writes a negative weight as `-2`, and the standard as `(- 2)`."""
    if head(expression) == "-":
        return -numeral(parts(expression, 2, "(- NUMBER)")[1])
    return -numeral(expression, "-") if expression.text.startswith("-") else numeral(expression)


def _width(expression: Expression) -> int:
    try:
        return check_width(numeral(expression))
    except (InputError, LimitError) as error:
        raise ScriptFault(expression.at, str(error)) from None
