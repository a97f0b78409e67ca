"""A lower bound for problems too large for the provers.

Give each row a weight, such that no column's rows weigh more than 1 together. A cover then has at
least as many columns as the total weight. This is the dual of the linear relaxation, approached by
rescaling each row by the load on its columns.
"""

import math
from array import array
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.kernels.lines import Lines
from optic.base.kernels.machine import Floats, root
from optic.base.kernels.running import compiled
from optic.synthesis.cover.matrix import Matrix
from optic.synthesis.cover.tasks import SharedBounds, Spend

_WORK = 5_000_000_000
"""The work for all rescalings together, in the units of `Spend`: about five seconds."""
_WORK_PER_ENTRY = 2
"""The work of one rescaling, for each entry."""
_MOST_RESCALINGS = 500
"""Further rescalings seldom add a whole column to the bound."""
_ROUNDING = 1e-9
"""A relative margin, far larger than the rounding error of a sum of a million doubles."""
_LIGHTEST = 1e-12
"""The least weight of a row. A weight that fell to 0 could never rise again."""


class _Weights(NamedTuple):
    tried: Floats
    """The trial weight of each row. These weights may overload columns."""
    fitting: Floats
    """Each trial weight, divided by the highest load on its row's columns.
    These weights overload no column."""
    load: Floats
    """For each column, the sum of the trial weights of its rows."""


def prove(matrix: Matrix, bounds: SharedBounds, budget: Budget, spend: Spend) -> None:
    """Raise the bound of `bounds` as far as a few seconds of rescaling can."""
    sizes, work = (matrix.height, matrix.height, matrix.width), _WORK_PER_ENTRY * matrix.size
    weights = _Weights(*(array("d", [1.0]) * size for size in sizes))
    for _ in range(min(_MOST_RESCALINGS, 1 + _WORK // work)):
        compiled(rescale, budget)(matrix.rows, matrix.height, matrix.columns, matrix.width, weights)
        bounds.prove(math.ceil(sum(weights.fitting) * (1 - _ROUNDING)))
        spend(work)


def rescale(rows: Lines, height: int, columns: Lines, width: int, weights: _Weights) -> int:
    """Compute `fitting` from `tried`. Then shift `tried` towards the rows whose columns have room."""
    for column in range(width):
        load = 0.0
        for i in range(columns.starts[column], columns.starts[column + 1]):
            load += weights.tried[columns.entries[i]]
        weights.load[column] = load
    for row in range(height):
        highest = pressure = 0.0
        for i in range(rows.starts[row], rows.starts[row + 1]):
            load = weights.load[rows.entries[i]]
            highest = max(highest, load)
            for _ in range(4):
                load *= load
            pressure += load
        weights.fitting[row] = weights.tried[row] / highest
        # The root of a sum of 16th powers is a smooth stand-in for the highest load.
        for _ in range(4):
            pressure = root(pressure)
        weights.tried[row] = max(weights.tried[row] / max(pressure, highest), _LIGHTEST)
    return 0
