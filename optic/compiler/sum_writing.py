"""Writes the direct constructions of a plan.

`SharedSums` looks at all of them together, to find the sums that can share a counter. A short sum or a pair
of order integers never shares, and a large problem has very many. So each run of those is written here, and
is one empty request to `SharedSums`. That request holds the run's place, so that auxiliary variables are
numbered in the order of the plan.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TypeAlias

from optic.base.clauses import stamped
from optic.compiler import order_pairs
from optic.compiler.planning.subconstraints import DeferredGadget
from optic.encoders.constructions import Construction, Guarantee
from optic.encoders.gadgets import Gadget, Role
from optic.encoders.sharing import SharedSums, SumRequest

_SHORT = 10
"""`SharedSums` never lets a sum with fewer literals than this share."""
_NOTHING = Construction(Gadget([]), "", Guarantee.ALL)

Placement: TypeAlias = tuple[DeferredGadget, Sequence[int]]
"""A direct construction, and the literals of the CNF that it is to be written on."""
_Supply: TypeAlias = Callable[[int], Sequence[int]]


class _Run:
    """Consecutive placements, and the constructions and clauses that they get."""

    def __init__(self) -> None:
        self.constructions: list[Construction] = []
        self.clauses: list[Sequence[int]] = []

    def write(self, placements: Sequence[Placement], new_variables: _Supply) -> Construction:
        """Write each of `placements` by itself, and return an empty construction."""
        for gadget, literals in placements:
            if gadget.is_order_pair and gadget.bounded and len(set(map(abs, literals))) == len(literals):
                construction = order_pairs.written(gadget.bounded, gadget.role, literals, new_variables)
                self.clauses += construction.gadget.clauses
            else:
                template = (construction := gadget.alone()).gadget
                auxiliaries = new_variables(template.auxiliaries) if template.auxiliaries else ()
                self.clauses += (clauses := stamped(template.clauses, [*literals, *auxiliaries]))
                if len(clauses) < construction.size:  # A repeated variable has made tautologies.
                    construction = construction._replace(gadget=Gadget(clauses))
            self.constructions.append(construction)
        return _NOTHING


def written(
    placements: Sequence[Placement], shared: SharedSums, new_variables: _Supply
) -> Iterator[tuple[Sequence[Construction], Sequence[Sequence[int]]]]:
    """Write all `placements`. Yield their constructions in order, some at a time, with the clauses of those.

    Only the clauses are sure to be on the variables of the CNF. A construction may be a clause template.
    """
    requests, runs = list[SumRequest](), dict[int, _Run]()
    for is_alone, group in groupby(placements, _never_shares):
        if is_alone:
            run = runs[len(requests)] = _Run()
            write = partial(run.write, list(group), new_variables)
            requests.append(SumRequest(None, (), Role.HOLDS, False, write))
        else:
            requests += (SumRequest(own.bounded, pins, own.role, own.loose, own.alone) for own, pins in group)
    for at, construction in enumerate(shared.write(requests, new_variables)):
        if at in runs:
            yield runs[at].constructions, runs.pop(at).clauses
        else:
            yield [construction], construction.gadget.clauses


def _never_shares(placement: Placement) -> bool:
    gadget, literals = placement
    return len(literals) < _SHORT or gadget.is_order_pair
