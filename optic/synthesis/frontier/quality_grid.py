"""The Pareto front of size against quality: the smallest size at every quality, in the worker process.

The qualities (qp, qc) are the cells of a grid, on which the size is monotone. An encoding serves every cell
up to its measured quality, and a lower bound holds for every stronger cell. So work goes only to the weakest
cells of each size: a smaller cover must show up there first, and a proof there holds for the rest. All cells
share one set of primes and hard clauses.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from typing import Any

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.quality import MIN, PC, URC, Quality, canonical
from optic.base.steps import Steps
from optic.logic import components
from optic.logic.bdd import Function
from optic.logic.valuations.choice import valuations
from optic.logic.valuations.sets import Valuations
from optic.synthesis.decomposition import dontcares
from optic.synthesis.decomposition.components import ComponentSearches, Interval
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.incumbents import Front, Incumbent
from optic.synthesis.requests import Request

_SETTLED = (
    "These CNFs accept the same don't-cares as a small encoding at the quality min. "
    "The lower bound is for all CNFs, whichever don't-cares they accept."
)


def fronts(request: Request, budget: Budget) -> Iterator[Front]:
    """Yield ever better fronts, up to the proved one."""
    synthesis = Synthesis(request, budget)
    function, settled = synthesis.whole(), None
    notes = synthesis.remarks([function])
    if function.has_dontcares:
        settled = dontcares.small_minimal(synthesis.exact, function, exported=False)
        function = function.settled(settled.clauses)
    assembly = ComponentSearches(components.split(function) or [function], [], synthesis.exact.solver, budget)
    with closing(assembly):
        for front in _QualityGrid(function, assembly, budget).fronts():
            if settled:
                points = [
                    (q, Incumbent(incumbent.clauses, settled.bound, (_SETTLED,)))
                    for q, incumbent in front.points
                ]
                front = Front(
                    points,
                    front.complete
                    and all(len(incumbent.clauses) == incumbent.bound for _, incumbent in points),
                    {MIN: settled.bound},
                )
            yield Front(
                [(q, incumbent._replace(notes=(*notes, *incumbent.notes))) for q, incumbent in front.points],
                front.complete,
                front.bounds,
            )


class _QualityGrid:
    """The best size and the lower bound of one function at every quality."""

    def __init__(self, function: Function, assembly: ComponentSearches, budget: Budget) -> None:
        self._function, self._assembly, self._budget = function, assembly, budget
        self._size = size = len(function.variables)
        cells = (Quality(qp, qc) for qp in range(size + 1, 0, -1) for qc in range(1, max(size, 1) + 1))
        self._cells = list(dict.fromkeys(canonical(cell, size) for cell in cells))
        """The distinct qualities, weaker ones first."""
        self._found: dict[Quality, list[Clause]] = {}
        """The encodings of the front, by their measured quality."""
        self._intervals: dict[Quality, Interval] = {}
        """The size and the bound that the search of each cell last reported,
        for the cells that have been searched."""
        self._sizes, self._bounds = dict.fromkeys(self._cells, math.inf), dict.fromkeys(self._cells, 0)
        """The size and the lower bound of every cell, from all the encodings and bounds that hold for it."""

    @cached_property
    def _sets(self) -> Valuations[Any]:
        return valuations(self._function, self._function.variables, self._budget)

    def fronts(self) -> Iterator[Front]:
        """Search the open cells a step at a time, and yield the front whenever a search reports a change.

        `pc` goes first, until it has an encoding, which serves every cell. After that, the open cell with the
        fewest steps goes next, not counting steps that find hard clauses. So every cell has its hard clauses
        and a good cover before any of them works on its proof.
        """
        work: dict[Quality, Steps[bool]] = {}
        solver_steps = Counter[Quality]()
        pc = canonical(PC, self._size)
        wanted = [pc, canonical(MIN, self._size), canonical(URC, self._size)]
        while True:
            for cell in wanted:
                if cell not in work:
                    work[cell] = Steps(self._assembly.steps(cell, early=cell == pc), True)
            waiting = [cell for cell in wanted if not work[cell].finished]
            if not waiting:
                return
            cell = min(waiting, key=solver_steps.__getitem__) if self._found else pc
            work[cell].step()
            solver_steps[cell] += not work[cell].latest
            if self._update(cell):
                yield self._front()
                wanted = self._open()

    def _update(self, cell: Quality) -> bool:
        """Record the size and the bound of `cell`, pass them on to other cells,
        and return whether they changed."""
        size, bound = interval = self._assembly.interval(cell)
        if size == math.inf or interval == self._intervals.get(cell):
            return False
        self._intervals[cell] = interval
        if bound > self._bounds[cell]:
            for stronger in (other for other in self._cells if other.meets(cell)):
                self._bounds[stronger] = max(self._bounds[stronger], bound)
        if size < self._sizes[cell]:
            clauses = self._assembly.incumbent(cell).clauses
            quality = cell if cell == PC else self._measured(clauses)
            self._found = {q: c for q, c in self._found.items() if len(c) < size or not quality.meets(q)}
            self._found[quality] = clauses
            for weaker in filter(quality.meets, self._cells):
                self._sizes[weaker] = min(self._sizes[weaker], size)
        return True

    def _measured(self, clauses: list[Clause]) -> Quality:
        return canonical(self._sets.measure(self._sets.stuck(clauses, self._sets.everything)), self._size)

    def _open(self) -> list[Quality]:
        """Return the cells that are not proved, and are the weakest of their size."""
        weakest: dict[float, list[Quality]] = {}
        for cell, size in self._sizes.items():
            if not any(map(cell.meets, weakest.setdefault(size, []))):
                weakest[size].append(cell)
        return [cell for size, cells in weakest.items() for cell in cells if self._bounds[cell] < size]

    def _front(self) -> Front:
        points = [
            (quality, Incumbent(clauses, self._bounds[quality])) for quality, clauses in self._found.items()
        ]
        points.sort(key=lambda point: (len(point[1].clauses), -point[0].qp))
        return Front(points, self._sizes == self._bounds, dict(self._bounds))
