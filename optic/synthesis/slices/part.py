"""Slices for one part of a `Builder`'s circuit. The work is bounded by sizes, so it is repeatable."""

import math
from collections.abc import Iterator

from optic.logic import parts
from optic.model import limits
from optic.model.drafts import Draft
from optic.model.requests import PartRequest
from optic.runtime.budget import Budget
from optic.synthesis.slices import chain
from optic.synthesis.slices.pieces import LOOSE_STYLES, Style
from optic.synthesis.slices.search import Demand, Slicing

_NODES_PER_CLAUSE, _FEW_NODES = 2, 3000
"""The BDDs on the way may have this many nodes for each clause that is allowed, and this many more."""
_LONGEST = 10
"""Variables of a slice. That finds the textbook adders and maxima, in a few seconds."""
_WIDEST = 8
"""States at a cut. With more, synthesis takes seconds and gains a few percent."""
_MOST_GAIN = 5
"""A factor on the size, which synthesis does not pass."""


def drafts(request: PartRequest, budget: Budget) -> Iterator[Draft]:
    """There are none if the part is constant, or is sure to need too many clauses."""
    most_nodes = int(min(limits.BDD_NODES, _NODES_PER_CLAUSE * request.most_clauses + _FEW_NODES))
    function = parts.whole(parts.with_definitions(request.logic), budget, None, most_nodes)
    if not chain.settled(function):
        return
    names = {variable: f"x{variable}" for variable in range(1, request.variables + 1)}
    demand = Demand(LOOSE_STYLES if request.loose else [Style.COMPLETE], math.inf, names)
    slicing = Slicing(function, demand, budget)
    if slicing.states > request.most_clauses:
        return
    drafts = list(slicing.first())
    yield from drafts[-1:]
    is_narrow = slicing.width <= _WIDEST or request.variables <= _LONGEST
    if request.thorough and is_narrow and len(drafts[-1].clauses) <= _MOST_GAIN * request.most_clauses:
        yield from filter(None, slicing.better(_LONGEST))
