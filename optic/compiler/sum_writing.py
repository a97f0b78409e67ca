"""Writes the direct constructions of a plan.

`SharedSums` looks at the long sums together, to find those that should share a counter. All others are
written first, each by itself, as a copy of a clause template or straight onto its order literals.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from optic.base.clauses import TemplateCopier
from optic.compiler.planning.subconstraints import DeferredGadget
from optic.encoders import order_pairs, sharing
from optic.encoders.constructions import Construction
from optic.encoders.sharing import SharedSums, SumRequest

Placement: TypeAlias = tuple[DeferredGadget, Sequence[int]]
"""A direct construction, and the literals of the CNF that it is to be written on."""


def write(
    placements: Sequence[Placement],
    shared: SharedSums,
    new_variables: Callable[[int], Sequence[int]],
    output: TemplateCopier,
) -> Iterator[tuple[DeferredGadget, Construction, int]]:
    """Write all `placements` to `output`. Yield each with its construction and its number of clauses."""
    requests = {
        position: SumRequest(gadget.bounded, literals, gadget.role, gadget.loose, gadget.alone)
        for position, (gadget, literals) in enumerate(placements)
        if gadget.bounded and sharing.is_long_enough(gadget.bounded, literals)
    }
    related = shared.related(requests)
    for position, (gadget, literals) in enumerate(placements):
        if position in related:
            continue
        if gadget.is_order_pair and gadget.bounded and len(set(map(abs, literals))) == len(literals):
            construction = order_pairs.written(gadget.bounded, gadget.role, literals, new_variables)
            output.clauses.extend(construction.gadget.clauses)
            yield gadget, construction, construction.size
            continue
        template = (construction := gadget.alone()).gadget
        auxiliaries = new_variables(template.auxiliaries) if template.auxiliaries else ()
        size = output.copy(template.clauses, [*literals, *auxiliaries])
        if position in requests:
            shared.record(requests[position], construction, auxiliaries)
        yield gadget, construction, size
    sharers = {position: requests[position] for position in sorted(related)}
    for position, construction in shared.write(sharers, new_variables).items():
        output.clauses.extend(construction.gadget.clauses)
        yield placements[position][0], construction, construction.size
