"""The search for sliced encodings of a function: a first one within moments, then better cuts and codes.

The function falls into independent components, each of which is a `Segment`. The first encoding uses only
direct constructions. After that, slices of ever more variables are minimized exactly, and the cuts are chosen
anew at each such effort.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Clause, numbering_from_one, renumbered
from optic.base.gates import signed
from optic.base.names import literal_text, unused_name
from optic.logic.bdd import Diagrams, Function
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.slices import chain as chains
from optic.synthesis.slices import checks
from optic.synthesis.slices.chain import Level
from optic.synthesis.slices.layout import Layout
from optic.synthesis.slices.segment import Segment
from optic.synthesis.slices.slice_gadgets import Effort, SliceGadgets, Style

_EFFORTS = [Effort(*pair) for pair in ((6, 100), (8, 300), (10, 800), (12, 2000), (15, 6000), (18, 15_000))]
"""The efforts, in the order in which they are tried. Each takes a few times as long as all before it."""
_CHEAP_WORK = 17_000
"""About two seconds, in the unit of `Synthesizer.work`. After that, the effort grows only while it pays."""
_LEAST_GAIN = 0.98
"""An effort has paid if it has brought the size down to at most this share of what it was."""
_NEEDS_NO_CUT = 3
"""In a segment of at most this many variables, an auxiliary variable saves no clause."""
DIRECT_ONLY = Effort(0, 0)
"""The effort at which no slice is synthesized, so that every gadget is a direct construction."""


class Requirements(NamedTuple):
    """The requirements on a sliced encoding."""

    styles: Sequence[Style]
    """The styles that are allowed. Each segment takes the one that suits it best."""
    most_auxiliaries: float
    names: Mapping[int, str]
    """The name of each variable of the constraint, by number. The auxiliaries are numbered above these."""


def efforts(
    awaits: Callable[[Effort], bool],
    size: Callable[[], float],
    gadgets: Collection[SliceGadgets],
    most_variables: float = math.inf,
) -> Iterator[Effort]:
    """Yield ever higher efforts, up to slices of `most_variables`, for as long as they are worth trying.

    An effort is worth trying if `gadgets` have done little work so far, if the effort before it made `size()`
    fall, or if `awaits` says that it is the first to reach a slice in use.
    """
    paid = True
    for effort in _EFFORTS:
        is_cheap = sum(of_style.work for of_style in gadgets) <= _CHEAP_WORK
        if effort.variables > most_variables or not (paid or is_cheap or awaits(effort)):
            return
        before = size()
        yield effort
        paid = before == math.inf or size() <= _LEAST_GAIN * before


class Slicing:
    """The search for sliced encodings of one satisfiable function without don't-cares."""

    def __init__(self, function: Function, demand: Requirements, budget: Budget) -> None:
        self._demand, self._budget = demand, budget
        budget.phase("finding a narrow variable order")
        chain = chains.normalised(chains.of(function))
        checks.equals_function(function, checks.stretches(chain))
        self._gadgets = {style: SliceGadgets(style, budget) for style in demand.styles}
        diagrams, known = Diagrams([]), dict[tuple[Level, ...], Segment]()
        self._segments: list[tuple[Segment, list[int]]] = []
        for stretch in chains.segments(chain):
            shape = tuple(level._replace(literal=position) for position, level in enumerate(stretch, start=1))
            if shape not in known:
                known[shape] = Segment(shape, self._gadgets, diagrams, budget)
            self._segments.append((known[shape], [level.literal for level in stretch]))
        self._distinct = list(known.values())
        self._most_auxiliaries = demand.most_auxiliaries
        """The most auxiliaries that one segment may have. Segments of a few variables need none, and the
        others get equal shares."""
        if self._most_auxiliaries < math.inf:
            self._most_auxiliaries //= (
                sum(len(literals) > _NEEDS_NO_CUT for _, literals in self._segments) or 1
            )

    def first(self, most_clauses: float = math.inf) -> Iterator[Incumbent]:
        """Yield ever smaller checked encodings that use only direct constructions.

        An encoding that is well above `most_clauses` is skipped.
        """
        return self._improved(DIRECT_ONLY, most_clauses)

    @property
    def states(self) -> int:
        """The states of all cuts in the narrowest order, less one for each cut.

        An encoding seldom has fewer clauses than this.
        """
        return sum(chains.nodes(segment.narrowest) - len(literals) for segment, literals in self._segments)

    @property
    def width(self) -> int:
        """The number of states at the widest cut, in the narrowest order."""
        return max(max(chains.widths(segment.narrowest)) for segment in self._distinct)

    @property
    def work(self) -> int:
        """The work that exact synthesis has done so far, in the unit of `Synthesizer.work`."""
        return sum(gadgets.work for gadgets in self._gadgets.values())

    def better(self, most_variables: float = math.inf) -> Iterator[Incumbent | None]:
        """Yield encodings that are smaller or have more slices proved smallest, and None after each effort.

        No effort is tried that would synthesize slices of more than `most_variables`.
        """
        effort = DIRECT_ONLY
        for effort in efforts(self._awaits, self._size, self._gadgets.values(), most_variables):
            yield from self._improved(effort)
            yield None
        self._budget.phase("proving the slices")
        yield from self._gains(segment.polish(effort, self._most_auxiliaries) for segment in self._distinct)

    def _awaits(self, effort: Effort) -> bool:
        return any(segment.awaits(effort) for segment in self._distinct)

    def _size(self) -> float:
        return sum(segment.best.size if segment.best else math.inf for segment, _ in self._segments)

    def _improved(self, effort: Effort, most_clauses: float = math.inf) -> Iterator[Incumbent]:
        self._budget.phase(
            "slicing" if effort == DIRECT_ONLY else f"trying slices of up to {effort.variables} variables"
        )
        yield from self._gains(
            segment.improve(effort, self._most_auxiliaries, most_clauses) for segment in self._distinct
        )

    def _gains(self, searches: Iterator[Iterator[None]]) -> Iterator[Incumbent]:
        """Run the search of each distinct segment, and yield the whole encoding when it has improved.

        Joining many segments takes time, so with several distinct ones it is done once, after all have run.
        """
        gained = False
        for search in searches:
            for _ in search:
                gained = len(self._distinct) > 1
                if not gained:
                    yield from self._incumbent()
        if gained:
            yield from self._incumbent()

    def _incumbent(self) -> Iterator[Incumbent]:
        """Yield the whole encoding, if every segment has one and the auxiliaries are within the limit."""
        layouts = [(segment.best, literals) for segment, literals in self._segments if segment.best]
        if len(layouts) == len(self._segments):
            incumbent = _joined(layouts, self._demand.names)
            if len(incumbent.auxiliaries) <= self._demand.most_auxiliaries:
                yield incumbent


