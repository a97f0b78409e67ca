"""Turns S-expressions into sorts and typed terms, under the names that a script has introduced."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from optic.base.errors import InputError, LimitError, quoted, suggestion
from optic.base.text import counted
from optic.formats.smtlib import unsupported
from optic.formats.smtlib.syntax import Atom, Expression, Group, ScriptFault, head, numeral, parts, symbol
from optic.formats.smtlib.terms import (
    BOOL,
    OPERATORS,
    SUMS,
    Z3_OPERATORS,
    SmtTerm,
    Terms,
    arity_warning,
    check_width,
    sort_text,
)

_LITERAL = re.compile("#b[01]+|#x[0-9a-fA-F]+")


class _Sort(NamedTuple):
    """A sort definition. QF_BV has no compound sorts, so it stands for a plain sort or for a parameter."""

    parameters: int
    meaning: int
    """A width or `BOOL`; or, if `is_parameter`, the position of the parameter."""
    is_parameter: bool = False


class _Macro(NamedTuple):
    """A function with parameters, from `define-fun`. Each term is a position in `Terms`."""

    parameters: Sequence[int]
    body: int
    inner: Sequence[int]
    """The terms of the body that may contain a parameter, arguments first."""
    results: dict[tuple[int, ...], int]
    """The result of each call so far, by its arguments."""


class Elaborator:
    """The names and sorts of one script. The callback `warn` takes an offset in the text and a message."""

    def __init__(self, warn: Callable[[int, str], None]) -> None:
        self.terms, self._warn = Terms(), warn
        self._sorts = {"Bool": _Sort(0, BOOL)}
        self._functions: dict[str, _Macro] = {}
        self._names = {
            name: [self.terms.add(SmtTerm("constant", BOOL, (), (value,)))]
            for value, name in enumerate(("false", "true"))
        }
        """The terms that each name is bound to, with the innermost binding last."""
        self._declared = dict.fromkeys(self._names)
        self._in_function = False
        self._tasks: list[Expression | partial[None]] = []
        self._values: list[int] = []

    def mark(self) -> tuple[int, int]:
        """Return a mark of the present declarations, to which `forget` can go back."""
        return len(self._declared), len(self._sorts)

    def forget(self, mark: tuple[int, int]) -> None:
        """Drop the names and the sorts that were introduced after `mark` was taken."""
        while len(self._declared) > mark[0]:
            name, _ = self._declared.popitem()
            self._names.pop(name, None)
            self._functions.pop(name, None)
        while len(self._sorts) > mark[1]:
            self._sorts.popitem()

    def meanings(self) -> dict[str, int]:
        """Return the term of each name that is declared, or is defined without parameters."""
        return {name: self._names[name][0] for name in self._declared if self._names.get(name)}

    def sort(self, expression: Expression) -> int:
        """Return the sort that `expression` denotes: a width, or `BOOL`."""
        return self._resolved(expression, ()).meaning

    def define_sort(self, name: Expression, parameters: Sequence[Expression], body: Expression) -> None:
        """Carry out `define-sort`."""
        if symbol(name) in self._sorts:
            raise ScriptFault(name.at, f"the sort {quoted(symbol(name))} is defined already")
        self._sorts[symbol(name)] = self._resolved(body, list(map(symbol, parameters)))

    def _resolved(self, expression: Expression, parameters: Sequence[str]) -> _Sort:
        while head(expression) != "_":
            word, *arguments = expression if isinstance(expression, Group) and expression else [expression]
            if (name := symbol(word)) in parameters and not arguments:
                return _Sort(len(parameters), parameters.index(name), is_parameter=True)
            if name not in self._sorts:
                raise unsupported.refuse(word, f"unknown sort {quoted(name)}; write Bool or (_ BitVec 8)")
            if len(arguments) != (known := self._sorts[name]).parameters:
                raise ScriptFault(
                    word.at, f"the sort {quoted(name)} takes {counted(known.parameters, 'argument')}"
                )
            if not known.is_parameter:
                return _Sort(len(parameters), known.meaning)
            expression = arguments[known.meaning]
        indexed = parts(expression, None, "a sort")
        if len(indexed) != 3 or indexed[1].text.strip("|") != "BitVec":
            raise unsupported.refuse(
                indexed[min(1, len(indexed) - 1)], "expected a sort such as (_ BitVec 8)"
            )
        return _Sort(len(parameters), _width(indexed[2]))

    def declare(self, name: Expression, term: int) -> None:
        """Bind the new `name` to `term`, outside any `let`."""
        self._names.setdefault(self._new(name), []).insert(0, term)

    def _new(self, name: Expression) -> str:
        if (text := symbol(name)) in self._declared:
            raise ScriptFault(name.at, f"{quoted(text)} is declared already")
        self._declared[text] = None
        return text

    def define(self, name: Expression, parameters: Sequence[Expression], sort: int, body: Expression) -> None:
        """Carry out `define-fun`. The body is checked here, and copied at each call."""
        if not parameters:
            self.declare(name, self.term(body, sort))
            return
        if symbol(name) in OPERATORS and symbol(name) not in Z3_OPERATORS:
            self._warn(name.at, f"this definition replaces the standard's {symbol(name)} from here on")
        pairs, first = self._pairs(parameters, "(NAME SORT)"), len(self.terms)
        terms = [
            self.terms.add(SmtTerm("parameter", self.sort(written), (), (written.at,)))
            for written in pairs.values()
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
        """Return the position of the term that `expression` denotes. It must have `sort`, if given."""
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
        """Push the term of `expression` on the stack of values, or schedule the tasks that will do so."""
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
            raise unsupported.refuse(atom, f"{quoted(text)} is no constant; write #b0101, #x5 or (_ bv5 4)")
        if meanings := self._names.get(name := symbol(atom)):
            return meanings[-1]
        if name in ("and", "or") and name not in self._functions:  # Z3's empty `and` and `or`.
            return self._names["true" if name == "and" else "false"][0]
        if name in self._functions or name in OPERATORS:
            raise InputError(f"the function {quoted(name)} needs arguments")
        raise InputError(f"unknown name {quoted(name)}{suggestion(name, self._declared)}")

    def _decimal(self, expression: Group) -> int:
        """Return the term of a constant such as `(_ bv5 4)`."""
        if len(expression) != 3 or not expression[1].text.strip("|").startswith("bv"):
            raise unsupported.refuse(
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
        """Return the name and the indices of the function that `expression` denotes."""
        indices: Sequence[Expression] = ()
        if isinstance(expression, Group) and head(expression) == "_" and len(expression) > 2:
            _, expression, *indices = expression
        if isinstance(expression, Group):
            raise ScriptFault(expression.at, "expected the name of a function here")
        if (name := expression.text.strip("|")) not in self._functions:
            name = unsupported.ALIASES.get(name, name)
        if name not in OPERATORS and (indices or name not in self._functions):
            if self._names.get(name):
                raise ScriptFault(expression.at, f"{quoted(name)} is a constant, and takes no arguments")
            hint = suggestion(name, [*OPERATORS, *self._functions])
            raise unsupported.refuse(expression, f"unknown function {quoted(name)}{hint}")
        return name, tuple(map(_integer if name in SUMS else numeral, indices))

    def _apply(self, expression: Group, name: str, indices: tuple[int, ...]) -> None:
        start = len(self._values) - len(expression) + 1
        arguments = tuple(self._values[start:])
        if name in self._functions and not indices:
            self._values[start:] = [self._call(name, arguments)]
        else:
            self._values[start:] = [self.terms.applied(name, arguments, indices)]
            if warning := arity_warning(name, len(arguments)):
                self._warn(expression.at, warning)

    def _call(self, name: str, arguments: tuple[int, ...]) -> int:
        function, terms = self._functions[name], self.terms
        if arguments not in function.results:
            wanted, given = (
                [sort_text(terms[t].sort) for t in positions]
                for positions in (function.parameters, arguments)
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
    """Return the value of a signed numeral. Z3 writes a negative weight as `-2`, the standard as `(- 2)`."""
    if head(expression) == "-":
        return -numeral(parts(expression, 2, "(- NUMBER)")[1])
    return -numeral(expression, "-") if expression.text.startswith("-") else numeral(expression)


def _width(expression: Expression) -> int:
    try:
        return check_width(numeral(expression))
    except (InputError, LimitError) as error:
        raise ScriptFault(expression.at, str(error)) from None
