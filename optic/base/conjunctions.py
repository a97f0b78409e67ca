"""Two sufficient conditions for a conjunction of `pc` encodings to be `pc`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from operator import neg

from optic.base.union_find import Groups


def is_forest(scopes: Iterable[Sequence[int]], absorbed: Iterable[frozenset[int]] = ()) -> bool:
    """Whether constraints over the literals in `scopes` form no cycle. Two that share two variables form one.

    If there is no cycle and each constraint is `pc`, their conjunction is `pc`: a model of one extends to its
    neighbours, one by one. For each set of variables in `absorbed`, one scope of exactly those variables is
    taken to be part of another constraint, and is skipped.
    """
    groups, to_skip = Groups(), Counter(absorbed)
    for scope in scopes:
        if to_skip and to_skip[variables := frozenset(map(abs, scope))]:
            to_skip[variables] -= 1
            continue
        leaders = [groups.leader(abs(literal)) for literal in scope]
        if len(set(leaders)) < len(leaders):
            return False
        if leaders:
            groups.join(leaders)
    return True


def has_no_opposite_literals(preferred: Sequence[int]) -> bool:
    """Whether no variable occurs in `preferred` with both signs.

    `preferred` has the literals in which some constraints are monotone: making one true never falsifies its
    constraint. If no two are opposite and each constraint is `pc`, their conjunction is `pc`, since giving
    each unassigned variable its preferred value suits them all.
    """
    literals = set(preferred)
    return literals.isdisjoint(map(neg, literals))
