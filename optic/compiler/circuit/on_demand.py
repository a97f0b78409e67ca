"""Numbers that are encoded in the way in which they are read.

An **on-demand** number has three sets of wires: one for each value, its order literals, and its bits. None
is built until something reads it. An all-different reads the values, an inequality the order literals, and
a wide product the bits. The result of an operation builds each set from the same set of its operands, so
the demand passes down to the declared integers. An integer of the representation `"auto"` takes the encoding
that suits the first demand, and gates over those variables serve any other. Savile Row also encodes an
integer by how it is used (Nightingale et al., 2017).

This module has those numbers, and the ways to read any number. `integers.py` has the operations.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise

from optic.base.budget import Budget
from optic.base.gates import FALSE, TRUE, Wire
from optic.compiler.circuit.methods import Methods
from optic.compiler.circuit.operations import RecordingArithmetic
from optic.compiler.journal import Journal
from optic.formats.words import domains
from optic.formats.words.lazy import LazyBits, LazyWires, possible_values
from optic.formats.words.numbers import Number, bits_for
from optic.formats.words.sums import Addends, Difference, addends_of, leaves

AUTO = "auto"
FEW_VALUES = 40
"""The most values of an integer that `"auto"` makes one-hot, or keeps unary however it is read."""
MOST_VALUES = 2048
"""The most values of an on-demand number. An integer with more is binary."""
_MOST_PAIRS = 100_000
"""The most pairs of values of two addends whose sum gets wires for its values."""
_MOST_COUNTED, _MOST_WEIGHTED = 300_000, 10_000
"""The limits on wires times values for a longer sum to get them, without weights and with them."""
_MOST_DEPTH = 25
"""The longest chain of operations whose wires are all unmade. Making them takes Python's stack."""


@dataclass(frozen=True)
class OnDemand(Number):
    """A number whose wires are made when they are read. Its values may have gaps.

    Even where the number is undefined, exactly one of its wires `equals` is true, and `at_least` agrees.
    Without `at_least`, its order literals are a ladder over `equals`.
    """

    depth: int = 0
    """The number of operations between this number and wires that exist."""
    prefers_order: bool = False
    """Whether its order literals propagate better than the wires of its values."""


@dataclass(frozen=True)
class AutoInteger(OnDemand):
    """An integer of the representation `"auto"`. It has no variables until it is first read."""

    name: str = ""


