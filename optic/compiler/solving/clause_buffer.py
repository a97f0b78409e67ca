"""Clauses in flat arrays, which travel to a worker as bytes where lists would be pickled one by one."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise, starmap

from optic.base.errors import InputError


@dataclass(frozen=True)
class ClauseBuffer:
    """The literals of some clauses in one array, and the length of each clause in another."""

    literals: "array[int]"
    lengths: "array[int]"

    @classmethod
    def of(cls, clauses: Sequence[Sequence[int]]) -> "ClauseBuffer":
        """Return a copy of `clauses`, some of which a user may have written."""
        try:
            return cls(array("q", list(chain.from_iterable(clauses))), array("I", list(map(len, clauses))))
        except (TypeError, OverflowError):
            raise InputError(
                "each of a builder's clauses must be a list of literals, such as [1, -2]"
            ) from None

    @classmethod
    def joined(cls, buffers: Iterable["ClauseBuffer"]) -> "ClauseBuffer":
        """Return the clauses of all `buffers`, in their order."""
        whole = cls.of(())
        for buffer in buffers:
            whole.literals.extend(buffer.literals)
            whole.lengths.extend(buffer.lengths)
        return whole

    def __iter__(self) -> Iterator[list[int]]:
        return self.split(self.literals.tolist())

    def split(self, literals: list[int]) -> Iterator[list[int]]:
        """Cut `literals`, which has an entry for each of the buffer's literals, into clauses."""
        return map(literals.__getitem__, starmap(slice, pairwise(accumulate(self.lengths, initial=0))))

    @property
    def variables(self) -> list[int]:
        """The variables that occur in the clauses, from the lowest."""
        return sorted(set(map(abs, set(self.literals))))
