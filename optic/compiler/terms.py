"""The spec language's values as Python objects, so that loops can build formulas."""

from collections.abc import Callable, Iterable, Sequence, Sized
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

from optic.base.errors import InputError
from optic.base.gates import FALSE, TRUE
from optic.base.values import is_truth_value
from optic.compiler.circuit.integers import IntegerArithmetic
from optic.formats.language import functions, operators
from optic.formats.language.operators import Value
from optic.formats.words.numbers import Number

Operand: TypeAlias = "Term | int"
Method = TypeVar("Method", bound=Callable[..., Any])


def all_or_nothing(method: Method, takes_generators: bool = False) -> Method:
    """Decorate a method of a builder or a term, so that an exception undoes its changes to the builder.

    See `Journal.run`. The decorator goes on the public method itself, so that no code of optic's runs between
    the end of the work and the return to the caller.
    """

    @wraps(method)
    def guarded(self: Any, /, *arguments: Any, **named: Any) -> Any:
        if takes_generators:
            arguments = tuple(map(_materialized, arguments))
            named = {name: _materialized(value) for name, value in named.items()}
        mark = self._arithmetic.journal.mark()
        try:
            return method(self, *arguments, **named)
        except BaseException:
            self._arithmetic.journal.undo(mark)
            raise

    return cast(Method, guarded)


def all_or_nothing_after_generators(method: Method) -> Method:
    """Decorate like `all_or_nothing`, for a method whose arguments may be generators.

    The generators run first, since the terms that they make must stay valid if the call is undone.
    """
    return all_or_nothing(method, takes_generators=True)


def _materialized(argument: object) -> object:
    """Return `argument` with a list in place of each generator, also inside lists and tuples."""
    is_lazy = isinstance(argument, Iterable) and not isinstance(argument, Sized)
    if not is_lazy and type(argument) not in (list, tuple):
        return argument
    items = cast(Iterable[object], argument)
    listed = [item if type(item) in (Term, int) else _materialized(item) for item in items]
    return tuple(listed) if type(argument) is tuple else listed


def _infix(symbol: str, reflected: bool = False) -> "Callable[[Term, Operand], Term]":
    @all_or_nothing
    def method(self: "Term", other: Operand) -> "Term":
        if getattr(other, "ndim", 0):  # NumPy applies the operator to each entry.
            return cast(Term, NotImplemented)
        left, right = self._value, value_of(other, self._arithmetic)
        if reflected:
            left, right = right, left
        if symbol == "**":
            return Term(self._arithmetic, self._arithmetic.power(*map(operators.number, (left, right))))
        return Term(self._arithmetic, operators.infix(self._arithmetic, symbol, left, right))

    return method


_EQUALS, _DIFFERS, _IMPLIES = map(_infix, ("==", "!=", "->"))