class OnDemandArithmetic(RecordingArithmetic):
    """Arithmetic that can make on-demand numbers, and can read any number by its values or its bounds."""

    def __init__(self, methods: Methods, budget: Budget, journal: Journal) -> None:
        super().__init__(methods, budget, journal)
        self.chosen: dict[str, Number] = {}
        """The domain that each `"auto"` integer has become, by its name."""
        self._declarations: dict[str, Callable[[str], Number]] = {}
        journal.watch(self.chosen, self._declarations)

    # The representation "auto"

    def auto_integer(self, name: str, low: int, high: int, declare: Callable[[str], Number]) -> Number:
        """Return a new integer. `declare` makes its variables and their clauses, given a representation."""
        if not 0 < high - low < MOST_VALUES:
            return declare("binary")
        self._declarations[name], values = declare, range(low, high + 1)
        return AutoInteger(
            LazyBits(bits_for(low, high), partial(self._bits_of_auto, name, values), self.made),
            low,
            high,
            equals=LazyWires(values, partial(self._value_of_auto, name, values), self.made),
            at_least=LazyWires(values[1:], partial(self._bound_of_auto, name), self.made),
            name=name,
        )

    def _encoded(self, name: str, representation: str) -> Number:
        """Return the domain of an `"auto"` integer, which gets this `representation` if it has none yet."""
        if name not in self.chosen:
            self.chosen[name] = domain = self._declarations[name](representation)
            if domain.at_least:
                self._order_literals(domain)
        return self.chosen[name]

    def _bits_of_auto(self, name: str, values: range) -> list[Wire]:
        domain = self._encoded(name, "order" if len(values) <= FEW_VALUES else "binary")
        return domain.extended(bits_for(domain.low, domain.high))

    def _value_of_auto(self, name: str, values: range, value: int) -> Wire:
        return self.equal_to(self._encoded(name, "onehot" if len(values) <= FEW_VALUES else "order"), value)

    def _bound_of_auto(self, name: str, bound: int) -> Wire:
        return self.reaching(self._encoded(name, "order"), bound)

    def declared_domain(self, number: Number) -> Number:
        """Return the domain of an `"auto"` integer, which is in the order encoding if it had none yet.

        Any other number is returned as it is.
        """
        return self._encoded(number.name, "order") if isinstance(number, AutoInteger) else number

    def as_it_stands(self, number: Number) -> Number:
        """Return the domain of an `"auto"` integer, or its lowest value if nothing has read it.

        Any other number is returned as it is.
        """
        if not isinstance(number, AutoInteger):
            return number
        return self.chosen.get(number.name) or Number.constant(number.low)

    def _settled(self, number: Number) -> Number:
        """Return the domain of an `"auto"` integer that has become binary, and any other number as it is."""
        domain = self.chosen.get(number.name) if isinstance(number, AutoInteger) else None
        return replace(domain, defined=number.defined) if domain and not domain.equals else number

    def _is_unary(self, leaf: Number) -> bool:
        return super()._is_unary(self._settled(leaf))

    def _order_literals(self, number: Number) -> Sequence[Wire]:
        number = self.declared_domain(number)
        if number.at_least:
            return super()._order_literals(number)
        key = ("ladder", *(number.equals or {}).values())
        if key not in self.made:
            self.made[key] = super()._order_literals(number)
        ladder: Sequence[Wire] = self.made[key]
        return ladder

    def prefers_order(self, number: Number) -> bool | None:
        """Whether a unary number is better read by its order literals, or None if nothing decides that."""
        if isinstance(number, AutoInteger):
            return self.prefers_order(self.chosen[number.name]) if number.name in self.chosen else None
        return number.prefers_order if isinstance(number, OnDemand) else bool(number.at_least)

    # Reading a number. The wires mean nothing where it is undefined.

    def equal_to(self, number: Number, value: int) -> Wire:
        """Return the wire of `number == value`. It is built from the bits unless `number` is unary."""
        if not number.low <= value <= number.high:
            return FALSE
        if number.equals:
            return number.equals.get(value, FALSE)
        return self.circuit.all(bit if value >> place & 1 else -bit for place, bit in enumerate(number.bits))

    def reaching(self, number: Number, bound: int) -> Wire:
        """Return the wire of `number >= bound`. It is built from the bits unless `number` is unary."""
        if not number.low < bound <= number.high:
            return TRUE if bound <= number.low else FALSE
        if number.at_least:
            return self._order_literal_at(number, bound)
        if number.equals:
            return self._order_literals(number)[bisect_left(possible_values(number.equals), bound) - 1]
        return self._unrecorded.compare(
            ">=", replace(as_binary(number), defined=TRUE), Number.constant(bound)
        )

    def _order_literal_at(self, number: Number, bound: int) -> Wire:
        if isinstance(number.at_least, LazyWires) and number.low < bound <= number.high:
            values = number.at_least.possible
            return number.at_least[values[bisect_left(values, bound)]]
        return super()._order_literal_at(number, bound)

    def by_values(self, number: Number) -> Number:
        """Return `number` in the form in which a table should read it: by its values, if it is on demand."""
        if isinstance(number, AutoInteger):
            self.equal_to(number, number.low)
            return self.chosen[number.name]
        return replace(number, at_least=None) if isinstance(number, OnDemand) else number

    def unary(self, number: Number) -> Number | None:
        """Return `number` with wires for its values, or None if it reads a word or those would be too many.

        The result is not a sum, so it is only for reading.
        """
        if number.low == number.high:
            return replace(number, equals={number.low: TRUE}, at_least=None)
        if not addends_of(number) and self._is_unary(number):
            if len(number.at_least or ()) > 1 and not isinstance(number, OnDemand):
                self._order_literals(number)  # Its ladder must be on record before those of any results.
            return number
        unary, others = self._addends((1, number))
        rest = Difference.of(others)
        if rest.word_factors:
            return None
        constant = sum(weight for weight, wire in rest.terms if wire == TRUE)
        bits = [(weight, _bit(wire)) for weight, wire in rest.terms if weight and abs(wire) != TRUE]
        addends = [*unary, *bits]
        if len(addends) == 1:
            return self._affine(number, *addends[0], constant)
        return self._of_sum(number, addends, constant) if addends else None

    def is_on_demand(self, *numbers: Number) -> bool:
        """Whether any of `numbers`, or any addend of one, is an on-demand number."""
        addends = chain.from_iterable(leaves([(1, n)], True) if addends_of(n) else [(1, n)] for n in numbers)
        return self._has_direct_constructions and any(isinstance(leaf, OnDemand) for _, leaf in addends)

    def all_unary(self, numbers: Sequence[Number]) -> list[Number] | None:
        """Return the `unary` form of each of `numbers`, or None unless all have one."""
        found = [unary for unary in map(self.unary, numbers) if unary]
        return found if len(found) == len(numbers) else None

    def _affine(self, number: Number, factor: int, leaf: Number, constant: int) -> Number:
        """Return the on-demand form of `number`, which is `factor * leaf + constant`."""
        return self.on_demand(
            _image(values_of(leaf), factor, constant),
            [self.unary(leaf) or leaf],
            equals=partial(self._affine_value, factor, leaf, constant),
            at_least=partial(self._affine_bound, factor, leaf, constant),
            binary=partial(as_binary, number),
            defined=number.defined,
            prefers_order=bool(self.prefers_order(leaf)),
        )

    def _affine_value(self, factor: int, leaf: Number, constant: int, value: int) -> Wire:
        quotient, remainder = divmod(value - constant, factor)
        return FALSE if remainder else self.equal_to(leaf, quotient)

    def _affine_bound(self, factor: int, leaf: Number, constant: int, bound: int) -> Wire:
        threshold = (bound - constant) // factor
        return self.reaching(leaf, threshold) if factor > 0 else -self.reaching(leaf, threshold + 1)

    def _of_sum(self, number: Number, addends: Addends, constant: int) -> Number | None:
        """Return the on-demand form of `number`, the sum of `constant` and several `addends`, if it is small.

        An order literal is a linear gate. A value of a sum of two matches the values of its addends, which
        gives unit propagation more than its bounds would.
        """
        images = [_image(values_of(leaf), factor, 0) for factor, leaf in addends]
        values: Sequence[int]
        if len(addends) == 2:
            if len(images[0]) * len(images[1]) > _MOST_PAIRS:
                return None
            values = sorted({constant + first + second for first in images[0] for second in images[1]})
        else:
            steps = {higher - lower for image in images for lower, higher in pairwise(image)}
            low, high = (constant + sum(image[end] for image in images) for end in (0, -1))
            wires, unit = sum(len(image) - 1 for image in images), math.gcd(*steps)
            if wires * (high - low) // unit > (_MOST_COUNTED if len(steps) == 1 else _MOST_WEIGHTED):
                return None
            values = range(low, high + 1, unit)
        if len(values) > MOST_VALUES:
            return None
        is_matched = len(addends) == 2 and min(map(len, images)) <= FEW_VALUES
        return self.on_demand(
            values,
            [leaf for _, leaf in addends],
            equals=partial(self.matching, addends, constant) if is_matched else None,
            at_least=partial(self._bound_of_sum, replace(number, defined=TRUE)),
            binary=partial(as_binary, number),
            defined=number.defined,
            prefers_order=not is_matched,
        )

    def _bound_of_sum(self, number: Number, bound: int) -> Wire:
        return self.compare(">=", number, Number.constant(bound))

    def matching(self, addends: Addends, constant: int, total: int) -> Wire:
        """Return the wire that says that two unary `addends` and `constant` add up to `total`."""
        (factor, first), second = sorted(addends, key=lambda addend: len(addend[1].equals or ()))
        wires: list[Wire] = []
        for value in values_of(first):
            if (other := self._affine_value(*second, constant + factor * value, total)) != FALSE:
                wires += (self.equal_to(first, value), other)
        return self.circuit.match(*wires)

    def on_demand(
        self,
        values: Sequence[int],
        operands: Sequence[Number],
        *,
        equals: Callable[[int], Wire] | None,
        at_least: Callable[[int], Wire] | None,
        binary: Callable[[], Number],
        defined: Wire,
        prefers_order: bool = False,
    ) -> Number:
        """Return the number with these ascending `values`, whose wires the given functions make.

        At most one of `equals` and `at_least` is None, and its wires then come from the other's. `binary`
        builds the number from the bits of its `operands`. No function may be a closure, since a builder can
        be copied.
        """
        low, high = values[0], values[-1]
        if low == high:
            return replace(Number.constant(low), defined=defined)
        order_literals = LazyWires(values[1:], at_least, self.made) if at_least else None
        by_value = LazyWires(values, equals or partial(self._between_bounds, order_literals), self.made)
        depth = 1 + max((operand.depth for operand in operands if isinstance(operand, OnDemand)), default=0)
        size = bits_for(low, high)
        make_bits = partial(_bits_of, binary, size)
        if depth > _MOST_DEPTH:  # One set of wires is made now, and the others will come from that.
            list((order_literals or by_value).values())
            if order_literals:
                by_value = LazyWires(values, partial(self._between_bounds, order_literals), self.made)
            depth, make_bits = 0, partial(domains.bits_of_values, self.circuit, by_value, size)
        return OnDemand(
            LazyBits(size, make_bits, self.made),
            low,
            high,
            defined,
            equals=by_value,
            at_least=order_literals,
            depth=depth,
            prefers_order=prefers_order,
        )

    def _between_bounds(self, order_literals: LazyWires | None, value: int) -> Wire:
        """Return the wire that says that a number reaches `value` and not its next value."""
        assert order_literals
        above = bisect_left(order_literals.possible, value + 1)
        passed = order_literals[order_literals.possible[above]] if above < len(order_literals) else FALSE
        return self.circuit.all((order_literals.get(value, TRUE), -passed))


def values_of(number: Number) -> Sequence[int]:
    """Return the values that `number` may have, in ascending order."""
    return possible_values(number.equals) if number.equals else range(number.low, number.high + 1)


def as_binary(number: Number) -> Number:
    """Return `number` with only its bits, so that an operation reads those."""
    return Number(number.bits, number.low, number.high, number.defined) if number.equals else number


def _bits_of(binary: Callable[[], Number], size: int) -> list[Wire]:
    return binary().extended(size)


def _bit(wire: Wire) -> Number:
    """Return the number that is 1 where `wire` is true, in the order encoding."""
    return Number([wire], 0, 1, equals={0: -wire, 1: wire}, at_least={1: wire})


def _image(values: Sequence[int], factor: int, constant: int) -> Sequence[int]:
    """Return `factor * value + constant` for each of the ascending `values`, in ascending order."""
    if isinstance(values, range):
        ends = (factor * values[0] + constant, factor * values[-1] + constant)
        return range(min(ends), max(ends) + 1, abs(factor) * values.step)
    return [factor * value + constant for value in (values if factor > 0 else reversed(values))]
