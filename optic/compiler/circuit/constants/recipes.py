"""Multiplication by a constant as shifts, additions and subtractions (Bierlee et al., CPAIOR 2024).

Up to 2047 the recipes with fewest additions or fewest adders are exact. The search space is the
paper's: each step is `(a << s) + b`, `(a << s) - b` or `b - (a << s)`, and all multiples are odd and
positive. An intermediate multiple has at most one bit more than the constants of its table.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from optic.base import cache
from optic.base.budget import Budget
from optic.base.errors import one_of, whole_number

METHODS = ("shift-add", "min-additions", "min-adders")
_EXACT_BITS = (7, 9, 11)
"""The bits of each table's constants. There are several, so small constants do not wait for large ones."""
_WIDEST = 64
"""Wider words take the recipes of this width."""
_FACTORS_TRIED = 8
"""How many factors of a large constant are tried, smallest first. Each costs a pass over every base."""


class Step(NamedTuple):
    """`abs((shifted << shift) + sign * other)`, where both operands are 1 or made earlier."""

    shifted: int
    shift: int
    sign: int
    other: int

    @property
    def value(self) -> int:
        """The multiple that this step makes."""
        return abs((self.shifted << self.shift) + self.sign * self.other)

    def adders(self, width: int) -> int:
        """Count the full and half adders for a word of `width` bits, as in Listing 2 of the paper."""
        left, right, result = (
            (m * ((1 << width) - 1)).bit_length() for m in (self.shifted, self.other, self.value)
        )
        if self.sign < 0:
            return result
        return 0 if self.shift >= right else max(left, right - self.shift)


@dataclass(frozen=True)
class Recipe:
    """How to multiply a word by a constant, with shifts, additions and subtractions.

    Attributes:
        constant: The factor.
        width: The number of bits of the word.
        steps: The multiples of the word that are made, in order. Each step has the fields `shifted`, `shift`,
            `sign` and `other`, and makes the multiple `abs((shifted << shift) + sign * other)`. The last one
            makes the constant's odd part.
    """

    constant: int
    width: int
    steps: tuple[Step, ...]

    @property
    def additions(self) -> int:
        """The number of additions and subtractions."""
        return len(self.steps)

    @property
    def adders(self) -> int:
        """The number of full and half adders."""
        return sum(step.adders(self.width) for step in self.steps)


def recipe(constant: int, width: int, method: str = "min-adders") -> Recipe:
    """Return a `Recipe` that multiplies a word of `width` bits by `constant`.

    The `method` is `"shift-add"` for one addition for each further 1 in the constant's bits,
    `"min-additions"` for the fewest additions and subtractions, or `"min-adders"` for the fewest full and
    half adders.

    >>> recipe(117, 4, "min-additions").additions, recipe(117, 4).adders
    (3, 12)
    """
    constant, width = whole_number("the constant", constant, 1), whole_number("the width", width, 1)
    return find_recipe(constant, width, one_of("the method", method, METHODS), Budget())


def find_recipe(constant: int, width: int, method: str, budget: Budget) -> Recipe:
    """The recipe by one of `METHODS`, for arguments that have been checked."""
    odd = constant // (constant & -constant)
    if method == "shift-add" or odd == 1 or (width == 1 and method == "min-adders"):
        return Recipe(constant, width, tuple(_shift_add(odd)))
    bits = next((bits for bits in _EXACT_BITS if odd.bit_length() <= bits), _EXACT_BITS[-1])
    table = _ExactRecipes(min(width, _WIDEST) if method == "min-adders" else 0, bits, budget)
    options = [table.steps(odd)] if odd.bit_length() <= bits else _heuristic(odd, table)
    recipes = (Recipe(constant, width, _needed(steps, odd)) for steps in options)
    return min(
        recipes,
        key=lambda r: (r.additions, r.adders) if method == "min-additions" else (r.adders, r.additions),
    )


def _shift_add(odd: int) -> Iterator[Step]:
    for place in range(1, odd.bit_length()):
        if odd >> place & 1:
            yield Step(1, place, 1, odd % (1 << place))


def _needed(steps: Iterable[Step], value: int) -> tuple[Step, ...]:
    """Return the steps that `value` depends on, keeping only the first step that makes each multiple."""
    first: dict[int, Step] = {}
    for step in steps:
        first.setdefault(step.value, step)
    wanted, kept = {value}, []
    for made, step in reversed(first.items()):
        if made in wanted and made != 1:
            wanted |= {step.shifted, step.other}
            kept.append(step)
    return tuple(reversed(kept))


def _heuristic(odd: int, table: "_ExactRecipes") -> Iterator[list[Step]]:
    """Yield candidate recipes for a constant that is too large for `table`.

    The constant is written in several bases, also after dividing out a small factor, and each digit is made
    by its exact recipe.
    """
    yield list(_shift_add(odd))
    factors = [factor for factor in range(1, 1 << table.bits, 2) if odd % factor == 0]
    for factor in factors[:_FACTORS_TRIED]:
        for window in range(1, table.bits + 1):
            for signs in (False, True):
                steps = _by_digits(odd // factor, window, signs, table)
                scaled = (Step(s.shifted * factor, s.shift, s.sign, s.other * factor) for s in steps)
                yield [*table.steps(factor), *scaled]


def _by_digits(odd: int, window: int, signs: bool, table: "_ExactRecipes") -> list[Step]:
    outer: list[Step] = []
    digits: list[Step] = []
    while odd.bit_length() > table.bits:
        digit = odd % (1 << window + signs)
        digit -= (1 << window + 1) if signs and digit >> window else 0
        rest = odd - digit
        shift = (rest & -rest).bit_length() - 1
        odd = rest >> shift
        digits += table.steps(abs(digit))
        outer.append(Step(odd, shift, 1 if digit > 0 else -1, abs(digit)))
    return [*digits, *table.steps(odd), *reversed(outer)]


class _ExactRecipes:
    """The optimal recipes of all odd constants of up to `bits` bits. With width 0 they minimize additions."""

    def __init__(self, width: int, bits: int, budget: Budget) -> None:
        self.bits = bits
        if (width, bits) not in _tables:
            _tables[width, bits] = cache.cached(
                f"recipes {width} {bits}", lambda: _search(width, bits, budget), partial(_are_right, bits)
            )
        self._recipes = _tables[width, bits]

    def steps(self, odd: int) -> list[Step]:
        return [Step(*step) for step in self._recipes[odd >> 1]]


_tables: dict[tuple[int, int], list[list[list[int]]]] = {}


def _are_right(bits: int, recipes: list[list[list[int]]]) -> bool:
    """Whether each recipe makes its constant, and uses only multiples that it has made before."""

    def makes(odd: int, steps: list[list[int]]) -> bool:
        made = [1]
        for step in map(Step._make, steps):
            if step.sign not in (1, -1) or step.shifted not in made or step.other not in made:
                return False
            made.append(step.value)
        return made[-1] == odd

    try:
        return all(makes(*pair) for pair in zip(range(1, 1 << bits, 2), recipes, strict=True))
    except cache.MALFORMED:
        return False


def _search(width: int, bits: int, budget: Budget) -> list[tuple[Step, ...]]:
    from optic.compiler.circuit.constants import exhaustive_search

    return [
        _needed(map(Step._make, steps), 2 * i + 1)
        for i, steps in enumerate(exhaustive_search.search(width, bits, budget))
    ]
