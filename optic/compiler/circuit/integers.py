"""The operations on on-demand numbers: comparisons, extremes, products, quotients, tables and element.

An operation whose operands are all words, or domains with a given representation, is left to the base class.
Any other gives an on-demand number if its operands are unary and small enough, and otherwise works on bits.
"""

import math
import operator
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, chain, product

from optic.base import limits
from optic.base.budget import Budget
from optic.base.errors import InputError, LimitError
from optic.base.gates import FALSE, TRUE, Wire, conjuncts
from optic.base.linear import Linear
from optic.compiler.circuit.methods import Methods
from optic.compiler.circuit.on_demand import (
    FEW_VALUES,
    MOST_VALUES,
    OnDemand,
    OnDemandArithmetic,
    as_binary,
    values_of,
)
from optic.compiler.circuit.unary import Affine
from optic.compiler.journal import Journal
from optic.formats.words.arithmetic import ZERO
from optic.formats.words.lazy import LazyWires
from optic.formats.words.numbers import Number, bits_for, check_bits
from optic.formats.words.sums import Addends, Difference, addends_of, leaves

_MOST_EDGES = 30_000
"""The most edges in the decision diagram of a comparison that reads on-demand numbers by order literals."""
_FEW_EDGES = 300
"""The most edges of an equation that gets its decision diagram, and so arc consistency."""
_FEWEST_ADDENDS = 4
"""The fewest addends of a sum that stands in an objective for the integer that it defines."""
_ONE = Number.constant(1)
_MOST_PRODUCTS = 2500
"""The most pairs of values of two operands whose product or quotient is built from a table."""


@dataclass(frozen=True)
class _Entry(Number):
    """A table's entry in binary. An objective reads it as `unary`, which has a wire for each value."""

    unary: Number = field(kw_only=True)


