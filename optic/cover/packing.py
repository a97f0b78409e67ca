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
"""With more, the arrays of one rescaling take hundreds of megabytes, so only the first bound is given."""
_WORK = 1_000_000_000
"""For all rescalings, in the units of `Spend`: about a second."""
_WORK_PER_ENTRY = 10
"""Of one rescaling."""
_MOST_RESCALINGS = 200
"""Later ones seldom add a whole column to the bound."""
_SHARPNESS, _PACE = 8, 0.15
"""Exponents: how much the fullest columns dominate a row's pressure, and how far a weight moves at once."""


def _total(weights: Array) -> int:
    """Rounded up, but never by a rounding error alone."""
    return math.ceil(float(weights.sum()) * (1 - 1e-9))


def prove(matrix: Matrix, standing: Standing, spend: Spend) -> None:
    """Raise the bound as far as a second's work can."""
    sizes, widest = matrix.columns.lengths(), np.ones(matrix.height)
    for column in np.argsort(sizes).tolist():
        widest[matrix.columns.line(column)] = sizes[column]
    standing.prove(_total(1 / widest))
    entries = matrix.size
    if entries > _ENTRIES:
        return
    weights, lengths = np.ones(matrix.height), matrix.rows.lengths()
    for _ in range(min(_MOST_RESCALINGS, _WORK // (_WORK_PER_ENTRY * entries))):
        loads = matrix.columns.sums(weights)
        weights /= np.maximum.reduceat(loads[matrix.rows.entries], matrix.rows.starts[:-1])
        standing.prove(_total(weights))
        pressure = matrix.rows.sums(matrix.columns.sums(weights) ** _SHARPNESS) / lengths
        weights = np.maximum(weights / np.maximum(pressure, 1e-6) ** _PACE, 1e-12)
        spend(_WORK_PER_ENTRY * entries)
