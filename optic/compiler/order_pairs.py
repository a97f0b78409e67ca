"""Writes a bound on the sum of two order integers, such as `x + 3 <= y`, straight onto their literals.

The clauses are those of `cardinality.of_two`, the order encoding of Tamura et al. (2009): one for each
value and each bound. They pair a range of one integer's order literals with a range of the other's. So two
slices give them all, and no clause template is made, which would serve only one constant anyway.
"""

from collections.abc import Callable, Sequence
from itertools import repeat
from operator import neg

from optic.base import limits
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.gadgets import Gadget, Role

_FEWEST_LITERALS = 24
"""With fewer order literals, a template is quick to make and is often used again."""


def suits(count: LinearConstraint, role: Role) -> bool:
    """Whether `written` should encode `count`, a linear gate's constraint in which every weight is 1."""
    is_affordable = 2 * (count.inputs + 2) <= limits.SUBCONSTRAINT_CLAUSES
    is_long = count.inputs >= _FEWEST_LITERALS
    return len(count.terms) == 2 and role is not Role.DEFINED and is_long and is_affordable


def written(
    count: LinearConstraint,
    role: Role,
    literals: Sequence[int],
    new_variables: Callable[[int], Sequence[int]],
) -> Construction:
    """Encode `count` on `literals`, which are of distinct variables: the inputs, and then any guard."""
    middle, most = len(count.terms[0]), count.inputs
    left, right = literals[:middle], literals[middle:most]
    unless = [-literals[-1]] if role is Role.GUARDED else []
    if count.is_outside:
        (is_above,) = new_variables(1)
        clauses = _below(left, right, count.low, [is_above, *unless])
        clauses += _reaching(left, right, count.high + 1, [-is_above])
        clauses += ([-literal, -is_above] for literal in unless)
        return Construction(Gadget(clauses), "a counter", Guarantee.INPUTS)
    clauses = _reaching(left, right, count.low, unless) if count.low > 0 else []
    clauses += _below(left, right, count.high + 1, unless) if count.high < most else []
    return Construction(Gadget(clauses), "a counter", Guarantee.ALL)


def _below(left: Sequence[int], right: Sequence[int], value: int, unless: list[int]) -> list[list[int]]:
    """Return the clauses that keep the sum below `value`: for each i, `left < i` or `right < value - i`."""
    first = [[-right[value - 1], *unless]] if value <= len(right) else []
    last = [[-left[value - 1], *unless]] if value <= len(left) else []
    lefts, rights = _adding_up(left, right, value)
    pairs = zip(map(neg, lefts), map(neg, rights), *map(repeat, unless), strict=False)
    return [*first, *map(list, pairs), *last]


def _reaching(left: Sequence[int], right: Sequence[int], value: int, unless: list[int]) -> list[list[int]]:
    """Return the clauses that make the sum reach `value`: for each i, `left > i` or `right >= value - i`."""
    first = [[left[value - len(right) - 1], *unless]] if value > len(right) else []
    last = [[right[value - len(left) - 1], *unless]] if value > len(left) else []
    pairs = zip(*_adding_up(left, right, value + 1), *map(repeat, unless), strict=False)
    return [*first, *map(list, pairs), *last]


def _adding_up(left: Sequence[int], right: Sequence[int], total: int) -> tuple[Sequence[int], Sequence[int]]:
    """Return the order literals of `left` and of `right` whose thresholds add up to `total`, pair by pair."""
    lowest, highest = max(total - len(right), 1), min(total - 1, len(left))
    return left[lowest - 1 : highest], right[total - highest - 1 : total - lowest][::-1]