class IntegerArithmetic(OnDemandArithmetic):
    """The arithmetic of a builder."""

    def __init__(self, methods: Methods, budget: Budget, journal: Journal) -> None:
        super().__init__(methods, budget, journal)
        self._equations: list[tuple[Wire, Number, Number]] = []
        """The wire and the two sides of each equation with a sum, which may define an objective."""
        journal.watch(self._equations)

    # Comparisons

    def compare(self, operator: str, a: Number, b: Number) -> Wire:
        """Return the wire of `a operator b`. It is false where a number is undefined."""
        given, a, b = (a, b), self._settled(a), self._settled(b)
        if operator not in ("==", "!="):
            return super().compare(operator, a, b)
        if self.is_on_demand(a, b):
            wire = self._equal(a, b)
            wire = wire if operator == "==" else self.circuit.all((-wire, a.defined, b.defined))
        else:
            wire = super().compare(operator, a, b)
        if operator == "==" and (addends_of(a) or addends_of(b)) and a.value is None and b.value is None:
            self._equations.append((wire, *given))
        return wire

    def _equal(self, a: Number, b: Number) -> Wire:
        """Return `a == b`. A model asks most often about two plain numbers, which is therefore quick."""
        if isinstance(a, OnDemand) and a.equals and b.value is not None:
            return self.circuit.all((self.equal_to(a, b.value), a.defined))
        if not (isinstance(a.equals, LazyWires) and isinstance(b.equals, LazyWires)):
            return super().compare("==", a, b)
        if (key := (frozenset((a.equals, b.equals)), a.defined, b.defined)) not in self.made:
            self.made[key] = super().compare("==", a, b)
        wire: Wire = self.made[key]
        return wire

    def _of_addends(self, is_equality: bool, unary: Addends, difference: Difference) -> Wire | None:
        if not any(isinstance(leaf, OnDemand) for _, leaf in unary):
            return super()._of_addends(is_equality, unary, difference)
        has_bits = difference.singles or difference.word_factors
        if is_equality and len(unary) == 2 and not has_bits and self._are_better_matched(unary):
            return self._equation(unary, sum(weight for weight, wire in difference.terms if wire == TRUE))
        edges = math.inf if difference.word_factors else _edges(unary, difference)
        if edges > _MOST_EDGES:
            if is_equality:  # Its two bounds would take far longer to build than adders, and gain little.
                return None
            wide = [(f, n) for f, n in unary if isinstance(n, OnDemand) and len(values_of(n)) > FEW_VALUES]
            unary = [addend for addend in unary if not any(addend[1] is leaf for _, leaf in wide)]
            difference = Difference(*map(operator.add, difference, Difference.of(wide)))
        elif is_equality and edges > _FEW_EDGES and len(unary) + difference.singles > 2:
            return self._by_bounds([*self._terms(unary), *difference.terms])
        return super()._of_addends(is_equality, unary, difference)

    def _by_bounds(self, terms: Sequence[tuple[int, Wire]]) -> Wire:
        """Return the wire that says that the weighted wires add up to 0, without a diagram of their values.

        A count gets one counter, and a weighted sum an encoding for each bound.
        """
        wires = [self.circuit.linear(terms, 0, 0)]
        equation = self.circuit.gates[abs(wires[0])][0]
        if isinstance(equation, Linear) and not equation.is_count:
            wires = [self.circuit.linear(terms, 0, None), self.circuit.linear(terms, None, 0)]
        self.bounds_only.update(dict.fromkeys(map(abs, wires)))
        return self.circuit.all(wires)

    def _are_better_matched(self, pair: Addends) -> bool:
        """Whether an equation of two unary numbers should tie their values, and not their order literals."""
        preferences = {self.prefers_order(leaf) for _, leaf in pair}
        is_small = min(len(values_of(leaf)) for _, leaf in pair) <= FEW_VALUES
        return preferences == {False} or (is_small and (False in preferences or True not in preferences))

    def _equation(self, pair: Addends, constant: int) -> Wire:
        """Return the wire that says that two unary addends and `constant` add up to 0."""
        unsupported = []
        for (factor, leaf), (other_factor, other) in (pair, pair[::-1]):
            if len(values_of(leaf)) <= FEW_VALUES:
                supported = {-other_factor * value - constant for value in values_of(other)}
                unsupported += [
                    -self.equal_to(leaf, v) for v in values_of(leaf) if factor * v not in supported
                ]
        return self.circuit.all([self.matching(pair, constant, 0), *unsupported])

    # Objectives

    def cost_terms(self, number: Number, required: Container[Wire]) -> list[list[tuple[int, Wire]]]:
        """Return groups of weighted wires that add up to `number` wherever the `required` wires hold.

        In a group of several, each wire implies the one before it. An integer that a required equation makes
        equal to a long sum is replaced by that sum, and a table's entry gives its order literals. Both bound
        a cost far better than their bits do.
        """
        addends = self._with_definitions(leaves([(1, number)], keeps_counts=True), required)
        unary, others = self._addends(*((f, n.unary if isinstance(n, _Entry) else n) for f, n in addends))
        groups = [self._terms([addend]) for addend in unary]
        singles = [*(group.pop(0) for group in groups), *Difference.of(others).terms]
        return [*groups, *([term] for term in singles)]

    def _with_definitions(self, addends: Addends, required: Container[Wire]) -> Addends:
        """Return `addends`, with a long sum in place of each one that a required equation defines."""
        definitions = {}
        for wire, *sides in self._equations:
            if all(conjunct in required for conjunct in conjuncts(self.circuit.gates, wire, required)):
                for side, other in (sides, sides[::-1]):
                    own = Affine.of(side)
                    if own and abs(own.factor) == 1 and len(leaves([(1, other)])) >= _FEWEST_ADDENDS:
                        definitions[id(own.leaf)] = [(own.factor, other), (-own.factor * own.constant, _ONE)]
        while defined := {id(n): definitions.pop(id(n)) for _, n in addends if id(n) in definitions}:
            replaced = (
                (f * inner, n) for f, leaf in addends for inner, n in defined.get(id(leaf), [(1, leaf)])
            )
            addends = leaves(list(replaced), keeps_counts=True)
        return addends

    # Functions of one or two numbers, as tables

    def mapped(self, number: Number, results: Mapping[int, int], binary: Callable[[], Number]) -> Number:
        """Return the on-demand number `results[number]`. `results` has each value of `number`, ascending."""
        sources: dict[int, list[int]] = {}
        for value, result in results.items():
            sources.setdefault(result, []).append(value)
        is_rising = bool(number.at_least) and list(results.values()) == sorted(results.values())
        return self.on_demand(
            sorted(sources),
            [number],
            equals=partial(self._is_among, number, sources),
            at_least=partial(self._reaches_first, number, sources) if is_rising else None,
            binary=binary,
            defined=number.defined,
        )

    def _is_among(self, number: Number, sources: Mapping[int, Sequence[int]], result: int) -> Wire:
        return self.circuit.any([self.equal_to(number, value) for value in sources[result]])

    def _reaches_first(self, number: Number, sources: Mapping[int, Sequence[int]], result: int) -> Wire:
        return self.reaching(number, sources[result][0])

    def _combined(
        self, function: Callable[[int, int], int], a: Number, b: Number, binary: Callable[[], Number]
    ) -> Number:
        """Return `function(a, b)` as an on-demand number if that is small, and otherwise `binary()`."""
        operands = self.all_unary([a, b])
        if not operands:
            return binary()
        left, right = operands
        if a is b or right.low == right.high:
            results = {x: function(x, x if a is b else right.low) for x in values_of(left)}
            return replace(self.mapped(left, results, binary), defined=self._defined(a, b))
        if len(values_of(left)) * len(values_of(right)) > _MOST_PRODUCTS:
            return binary()
        sources: dict[int, dict[int, list[int]]] = {}
        for x, y in product(values_of(left), values_of(right)):
            sources.setdefault(function(x, y), {}).setdefault(x, []).append(y)
        return self.on_demand(
            sorted(sources),
            operands,
            equals=partial(self._is_among_pairs, left, right, sources),
            at_least=None,
            binary=binary,
            defined=self._defined(a, b),
        )

    def _is_among_pairs(
        self, a: Number, b: Number, sources: Mapping[int, Mapping[int, Sequence[int]]], result: int
    ) -> Wire:
        wires: list[Wire] = []
        for x, partners in sources[result].items():
            is_any = len(partners) == len(values_of(b))
            wires += (self.equal_to(a, x), TRUE if is_any else self._is_among(b, sources[result], x))
        return self.circuit.select(*wires)

    def multiply(self, a: Number, b: Number) -> Number:
        """Return `a * b`."""
        if a.value is not None or b.value is not None or not self.is_on_demand(a, b):
            return super().multiply(a, b)
        for bit, other in ((a, b), (b, a)):
            if (bit.low, bit.high) == (0, 1) and (unary := self.unary(bit)):
                chosen = self.if_else(self.equal_to(unary, 1), other, ZERO)
                return replace(chosen, defined=self._defined(a, b))
        return self._combined(operator.mul, a, b, partial(self._binary_product, a, b))

    def _binary_product(self, a: Number, b: Number) -> Number:
        return super().multiply(as_binary(a), as_binary(b))

    def power(self, base: Number, exponent: Number) -> Number:
        """Return `base ** exponent`, of which one must be a constant. A negative exponent is undefined."""
        if exponent.value is None and base.value is None:
            raise InputError("the base or the exponent of ** must be a constant")
        if exponent.high < 0:
            raise InputError("the exponent of ** cannot be negative")
        check_bits((max(-base.low, base.high).bit_length() - 1) * exponent.high)
        if exponent.value is None:
            if exponent.high >= limits.TABLE_ENTRIES:
                raise LimitError(f"an exponent that varies must stay below {limits.TABLE_ENTRIES:,}")
            return self.lookup([base.low**times for times in range(exponent.high + 1)], exponent)
        binary = partial(self._binary_power, base, exponent.value)
        return self._combined(operator.pow, base, exponent, binary) if self.is_on_demand(base) else binary()

    def _binary_power(self, base: Number, exponent: int) -> Number:
        result = replace(Number.constant(1), defined=base.defined)
        for digit in f"{exponent:b}":
            result = self._binary_product(result, result)
            result = self._binary_product(result, base) if digit == "1" else result
        return result

    def quotient_or_remainder(self, is_quotient: bool, a: Number, b: Number) -> Number:
        """Return `a / b`, rounded down, if `is_quotient`, and otherwise `a % b`."""
        if b.value == 0 or not self.is_on_demand(a, b):
            return super().quotient_or_remainder(is_quotient, a, b)
        binary = partial(self._binary_division, is_quotient, a, b)
        result = self._combined(partial(_divided, is_quotient), a, b, binary)
        return replace(result, defined=self.circuit.all((result.defined, self.compare("!=", b, ZERO))))

    def _binary_division(self, is_quotient: bool, a: Number, b: Number) -> Number:
        return super().quotient_or_remainder(is_quotient, as_binary(a), as_binary(b))

    def lookup(self, entries: Sequence[int], index: Number) -> Number:
        """Return `entries[index]`, which is undefined outside the table."""
        if index.high < 0 or index.low >= len(entries) or index.value is not None:
            return super().lookup(entries, index)
        binary, unary = partial(self._binary_lookup, entries, index), None
        if self._has_direct_constructions and len(set(entries)) <= MOST_VALUES > index.high - index.low:
            unary = self.unary(index) or (index if index.defined == TRUE else None)
        if unary and unary.equals and self.is_on_demand(index):
            entry = self.mapped(unary, _clamped(entries, unary), binary)
            return replace(entry, defined=self.is_inside(unary, len(entries)))
        entry = super().lookup(entries, index)
        if not unary:
            return entry
        return _Entry(**vars(entry), unary=self.mapped(unary, _clamped(entries, unary), binary))

    def _binary_lookup(self, entries: Sequence[int], index: Number) -> Number:
        return super().lookup(entries, as_binary(index))

    def is_inside(self, index: Number, length: int) -> Wire:
        """Return the wire that says that `index` is defined and is a position in a list of this `length`."""
        if index.equals and not self.prefers_order(index) and len(index.equals) <= FEW_VALUES:
            bounds = [-self.equal_to(index, value) for value in values_of(index) if not 0 <= value < length]
        else:
            bounds = [self.reaching(index, 0), -self.reaching(index, length)]
        return self.circuit.all([*bounds, index.defined])

    # Operations that treat each value, or each order literal, by itself

    def extreme_of_all(self, is_least: bool, numbers: Sequence[Number]) -> Number:
        """Return the least of `numbers` if `is_least`, and otherwise the greatest."""
        if not self.is_on_demand(*numbers):
            return super().extreme_of_all(is_least, numbers)
        binary, pick = partial(self._binary_extreme, is_least, numbers), min if is_least else max
        operands = self.all_unary(numbers)
        if not operands or len(values := _values_of_any(operands)) > MOST_VALUES:
            return binary()
        low, high = pick(n.low for n in operands), pick(n.high for n in operands)
        return self.on_demand(
            [value for value in values if low <= value <= high],
            operands,
            equals=None,
            at_least=partial(self._bound_of_extreme, is_least, operands),
            binary=binary,
            defined=self._defined(*numbers),
            prefers_order=True,
        )

    def _bound_of_extreme(self, is_least: bool, numbers: Sequence[Number], bound: int) -> Wire:
        join = self.circuit.all if is_least else self.circuit.any
        return join([self.reaching(number, bound) for number in numbers])

    def _binary_extreme(self, is_least: bool, numbers: Sequence[Number]) -> Number:
        return self._unrecorded.extreme_of_all(is_least, list(map(as_binary, numbers)))

    def absolute(self, number: Number) -> Number:
        """Return the absolute value."""
        if number.low >= 0 or not self.is_on_demand(number):
            return super().absolute(number)
        binary = partial(self._unrecorded.absolute, as_binary(number))
        if not (unary := self.unary(number)):
            return binary()
        return self.on_demand(
            sorted(set(map(abs, values_of(unary)))),
            [unary],
            equals=partial(self._value_of_absolute, unary),
            at_least=partial(self._bound_of_absolute, unary),
            binary=binary,
            defined=number.defined,
            prefers_order=bool(self.prefers_order(unary)),
        )

    def _value_of_absolute(self, number: Number, value: int) -> Wire:
        return self.circuit.any((self.equal_to(number, value), self.equal_to(number, -value)))

    def _bound_of_absolute(self, number: Number, bound: int) -> Wire:
        return self.circuit.any((self.reaching(number, bound), -self.reaching(number, 1 - bound)))

    def if_else(self, condition: Wire, a: Number, b: Number) -> Number:
        """Return `a` if `condition` holds, and else `b`."""
        if not self.is_on_demand(a, b):
            return super().if_else(condition, a, b)
        return self._selected([condition, -condition], [a, b], TRUE)

    def element(self, entries: Sequence[Number], index: Number) -> Number:
        """Return `entries[index]`, which is undefined outside the list and where that entry is."""
        _check_index(index, len(entries))
        if all(entry.value is not None for entry in entries):
            return self.lookup([entry.low for entry in entries], index)
        selectors, is_inside = self._selectors(index, len(entries))
        return self._selected(list(selectors.values()), [entries[at] for at in selectors], is_inside)

    def element_of_rows(self, rows: Sequence[Sequence[Number]], row: Number, column: Number) -> Number:
        """Return `rows[row][column]`. Only the rows that `row` can choose get gates."""
        selectors, is_inside = self._selectors(row, len(rows))
        entries = [self.element(rows[at], column) for at in selectors]
        return self._selected(list(selectors.values()), entries, is_inside)

    def _selectors(self, index: Number, length: int) -> tuple[dict[int, Wire], Wire]:
        """Return a wire for each position that `index` may have in a list, and whether it is inside the list.

        Exactly one of the wires is true. The first also stands for all values outside the list.
        """
        _check_index(index, length)
        index = self.unary(index) or index
        positions = range(max(index.low, 0), min(index.high + 1, length))
        wires = {at: wire for at in positions if (wire := self.equal_to(index, at)) != FALSE}
        first, is_inside = next(iter(wires), positions[0] if positions else 0), self.is_inside(index, length)
        if not index.equals and index.defined != TRUE:  # Then its bits may encode any number.
            wires = {at: self.circuit.all((wire, index.defined)) for at, wire in wires.items()}
        is_outside = -self.is_inside(replace(index, defined=TRUE), length) if index.equals else -is_inside
        return wires | {first: self.circuit.any((wires.get(first, FALSE), is_outside))}, is_inside

    def one_of(self, selectors: Sequence[Wire], data: Sequence[Wire]) -> Wire:
        """Return the datum whose selector is true. Exactly one of `selectors` must be."""
        if len(set(data)) == 1:
            return data[0]
        if len(data) == 2:
            return self.circuit.ite(selectors[0], *data)
        if data.count(TRUE) > data.count(FALSE):  # A false datum takes no clause.
            return -self.one_of(selectors, [-datum for datum in data])
        return self.circuit.select(*chain.from_iterable(zip(selectors, data, strict=True)))

    def _selected(self, selectors: Sequence[Wire], entries: Sequence[Number], is_defined: Wire) -> Number:
        """Return the entry whose selector is true. It is undefined unless `is_defined` holds."""
        defined = self.circuit.all((is_defined, self.one_of(selectors, [entry.defined for entry in entries])))
        if len(entries) == 1:
            return replace(entries[0], defined=defined)
        binary, operands = partial(self._binary_choice, selectors, entries, defined), self.all_unary(entries)
        if not operands or len(values := _values_of_any(operands)) > MOST_VALUES:
            return binary()
        return self.on_demand(
            values,
            operands,
            equals=partial(self._read_selected, self.equal_to, selectors, operands),
            at_least=partial(self._read_selected, self.reaching, selectors, operands),
            binary=binary,
            defined=defined,
            prefers_order=all(self.prefers_order(entry) for entry in operands if entry.low < entry.high),
        )

    def _read_selected(
        self,
        read: Callable[[Number, int], Wire],
        selectors: Sequence[Wire],
        entries: Sequence[Number],
        at: int,
    ) -> Wire:
        return self.one_of(selectors, [read(entry, at) for entry in entries])

    def _binary_choice(self, selectors: Sequence[Wire], entries: Sequence[Number], defined: Wire) -> Number:
        low, high = min(entry.low for entry in entries), max(entry.high for entry in entries)
        columns = zip(*(entry.extended(bits_for(low, high)) for entry in entries), strict=True)
        widths = [entry.width or 0 for entry in entries if entry.value is None or entry.value < 0]
        width = max(*widths, high.bit_length()) if widths and all(widths) else None
        return Number([self.one_of(selectors, column) for column in columns], low, high, defined, width)