class Term:
    """A truth value or an integer of a `Builder`, with the operators of the spec language.

    Division is `//`, a power is `**`, and `~` also negates a truth value. Python's `&`, `|` and `^`
    bind tighter than its comparisons, so write `(a < b) & (b < c)`.
    """

    __slots__ = ("_arithmetic", "_value")

    def __init__(self, arithmetic: IntegerArithmetic, value: Value) -> None:
        self._arithmetic, self._value = arithmetic, value

    __add__, __radd__ = _infix("+"), _infix("+", True)
    __sub__, __rsub__ = _infix("-"), _infix("-", True)
    __mul__, __rmul__ = _infix("*"), _infix("*", True)
    __floordiv__, __rfloordiv__ = _infix("/"), _infix("/", True)
    __mod__, __rmod__ = _infix("%"), _infix("%", True)
    __pow__, __rpow__ = _infix("**"), _infix("**", True)
    __lshift__, __rlshift__ = _infix("<<"), _infix("<<", True)
    __rshift__, __rrshift__ = _infix(">>"), _infix(">>", True)
    __and__ = __rand__ = _infix("&")
    __or__ = __ror__ = _infix("|")
    __xor__ = __rxor__ = _infix("^")
    __lt__, __le__, __gt__, __ge__ = _infix("<"), _infix("<="), _infix(">"), _infix(">=")

    def __eq__(self, other: Operand) -> "Term":  # type: ignore[override]
        return _EQUALS(self, other)

    def __ne__(self, other: Operand) -> "Term":  # type: ignore[override]
        return _DIFFERS(self, other)

    @all_or_nothing
    def implies(self, other: Operand) -> "Term":
        """The spec language's `->`, for which Python has no operator."""
        return _IMPLIES(self, False) | other if getattr(other, "ndim", 0) else _IMPLIES(self, other)

    @all_or_nothing
    def __neg__(self) -> "Term":
        return Term(self._arithmetic, operators.prefix(self._arithmetic, "-", self._value))

    @all_or_nothing
    def __abs__(self) -> "Term":
        return Term(self._arithmetic, functions.call(self._arithmetic, "abs", [self._value]))

    @property
    def width(self) -> int:
        """The number of bits, which is 1 for a truth value, and as many as its range needs for a number."""
        number = operators.number(self._value)
        return number.width or max(len(number.bits), 1)

    @property
    def bounds(self) -> tuple[int, int]:
        """A lower and an upper bound on the value, as far as the domains of its variables give them."""
        number = operators.number(self._value)
        return number.low, number.high

    @property
    @all_or_nothing
    def bits(self) -> "list[Term]":
        """The term's bits as truth values, lowest first. A number that can be negative ends with its sign."""
        number, circuit = operators.number(self._value), self._arithmetic.circuit
        return [
            Term(self._arithmetic, circuit.all((bit, number.defined))) for bit in number.extended(self.width)
        ]

    @all_or_nothing
    def __invert__(self) -> "Term":
        return Term(self._arithmetic, operators.prefix(self._arithmetic, "~", self._value))

    @all_or_nothing
    def __getitem__(self, index: "Operand | slice") -> "Term":
        if not isinstance(index, slice):
            return Term(
                self._arithmetic,
                operators.index(self._arithmetic, self._value, value_of(index, self._arithmetic)),
            )
        if index.step is not None:
            raise InputError("a slice of a word takes no step")
        start, stop = (None if end is None else Number.constant(end) for end in (index.start, index.stop))
        return Term(self._arithmetic, operators.sliced(self._arithmetic, self._value, start, stop))

    @all_or_nothing
    def _indexing(self, entries: Sequence[Any], indices: Sequence[Operand]) -> "Term":
        """Return the entry of an array at `indices`, of which this term is one."""
        return element_of(self._arithmetic, entries, indices)

    def __array_ufunc__(self, function: Any, method: str, *operands: Any, **options: Any) -> Any:
        from optic.compiler import arrays

        return arrays.applied(function, method, operands, options)

    __iter__ = None
    """Without this, Python would iterate by indexing a number without end. Use `bits` for the list."""

    def __bool__(self) -> bool:
        raise InputError(
            "a term has no value until a solver gives it one, so Python cannot test it. Write & | ~ for and, "
            "or, not, with each comparison in parentheses, and (a < b) & (b < c) for a < b < c. Use the "
            "builder's max, min, all, any and ite in place of Python's own. Compare lists term by term, "
            "and make NumPy arrays of terms with shape= or with the builder's array"
        )

    def __repr__(self) -> str:
        value = self._value
        if isinstance(value, Number):
            return f"<Term: integer in {value.low}..{value.high}>"
        return "<Term: truth value>" if isinstance(value, int) else "<Term: a shift that must be cut>"


def value_of(operand: object, arithmetic: IntegerArithmetic) -> Value:
    """Return the value that a term, an integer or a bool has in the circuit of `arithmetic`."""
    if isinstance(operand, Term):
        if operand._arithmetic is not arithmetic:
            raise InputError("this term belongs to another Builder")
        return operand._value
    if is_truth_value(operand):
        return TRUE if operand else FALSE
    if getattr(operand, "ndim", 0):
        raise InputError("expected one term, not an array; take its entries one by one, or their sum")
    if not hasattr(operand, "__index__"):
        raise InputError(f"expected a term, an integer or a bool, not {type(operand).__name__}")
    return Number.constant(operand.__index__())


Operands: TypeAlias = "Operand | Iterable[Operand]"


def element_of(arithmetic: IntegerArithmetic, entries: Sequence[Any], indices: Sequence[Operand]) -> Term:
    """Return the entry of a list at one index, or of a list of rows at two. The entries are operands."""
    rows = entries if len(indices) == 2 else [entries]
    values = [[value_of(entry, arithmetic) for entry in row] for row in rows]
    numbers = [list(map(operators.number, row)) for row in values]
    positions = [operators.number(value_of(index, arithmetic)) for index in indices]
    found = (
        arithmetic.element_of_rows(numbers, *positions)
        if len(indices) == 2
        else arithmetic.element(numbers[0], *positions)
    )
    if all(isinstance(value, int) for row in values for value in row):  # Truth values give a truth value.
        return Term(arithmetic, arithmetic.circuit.all((arithmetic.equal_to(found, 1), found.defined)))
    return Term(arithmetic, found)
