"""Clauses and partial valuations, both as tuples of signed variable numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from operator import neg
from typing import TypeAlias

from optic.base.packed_clauses import PackedClauses

Clause: TypeAlias = tuple[int, ...]
Valuation: TypeAlias = tuple[int, ...]
"""A partial valuation, as the literals that are true. Variables that it leaves out are unassigned."""
Dnf: TypeAlias = tuple[int, Sequence[Clause]]
"""A variable, and the conjunctions of literals whose disjunction it equals."""
CLAUSES, LITERALS = "clauses", "literals"
"""The two measures of the size of a CNF, which are the values of the option `minimize`."""
_FEW_MEMBERS = 8
"""From this many set bits on, `members` scans a binary string, since clearing a bit copies the integer."""


def proper(clauses: Iterable[Iterable[int]]) -> list[Clause]:
    """Return the clauses without tautologies, repeated literals or duplicates, each sorted by variable."""
    distinct = dict.fromkeys(tuple(sorted(set(clause), key=abs)) for clause in clauses)
    return [clause for clause in distinct if len(set(map(abs, clause))) == len(clause)]


def renumbered(clauses: Iterable[Sequence[int]], image: Mapping[int, int]) -> list[list[int]]:
    """Return the clauses with each variable `v` replaced by the literal `image[v]`.

    If two variables get literals of the same variable, repeated literals and tautologies are dropped.
    """
    literals = {-variable: -literal for variable, literal in image.items()}
    literals.update(image)
    found = [[literals[literal] for literal in clause] for clause in clauses]
    if len(set(literals.values())) == len(literals):
        return found
    distinct = map(dict.fromkeys, found)
    return [list(clause) for clause in distinct if not any(-literal in clause for literal in clause)]


def stamped(clauses: Iterable[Sequence[int]], literals: Sequence[int]) -> list[list[int]]:
    """Instantiate a clause template: replace its variables 1, 2, ... by `literals`, as `renumbered` does."""
    if len(set(map(abs, literals))) < len(literals):
        return renumbered(clauses, dict(enumerate(literals, start=1)))
    image = by_position(literals)
    return [[image[literal] for literal in clause] for clause in clauses]


def stamped_in_bulk(clauses: Sequence[Sequence[int]], literals: Sequence[int]) -> Sequence[list[int]]:
    """Return the same clauses as `stamped`. Packed ones stay packed, unless a variable is repeated."""
    if not isinstance(clauses, PackedClauses):
        return stamped(clauses, literals)
    (copier := TemplateCopier()).copy(clauses, literals)
    return copier.clauses


class TemplateCopier:
    """Collects copies of clause templates in `clauses`. Each template is packed once, at its first copy."""

    def __init__(self) -> None:
        self.clauses = PackedClauses()
        self._templates: dict[int, tuple[PackedClauses, object]] = {}
        """Each packed template by the `id` of its original, which is kept so that the `id` stays its own."""

    def copy(self, template: Sequence[Sequence[int]], literals: Sequence[int]) -> int:
        """Append the clauses that `stamped` returns, and return their number."""
        if len(set(map(abs, literals))) < len(literals):
            self.clauses.extend(clauses := stamped(template, literals))
            return len(clauses)
        if not isinstance(template, PackedClauses):
            if id(template) not in self._templates:
                self._templates[id(template)] = PackedClauses(template), template
            template, _ = self._templates[id(template)]
        self.clauses.stamp(template, by_position(literals))
        return len(template.lengths)

    def take(self) -> PackedClauses:
        """Return the clauses that have been collected, and start again with none."""
        clauses, self.clauses = self.clauses, PackedClauses()
        return clauses


def by_position(literals: Sequence[int]) -> list[int]:
    """Return a list that has the first literal at index 1, its negation at index -1, and so on."""
    return [0, *literals, *map(neg, reversed(literals))]


def numbering_from_one(literals: Iterable[int]) -> dict[int, int]:
    """Return the mapping from the variables 1, 2, ... to `literals`, in the form that `renumbered` takes."""
    return dict(enumerate(literals, start=1))


def restricted(clauses: Iterable[Sequence[int]], true: Set[int]) -> list[list[int]]:
    """Return the clauses simplified under the assumption that the literals in `true` hold."""
    return [[x for x in clause if -x not in true] for clause in clauses if true.isdisjoint(clause)]


def without_empty_clause(clauses: list[list[int]], literal: int) -> list[list[int]]:
    """Return the clauses, with the unit clauses `literal` and `-literal` in place of any empty clause.

    Up to version 1.9.dev15, PySAT raises `IndexError` if its CaDiCaL 1.9.5 is started on an empty clause.
    """
    return clauses if all(clauses) else [*filter(None, clauses), [literal], [-literal]]


def variables_of(clauses: Iterable[Iterable[int]]) -> set[int]:
    """The variables that occur in the clauses."""
    literals = set(clauses.literals) if isinstance(clauses, PackedClauses) else set[int]().union(*clauses)
    return set(map(abs, literals))


def size_of(clauses: Sequence[Sequence[int]], measure: str) -> int:
    """Return the number of clauses if `measure` is `CLAUSES`, and otherwise that of all their literals."""
    if measure == CLAUSES:
        return len(clauses)
    return len(clauses.literals) if isinstance(clauses, PackedClauses) else sum(map(len, clauses))


def highest_variable(clauses: Iterable[Iterable[int]]) -> int:
    """Return the highest variable that occurs in the clauses, or 0 if none does."""
    literals = clauses.literals if isinstance(clauses, PackedClauses) else set[int]().union(*clauses)
    return max(max(literals, default=0), -min(literals, default=0))


def by_variable(clauses: Iterable[Clause]) -> dict[int, list[Clause]]:
    """Return, for each variable, the clauses in which it occurs, in their given order."""
    containing: dict[int, list[Clause]] = {}
    for clause in clauses:
        for literal in clause:
            containing.setdefault(abs(literal), []).append(clause)
    return containing


def negated(literals: Iterable[int]) -> tuple[int, ...]:
    """The valuation that falsifies a clause, or the clause that excludes a valuation."""
    return tuple([-literal for literal in literals])


def reading_order(clause: Sequence[int]) -> tuple[int, list[int], Sequence[int]]:
    """A sort key: short clauses first, then by variables, then by signs."""
    return len(clause), list(map(abs, clause)), clause


def occurrences(sequences: Sequence[Iterable[int]], variables: Iterable[int]) -> dict[int, int]:
    """Return, for each literal of `variables`, the bitset of the positions of the sequences that have it."""
    size = (len(sequences) + 7) // 8
    found = {literal: bytearray(size) for variable in variables for literal in (variable, -variable)}
    for position, literals in enumerate(sequences):
        byte, bit = position >> 3, 1 << (position & 7)
        for literal in literals:
            found[literal][byte] |= bit
    return {literal: int.from_bytes(bits, "little") for literal, bits in found.items()}


def members(bitset: int) -> Iterator[int]:
    """Yield the positions of the set bits of `bitset`, lowest first."""
    if bitset.bit_count() < _FEW_MEMBERS:
        while bitset:
            lowest = bitset & -bitset
            yield lowest.bit_length() - 1
            bitset ^= lowest
        return
    digits = bin(bitset)
    position, last = digits.rfind("1"), len(digits) - 1
    while position >= 0:
        yield last - position
        position = digits.rfind("1", 0, position)