def _check_index(index: Number, length: int) -> None:
    if not length:
        raise InputError("element needs a list with at least one entry")
    if index.high < 0 or index.low >= length:
        raise InputError(f"the index is outside the list's 0..{length - 1}")


def _values_of_any(numbers: Sequence[Number]) -> list[int]:
    return sorted(set().union(*map(values_of, numbers)))


def _clamped(entries: Sequence[int], index: Number) -> dict[int, int]:
    """Return the entry for each value of `index`. A value outside the table gets the nearest entry."""
    return {value: entries[min(max(value, 0), len(entries) - 1)] for value in values_of(index)}


def _divided(is_quotient: bool, a: int, b: int) -> int:
    """Return the quotient or the remainder. Where the divisor is 0, any result will do."""
    return (a // (b or 1)) if is_quotient else a % (b or 1)


def _edges(unary: Addends, rest: Difference) -> float:
    """Estimate the edges in a decision diagram that compares the sum of `unary` and `rest` with 0.

    A layer has no more nodes than there are partial sums before it, or after it, or on the near side of 0.
    """
    constant = sum(weight for weight, wire in rest.terms if wire == TRUE)
    terms = [(len(values_of(leaf)), *sorted((f * leaf.low, f * leaf.high))) for f, leaf in unary]
    terms += [(2, min(weight, 0), max(weight, 0)) for weight, wire in rest.terms if abs(wire) != TRUE]
    least, most = (constant + sum(term[end] for term in terms) for end in (1, 2))
    terms.sort(reverse=True)
    terms.append(terms.pop(0))  # The two largest terms go at the ends, where they take no nodes.

    def partial_sums(ordered: Sequence[tuple[int, ...]]) -> list[int]:
        spans, counts = accumulate(high - low for _, low, high in ordered), [1]
        for (size, *_), span in zip(ordered, spans, strict=True):
            counts.append(min(counts[-1] * size, span + 1, max(min(-least, most), 0) + 2))
        return counts

    before, after = partial_sums(terms), partial_sums(terms[::-1])[::-1]
    return sum(size * min(before[at], after[at]) for at, (size, *_) in enumerate(terms[:-1]))
