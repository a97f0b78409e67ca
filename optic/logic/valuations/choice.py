"""Which way of storing valuation sets is faster for a function."""

from collections.abc import Sequence
from typing import Any

from optic.base.budget import Budget
from optic.logic.bdd import Function, has_cudd
from optic.logic.valuations.bdds import BddValuations
from optic.logic.valuations.sets import Valuations
from optic.logic.valuations.tables import TableValuations

_ALWAYS_TABLES = 14
"""Variables. Up to here a whole table takes less time than drawing a sample from a BDD."""
_LARGEST_TABLES = 17
"""Variables. A table is 16 MB here, and three times that with each further variable."""
_STRUCTURED_NODES = 10
"""BDD nodes a variable. A function with fewer is regular enough for its sets to be small BDDs."""


def within_reach(variables: Sequence[int]) -> bool:
    """Whether valuation sets over `variables` take seconds at most, whatever the function."""
    return len(variables) <= _LARGEST_TABLES


def valuations(function: Function, variables: Sequence[int], budget: Budget) -> Valuations[Any]:
    """Return the faster kind of valuation sets for `function`. `variables` must be in the BDD's order."""
    structured = has_cudd() and len(function.required) < _STRUCTURED_NODES * len(variables)
    if len(variables) <= _ALWAYS_TABLES or (within_reach(variables) and not structured):
        return TableValuations(function, variables, budget)
    return BddValuations(function, variables, budget)
