"""Arithmetic that keeps order and one-hot integers unary: a comparison never reads their binary digits.

An integer in the order encoding is already a sorted count. So it enters a linear gate as its **order
literals**, the wires that say that it reaches each value, and the gate's direct construction is told that
they are sorted. A one-hot integer gets a **ladder** of gates as its order literals.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from operator import mul, sub
from typing import NamedTuple

from optic.base import limits
from optic.base.budget import Budget
from optic.base.gates import FALSE, TRUE, Wire
from optic.compiler.circuit.methods import GadgetArithmetic, Methods
from optic.compiler.circuit.tables import TableCircuit
from optic.formats.words import domains
from optic.formats.words.arithmetic import ZERO
from optic.formats.words.lazy import possible_values
from optic.formats.words.numbers import Number
from optic.formats.words.sums import Addends, Difference, addends_of, leaves

_MOST_COUNTED, _MOST_WEIGHTED = 300_000, 10_000
"""The limits on wires times values for a count, and for a weighted sum, to get an order literal for each
value. Larger ones take seconds."""


class Ladder(NamedTuple):
    """The order literals of one integer, from the lowest. Each implies the one before it, in every model."""

    order_literals: tuple[Wire, ...]
    onehot: tuple[Wire, ...] = ()
    """The wire of each value, if the integer is one-hot."""


class Affine(NamedTuple):
    """The number `factor * leaf + constant`, where `leaf` is not a sum."""

    factor: int
    leaf: Number
    constant: int

    @classmethod
    def of(cls, number: Number) -> "Affine | None":
        """Return `number` in this form, or None unless exactly one of its addends varies."""
        addends = leaves([(1, number)])
        varying = [(factor, leaf) for factor, leaf in addends if factor and leaf.value is None]
        constant = sum(factor * (leaf.value or 0) for factor, leaf in addends)
        return cls(*varying[0], constant) if len(varying) == 1 else None


class UnaryArithmetic(GadgetArithmetic):
    """Arithmetic that works on order literals. Without direct constructions it acts as its base class."""

    def __init__(self, circuit: TableCircuit, methods: Methods, budget: Budget) -> None:
        super().__init__(circuit, methods, budget)
        self.ladders: dict[Wire, Ladder] = {}
        """Each ladder, under its lowest order literal that belongs to no earlier ladder."""
        self.order_literals: dict[int, tuple[Wire, int]] = {}
        """For each gate that is an order literal: the key of its ladder, and its position there."""
        self.domains: dict[int, int] = {}
        """For each variable of a one-hot or order domain, the first variable of that domain."""
        self.domain_variables: dict[Wire, tuple[Wire, ...]] = {}
        """The variables of each one-hot or order domain, under the first of them."""
        self.onehot_domains: dict[Wire, None] = {}
        """The first variable of each one-hot domain."""

    def declare_unary(self, variables: Sequence[Wire], is_onehot: bool) -> None:
        """Record that `variables` make up one domain, and so depend on each other."""
        if variables:
            self.domains.update(dict.fromkeys(variables, variables[0]))
            self.domain_variables[variables[0]] = tuple(variables)
        if is_onehot:
            self.onehot_domains[variables[0]] = None

    def _order_literals(self, number: Number) -> Sequence[Wire]:
        """Return the order literals of a unary number, and record its ladder."""
        if number.at_least:
            ladder = Ladder(tuple(number.at_least.values()))
        else:
            onehot, order_literals = tuple((number.equals or {}).values()), [TRUE]
            for wire in onehot[:-2]:
                order_literals.append(self.circuit.all((order_literals[-1], -wire)))
            ladder = Ladder((*order_literals[1:], onehot[-1]), onehot)
        if self.ladders.get(ladder.order_literals[0]) == ladder:
            return ladder.order_literals
        new = [
            at
            for at, wire in enumerate(ladder.order_literals)
            if abs(wire) != TRUE and abs(wire) not in self.order_literals
        ]
        if new:
            self.ladders[key := ladder.order_literals[new[0]]] = ladder
            for at in new:
                self.order_literals.setdefault(abs(ladder.order_literals[at]), (key, at))
        return ladder.order_literals

    def _is_unary(self, leaf: Number) -> bool:
        """Whether `leaf`, which is not a sum, varies and is to be read by its order literals."""
        return bool(leaf.equals) and leaf.low < leaf.high

    def _addends(self, *addends: tuple[int, Number]) -> tuple[Addends, Addends]:
        """Expand all sums, and return the addends that are unary and vary, and then the other addends."""
        unary, others = list[tuple[int, Number]](), list[tuple[int, Number]]()
        for factor, leaf in leaves(addends, keeps_counts=True):
            if factor:
                (unary if self._is_unary(leaf) else others).append((factor, leaf))
        return unary, others

    def _terms(self, unary: Addends) -> list[tuple[int, Wire]]:
        """Return weighted order literals, and a constant on `TRUE`, that add up to the `unary` addends."""
        terms = [(sum(factor * leaf.low for factor, leaf in unary), TRUE)]
        for factor, leaf in unary:
            values = possible_values(leaf.equals or {})
            steps = map(mul, map(sub, values[1:], values), repeat(factor))
            terms += zip(steps, self._order_literals(leaf), strict=True)
        return terms

    def weighted(self, number: Number) -> list[tuple[int, Wire]]:
        """Return weighted wires that add up to `number`."""
        unary, others = self._addends((1, number))
        return [*self._terms(unary), *Difference.of(others).terms]

    def _plain(self, number: Number) -> Number:
        """Return `factor * leaf + constant` for a unary leaf as a unary number with the same wires.

        Any other number is returned as it is.
        """
        affine = Affine.of(number) if self._has_direct_constructions and addends_of(number) else None
        if not affine or not affine.leaf.equals:
            return number
        factor, leaf, constant = affine
        equals = {factor * value + constant: wire for value, wire in (leaf.equals or {}).items()}
        return replace(number, equals=dict(sorted(equals.items())))

    def compare(self, operator: str, a: Number, b: Number) -> Wire:
        """Compare `a` and `b`. For two unary numbers, `!=` is a clause for each value that both can have."""
        if operator == "!=" and self._has_direct_constructions:
            left, right = self._plain(a), self._plain(b)
            if left.equals and right.equals:
                return self.circuit.all((-self._by_gates(True, left, right), a.defined, b.defined))
        return super().compare(operator, a, b)

    def all_different(self, numbers: Sequence[Number]) -> Wire:
        """Return the wire for all-different. Each sum of unary numbers is encoded once, not once per pair."""

        def encoded(number: Number) -> Number:
            is_sum = len(numbers) > 2 and addends_of(number) and not Affine.of(number)
            return (
                is_sum
                and self._by_order_literals(
                    number.low, number.high, [number], lambda order_literal: order_literal
                )
            ) or number

        return super().all_different(list(map(encoded, numbers)))

    def tied(self, a: Number, b: Number) -> Wire:
        """Return `a == b` in gates that can be copied onto other variables.

        Unary numbers avoid the linear gate, since a copy of it would not know that its inputs are order
        literals.
        """
        if not self._has_direct_constructions or not any(self._addends((1, a), (-1, b))[0]):
            return super().tied(a, b)
        return self.circuit.all((self._by_gates(True, a, self._plain(b)), a.defined, b.defined))

    def _as_linear(self, is_equality: bool, a: Number, b: Number) -> Wire | None:
        unary, others = self._addends((1, a), (-1, b)) if self._has_direct_constructions else ((), ())
        if not unary:
            return super()._as_linear(is_equality, a, b)
        return self._of_addends(is_equality, unary, Difference.of(others))

    def _of_addends(self, is_equality: bool, unary: Addends, difference: Difference) -> Wire | None:
        """Do the work of `_as_linear` for the sum of the `unary` addends and of `difference`."""
        if len(unary) == 1 and not difference.singles and not difference.word_factors:
            constant = sum(weight for weight, wire in difference.terms if wire == TRUE)
            return self._against_zero(is_equality, Affine(*unary[0], constant))
        if not self._stays_linear(difference, is_equality):
            return None
        is_pair = len(unary) == 2 and not difference.singles and not difference.word_factors
        if is_pair and (wire := self._of_two_ranges(is_equality, unary, difference)):
            return wire
        bounds = (0, 0) if is_equality else (None, -1)
        return self.circuit.linear([*self._terms(unary), *difference.terms], *bounds)

    def _of_two_ranges(self, is_equality: bool, unary: Addends, rest: Difference) -> Wire | None:
        """Return the linear gate of a comparison such as `x + 3 <= y`, without a step for each order literal.

        The gate says that the two `unary` addends and the constant `rest` add up to 0 if `is_equality`, and
        otherwise to less. The result is None unless the factors have one size and the order literals are two
        separate ranges of gates, as those of declared integers are.
        """
        (first, factor), (second, other) = sorted(
            (tuple(self._order_literals(leaf)), factor) for factor, leaf in unary
        )
        are_ranges = all(own == tuple(range(own[0], own[0] + len(own))) for own in (first, second))
        are_ranges &= len(first) + len(second) == sum(leaf.high - leaf.low for _, leaf in unary)
        if abs(factor) != abs(other) or not are_ranges or first[0] <= TRUE or first[-1] >= second[0]:
            return None
        constant = sum(factor * leaf.low for factor, leaf in unary)
        constant += sum(weight for weight, wire in rest.terms if wire == TRUE)
        weights = (factor,) * len(first) + (other,) * len(second)
        bounds = (-constant, -constant) if is_equality else (None, -constant - 1)
        return self.circuit.sorted_linear(weights, first + second, *bounds)

    def _against_zero(self, is_equality: bool, number: Affine) -> Wire:
        """Return the wire for `number == 0` if `is_equality`, and otherwise for `number < 0`."""
        factor, leaf, constant = number
        if is_equality:
            return FALSE if constant % factor else (leaf.equals or {}).get(-constant // factor, FALSE)
        if factor > 0:
            return -self._order_literal_at(leaf, -(constant // factor))
        return self._order_literal_at(leaf, constant // -factor + 1)

    def _by_order_literals(
        self, low: int, high: int, numbers: Sequence[Number], join: Callable[..., Wire]
    ) -> Number | None:
        """Return the number in `low..high` whose order literals are the `join` of those of `numbers`.

        The result is None unless `numbers` are sums of unary numbers and bits, and small enough.
        """
        split = [self._addends((1, number)) for number in numbers] if self._has_direct_constructions else []
        differences = [Difference.of(others) for _, others in split]
        has_words = any(difference.word_factors for difference in differences) or any(
            number.width for number in numbers
        )
        if has_words or not any(unary for unary, _ in split):
            return None
        spans = (leaf.high - leaf.low for unary, _ in split for _, leaf in unary)
        if not 0 < high - low < max(limits.DOMAIN_VALUES, 1 + sum(spans)):
            return None
        values = range(low + 1, high + 1)
        for (unary, _), rest in zip(split, differences, strict=True):
            is_count = all(abs(w) == 1 for w, wire in [*self._terms(unary), *rest.terms] if abs(wire) != TRUE)
            wires = sum(leaf.high - leaf.low for _, leaf in unary) + rest.singles
            if len(unary) + rest.singles > 1 and wires * len(values) > (
                _MOST_COUNTED if is_count else _MOST_WEIGHTED
            ):
                return None
        order_literals = [
            self._reaching(unary, difference, values)
            for (unary, _), difference in zip(split, differences, strict=True)
        ]
        at_least = dict(zip(values, map(join, *order_literals), strict=True))
        return replace(domains.ordered(self, low, at_least), defined=self._defined(*numbers))

    def _reaching(self, unary: Addends, others: Difference, values: range) -> Iterable[Wire]:
        """Return, for each of `values`, the wire that says that the sum of all the addends reaches it."""
        if len(unary) != 1 or others.singles:
            terms = [*self._terms(unary), *others.terms]
            return [self.circuit.linear(terms, value, None) for value in values]
        ((factor, leaf),) = unary
        constant = sum(weight for weight, wire in others.terms if wire == TRUE)
        leaf = replace(leaf, at_least=dict(enumerate(self._order_literals(leaf), start=leaf.low + 1)))
        return [-self._against_zero(False, Affine(factor, leaf, constant - value)) for value in values]

    def extreme(self, is_least: bool, a: Number, b: Number) -> Number:
        """Return the minimum, which reaches a value if both do, or the maximum, which does if either does."""
        pick, join = (min, self.circuit.all) if is_least else (max, self.circuit.any)
        found = self._by_order_literals(
            pick(a.low, b.low), pick(a.high, b.high), (a, b), lambda *order_literals: join(order_literals)
        )
        return found or super().extreme(is_least, a, b)

    def absolute(self, number: Number) -> Number:
        """Return the absolute value, as the greater of the number and its negation."""
        if number.low >= 0:
            return number
        low, high, pair = (
            max(0, -number.high),
            max(-number.low, number.high),
            (number, self.subtract(ZERO, number)),
        )
        return self._by_order_literals(
            low, high, pair, lambda *order_literals: self.circuit.any(order_literals)
        ) or super().absolute(number)

    def if_else(self, condition: Wire, a: Number, b: Number) -> Number:
        """Return `a` if `condition` holds, and else `b`. Each order literal gets an if-then-else gate."""
        if abs(condition) == TRUE or self._defined(a, b) != TRUE:
            return super().if_else(condition, a, b)
        low, high = min(a.low, b.low), max(a.high, b.high)
        found = self._by_order_literals(
            low, high, (a, b), lambda *order_literals: self.circuit.ite(condition, *order_literals)
        )
        return found or super().if_else(condition, a, b)
