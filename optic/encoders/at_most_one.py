"""Two encodings of at-most-one, and one of exactly-one. Each is `pc` over the given literals."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from optic.base.clauses import Clause, Dnf, negated

_PAIRWISE = 6
"""The most literals for a pairwise exactly-one. For more, auxiliary variables save clauses."""


def pairwise(literals: Sequence[int]) -> Iterator[Clause]:
    """Return the pairwise encoding, in which a binary clause excludes each pair of `literals`."""
    return combinations(negated(literals), 2)


def ladder(literals: Sequence[int], auxiliaries: Iterator[int]) -> Iterator[Clause]:
    """Yield the sequential encoding of at-most-one (Sinz, 2005).

    It is loose: the auxiliary variable of a prefix of `literals` must be true if a literal of the prefix is,
    and may be true otherwise.
    """
    if not literals:
        return
    earlier = literals[0]
    for literal in literals[1:]:
        including = next(auxiliaries)
        yield from ((-earlier, -literal), (-earlier, including), (-literal, including))
        earlier = including


def exactly_one(literals: Sequence[int], used: int) -> tuple[list[Clause], list[Dnf]]:
    """Return clauses that make exactly one literal true, and the definitions of their auxiliary variables.

    Three literals at a time are replaced by an auxiliary variable that equals their disjunction, until few
    enough are left for the pairwise encoding. The new variables are numbered above `used`.
    """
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
