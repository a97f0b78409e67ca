"""Many clauses in one list of literals, so that they are renumbered with no work in Python for each clause.

A large encoding is renumbered several times on its way to the caller. Packed, it becomes lists only once.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

from optic.base.clauses import by_position, stamped


class PackedClauses(Sequence[list[int]]):
    """A sequence of clauses, stored as all their `literals` in order and the `lengths` of the clauses.

    It is meant for iteration, which gives new lists. Indexing takes linear time.
    """

    def __init__(self, clauses: Sequence[Sequence[int]] = ()) -> None:
        self.literals: list[int] = []
        self.lengths: list[int] = []
        self.extend(clauses)

    def __len__(self) -> int:
        return len(self.lengths)

    def __iter__(self) -> Iterator[list[int]]:
        literals, ends = self.literals, accumulate(self.lengths, initial=0)
        return iter([literals[start:end] for start, end in pairwise(ends)])

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def extend(self, clauses: Sequence[Sequence[int]]) -> None:
        """Append `clauses`, which may be packed or not."""
        if isinstance(clauses, PackedClauses):
            self.literals += clauses.literals
            self.lengths += clauses.lengths
        else:
            self.literals += chain.from_iterable(clauses)
            self.lengths += map(len, clauses)

    def stamp(self, template: "PackedClauses", image: Sequence[int]) -> None:
        """Append `template` with each literal x replaced by `image[x]`. `by_position` makes such an image."""
        self.literals += map(image.__getitem__, template.literals)
        self.lengths += template.lengths


def stamped_in_bulk(clauses: Sequence[Sequence[int]], literals: Sequence[int]) -> Sequence[list[int]]:
    """Return the same clauses as `stamped`. Packed ones stay packed, unless a variable is repeated."""
    if not isinstance(clauses, PackedClauses) or len(set(map(abs, literals))) < len(literals):
        return stamped(clauses, literals)
    found = PackedClauses()
    found.stamp(clauses, by_position(literals))
    return found


def concatenated(parts: Iterable[Sequence[Sequence[int]]]) -> Sequence[Sequence[int]]:
    """Return the clauses of all `parts` in order. They are packed if any part is."""
    filled = [part for part in parts if part]
    if len(filled) == 1:
        return filled[0]
    found: PackedClauses | list[Sequence[int]]
    found = PackedClauses() if any(isinstance(part, PackedClauses) for part in filled) else []
    for part in filled:
        found.extend(part)
    return found
