"""Evaluates a spec's formulas, and expands the ranges and the user-defined functions in them.

A function keeps the meanings that names had where it was defined, so no function can call itself. Before a
call or a range is expanded, a lower bound on its number of steps is computed. So most expansions that would
pass the limit are refused at once.
"""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from optic.base import limits
from optic.base.errors import InputError, LimitError, quoted, suggestion
from optic.base.gates import FALSE, TRUE, Wire
from optic.base.text import counted
from optic.formats.language import functions, operators, sboxes
from optic.formats.language.lint import Linter, OperandText
from optic.formats.language.operators import Value
from optic.formats.language.statements import COMPARISONS, Formula, FunctionDefinition, Instruction, Loop
from optic.formats.language.tokens import Token
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number, check_bits

_SHORT_CONSTANTS = {"t": TRUE, "T": TRUE, "f": FALSE, "F": FALSE}
"""Unlike the names in `_CONSTANTS`, these may be declared or defined anew by a spec."""
_CONSTANTS: dict[str, Value] = {
    "0": Number.constant(0, 1),
    "1": Number.constant(1, 1),
    **dict.fromkeys(("true", "True", "TRUE"), TRUE),
    **dict.fromkeys(("false", "False", "FALSE"), FALSE),
}
_BITS_PER_DIGIT = {"0b": 1, "0o": 3, "0x": 4}
_BITS_PER_STEP = 2
"""An operation counts one more step for this many bits, since it takes time even if it makes no new gate."""
_STEPS_PER_RANGE = 10
"""The number of steps that are charged for beginning a range."""
_CONTEXTS_SHOWN = 4
"""The most enclosing calls and ranges that an error message names, starting from the innermost."""

_Stacked: TypeAlias = Value | list[Value] | None
"""An entry of the evaluation stack. A range gives a list, and an omitted bound of a slice gives None."""


class _Scope(NamedTuple):
    names: MutableMapping[str, Value]
    functions: Mapping[str, "_UserFunction"]
    bound_names: MutableMapping[str, Any]
    """The names that the spec has bound, as opposed to the built-in constants. Only the keys matter."""

    def with_names(self, names: dict[str, Value]) -> "_Scope":
        """Return a scope in which `names` shadow the names of this one."""
        return _Scope(ChainMap(names, self.names), self.functions, ChainMap(names, self.bound_names))


class _UserFunction(NamedTuple):
    """A function that a spec defines with `def`, and the scope in which it was defined."""

    parameters: Sequence[str]
    formula: Formula
    scope: _Scope
    least_steps: int
    """A lower bound on the steps that one call takes."""


class _SpecFault(Exception):
    """An error in a formula. Each call or range that it passes through adds its own place to `context`."""

    def __init__(self, token: Token, cause: str) -> None:
        self.token, self.cause = token, cause
        self.context: list[str] = []


