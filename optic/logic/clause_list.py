"""A fixed list of clauses, to which searches refer by position."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from optic.base.clauses import Clause

if TYPE_CHECKING:
    from optic.base.kernels.lines import Lines
    from optic.logic.codes import Codes


class ClauseList:
    """Some primes, shortest first, followed by other clauses. Kernels share one array form of the list."""

    def __init__(self, primes: Sequence[Clause], others: Sequence[Clause], variables: Sequence[int]) -> None:
        self.primes, self.others, self.variables = primes, others, variables
        self.clauses = [*primes, *others]
        self.other_positions = range(len(primes), len(self.clauses))

    @cached_property
    def codes(self) -> "Codes":
        """The kernels' numbers for the literals."""
        from optic.logic.codes import Codes

        return Codes(self.variables)

    @cached_property
    def lines(self) -> "Lines":
        """All the clauses, with each literal replaced by its number in `codes`."""
        return self.codes.lines(self.clauses)
