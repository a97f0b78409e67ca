"""A lower bound for problems too large for the provers.

Give each row a weight, such that no column's rows weigh more than 1 together. A cover then has at
least as many columns as the total weight. This is the dual of the linear relaxation, approached by
rescaling each row by the load on its columns.
"""

import math

import numpy as np

from optic.cover.matrix import Array, Matrix
from optic.cover.tasks import Spend, Standing

_ENTRIES = 8_000_000
_WORK = 1_000_000_000


def _total(weights: Array) -> int:
    return math.ceil(float(weights.sum()) * (1 - 1e-9))


def prove(matrix: Matrix, standing: Standing, spend: Spend) -> None:
    sizes, widest = matrix.columns.lengths(), np.ones(matrix.height)
    for column in np.argsort(sizes).tolist():
        widest[matrix.columns.line(column)] = sizes[column]
    standing.prove(_total(1 / widest))
    entries = matrix.size
    if entries > _ENTRIES:
        return
    weights, lengths = np.ones(matrix.height), matrix.rows.lengths()
    for _ in range(min(200, _WORK // (10 * entries))):
        loads = matrix.columns.sums(weights)
        weights /= np.maximum.reduceat(loads[matrix.rows.entries], matrix.rows.starts[:-1])
        standing.prove(_total(weights))
        pressure = matrix.rows.sums(matrix.columns.sums(weights) ** 8) / lengths
        weights = np.maximum(weights / np.maximum(pressure, 1e-6) ** 0.15, 1e-12)
        spend(10 * entries)