class Evaluator:
    """Holds the names and functions of one spec, and evaluates formulas under them.

    The callback `exists` evaluates the existential quantifier `$`.
    """

    def __init__(
        self, arithmetic: Arithmetic, linter: Linter, exists: Callable[[Value, Value], Wire]
    ) -> None:
        self._arithmetic, self._linter, self._exists = arithmetic, linter, exists
        self.names: dict[str, Value] = {**_SHORT_CONSTANTS, **_CONSTANTS}
        self.defined_at: dict[str, Token] = {}
        self._functions: dict[str, _UserFunction] = {}
        self._scope = _Scope(self.names, self._functions, self.defined_at)
        self._steps = self._depth = 0

    def check_name(self, name: Token) -> None:
        """Raise an error if `name` is a built-in constant that cannot be bound."""
        if name.text in _CONSTANTS:
            raise name.place.error(f"{name} is a constant; choose another name")

    def value(self, formula: Formula) -> Value:
        """Return the value of a statement's formula."""
        with _placing():
            return self._single(formula, self._scope)

    def define(self, definition: FunctionDefinition) -> None:
        """Record a function's definition. Its free names are resolved here, even if it is never called."""
        parameters = [parameter.text for parameter in definition.parameters]
        for position, parameter in enumerate(definition.parameters):
            self.check_name(parameter)
            if parameters.index(parameter.text) < position:
                raise parameter.place.error(f"there are two parameters named {parameter}")
        names, called = dict[str, Value](), dict[str, _UserFunction]()
        with _placing():
            for step in _free_steps(definition.formula, frozenset(parameters)):
                text = step.token.text
                with _blaming(step.token):
                    if step.kind == "word":
                        names[text] = self._word(step.token, self._scope)
                    elif text == definition.name.text:
                        raise InputError(
                            "a function cannot call itself; use a range, or one line for each step"
                        )
                    elif text in self._functions:
                        called[text] = self._functions[text]
                    else:
                        functions.check_known(text, self._functions)
            scope = _Scope(names, called, {name: None for name in names if name in self.defined_at})
            least = self._least_steps(definition.formula, scope, frozenset(parameters))
        self._linter.function(definition.name, definition.formula)
        self._functions[definition.name.text] = _UserFunction(parameters, definition.formula, scope, least)

    def _single(self, formula: Formula, scope: _Scope) -> Value:
        """Evaluate a formula that gives exactly one value, as any formula but a bare range does."""
        value = self._evaluate(formula, scope)
        assert value is not None and not isinstance(value, list)
        return value

    def _evaluate(self, formula: Formula, scope: _Scope) -> _Stacked:
        stack: list[_Stacked] = []
        texts: list[OperandText] = []
        compares = any(step.token.text in COMPARISONS for step in formula)
        try:
            for step in formula:
                operands = [stack.pop() for _ in range(step.operands)][::-1]
                stack.append(self._step(step, operands, scope))
                if compares:
                    written = [texts.pop() for _ in operands][::-1]
                    texts.append(self._linter.check_step(step, written, operands, scope.bound_names))
        except (InputError, LimitError) as error:
            raise _SpecFault(step.token, str(error)) from None
        return stack[0]

    def _step(self, step: Instruction, operands: Sequence[_Stacked], scope: _Scope) -> _Stacked:
        arithmetic, text, values = self._arithmetic, step.token.text, _flattened(operands)
        if self._depth:
            self._steps += 1 if step.kind == "call" and text in scope.functions else _work(step, values)
            self._reserve(0)
        if step.kind == "word":
            return self._word(step.token, scope)
        if step.kind == "infix":
            return self._exists(*values) if text == "$" else operators.infix(arithmetic, text, *values)
        if step.kind == "prefix":
            return operators.prefix(arithmetic, text, *values)
        if step.kind == "call" and text in scope.functions:
            return self._call(step.token, scope.functions[text], values)
        if step.kind == "call":
            functions.check_known(text, scope.functions)
            if text == "sum" and len(operands) == 1 and isinstance(operands[0], Number):
                self._linter.lone_summand(step.token, operands[0])
            if text == "count" and any(map(functions.is_domain_integer, values)):
                self._linter.counted_domain(step.token)
            return functions.call(arithmetic, text, values)
        if step.kind == "index":
            return operators.index(arithmetic, *values)
        if step.kind == "slice":
            start, stop = (next(iter(_flattened([bound])), None) for bound in operands[1:])
            return operators.sliced(arithmetic, values[0], start, stop)
        if step.loop:
            return self._loop(step.loop, scope)
        return values[0] if step.kind == "group" else None

    def _word(self, token: Token, scope: _Scope) -> Value:
        self._linter.used(token.text)
        return scope.names[token.text] if token.text in scope.names else self._literal(token)

    def _literal(self, token: Token) -> Number:
        text = token.text
        if text[0].isdigit():
            check_bits(len(text))
            self._linter.number(token)
            if text.isdigit() and len(text) > limits.DECIMAL_DIGITS:
                raise LimitError(
                    f"a decimal number's limit is {limits.DECIMAL_DIGITS:,} digits; write it in hexadecimal"
                )
            try:
                places = _BITS_PER_DIGIT.get(text[:2].lower(), 0) * len(text[2:].replace("_", ""))
                return Number.constant(int(text, 10 if text.isdigit() else 0), places or None)
            except ValueError:
                raise InputError(f"{quoted(text)} is neither a number nor a declared name") from None
        if text in self._functions:
            raise InputError(f"{quoted(text)} is a function; call it, as in {text}(x)")
        hint = suggestion(text, self.defined_at) or "; declare it first with 'var'"
        raise InputError(f"unknown name {quoted(text)}{hint}")

    def _call(self, name: Token, function: _UserFunction, arguments: Sequence[Value]) -> Value:
        if len(arguments) != len(function.parameters):
            wanted = counted(len(function.parameters), "argument")
            raise InputError(f"{name.text} takes {wanted}, not {len(arguments)}")
        scope = function.scope.with_names(dict(zip(function.parameters, arguments, strict=True)))
        with self._expanding(function.least_steps, lambda: f"in {name.text}, called on line {name.line}"):
            return self._single(function.formula, scope)

    def _loop(self, loop: Loop, scope: _Scope) -> list[Value]:
        """Return the values of the range's body, for each value of the range's variable in turn."""
        if loop.name.text in _CONSTANTS:
            raise _SpecFault(loop.name, f"{loop.name} is a constant; choose another name")
        name, (low, high) = loop.name.text, self._bounds(loop, scope)
        if low > high and len(loop.low) == len(loop.high) == 1 and loop.low[0].token.text.isdigit():
            self._linter.descending(loop.low[0].token, loop.high[0].token)
        bound: dict[str, Value] = {}
        inner, results = scope.with_names(bound), []
        least = max(0, high - low + 1) * self._least_steps(loop.body, scope, frozenset([name]))
        with self._expanding(least, lambda: f"where {name} = {operators.number(bound[name]).low}"):
            if any(step.loop for step in loop.body):  # Inner bounds may depend on the loop variable.
                ahead = 0
                for value in range(low, high + 1):
                    bound[name] = Number.constant(value)
                    self._reserve(ahead := ahead + self._least_steps(loop.body, inner, frozenset()))
            for value in range(low, high + 1):
                bound[name] = Number.constant(value)
                results.append(self._evaluate(loop.body, inner))
        return _flattened(results)

    def _bounds(self, loop: Loop, scope: _Scope) -> list[int]:
        bounds = []
        for formula in (loop.low, loop.high):
            with _blaming(formula[0].token):
                bounds.append(operators.constant(self._single(formula, scope), "a range's bound"))
        return bounds

    @contextmanager
    def _expanding(self, least_steps: int, where: Callable[[], str]) -> Iterator[None]:
        """Enter a call or a range, if the limits allow. `where` describes the place, for error messages."""
        self._reserve(least_steps)
        if self._depth == limits.EXPANSION_DEPTH:
            raise LimitError(f"calls and ranges nest deeper than the limit of {limits.EXPANSION_DEPTH}")
        self._depth += 1
        try:
            yield
        except _SpecFault as fault:
            fault.context.append(where())
            raise
        finally:
            self._depth -= 1

    def _reserve(self, steps: int) -> None:
        """Raise a `LimitError` if `steps` more steps would pass the limit. Nothing is counted here."""
        if self._steps + steps > limits.EXPANSION_STEPS:
            raise LimitError(
                f"ranges and functions expand to more than the limit of {limits.EXPANSION_STEPS:,} steps"
            )

    def _least_steps(self, formula: Formula, scope: _Scope, unknown: frozenset[str]) -> int:
        """Return a lower bound on the steps of `formula`, whatever values the `unknown` names take."""
        steps = sum(_STEPS_PER_RANGE if step.loop else 1 for step in formula)
        for step in formula:
            if step.kind == "call" and step.token.text in scope.functions:
                steps += scope.functions[step.token.text].least_steps
            elif (loop := step.loop) and not any(
                _varies(bound_step, unknown) for bound_step in (*loop.low, *loop.high)
            ):
                low, high = self._bounds(loop, scope)
                if low <= high:
                    each = self._least_steps(loop.body, scope, unknown | {loop.name.text})
                    steps += (high - low + 1) * each
        return min(steps, limits.EXPANSION_STEPS + 1)


