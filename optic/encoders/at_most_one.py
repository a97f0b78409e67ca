"""At most one of some literals is true, in three forms. Each is `pc`."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from optic.base.clauses import Clause, Dnf, negated

_PAIRWISE = 6
"""Literals. For more, exactly-one takes fewer clauses with helpers."""


def pairwise(literals: Sequence[int]) -> Iterator[Clause]:
    """A clause against each pair."""
    return combinations(negated(literals), 2)


def ladder(literals: Sequence[int], auxiliaries: Iterator[int]) -> Iterator[Clause]:
    """Loose: each helper is true if a literal so far is (Sinz, 2005)."""
    if not literals:
        return
    earlier = literals[0]
    for literal in literals[1:]:
        including = next(auxiliaries)
        yield from ((-earlier, -literal), (-earlier, including), (-literal, including))
        earlier = including


def exactly_one(literals: Sequence[int], used: int) -> tuple[list[Clause], list[Dnf]]:
    """Three literals at a time give way to a helper, numbered above `used`, which equals their `or`."""
    waiting, clauses, definitions = list(literals), list[Clause](), list[Dnf]()
    while waiting:
        if len(waiting) > _PAIRWISE:
            auxiliary = used + len(definitions) + 1
            group, waiting = [*waiting[:3], -auxiliary], [*waiting[3:], auxiliary]
            definitions.append((auxiliary, [(literal,) for literal in group[:3]]))
        else:
            group, waiting = waiting, []
        clauses += [tuple(group), *pairwise(group)]
    return clauses, definitions
