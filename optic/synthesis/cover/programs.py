"""Integer programs, as HiGHS and SCIP both take them: the least sum of integers under inequalities."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.tasks import SharedBounds, Spend

_TOLERANCE = 1e-3
"""A thousand times the solvers' own, so that rounding never lifts a bound to the next integer."""


class Inequality(NamedTuple):
    """The sum of `variables`, each times its coefficient, must be at least `least`."""

    variables: Sequence[int]
    least: int = 1
    coefficients: Sequence[int] | None = None
    """The coefficient of each variable, or None if all are 1."""


class Program(NamedTuple):
    """Minimize the sum of non-negative integer variables, numbered from 0, subject to `inequalities`."""

    inequalities: Sequence[Inequality]
    capacities: Sequence[int]
    """Each variable's highest value."""
    costs: Sequence[int] | None = None
    """The coefficient of each variable in the sum, or None if all are 1."""

    @classmethod
    def of(cls, matrix: Matrix, cuts: Iterable[Inequality] = (), chosen: Iterable[int] = ()) -> "Program":
        """Return the 0/1 program whose solutions are the covers of `matrix`, strengthened by `cuts`.

        The cuts are over the matrix's labels. In them, a column of `chosen` counts as 1, and any other column
        that the matrix lacks counts as 0.
        """
        inequalities, taken = [Inequality(matrix.rows.line(row)) for row in range(matrix.height)], set(chosen)
        for columns, least, _ in cuts:
            if (lacking := least - len(taken.intersection(columns))) > 0:
                inequalities.append(Inequality(matrix.numbered(columns), lacking))
        return cls(inequalities, [1] * matrix.width)

    @property
    def objective(self) -> Sequence[int]:
        """The coefficient of each variable in the sum that is minimized."""
        return self.costs or [1] * len(self.capacities)

    @property
    def size(self) -> int:
        """The number of nonzero coefficients."""
        return sum(len(inequality.variables) for inequality in self.inequalities)


@dataclass
class OpenBranch:
    """One branch of a search, to which an integer solver reports its bounds and solutions.

    Every cover in the branch contains the `chosen` columns, which the solver's program leaves out.
    """

    bounds: SharedBounds
    chosen: Sequence[int] = ()
    bound_of_others: Callable[[], float] = lambda: math.inf
    """Returns the least lower bound of the other open branches, which caps the bound of the whole problem."""
    matrix: Matrix | None = None
    """The rows left to cover. If it is None, the program is a relaxation, whose solutions are not covers."""
    bound: int = 0
    """The lower bound of this branch, counting the chosen columns."""
    fractional_bound: float = 0
    """The solver's own bound on its program, before it was rounded up."""

    @property
    def limit(self) -> int:
        """The value that a solution of the program must be below to improve on the best cover."""
        return self.bounds.size - len(self.chosen)

    @property
    def is_closed(self) -> bool:
        """Whether the branch cannot beat the best cover."""
        return self.bound >= self.bounds.size

    def prove(self, bound: float) -> None:
        """Record that no solution of the program is below `bound`, and update the whole problem's bound."""
        if math.isfinite(bound):
            self.fractional_bound = max(self.fractional_bound, bound)
            self.bound = max(self.bound, len(self.chosen) + math.ceil(bound - _TOLERANCE))
            self.bounds.prove(int(min(self.bound, self.bound_of_others(), self.bounds.size)))

    def offer(self, values: Iterable[float]) -> None:
        """Round the solution `values`, and offer it with the chosen columns if it is a cover."""
        if matrix := self.matrix:
            columns = {column for column, value in enumerate(values) if value > 0.5}
            if not any(columns.isdisjoint(matrix.rows.line(row)) for row in range(matrix.height)):
                self.bounds.offer(sorted([*self.chosen, *matrix.labelled(columns)]))


Engine: TypeAlias = Callable[[Program, OpenBranch, Spend], None]
"""An integer solver. It works until the branch is closed or the program is solved."""
