"""Turns CPMpy's expressions into a builder's terms. The tree is kept, with no flattening or linearizing.

CPMpy has the relational semantics (Frisch and Stuckey, 2009): a division by zero, or an index outside its
array, makes the nearest Boolean expression above it false. So a numeric expression becomes a term together
with the conditions under which it is defined, and the nearest Boolean expression takes those on.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import cpmpy
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.utils import flatlist, is_any_list, is_bool, is_int
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from optic.base.graphs import bottom_up
from optic.base.names import unused_name
from optic.compiler.builder import Builder
from optic.compiler.terms import Operand, Term
from optic.cpmpy._operators import OPERATORS, Call, bounds_of


class Variables:
    """The builder's term for each of CPMpy's variables. As in CPMpy, a variable is known by its name."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._terms: dict[str, Operand] = {}
        self._names: dict[str, str] = {}
        """The builder's name for each variable. It differs only where the bit of an integer has that name."""
        builder._arithmetic.journal.watch(self._terms, self._names)

    def term(self, variable: Any) -> Operand:
        """Return the term of a variable or its negation, and declare it if it is new. A constant is kept."""
        if isinstance(variable, NegBoolView):
            return ~self.term(~variable)
        if not isinstance(variable, _NumVarImpl):
            return constant(variable)
        if (name := variable.name) not in self._terms:
            compilation = self._builder._compilation
            self._names[name] = own = unused_name(
                unused_name(name, compilation.variables), compilation.declared
            )
            low, high = variable.get_bounds()
            self._terms[name] = (
                self._builder.bit(own) if variable.is_bool() else self._builder.domain(own, low, high, "auto")
            )
        return self._terms[name]

    def stand_for(self, variable: Any, term: Operand) -> None:
        """Let a new variable stand for `term`, so that it needs no declaration."""
        self._terms[variable.name] = term

    def hinted(self, variables: Sequence[Any], values: Sequence[Any]) -> Iterator[tuple[str, int]]:
        """Yield the builder's name and the value of each variable whose value is in its domain."""
        for variable, value in zip(variables, values, strict=True):
            if isinstance(variable, NegBoolView) and value is not None:
                variable, value = ~variable, not value
            if (
                isinstance(variable, _NumVarImpl)
                and value is not None
                and variable.lb <= value <= variable.ub
            ):
                self.term(variable)
                yield self._names[variable.name], int(value)

    def assign(self, variables: Iterable[Any], values: Mapping[str, int] | None) -> None:
        """Give CPMpy's `variables` their values in one of the builder's solutions, or clear them."""
        for variable in variables:
            value = None if values is None else values[self._names[variable.name]]
            variable._value = bool(value) if variable.is_bool() and value is not None else value


def constant(value: Any) -> Operand:
    """Return a constant of CPMpy or NumPy as a bool or an integer of Python."""
    if isinstance(value, BoolVal) or is_bool(value):
        return bool(value)
    if not is_int(value):
        raise NotSupportedError(
            f"optic takes integers and Booleans, not the {type(value).__name__} {value!r:.60}"
        )
    return int(value)


class _Translated(NamedTuple):
    expression: Any
    """The expression itself, which is kept so that its `id` stays its own."""
    term: Operand
    conditions: list[Operand]


class Translation:
    """The terms of the expressions of one call. An expression that occurs twice is translated once."""

    def __init__(self, builder: Builder, variables: Variables) -> None:
        self._builder, self._variables = builder, variables
        self._known: dict[int, _Translated] = {}
        self._definitions: list[Operand] = []

    def take_definitions(self) -> list[Operand]:
        """Return the constraints that define the variables of CPMpy's decompositions, which must hold."""
        definitions, self._definitions = self._definitions, []
        return definitions

    def condition(self, expression: Any) -> Operand:
        """Return the truth value of a Boolean expression."""
        term, _ = self.number(expression)
        return term

    def number(self, expression: Any) -> tuple[Operand, list[Operand]]:
        """Return the term of an expression, and the conditions under which it is defined."""
        if not _is_compound(expression):
            return self._variables.term(expression), []
        for inner in bottom_up([expression], id, self._unknown_arguments):  # Expressions can be very deep.
            if id(inner) not in self._known:
                self._known[id(inner)] = self._translated(inner)
        return self._known[id(expression)][1:]

    def _unknown_arguments(self, expression: Any) -> list[Any]:
        return [] if id(expression) in self._known else list(_compounds(expression.args))

    def _translated(self, expression: Any) -> _Translated:
        """Translate an expression whose arguments are translated."""
        inner = (self._known[id(argument)].conditions for argument in _compounds(expression.args))
        conditions = list({id(condition): condition for own in inner for condition in own}.values())
        if expression.name in OPERATORS:
            call = Call(self._builder, expression, self._terms, conditions)
            term = OPERATORS[expression.name](call)
        else:
            term = self._decomposed(expression, conditions)
        if expression.is_bool():
            is_plain = isinstance(term, Term) and not conditions
            return _Translated(expression, term if is_plain else self._builder.all(conditions, term), [])
        return _Translated(expression, term, conditions)

    def _terms(self, argument: Any) -> Any:
        """Return the term of a translated argument, or nested lists of terms for a list of arguments."""
        if _is_compound(argument):
            return self._known[id(argument)].term
        return list(map(self._terms, argument)) if is_any_list(argument) else self._variables.term(argument)

    def _decomposed(self, expression: Any, conditions: list[Operand]) -> Operand:
        """Return the term of CPMpy's decomposition of `expression`, and add to its `conditions`."""
        if conditions:  # The decomposition's definitions must not need the arguments to be defined.
            expression = copy.copy(expression)
            expression.update_args(list(map(self._total, expression.args)))
        try:
            parts, definitions = getattr(expression, "decompose", _refuse)()
        except NotImplementedError:
            raise NotSupportedError(
                f"optic does not support {expression.name!r} here, and CPMpy has no decomposition of it"
            ) from None
        self._definitions += [self.condition(definition) for definition in flatlist(definitions)]
        if expression.is_bool():
            return self._builder.all(map(self.condition, flatlist([parts])))
        term, own = self.number(parts)
        conditions += own
        return term

    def _total(self, argument: Any) -> Any:
        """Return `argument`, with a variable in place of each expression that can be undefined."""
        if is_any_list(argument) and any(self._known[id(own)].conditions for own in _compounds(argument)):
            return list(map(self._total, argument))
        if not _is_compound(argument) or not self._known[id(argument)].conditions:
            return argument
        _, term, conditions = self._known[id(argument)]
        variable = cpmpy.intvar(*bounds_of(term))
        self._variables.stand_for(
            variable, self._builder.ite(self._builder.all(conditions), term, variable.lb)
        )
        return variable


def _refuse() -> NoReturn:
    raise NotImplementedError


def _is_compound(value: Any) -> bool:
    return isinstance(value, Expression) and not isinstance(value, _NumVarImpl | BoolVal)


def _compounds(arguments: Iterable[Any]) -> Iterator[Any]:
    """Yield the expressions among nested `arguments` that are neither variables nor constants."""
    for argument in arguments:
        if _is_compound(argument):
            yield argument
        elif is_any_list(argument) and getattr(argument, "dtype", "O") == "O":
            yield from _compounds(argument)
