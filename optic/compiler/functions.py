"""The spec language's functions, as methods of `Builder`."""

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from optic.base.errors import InputError, warning
from optic.base.text import counted
from optic.base.values import is_truth_value
from optic.compiler.circuit import automata
from optic.compiler.circuit.operations import RecordingArithmetic
from optic.compiler.circuit.transitions import Automaton
from optic.compiler.terms import Operand, Term, all_or_nothing, all_or_nothing_after_generators, value_of
from optic.formats.language import functions, operators

Operands: TypeAlias = "Operand | Iterable[Operand]"


class Functions:
    """Those that take any number of terms take them one by one, or in a list or a generator."""

    _arithmetic: RecordingArithmetic
    _notes: list[str]

    @all_or_nothing
    def _call(self, function: str, *arguments: Operand) -> Term:
        values = [value_of(argument, self._arithmetic) for argument in arguments]
        return Term(self._arithmetic, functions.call(self._arithmetic, function, values))

    def _over(self, function: str, *groups: Operands) -> Term:
        return self._call(function, *_flattened(groups))

    def ite(self, condition: Operand, then: Operand, otherwise: Operand) -> Term:
        """`then` where the condition holds, and `otherwise` elsewhere."""
        return self._call("ite", condition, then, otherwise)

    def all(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether every truth value holds."""
        return self._over("all", terms, *more)

    def any(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether some truth value holds."""
        return self._over("any", terms, *more)

    @all_or_nothing_after_generators
    def count(self, terms: Operands = (), *more: Operand) -> Term:
        """How many of the truth values, or of the words' bits, are set."""
        listed = _flattened([terms, *more])
        if any(functions.is_domain_integer(value_of(term, self._arithmetic)) for term in listed):
            self._notes.append(warning(functions.counts_digits("count(v == k for v in integers)")))
        return self._call("count", *listed)

    def sum(self, terms: Operands = (), *more: Operand) -> Term:
        """The sum of the terms."""
        if isinstance(terms, Term) and not more:
            raise InputError("sum takes several terms, or a list of them; count adds up the bits of a word")
        return self._over("sum", terms, *more)

    def min(self, terms: Operands, *more: Operand) -> Term:
        """The least of the terms."""
        return self._over("min", terms, *more)

    def max(self, terms: Operands, *more: Operand) -> Term:
        """The greatest of the terms."""
        return self._over("max", terms, *more)

    def alldiff(self, terms: Operands = (), *more: Operand) -> Term:
        """Whether no two of the terms are equal."""
        return self._over("alldiff", terms, *more)

    def concat(self, terms: Operands, *more: Operand) -> Term:
        """The word of these words and truth values. The first gives the highest bits."""
        return self._over("concat", terms, *more)

    def abs(self, term: Operand) -> Term:
        """The absolute value. Python's `abs` gives it too."""
        return self._call("abs", term)

    def signed(self, word: Term) -> Term:
        """The word read as two's complement."""
        return self._call("signed", word)

    def widen(self, term: Operand, width: int) -> Term:
        """The term as a word of this width, in two's complement if it can be negative."""
        return self._call("widen", term, width)

    def rotl(self, word: Term, places: Operand) -> Term:
        """The word rotated towards its highest bit."""
        return self._call("rotl", word, places)

    def rotr(self, word: Term, places: Operand) -> Term:
        """The word rotated towards its lowest bit."""
        return self._call("rotr", word, places)

    @all_or_nothing
    def lookup(self, table: Sequence[int], index: Operand) -> Term:
        """`table[index]`. Any comparison of it is false where the index is outside the table."""
        position = value_of(index, self._arithmetic)
        return Term(self._arithmetic, operators.index(self._arithmetic, _entries(table), position))

    def allowed(self, terms: Iterable[Operand], rows: Iterable[Iterable[int]]) -> Term:
        """Whether the terms have the values of one of the rows. It and its negation are arc consistent."""
        listed = _listed(terms, "the terms")
        table = [_integers(row, number, len(listed)) for number, row in enumerate(_listed(rows, "the rows"))]
        return self._drawn(automata.allowed, listed, table)

    @all_or_nothing_after_generators
    def regular(
        self,
        terms: Iterable[Operand],
        transitions: Mapping[tuple[Any, int], Any] | Iterable[tuple[Any, int, Any]],
        start: Any,
        accepting: Iterable[Hashable],
    ) -> Term:
        """Whether an automaton accepts the terms' values. It is arc consistent, and so is its negation.

        Args:
            transitions: A mapping from a state and a value to the next state, or triples of those three.
                Where there is no transition, the automaton rejects. It may be non-deterministic: map to
                a `set` or a `list` of states, or give several triples. A tuple or a frozenset is one state.
            start: A state, or a `set` or a `list` of states.

        >>> import optic
        >>> builder = optic.Builder()
        >>> ends_in_one = [("any", 0, "any"), ("any", 1, "any"), ("any", 1, "end")]
        >>> builder.require(builder.regular(builder.word("x", 2).bits, ends_in_one, "any", ["end"]))
        >>> sorted(solution["x"] for solution in builder.solutions())
        [2, 3]
        """
        listed, ends = _listed(terms, "the terms"), _listed(accepting, "the accepting states")
        automaton = Automaton.of(transitions, start, ends)
        self._notes += automaton.warnings()
        return self._drawn(automata.regular, listed, automaton)

    @all_or_nothing
    def _drawn(self, draw: Callable[..., int], terms: Sequence[Operand], source: object) -> Term:
        numbers = [operators.number(value_of(term, self._arithmetic)) for term in terms]
        return Term(self._arithmetic, draw(self._arithmetic, numbers, source))

    @all_or_nothing
    def _entry(self, kind: str, box: Sequence[int], *indices: Operand) -> Term:
        values = [_entries(box), *(value_of(index, self._arithmetic) for index in indices)]
        return Term(self._arithmetic, functions.call(self._arithmetic, kind, values))

    def ddt(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of the S-box's difference distribution table."""
        return self._entry("ddt", box, a, b)

    def lat(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of its linear approximation table."""
        return self._entry("lat", box, a, b)

    def bct(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of its boomerang connectivity table."""
        return self._entry("bct", box, a, b)

    def dlct(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of its differential-linear connectivity table."""
        return self._entry("dlct", box, a, b)

    def mpt(self, box: Sequence[int], a: Operand, b: Operand) -> Term:
        """An entry of its monomial prediction table."""
        return self._entry("mpt", box, a, b)


def _flattened(groups: Iterable[Operands]) -> list[Operand]:
    return [term for group in groups for term in (group if isinstance(group, Iterable) else [group])]


def _listed(values: Iterable[Any], what: str) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        hint = "; a word's bits are its .bits" if isinstance(values, Term) else ""
        raise InputError(f"{what} must be a list, not {type(values).__name__}{hint}")
    return list(values)


def _integers(row: Iterable[int], number: int, length: int) -> tuple[int, ...]:
    try:
        values = tuple(int(value) if is_truth_value(value) else operator.index(value) for value in row)
    except TypeError:
        raise InputError(f"rows[{number}] must be a list of integers") from None
    if len(values) != length:
        raise InputError(f"rows[{number}] has {counted(len(values), 'value')}, for {counted(length, 'term')}")
    return values


def _entries(table: Sequence[int]) -> tuple[int, ...]:
    try:
        listed = [table[key] for key in range(len(table))] if isinstance(table, Mapping) else table
        return tuple(map(operator.index, listed))
    except (TypeError, LookupError):
        raise InputError("a table is a list of integers") from None
