"""Proves one lemma, that every cover has so many columns of a set, in the integers that `verifier.py` checks.

A proof is a branch-and-bound tree for a bound that is already known. HiGHS solves the linear relaxation,
whose dual values are rounded to integer multipliers, the **prices**. Where the verifier would not accept
those, the case is split on a column. So a floating-point error can make a proof longer, but not wrong.
"""

import math
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import highspy
import numpy as np

from optic.base.budget import Budget
from optic.synthesis.cover import highs
from optic.synthesis.cover.programs import Inequality, Program
from optic.verifier import UNIT, Fact, ProofNode, still_possible

_FRACTION = 1e-4
"""A value that is nearer than this to an integer counts as an integer."""
_TRIALS = 4
"""The most columns to try by strong branching at one node. Each is tried once, and keeps that score."""
_LEAST_GAIN = 1e-3
"""The least gain credited to one side of a split, so that the other side still counts in their product."""


class _Case(NamedTuple):
    """A node of the proof: the columns that are in the cover, and those still undecided. The rest are out."""

    chosen: Set[int]
    free: Set[int]

    def split(self, column: int) -> tuple["_Case", "_Case"]:
        """Return the case without `column`, and the case with it."""
        rest = self.free - {column}
        return _Case(self.chosen, rest), _Case(self.chosen | {column}, rest)


class _Priced(NamedTuple):
    """The solution of the linear relaxation in one case."""

    prices: list[tuple[int, int]]
    """Pairs of a fact's number and its price."""
    value: float
    """The optimum of the relaxation, capped at what the lemma needs."""
    fractions: Mapping[int, float]
    """The columns that have a fractional value, with that value."""


class _Relaxation:
    """The linear program of the facts that lie within a lemma's columns."""

    def __init__(self, lemma: Fact, facts: Sequence[Fact], budget: Budget) -> None:
        self._least, self._columns, self._budget = lemma.least, sorted(lemma.columns), budget
        self._facts = [(number, fact) for number, fact in enumerate(facts) if fact.columns <= lemma.columns]
        self._place = {column: at for at, column in enumerate(self._columns)}
        inequalities = [Inequality(self._places(columns), least) for _, (columns, least) in self._facts]
        self._highs = highs.loaded(Program(inequalities, [1] * len(self._columns)), is_integer=False)

    def _places(self, columns: Set[int]) -> list[int]:
        return [self._place[column] for column in columns]

    def priced(self, case: _Case) -> _Priced:
        """Solve the relaxation in `case`, and round its dual values to prices.

        If the case leaves some fact too few columns, that fact alone gets a price, high enough to refute it.
        """
        self._budget.check()
        width, left = len(self._columns), case.chosen | case.free
        lower, upper = np.zeros(width), np.zeros(width)
        lower[self._places(case.chosen)] = upper[self._places(left)] = 1
        self._highs.changeColsBounds(width, np.arange(width, dtype=np.int32), lower, upper)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            unmet = [number for number, (columns, least) in self._facts if len(columns & left) < least]
            return _Priced([(number, self._least * UNIT) for number in unmet[:1]], self._least, {})
        solution = self._highs.getSolution()
        prices, values = np.rint(np.array(solution.row_dual) * UNIT), np.array(solution.col_value)
        fractional = np.flatnonzero((values > _FRACTION) & (values < 1 - _FRACTION))
        return _Priced(
            [(self._facts[at][0], int(prices[at])) for at in np.flatnonzero(prices > 0)],
            min(values.sum(), self._least),
            {self._columns[at]: values[at] for at in fractional},
        )


def proof(lemma: Fact, facts: Sequence[Fact], most_prices: int, budget: Budget) -> list[ProofNode] | None:
    """Return the nodes of a proof of `lemma` from `facts`, in depth-first order.

    Return None if the proof would take more than `most_prices` prices, or if the facts do not show the lemma.
    """
    relaxation, cases, nodes = (
        _Relaxation(lemma, facts, budget),
        [_Case(set(), lemma.columns)],
        list[ProofNode](),
    )
    gains: dict[int, float] = {}
    while cases:
        case = cases.pop()
        priced = relaxation.priced(case)
        prices = [(facts[number], price) for number, price in priced.prices]
        possible = still_possible(prices, case.chosen, case.free, lemma.least - 1 - len(case.chosen))
        most_prices -= len(prices)
        if possible is None:
            nodes.append(ProofNode(priced.prices, None))
            continue
        if most_prices < 0 or possible.isdisjoint(priced.fractions):
            return None
        narrowed = _Case(case.chosen, possible)
        column = _best_split(relaxation, narrowed, priced, gains)
        nodes.append(ProofNode(priced.prices if possible != case.free else [], column))
        cases += narrowed.split(column)
    return nodes


def _best_split(relaxation: _Relaxation, case: _Case, priced: _Priced, gains: dict[int, float]) -> int:
    """Return the column to split on, by its pseudocost in `gains` and by how fractional it is.

    A pseudocost is how much the two sides of a trial split raised the relaxation, for each unit by which they
    moved the column.
    """
    balance = {
        column: value * (1 - value) for column, value in priced.fractions.items() if column in case.free
    }
    untried = sorted(balance.keys() - gains.keys(), key=lambda column: (-balance[column], column))
    for column in untried[:_TRIALS]:
        sides = (relaxation.priced(side).value - priced.value for side in case.split(column))
        gains[column] = math.prod(max(gain, _LEAST_GAIN) for gain in sides) / balance[column]
    return max(balance, key=lambda column: balance[column] * gains.get(column, 0))
