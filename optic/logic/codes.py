"""Between literals and the codes that kernels use.

The i-th variable's literals have the **codes** 2i and 2i + 1 (negated), so `code ^ 1` is the negation.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from optic.base.clauses import Clause, Valuation
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Bytes


class Codes:
    """The codes of the literals of some variables, which are taken in increasing order."""

    def __init__(self, variables: Iterable[int]) -> None:
        self.literals = [sign * variable for variable in sorted(variables) for sign in (1, -1)]
        self.of = {literal: code for code, literal in enumerate(self.literals)}
        self.count = len(self.literals)

    def lines(self, clauses: Sequence[Clause]) -> Lines:
        """Return clauses or valuations as `Lines` of codes."""
        return Lines.of(clauses, self.of)

    def valuations(self, flags: Bytes, count: int) -> Iterator[Valuation]:
        """Yield the first `count` valuations in `flags`, which has a flag for each code of each valuation."""
        for index in range(count):
            yield tuple(compress(self.literals, flags[index * self.count : (index + 1) * self.count]))