def _joined(layouts: Sequence[tuple[Layout, list[int]]], given: Mapping[int, str]) -> Incumbent:
    """Join the segments' encodings, each on its own literals, and name and define the auxiliaries."""
    names, taken, used = dict(given), {name: number for number, name in given.items()}, max(given, default=0)
    clauses: list[Clause] = []
    auxiliaries: list[tuple[str, int, str]] = []
    loose = any(layout.loose for layout, _ in layouts)
    for layout, literals in layouts:
        added = range(used + 1, used + 1 + layout.variables - len(literals))
        used += len(added)
        image = numbering_from_one([*literals, *added])
        clauses += [tuple(sorted(c, key=abs)) for c in renumbered(itertools.chain(*layout.slices), image)]
        names |= {v: unused_name(f"aux{len(auxiliaries) + i}", taken) for i, v in enumerate(added, start=1)}
        formulas = {
            image[variable]: " | ".join(
                " & ".join(literal_text(signed(image, x), names) for x in cube) for cube in cubes
            )
            for variable, cubes in (() if loose else layout.definitions)
        }
        auxiliaries += [(names[variable], variable, formulas.get(variable, "")) for variable in added]
    slices, proved = (
        sum(len(layout.slices) for layout, _ in layouts),
        sum(layout.proved for layout, _ in layouts),
    )
    # One clause can serve two slices, so the sum of their lower bounds is no lower bound for the whole.
    return Incumbent(
        clauses, min(1, len(clauses)), _notes(slices, proved, loose), tuple(auxiliaries), loose=loose
    )


def _notes(slices: int, proved: int, loose: bool) -> tuple[str, ...]:
    if loose or slices <= 1:
        return ()
    share = "each" if proved == slices else str(proved or "none")
    verb = "is" if proved in (0, 1, slices) else "are"
    return (
        f"It is made of {slices:,} small CNFs (slices), of which {share} {verb} proved smallest by itself.",
    )