@contextmanager
def _placing() -> Iterator[None]:
    """Turn a `_SpecFault` into an error for the user, with its place and the enclosing calls and ranges."""
    try:
        yield
    except _SpecFault as fault:
        context = f" ({'; '.join(fault.context[:_CONTEXTS_SHOWN])})" if fault.context else ""
        raise fault.token.place.error(fault.cause + context) from None


@contextmanager
def _blaming(token: Token) -> Iterator[None]:
    """Turn an input error or a limit error into a `_SpecFault` at `token`."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise _SpecFault(token, str(error)) from None


def _flattened(operands: Sequence[_Stacked]) -> list[Value]:
    values: list[Value] = []
    for operand in operands:
        if isinstance(operand, list):
            values += operand
        elif operand is not None:
            values.append(operand)
    return values


def _varies(step: Instruction, unknown: frozenset[str]) -> bool:
    """Return whether the value of `step` may depend on the `unknown` names."""
    return step.kind in ("call", "for") or (step.kind == "word" and step.token.text in unknown)


def _free_steps(formula: Formula, bound: frozenset[str]) -> Iterator[Instruction]:
    """Yield the calls in `formula`, and the names and numbers that are not in `bound` or bound by a range."""
    for step in formula:
        if step.loop:
            yield from _free_steps([*step.loop.low, *step.loop.high], bound)
            yield from _free_steps(step.loop.body, bound | {step.loop.name.text})
        elif step.kind == "call" or (step.kind == "word" and step.token.text not in bound):
            yield step


def _size(value: Value) -> int:
    """Return the number of bits of a number, the number of entries of a table, or else 1."""
    if isinstance(value, Number):
        return len(value.bits)
    return len(value) if isinstance(value, tuple) else 1


def _work(step: Instruction, values: Sequence[Value]) -> int:
    """Return how many steps `step` is charged: about one for each gate that it looks up."""
    if step.loop:
        return _STEPS_PER_RANGE
    if step.kind in ("word", "group", "slice", "absent") or not values:
        return 1
    name = step.token.text
    first, *others = map(_size, values)
    others_vary = any(not isinstance(value, Number) or value.value is None for value in values[1:])
    if name in sboxes.TABLES:
        bits = first * first if others_vary else 0
    elif step.kind == "index":
        bits = first * max(others[0], 1) if others_vary else 0
    elif name == "<<" and others_vary:
        bits = (first + min(1 << others[0], limits.VALUE_BITS)) * others[0]
    elif name in ("*", "/", "%") or (name in (">>", "rotl", "rotr") and others_vary):
        bits = first * max(sum(others), 1)
    else:
        bits = (first + sum(others)) * (len(values) if name == "alldiff" else 1)
    return 1 + bits // _BITS_PER_STEP
