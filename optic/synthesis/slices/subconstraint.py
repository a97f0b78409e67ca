"""Sliced encodings of one subconstraint of a `Builder`'s circuit.

The work is bounded by sizes and not by time, so the result is repeatable.
"""

import math
from collections.abc import Iterator

from optic.base import limits
from optic.base.budget import Budget
from optic.base.linear import Linear
from optic.encoders.gadgets import LOOSE_SLICES, SLICES, Gadget
from optic.logic import components
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import SubconstraintRequest
from optic.synthesis.slices import chain
from optic.synthesis.slices.slice_gadgets import LOOSE_STYLES, Style
from optic.synthesis.slices.slicing import Requirements, Slicing

_NODES_PER_CLAUSE, _FEW_NODES = 2, 3000
"""An intermediate BDD may have `_NODES_PER_CLAUSE` nodes for each clause allowed, plus `_FEW_NODES`."""
_BUILDING_WORK = 10_000_000
"""The limit on gates times BDD nodes. It takes a few seconds, which are lost if the BDD is then too large."""
_LONGEST = 10
"""The most variables of a synthesized slice. That finds the textbook adders and maxima in a few seconds."""
_WIDEST = 8
"""The most states at a cut for which slices are synthesized. With more, it takes seconds and gains a few
percent."""
_MOST_GAIN = 5
"""The largest factor by which synthesis is expected to shrink the first sliced encoding."""
_WIDE, _CLAUSES_PER_WIDE_STATE = 64, 2
"""With more than `_WIDE` states at a cut, sifting takes seconds. Such a chain is given up unless the clauses
allowed come to `_CLAUSES_PER_WIDE_STATE` for each of its states."""


def gadgets(request: SubconstraintRequest, budget: Budget) -> Iterator[Gadget]:
    """Yield ever better encodings of the subconstraint, unless it is constant or needs too many clauses."""
    most_nodes = int(min(limits.BDD_NODES, _NODES_PER_CLAUSE * request.most_clauses + _FEW_NODES))
    has_sums = any(isinstance(operator, Linear) for operator, _ in request.circuit.gates)
    if request.most_clauses < math.inf and not has_sums:
        most_nodes = min(most_nodes, max(_FEW_NODES, _BUILDING_WORK // len(request.circuit.gates)))
    function = components.whole(request.circuit, budget, None, most_nodes)
    if not chain.settled(function):
        return
    names = {variable: f"x{variable}" for variable in range(1, request.variables + 1)}
    demand = Requirements(LOOSE_STYLES if request.loose else [Style.COMPLETE], math.inf, names)
    unsifted = chain.of(function)
    if (
        max(chain.widths(unsifted)) > _WIDE
        and _CLAUSES_PER_WIDE_STATE * chain.nodes(unsifted) > request.most_clauses
    ):
        return
    slicing = Slicing(function, demand, budget)
    if slicing.states > request.most_clauses:
        return
    is_narrow = slicing.width <= _WIDEST or request.variables <= _LONGEST
    most_clauses = request.most_clauses * (_MOST_GAIN if is_narrow else 1)
    fitting = [
        incumbent for incumbent in slicing.first(most_clauses) if len(incumbent.clauses) <= most_clauses
    ]
    yield from map(_gadget, fitting[-1:])
    if fitting and is_narrow:
        yield from map(_gadget, filter(None, slicing.better(_LONGEST)))


def _gadget(incumbent: Incumbent) -> Gadget:
    return Gadget(incumbent.clauses, len(incumbent.auxiliaries), LOOSE_SLICES if incumbent.loose else SLICES)
