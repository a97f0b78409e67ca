"""A bound on the sum of two order integers, such as `x + 3 <= y`, in the encoding of Tamura et al. (2009).

There is one clause for each value and each bound. The clauses pair a range of one integer's order literals
with a range of the other's, so two slices give them all. For long integers they are written straight onto
the literals, since a clause template would serve only one constant.
"""

from collections.abc import Callable, Sequence
from operator import neg

from optic.base import limits
from optic.base.packed_clauses import PackedClauses, concatenated
from optic.encoders.constructions import Construction, Guarantee, LinearConstraint
from optic.encoders.gadgets import Gadget, Role

_FEWEST_LITERALS = 24
"""With fewer order literals, a template is quick to make and is often used again."""


def suits(count: LinearConstraint, role: Role) -> bool:
    """Whether `written` should encode `count`, a linear gate's constraint in which every weight is 1."""
    has_one_bound = (count.low > 0) != (count.high < count.inputs) and not count.is_outside
    if len(count.terms) != 2 or (role is Role.DEFINED and not has_one_bound):
        return False
    return count.inputs >= _FEWEST_LITERALS and 2 * (count.inputs + 2) <= limits.SUBCONSTRAINT_CLAUSES


def written(
    count: LinearConstraint,
    role: Role,
    literals: Sequence[int],
    new_variables: Callable[[int], Sequence[int]],
) -> Construction:
    """Encode `count` on `literals`, which are of distinct variables: the inputs, and then any indicator."""
    middle, most = len(count.terms[0]), count.inputs
    left, right = literals[:middle], literals[middle:most]
    unless = [-literals[-1]] if role is Role.GUARDED else []
    parts: list[Sequence[Sequence[int]]] = []
    if role is Role.DEFINED:
        value, is_reached = (count.low, literals[-1]) if count.low else (count.high + 1, -literals[-1])
        parts += (below(left, right, value, [is_reached]), reaching(left, right, value, [-is_reached]))
        return Construction(Gadget(concatenated(parts)), "a counter", Guarantee.ALL)
    if count.is_outside:
        (is_above,) = new_variables(1)
        parts.append(below(left, right, count.low, [is_above, *unless]))
        parts.append(reaching(left, right, count.high + 1, [-is_above]))
        parts.append([[-literal, -is_above] for literal in unless])
        return Construction(Gadget(concatenated(parts)), "a counter", Guarantee.INPUTS)
    if count.low > 0:
        parts.append(reaching(left, right, count.low, unless))
    if count.high < most:
        parts.append(below(left, right, count.high + 1, unless))
    return Construction(Gadget(concatenated(parts)), "a counter", Guarantee.ALL)


def below(left: Sequence[int], right: Sequence[int], value: int, unless: Sequence[int] = ()) -> PackedClauses:
    """Return the clauses that keep the sum below `value`: for each i, `left < i` or `right < value - i`.

    `left` and `right` are the order literals of the two integers. Each clause ends with `unless`.
    """
    clauses = PackedClauses([[-right[value - 1], *unless]] if value <= len(right) else [])
    lefts, rights = _adding_up(left, right, value)
    _append_pairs(clauses, list(map(neg, lefts)), list(map(neg, rights)), unless)
    clauses.extend([[-left[value - 1], *unless]] if value <= len(left) else [])
    return clauses


def reaching(
    left: Sequence[int], right: Sequence[int], value: int, unless: Sequence[int] = ()
) -> PackedClauses:
    """Return the clauses that make the sum reach `value`: for each i, `left > i` or `right >= value - i`.

    The arguments are those of `below`.
    """
    clauses = PackedClauses([[left[value - len(right) - 1], *unless]] if value > len(right) else [])
    _append_pairs(clauses, *_adding_up(left, right, value + 1), unless)
    clauses.extend([[right[value - len(left) - 1], *unless]] if value > len(left) else [])
    return clauses


def _adding_up(left: Sequence[int], right: Sequence[int], total: int) -> tuple[Sequence[int], Sequence[int]]:
    """Return the order literals of `left` and of `right` whose thresholds add up to `total`, pair by pair."""
    lowest, highest = max(total - len(right), 1), min(total - 1, len(left))
    return left[lowest - 1 : highest], right[total - highest - 1 : total - lowest][::-1]


def _append_pairs(
    clauses: PackedClauses, lefts: Sequence[int], rights: Sequence[int], unless: Sequence[int]
) -> None:
    """Append the clause `[lefts[i], rights[i], *unless]` for each i."""
    length = 2 + len(unless)
    literals = [0, 0, *unless] * len(lefts)
    literals[0::length], literals[1::length] = lefts, rights
    clauses.extend_flat(literals, [length] * len(lefts))
