"""The search for a routine: find the best order and slices at one width, and then the loop in many widths.

Each width's encoding is checked against the spec as any sliced encoding is. The routine must give exactly
those clauses, at each width up to where the loop shows and at some widths far above. A routine without
auxiliary variables is tried first.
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
from optic.formats.code.routines import CheckedRoutine, Section, section_of
from optic.formats.language.widening import TYPICAL, WIDE, WideningSpec
from optic.logic.prime_counting import count_primes
from optic.synthesis.any_width import periods, rotations
from optic.synthesis.any_width.bit_orders import MOST_STATES, BitOrder, OrderedSpec, RotatedSpec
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
"""Large widths at which the routine must give the right clauses too."""
_FEW_PRIMES, _MOST_PRIMES = 1000, 5000
"""Limits on the primes at the typical width, for a routine without auxiliaries. With more than `_FEW_PRIMES`,
as a multiplexer has, the far widths have too many to list."""
_FIRST_EFFORT = 8
"""Slices of up to this many variables are quick to synthesize, so the first sliced routine waits for them."""


class _Attempt:
    """The sliced encoding of the spec at one width, in one order and one style."""

    def __init__(
        self, spec: RotatedSpec, width: int, order: BitOrder, gadgets: SliceGadgets, budget: Budget
    ) -> None:
        self.order, self.gadgets, self._budget = order, gadgets, budget
        self._ordered = spec.ordered(width, order)
        chain = self._ordered.chain
        self._planner = CutPlanner(
            chains.weakest_first(chain) if gadgets.style == Style.HORN else chain, gadgets, budget
        )
        self._last: Stage | None = None

    @property
    def size(self) -> float:
        """The number of clauses of the last plan."""
        return self._planner.size

    def plan(self, effort: Effort) -> None:
        """Choose the cuts and codes at `effort`.

        The first call begins with a plan that synthesizes nothing, whose size tells which slices could be
        useful.
        """
        if self._last is None:
            self._last = self._planner.plan(effort._replace(primes=1))
        self._last = self._planner.plan(effort) or self._last

    def tables(self) -> list[Slice]:
        """Return the distinct slices of the last plan."""
        return layout.tables_of(self._last) if self._last else []

    def slices(self) -> list[Section] | None:
        """Return the checked and pruned clauses of the last plan, slice by slice, or None without a plan."""
        function = self._ordered.function
        if not self._ordered.chain:
            return [] if function.satisfiable else [Section(0, ((),))]
        if self._last is None:
            return None
        laid = layout.laid_out(self._planner, self._last, function)
        return self._ordered.slices(pruned(laid, self.gadgets.style == Style.MINIMAL, self._budget))


def routines(request: WidthRequest, budget: Budget) -> Iterator[CheckedRoutine]:
    """Yield checked routines for `request`, each smaller at the typical width than the one before."""
    budget.phase("finding an order for every width")
    styles = list(LOOSE_STYLES) if request.loose else [Style.COMPLETE]
    if MIN.meets(request.quality):
        styles.append(Style.MINIMAL)
    gadgets = [SliceGadgets(style, budget) for style in styles]
    spec, orders = _narrowest_rotation(WideningSpec(request.text, request.source, request.name), budget)
    plain, best = _plain(spec, orders[0], request.quality, budget), None
    for found in itertools.chain([plain] if plain else [], _sliced(spec, orders, gadgets, budget)):
        if best is None or found.routine.size(TYPICAL) < best.routine.size(TYPICAL):
            yield (best := found._replace(routine=found.routine.rotated(spec.rotations)))


def _plain(spec: RotatedSpec, order: BitOrder, quality: Quality, budget: Budget) -> CheckedRoutine | None:
    """Return a routine without auxiliaries, if the primes are few and the encodings have a loop."""
    primes = count_primes(spec.ordered(TYPICAL, order).function, _MOST_PRIMES)
    if primes is None or primes > _MOST_PRIMES:
        return None
    far = _FAR if primes <= _FEW_PRIMES else (TYPICAL, WIDE)
    encoding_at = cache(partial(_synthesized, spec, quality, budget))
    try:
        found = columnwise(
            encoding_at, spec, spec.original.with_stated([*range(spec.least, _TRIED_UP_TO[0] + 1), *far])
        )
        if found or primes > _FEW_PRIMES or any(rotation.is_reversed for rotation in spec.rotations.values()):
            return found
        return repeating(encoding_at, spec.original)
    except TooLarge:
        return None


def _synthesized(spec: RotatedSpec, quality: Quality, budget: Budget, width: int) -> Section:
    """Return an encoding without auxiliaries at `width`."""
    parsed = spec.parsed(width)
    incumbent = Synthesis(
        Request(parsed.circuit, by_number(parsed.variables), quality), budget
    ).brief_result()
    return section_of(incumbent.clauses, parsed.variables, ())


def _sliced(
    spec: RotatedSpec, orders: Sequence[BitOrder], gadgets: Sequence[SliceGadgets], budget: Budget
) -> Iterator[CheckedRoutine]:
    """Yield a routine of slices whenever a higher effort gives a smaller plan, and one more at the end."""
    attempts = [_Attempt(spec, TYPICAL, order, of_style, budget) for order in orders for of_style in gadgets]
    for attempt in attempts:
        attempt.plan(slicing.DIRECT_ONLY)

    def size() -> float:
        return min(attempt.size for attempt in attempts)

    def awaits(effort: Effort) -> bool:
        return any(
            attempt.gadgets.awaits(table, effort) for attempt in attempts for table in attempt.tables()
        )

    effort, reported = slicing.DIRECT_ONLY, math.inf
    for effort in slicing.efforts(awaits, size, gadgets):
        budget.phase(f"trying slices of up to {effort.variables} variables")
        for attempt in attempts:
            attempt.plan(effort)
        if effort.variables >= _FIRST_EFFORT:
            # The best attempt of each style stays, since a smaller one may turn out to have no loop.
            best = {
                of_style: min(attempt.size for attempt in attempts if attempt.gadgets is of_style)
                for of_style in gadgets
            }
            attempts[:] = [
                attempt for attempt in attempts if attempt.size <= CONTENDER_FACTOR * best[attempt.gadgets]
            ]
            if size() < reported:
                reported = size()
                yield _looped(spec, attempts, effort, budget)
    budget.phase("proving the slices")
    for attempt in attempts:
        for table in attempt.tables():
            attempt.gadgets.polish(table, effort.primes, POLISHING_STEPS)
        attempt.plan(effort)
    yield _looped(spec, attempts, effort, budget)


def _narrowest_rotation(spec: WideningSpec, budget: Budget) -> tuple[RotatedSpec, list[BitOrder]]:
    """Return the spec with its words rotated if that makes its BDD smaller, and its best variable orders."""
    guesses = rotations.candidates(spec.parsed(_FAR[-1]), spec.parameters, _FAR[-1])
    variants = (RotatedSpec(spec, guess, budget) for guess in [{}, *guesses])
    for variant in sorted(variants, key=_nodes_at_small_widths) if guesses else variants:
        if orders := _narrow_orders(variant):
            return variant, orders
    raise NothingRepeats(
        "in each order of its bits, a loop would have to carry ever more states from one bit to the next, "
        f"or more than {MOST_STATES}"
    )


def _nodes_at_small_widths(spec: RotatedSpec) -> float:
    """Return the states of the spec's chains at two adjacent small widths, in its first order.

    At a single width, a rotation could happen to go once around the word.
    """
    order, narrow = next(spec.orders()), max(_MEDIUM, spec.least)
    try:
        return sum(chains.nodes(spec.ordered(width, order).chain) for width in (narrow, narrow + 1))
    except TooLarge:
        return math.inf


def _narrow_orders(spec: RotatedSpec) -> list[BitOrder]:
    """Return an order for each distinct chain that has few states, and whose widest cut does not grow."""

    def narrowest(orders: Sequence[BitOrder], width: int, factor: float) -> dict[BitOrder, OrderedSpec]:
        found = {}
        for order in orders:
            with suppress(TooLarge):
                found[order] = spec.ordered(width, order)
        fewest = min((chains.nodes(ordered.chain) for ordered in found.values()), default=0)
        return {
            order: ordered
            for order, ordered in found.items()
            if chains.nodes(ordered.chain) <= factor * fewest
        }

    promising = narrowest(list(spec.orders()), max(_SMALL, spec.least), 2 * WIDER_ORDERS)
    promising = narrowest(list(promising), max(_MEDIUM, spec.least), math.inf)
    typical = narrowest(list(promising), TYPICAL, WIDER_ORDERS)
    distinct = {ordered.chain: order for order, ordered in reversed(typical.items())}
    wide = narrowest([order for order in typical if order in distinct.values()], WIDE, math.inf)
    return [order for order in wide if wide[order].states <= typical[order].states]


def _looped(
    spec: RotatedSpec, attempts: Sequence[_Attempt], effort: Effort, budget: Budget
) -> CheckedRoutine:
    """Return the routine of the smallest of `attempts` that has a loop, or raise `NothingRepeats`."""
    budget.phase("finding the loop")
    sizes = {
        attempt: sum(len(section.clauses) for section in slices)
        for attempt in attempts
        if (slices := attempt.slices()) is not None
    }
    for attempt in sorted(sizes, key=sizes.__getitem__):
        by_width: dict[int, list[Section]] = {}

        def at(
            width: int, attempt: _Attempt = attempt, by_width: dict[int, list[Section]] = by_width
        ) -> list[Section]:
            if width not in by_width:
                at_width = _Attempt(spec, width, attempt.order, attempt.gadgets, budget)
                at_width.plan(effort)
                if (slices := at_width.slices()) is None:
                    raise TooLarge("the style does not fit this width")
                by_width[width] = slices
            return by_width[width]

        with suppress(TooLarge):
            for most in _TRIED_UP_TO:
                routine = periods.looped({n: at(n) for n in range(spec.least, most + 1)}, spec.parameters)
                if routine and all(
                    routine.at(n) == Section.joined(at(n))
                    for n in spec.original.with_stated([*by_width, *_FAR])
                ):
                    return CheckedRoutine(routine, sorted(by_width), attempt.gadgets.style.loose)
    raise NothingRepeats(f"the slices of the widths up to {_TRIED_UP_TO[-1]} have no period")
