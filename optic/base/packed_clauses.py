"""Many clauses in one flat sequence of literals.

Packed clauses are renumbered, sent to a worker and written as text with no work in Python for each clause.
They become lists only when somebody iterates over them.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import Any


class PackedClauses(Sequence[list[int]]):
    """A sequence of clauses, stored as all their `literals` in order and the `lengths` of the clauses.

    It is meant for iteration, which gives new lists.
    Indexing takes linear time, so `reversed` takes quadratic time.

    With `compact`, the numbers are stored as machine integers and not as Python's. That suits clauses that
    are kept or sent, since it takes a third of the memory. Clauses that are copied again are quicker without.
    """

    def __init__(self, clauses: Sequence[Sequence[int]] = (), *, compact: bool = False) -> None:
        self.literals: list[int] | array[int] = array("q") if compact else []
        self.lengths: list[int] | array[int] = array("I") if compact else []
        self._is_changing = False
        """True while `literals` and `lengths` may disagree, and after an interrupt at such a moment."""
        self.extend(clauses)

    def __len__(self) -> int:
        return len(self.lengths)

    def __iter__(self) -> Iterator[list[int]]:
        clauses: Iterator[Any] = self.split(self.literals)
        return clauses if isinstance(self.literals, list) else map(array.tolist, clauses)

    def __getitem__(self, index: Any) -> Any:
        return list(self)[index]

    def __delitem__(self, tail: slice) -> None:
        """Delete the clauses from `tail.start` on, and any literals that an interrupted `extend` has left."""
        if self._is_changing:
            end = sum(self.lengths[: tail.start])
        else:
            end = len(self.literals) - sum(self.lengths[tail.start :])
        self._is_changing = True
        del self.lengths[tail.start :], self.literals[end:]
        self._is_changing = False

    def split(self, literals: Sequence[int]) -> Iterator[Sequence[int]]:
        """Cut `literals`, which has an entry for each of the packed literals, into clauses."""
        slices = map(slice, accumulate(self.lengths, initial=0), accumulate(self.lengths))
        return map(literals.__getitem__, slices)

    def extend(self, clauses: Sequence[Sequence[int]]) -> None:
        """Append `clauses`, which may be packed or not."""
        if isinstance(clauses, PackedClauses):
            self.extend_flat(clauses.literals, clauses.lengths)
        else:
            self.extend_flat(chain.from_iterable(clauses), map(len, clauses))

    def extend_flat(self, literals: Iterable[int], lengths: Iterable[int]) -> None:
        """Append the clauses that have these `literals` in order, and these `lengths`."""
        self._is_changing = True
        _append(self.literals, literals)
        _append(self.lengths, lengths)
        self._is_changing = False

    def stamp(self, template: "PackedClauses", image: Sequence[int]) -> None:
        """Append `template` with each literal x replaced by `image[x]`. `by_position` makes such an image."""
        self.extend_flat(map(image.__getitem__, template.literals), template.lengths)

    def since(self, start: int) -> "PackedClauses":
        """Return a copy of the clauses from the position `start` on."""
        found = PackedClauses()
        found.lengths = self.lengths[start:]
        found.literals = self.literals[len(self.literals) - sum(found.lengths) :]
        return found

    def starts_with(self, other: "PackedClauses") -> bool:
        """Whether the first clauses are those of `other`. Both must be compact, or neither."""
        has_lengths = self.lengths[: len(other.lengths)] == other.lengths
        return has_lengths and self.literals[: len(other.literals)] == other.literals


def _append(numbers: "list[int] | array[int]", more: Iterable[int]) -> None:
    if isinstance(numbers, list) or isinstance(more, array):
        numbers.extend(more)
    else:
        numbers.fromlist(more if isinstance(more, list) else list(more))  # This is twice as fast as `extend`.


def flat_batches(
    clauses: Iterable[Sequence[int]], size: int
) -> Iterator[tuple[Iterable[int], Iterable[int]]]:
    """Yield the literals and the lengths of the first `size` clauses, then of the next, and so on."""
    if isinstance(clauses, PackedClauses):
        end = 0
        for first in range(0, len(clauses), size):
            lengths = clauses.lengths[first : first + size]
            start, end = end, end + sum(lengths)
            yield clauses.literals[start:end], lengths
    else:
        unread = iter(clauses)
        while batch := list(islice(unread, size)):
            yield chain.from_iterable(batch), map(len, batch)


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
