"""Turns a plan into clauses over numbered variables, with the definition of each auxiliary variable."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from optic.base.clauses import Clause, Dnf, numbering_from_one, renumbered
from optic.logic.bdd import Function
from optic.synthesis.slices import checks
from optic.synthesis.slices.plan import CutPlanner, Stage
from optic.synthesis.slices.tables import Slice


@dataclass
class Layout:
    """An encoding of a chain over the variables 1 to n. Its auxiliary variables are numbered from n + 1."""

    variables: int
    """The number of variables, the auxiliaries included."""
    loose: bool
    slices: list[list[Clause]] = field(default_factory=list)
    """The clauses of each slice."""
    neighbours: list[list[int]] = field(default_factory=list)
    """For each slice, the positions of the slices that share a cut with it."""
    definitions: list[Dnf] = field(default_factory=list)
    """The definition of each auxiliary, in the order of their numbers. A loose encoding has none."""
    proved: int = 0
    """How many of the slices are proved smallest."""

    @property
    def size(self) -> int:
        """The number of clauses."""
        return sum(map(len, self.slices))


def spine(last: Stage) -> list[Stage]:
    """Return the stages from the first cut to `last`, without the side branches that are merged into them."""
    stages = []
    while last.above:
        stages.append(last)
        last = last.above
    return stages[::-1]


def tables_of(last: Stage) -> list[Slice]:
    """Return the distinct slices of the plan that ends in `last`."""
    found: dict[Slice, None] = {}
    for stage in spine(last):
        assert stage.table
        found |= dict.fromkeys([stage.table, *(tables_of(stage.beside) if stage.beside else ())])
    return list(found)


def laid_out(planner: CutPlanner, last: Stage, function: Function) -> Layout:
    """Return the encoding given by the plan that ends in `last`, checked against `function`."""
    literals = [level.literal for level in planner.chain]
    stages = spine(last)
    # Up to the last merge the variables are interchangeable, and `trees.py` has checked each merge.
    counted = max((stage.cut for stage in stages if stage.beside), default=0)
    rest = [
        (literals[s.above.cut : s.cut], s.table.rows)
        for s in stages
        if s.above and s.table and s.cut > counted
    ]
    checks.equals_function(function, [*checks.stretches(planner.chain[:counted]), *rest])
    layout = Layout(len(literals), planner.gadgets.style.loose)
    _place(layout, planner, last, literals)
    return layout


def _place(layout: Layout, planner: CutPlanner, last: Stage, literals: Sequence[int]) -> list[int]:
    """Add the slices up to `last` to `layout`, over the visible `literals`.

    Return the variables of the code at the cut of `last`.
    """
    code: list[int] = []
    previous: list[int] = []
    for stage in spine(last):
        assert stage.above and stage.table
        read = literals[stage.above.cut : stage.cut]
        if stage.beside:
            read = _place(layout, planner, stage.beside, read)
            previous.append(len(layout.slices) - 1)
        gadget = planner.gadgets.finished(stage.table)
        bits, first = stage.table.output.bits, layout.variables + 1
        layout.variables += bits + gadget.auxiliaries
        image = numbering_from_one([*code, *read, *range(first, layout.variables + 1)])
        for other in previous:
            layout.neighbours[other].append(len(layout.slices))
        layout.neighbours.append(previous)
        layout.slices.append(list(map(tuple, renumbered(gadget.clauses, image))))
        layout.proved += gadget.proved
        for variable, cubes in () if layout.loose else gadget.definitions or ():
            layout.definitions.append((image[variable], list(map(tuple, renumbered(cubes, image)))))
        code, previous = list(range(first, first + bits)), [len(layout.slices) - 1]
    return code
