"""The shapes of multipliers and of all-different, which matter once a circuit becomes a CNF."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.errors import LimitError
from optic.base.gates import FALSE, Wire
from optic.base.quality import MIN, Quality
from optic.compiler.circuit.constants import recipes
from optic.compiler.circuit.tables import TableCircuit
from optic.encoders import adders, alldifferent
from optic.formats.words.arithmetic import Arithmetic
from optic.formats.words.numbers import Number, bits_for
from optic.formats.words.sums import Difference, SumBits, addends_of

MULTIPLIERS = ("shift-add", "tree", "blocked")
CONSTANT_METHODS = (*recipes.METHODS, "direct")
DEFAULT_CONSTANTS = "min-adders"
_DIRECT_BITS = 8
"""The widest word in a direct product. Wider ones are beyond exact synthesis."""
_MOST_HALL_CLAUSES = 20_000
"""The most Hall-set clauses of one all-different. This allows six values. Seven would take 38,220."""
_MANY_ADDENDS = 8
"""With fewer addends, a sum's adders have small BDDs, and other sums may share them."""
_LARGEST_FACTOR = 64
"""The largest factor of a word in a linear gate. The BDD is as wide as all factors together, so larger ones
seldom fit."""
_TWO_BY_TWO = [sum(((row & 3) * (row >> 2) >> bit & 1) << row for row in range(16)) for bit in range(4)]


class Methods(NamedTuple):
    """The user's choice of methods. A `quality` of None means the Tseitin baseline."""

    quality: Quality | None
    multiplier: str
    constants: str
    slices: str


class GadgetArithmetic(Arithmetic):
    """The language's arithmetic, in the shapes that the user chose for a CNF."""

    circuit: TableCircuit
    defers_wires = True

    def __init__(self, circuit: TableCircuit, methods: Methods, budget: Budget) -> None:
        super().__init__(circuit)
        self._quality, self._multiplier, self._constants, slices = methods
        self._has_direct_constructions = self._quality is not None and slices != "never"
        self._budget = budget
        self.compared: dict[object, None] = {}
        """The keys of the sums that have been compared."""
        self.running: dict[int, None] = {}
        """The linear gates of running totals: sums that extend a sum that has been compared."""

    def _as_linear(self, is_equality: bool, a: Number, b: Number) -> Wire | None:
        """Return the comparison as one linear gate, if that suits it, and record running totals.

        Without direct constructions a running total gets None, so that its adders build on those of its last
        step.
        """
        steps = (
            addend.bits for side in (a, b) if len(addends_of(side)) == 2 for _, addend in addends_of(side)
        )
        is_running = any(isinstance(bits, SumBits) and bits.key in self.compared for bits in steps)
        self.compared.update((side.bits.key, None) for side in (a, b) if isinstance(side.bits, SumBits))
        wire = (
            None
            if is_running and not self._has_direct_constructions
            else super()._as_linear(is_equality, a, b)
        )
        if wire and is_running:
            self.running[abs(wire)] = None
        return wire

    def _stays_linear(self, difference: Difference, is_equality: bool) -> bool:
        """Whether a comparison with this `difference` of its sides becomes one linear gate.

        Equations of a few words keep their adders, as do multiples that need a recipe.
        """
        factors = list(map(abs, difference.word_factors))
        if not factors:
            return True
        if difference.singles + len(factors) >= _MANY_ADDENDS and difference.is_long(is_equality):
            return True
        return self._has_direct_constructions and not is_equality and max(factors) <= _LARGEST_FACTOR

    def product(self, a: Number, b: Number) -> Number:
        """Return `a * b` by one of the three multipliers of Brain et al. (2016).

        The multipliers `"tree"` and `"blocked"` sum their partial products by a tree.
        """
        if self._multiplier == "shift-add":
            return super().product(a, b)
        is_signed = min(a.low, b.low) < 0
        size = len(a.bits) + len(b.bits) + is_signed
        # With the signs extended, the low bits of the unsigned product are those of the signed one.
        left, right = ([*n.extended(size if n.low < 0 else len(n.bits)), FALSE] for n in (a, b))
        block = 2 if self._multiplier == "blocked" else 1
        columns: list[list[Wire]] = [[] for _ in range(2 * size + 4)]
        for i, j in product(range(0, len(left) - 1, block), range(0, len(right) - 1, block)):
            if i + j < size and block == 1:
                columns[i + j].append(self.circuit.all((left[i], right[j])))
            elif i + j < size:
                for place, table in enumerate(_TWO_BY_TWO, start=i + j):
                    columns[place].append(self.circuit.table(table, [*left[i : i + 2], *right[j : j + 2]]))
        total = Number.word(adders.column_sum(self.circuit, columns, size))
        return self.signed(total) if is_signed else total

    def scaled(self, number: Number, factor: int) -> Number:
        """Return `number` times the positive constant `factor`, by a recipe or as one gadget."""
        if self._constants == "direct" and factor.bit_count() > 1:
            return self._direct(number, factor)
        method = "shift-add" if self._constants == "direct" else self._constants
        steps = recipes.find_recipe(factor, max(1, len(number.bits)), method, self._budget).steps
        self.circuit.reserve(2 * len(steps) * len(number.bits))
        multiples = {1: number}
        for step in steps:
            pair = multiples[step.shifted].shifted(step.shift), multiples[step.other]
            bounds = (step.value * number.low, step.value * number.high)
            if step.sign > 0:
                multiples[step.value] = self.add(*pair)
            else:
                larger, smaller = pair if step.shifted << step.shift > step.other else pair[::-1]
                multiples[step.value] = self.subtract(larger, smaller, bounds)
        twos = (factor & -factor).bit_length() - 1
        return multiples[factor >> twos].shifted(twos)

    def _direct(self, number: Number, factor: int) -> Number:
        """Return the product as one gadget, with no variable between the word and the result."""
        width = len(number.bits)
        if width > _DIRECT_BITS:
            raise LimitError(
                f"the direct method's limit is {_DIRECT_BITS} bits, and this word has {width}; use min-adders"
            )
        sign = 1 << width - 1 if number.low < 0 else 0
        products = [factor * ((row ^ sign) - sign) for row in range(1 << width)]
        low, high = factor * number.low, factor * number.high
        tables = (
            sum((value >> bit & 1) << row for row, value in enumerate(products))
            for bit in range(bits_for(low, high))
        )
        return Number([self.circuit.table(table, number.bits) for table in tables], low, high)

    def all_different(self, numbers: Sequence[Number]) -> Wire:
        """Return the wire that says that no two of `numbers` are equal.

        For n unary domains with the same n values, this is one of the two encodings of Ehlers and Palau
        Romero (2018), without the clauses that the domains have already.
        """
        values = (numbers[0].equals if numbers else None) or {}
        same = all(number.equals and number.equals.keys() == values.keys() for number in numbers)
        if self._quality is None or not same or len(values) != len(numbers):
            return super().all_different(numbers)
        rows = [list((number.equals or {}).values()) for number in numbers]
        clauses = columns = [list(column) for column in zip(*rows, strict=True)]
        if not MIN.meets(self._quality):
            self.circuit.reserve(len(rows) ** 3 // 2)
            clauses = [*columns, *alldifferent.exclusions(columns)]
        if self._quality.qp == 1 and alldifferent.hall_count(len(rows)) <= _MOST_HALL_CLAUSES:
            clauses += alldifferent.hall(rows)
        return self.circuit.all([self.circuit.any(clause) for clause in clauses])
