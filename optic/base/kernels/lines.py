"""Lists of numbers in two flat arrays, as kernels take them: clauses, or the rows of a sparse matrix."""

from array import array
from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.machine import Ints, ints
from optic.base.kernels.running import compiled


class Lines(NamedTuple):
    """A list of lists of numbers, called lines. Line i is `entries[starts[i]:starts[i + 1]]`."""

    starts: Ints
    entries: Ints

    @classmethod
    def of(cls, lines: Sequence[Sequence[int]], numbers: dict[int, int] | None = None) -> "Lines":
        """Flatten `lines`. If `numbers` is given, each entry `x` is stored as `numbers[x]`."""
        starts = array("i", accumulate(map(len, lines), initial=0))
        entries = chain.from_iterable(lines)
        return cls(starts, array("i", [*(entries if numbers is None else map(numbers.__getitem__, entries))]))

    def line(self, index: int) -> Ints:
        """The entries of one line."""
        return self.entries[self.starts[index] : self.starts[index + 1]]

    def lengths(self) -> list[int]:
        """How many entries each line has."""
        return [end - start for start, end in pairwise(self.starts)]

    def transposed(self, size: int, budget: Budget) -> "Lines":
        """Return the transpose, which has `size` lines. Its line j lists the lines that contain j."""
        crossing = Lines(ints(size + 2), ints(self.starts[-1]))
        compiled(transpose, budget)(self, len(self.starts) - 1, crossing, size)
        crossing.starts.pop()
        return crossing


def transpose(lines: Lines, count: int, crossing: Lines, size: int) -> int:
    """Write the transpose of `lines` into `crossing`, by a counting sort.

    `crossing.starts` must be all 0, and have one spare entry.
    """
    for i in range(lines.starts[count]):
        crossing.starts[lines.entries[i] + 2] += 1
    for entry in range(size):
        crossing.starts[entry + 2] += crossing.starts[entry + 1]
    for line in range(count):
        for i in range(lines.starts[line], lines.starts[line + 1]):
            cursor = lines.entries[i] + 1
            crossing.entries[crossing.starts[cursor]] = line
            crossing.starts[cursor] += 1
    return 0
