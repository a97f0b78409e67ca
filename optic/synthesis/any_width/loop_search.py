"""The function for every width: the best order and slices at one width, and then the loop in many.

Each width's encoding is checked against the spec as any sliced one is. The function must give exactly those
clauses, at each width up to where the loop shows and at some far above.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial

from optic.base.budget import Budget
from optic.base.errors import NothingRepeats, TooLarge
from optic.base.names import by_number
from optic.base.quality import MIN, Quality
from optic.formats.code.routines import Checked, Section, section_of
from optic.formats.language.widening import TYPICAL, WIDE, WideningSpec
from optic.logic.counting import count_primes
from optic.synthesis.any_width import periods, rotations
from optic.synthesis.any_width.bit_orders import MOST_STATES, BitOrder, Ordered, Widths
from optic.synthesis.any_width.columns import columnwise
from optic.synthesis.any_width.repetition import repeating
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.requests import Request, WidthRequest
from optic.synthesis.slices import chain as chains
from optic.synthesis.slices import layout, slicing
from optic.synthesis.slices.plan import CutPlanner, Stage
from optic.synthesis.slices.pruning import pruned
from optic.synthesis.slices.segment import CONTENDER_FACTOR, POLISHING_STEPS, WIDER_ORDERS
from optic.synthesis.slices.slice_gadgets import LOOSE_STYLES, Effort, SliceGadgets, Style
from optic.synthesis.slices.tables import Slice

_SMALL = 6
"""A width at which a bad order shows, and is still quick to try."""
_MEDIUM = 12
"""A width at which a shifter or a multiplier already has too many states, and its BDD is still quick."""
_TRIED_UP_TO = (16, 24, 32, 48, 64)
"""The loop is looked for in all widths up to each of these in turn."""
_FAR = (32, 64, 131)
"""Widths at which a loop must hold too."""
_FEW_PRIMES, _MOST_PRIMES = 1000, 5000
"""At the typical width. With more than a few, as a multiplexer has, the far widths have too many to list."""
_FIRST_EFFORT = 8
"""Variables of a slice. Up to here synthesis is quick, so the first function waits for it."""


class _Attempt:
    """One order in one style, at one width."""

    def __init__(
        self, widths: Widths, width: int, order: BitOrder, gadgets: SliceGadgets, budget: Budget
    ) -> None:
        self.order, self.gadgets, self._budget = order, gadgets, budget
        self._ordered = widths.ordered(width, order)
        chain = self._ordered.chain
        self._planner = CutPlanner(
            chains.weakest_first(chain) if gadgets.style == Style.HORN else chain, gadgets, budget
        )
        self._last: Stage | None = None

    @property
    def size(self) -> float:
        """Of the last plan."""
        return self._planner.size

    def plan(self, effort: Effort) -> None:
        """A first plan synthesizes nothing, and tells the next which slices could be of use."""
        if self._last is None:
            self._last = self._planner.plan(effort._replace(primes=1))
        self._last = self._planner.plan(effort) or self._last

    def tables(self) -> list[Slice]:
        """Those of the last plan."""
        return layout.tables_of(self._last) if self._last else []

    def slices(self) -> list[Section] | None:
        """Those of the last plan, checked, if there is one."""
        function = self._ordered.function
        if not self._ordered.chain:
            return [] if function.satisfiable else [Section(0, ((),))]
        if self._last is None:
            return None
        laid = layout.laid_out(self._planner, self._last, function)
        return self._ordered.slices(pruned(laid, self.gadgets.style == Style.MINIMAL, self._budget))


def routines(request: WidthRequest, budget: Budget) -> Iterator[Checked]:
    """Ever smaller ones."""
    budget.phase("finding an order for every width")
    styles = list(LOOSE_STYLES) if request.loose else [Style.COMPLETE]
    if MIN.meets(request.quality):
        styles.append(Style.MINIMAL)
    gadgets = [SliceGadgets(style, budget) for style in styles]
    widths, orders = _narrowest_rotation(WideningSpec(request.text, request.source, request.name), budget)
    plain, best = _plain(widths, orders[0], request.quality, budget), None
    for found in itertools.chain([plain] if plain else [], _sliced(widths, orders, gadgets, budget)):
        if best is None or found.routine.size(TYPICAL) < best.routine.size(TYPICAL):
            yield (best := found._replace(routine=found.routine.rotated(widths.rotations)))


def _plain(widths: Widths, order: BitOrder, quality: Quality, budget: Budget) -> Checked | None:
    """The function without auxiliaries, if the primes are few and it has a loop."""
    primes = count_primes(widths.ordered(TYPICAL, order).function, _MOST_PRIMES)
    if primes is None or primes > _MOST_PRIMES:
        return None
    far = _FAR if primes <= _FEW_PRIMES else (TYPICAL, WIDE)
    encoding_at = cache(partial(_synthesized, widths, quality, budget))
    try:
        found = columnwise(encoding_at, widths, [*range(widths.least, _TRIED_UP_TO[0] + 1), *far])
        if found or primes > _FEW_PRIMES or any(own.is_reversed for own in widths.rotations.values()):
            return found
        return repeating(encoding_at, widths.parameters, widths.least)
    except TooLarge:
        return None


def _synthesized(widths: Widths, quality: Quality, budget: Budget, width: int) -> Section:
    """The encoding without auxiliaries at one width."""
    parsed = widths.parsed(width)
    incumbent = Synthesis(Request(parsed.circuit, by_number(parsed.variables), quality), budget).soon()
    return section_of(incumbent.clauses, parsed.variables, ())


def _sliced(
    widths: Widths, orders: Sequence[BitOrder], gadgets: Sequence[SliceGadgets], budget: Budget
) -> Iterator[Checked]:
    ways = [_Attempt(widths, TYPICAL, order, own, budget) for order in orders for own in gadgets]
    for way in ways:
        way.plan(slicing.WRITTEN)

    def size() -> float:
        return min(way.size for way in ways)

    def awaits(effort: Effort) -> bool:
        return any(way.gadgets.awaits(table, effort) for way in ways for table in way.tables())

    effort, told = slicing.WRITTEN, math.inf
    for effort in slicing.efforts(awaits, size, gadgets):
        budget.phase(f"trying slices of up to {effort.variables} variables")
        for way in ways:
            way.plan(effort)
        if effort.variables >= _FIRST_EFFORT:
            # The best of each style stays, since a smaller one may turn out to have no loop.
            best = {own: min(way.size for way in ways if way.gadgets is own) for own in gadgets}
            ways[:] = [way for way in ways if way.size <= CONTENDER_FACTOR * best[way.gadgets]]
            if size() < told:
                told = size()
                yield _looped(widths, ways, effort, budget)
    budget.phase("proving the slices")
    for way in ways:
        for table in way.tables():
            way.gadgets.polish(table, effort.primes, POLISHING_STEPS)
        way.plan(effort)
    yield _looped(widths, ways, effort, budget)


def _narrowest_rotation(spec: WideningSpec, budget: Budget) -> tuple[Widths, list[BitOrder]]:
    """The spec with its words as they are, or rotated if that makes its BDD smaller, and its best orders."""
    guesses = rotations.candidates(spec.parsed(_FAR[-1]), spec.parameters, _FAR[-1])
    readings = (Widths(spec, own, budget) for own in [{}, *guesses])
    for widths in sorted(readings, key=_nodes_when_narrow) if guesses else readings:
        if orders := _narrow_orders(widths):
            return widths, orders
    raise NothingRepeats(
        f"in each order of its bits, it needs ever more states as it widens, or over {MOST_STATES}"
    )


def _nodes_when_narrow(widths: Widths) -> float:
    """The size of its BDDs in the first order. At one width alone, a rotation could go once around."""
    order, narrow = next(widths.orders()), max(_MEDIUM, widths.least)
    try:
        return sum(chains.nodes(widths.ordered(width, order).chain) for width in (narrow, narrow + 1))
    except TooLarge:
        return math.inf


def _narrow_orders(widths: Widths) -> list[BitOrder]:
    """One for each distinct chain that has few states, and no more of them at a greater width."""

    def narrowest(orders: Sequence[BitOrder], width: int, factor: float) -> dict[BitOrder, Ordered]:
        found = {}
        for order in orders:
            with suppress(TooLarge):
                found[order] = widths.ordered(width, order)
        fewest = min((chains.nodes(own.chain) for own in found.values()), default=0)
        return {order: own for order, own in found.items() if chains.nodes(own.chain) <= factor * fewest}

    promising = narrowest(list(widths.orders()), max(_SMALL, widths.least), 2 * WIDER_ORDERS)
    promising = narrowest(list(promising), max(_MEDIUM, widths.least), math.inf)
    typical = narrowest(list(promising), TYPICAL, WIDER_ORDERS)
    distinct = {own.chain: order for order, own in reversed(typical.items())}
    wide = narrowest([order for order in typical if order in distinct.values()], WIDE, math.inf)
    return [order for order in wide if wide[order].states <= typical[order].states]


def _looped(widths: Widths, ways: Sequence[_Attempt], effort: Effort, budget: Budget) -> Checked:
    """Of the smallest way that has a loop."""
    budget.phase("finding the loop")
    sizes = {
        way: sum(len(own.clauses) for own in slices) for way in ways if (slices := way.slices()) is not None
    }
    for way in sorted(sizes, key=sizes.__getitem__):
        by_width: dict[int, list[Section]] = {}

        def at(
            width: int, way: _Attempt = way, by_width: dict[int, list[Section]] = by_width
        ) -> list[Section]:
            if width not in by_width:
                own = _Attempt(widths, width, way.order, way.gadgets, budget)
                own.plan(effort)
                if (slices := own.slices()) is None:
                    raise TooLarge("the style does not fit this width")
                by_width[width] = slices
            return by_width[width]

        with suppress(TooLarge):
            for most in _TRIED_UP_TO:
                routine = periods.looped({n: at(n) for n in range(widths.least, most + 1)}, widths.parameters)
                if routine and all(
                    routine.at(n) == Section.joined(at(n)) for n in sorted({*by_width, *_FAR})
                ):
                    return Checked(routine, sorted(by_width), way.gadgets.style.loose)
    raise NothingRepeats(f"the slices of the widths up to {_TRIED_UP_TO[-1]} have no period")
