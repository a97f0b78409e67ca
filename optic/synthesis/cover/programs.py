"""Integer programs, as HiGHS and SCIP both take them: the least sum of integers under inequalities."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.tasks import Spend, Standing

_TOLERANCE = 1e-3
"""A thousand times the solvers' own, so that rounding never lifts a bound to the next integer."""


class Inequality(NamedTuple):
    """These variables, times their coefficients, must add up to `least`."""

    variables: Sequence[int]
    least: int = 1
    coefficients: Sequence[int] | None = None
    """None if all are 1."""


class Program(NamedTuple):
    """Its variables count from 0."""

    inequalities: Sequence[Inequality]
    capacities: Sequence[int]
    """Each variable's highest value."""

    @classmethod
    def of(cls, matrix: Matrix, cuts: Iterable[Inequality] = (), chosen: Iterable[int] = ()) -> "Program":
        """That of a cover. Of a cut's columns, the chosen are in, and those not in the matrix are out."""
        inequalities, taken = [Inequality(matrix.rows.line(row)) for row in range(matrix.height)], set(chosen)
        for columns, least, _ in cuts:
            if (lacking := least - len(taken.intersection(columns))) > 0:
                inequalities.append(Inequality(matrix.numbered(columns), lacking))
        return cls(inequalities, [1] * matrix.width)

    @property
    def size(self) -> int:
        """Its entries."""
        return sum(len(inequality.variables) for inequality in self.inequalities)


@dataclass
class OpenBranch:
    """What a solver is to tell of one branch, whose `chosen` columns are in every cover."""

    standing: Standing
    chosen: Sequence[int] = ()
    upper_bound: Callable[[], float] = lambda: math.inf
    """No other branch has a lower bound."""
    matrix: Matrix | None = None
    """What is left to cover. Without it, the program is a relaxation and its solutions are no covers."""
    bound: int = 0
    """Of the branch, with the chosen columns."""

    @property
    def limit(self) -> int:
        """Only a solution below this would be a gain."""
        return len(self.standing.cover) - len(self.chosen)

    @property
    def is_closed(self) -> bool:
        """Whether the branch cannot beat the best cover."""
        return self.bound >= len(self.standing.cover)

    def prove(self, bound: float) -> None:
        """Take note that no solution of the program is smaller."""
        if math.isfinite(bound):
            self.bound = max(self.bound, len(self.chosen) + math.ceil(bound - _TOLERANCE))
            self.standing.prove(int(min(self.bound, self.upper_bound(), len(self.standing.cover))))

    def offer(self, values: Iterable[float]) -> None:
        """Take note of a solution, if it is a cover once it is rounded."""
        if matrix := self.matrix:
            columns = {column for column, value in enumerate(values) if value > 0.5}
            if not any(columns.isdisjoint(matrix.rows.line(row)) for row in range(matrix.height)):
                self.standing.offer(sorted([*self.chosen, *matrix.labelled(columns)]))


Engine: TypeAlias = Callable[[Program, OpenBranch, Spend], None]
"""Works until the branch is closed or the program is solved."""
