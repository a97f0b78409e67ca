"""The search for one independent component of a chain, over its orders and styles, at ever more effort."""

import math
from collections.abc import Iterator, Mapping

from optic.base import limits
from optic.base.budget import Budget
from optic.base.errors import TOO_WIDE, TooLarge
from optic.logic.bdd import Diagrams, Function
from optic.synthesis.slices import chain as chains
from optic.synthesis.slices import checks, horn, layout, orders
from optic.synthesis.slices.chain import Chain
from optic.synthesis.slices.layout import Layout
from optic.synthesis.slices.plan import CutPlanner, Stage
from optic.synthesis.slices.pruning import pruned
from optic.synthesis.slices.slice_gadgets import Effort, SliceGadgets, Style

WIDER_ORDERS = 1.5
"""An order is kept if it has at most this many times the states of the narrowest one. An order with more
seldom gives the smaller encoding."""
_MOST_NARROWING = 2
"""A chain is refused without sifting if its widest cut passes the limit by more than this factor. The BDD was
sifted as it was built, so more is seldom left to gain."""
CONTENDER_FACTOR = 1.15
"""An order or a style whose plan is larger than the best by more than this factor gets only the first few
efforts."""
_EFFORT_FOR_ALL = 8
"""All orders and styles are tried with slices of up to this many variables. So far synthesis is quick, and
can change which order is best."""
POLISHING_STEPS = 150
"""The steps of search for a slice in use that is not proved smallest. They take a few seconds at most."""
_PRICES = [2**power / 2 for power in range(12)]
"""Prices of an auxiliary in clauses, tried in turn when a plan has more auxiliaries than the user allows."""


class Segment:
    """The search for one independent component, whose chain reads the variables 1 to n in that order.

    `best` is the smallest checked encoding so far, and `narrowest` the chain in the order with the fewest
    states.
    """

    def __init__(
        self, chain: Chain, gadgets: Mapping[Style, SliceGadgets], diagrams: Diagrams, budget: Budget
    ) -> None:
        self._budget = budget
        diagrams.declare(range(1, len(chain) + 1))
        self._function = Function.exact(diagrams, checks.bdd_from_the_end(diagrams, checks.stretches(chain)))
        self._chains = _orders(chain, budget)
        self.narrowest = self._chains[0]
        self._planners = [
            CutPlanner(chains.weakest_first(chain) if style == Style.HORN else chain, of_style, budget)
            for chain in self._chains
            for style, of_style in gadgets.items()
        ]
        self._horn_chains = list(self._chains) if Style.HORN in gadgets else []
        self._plans: dict[CutPlanner, Stage] = {}
        self._laid: dict[CutPlanner, float] = {}
        self.best: Layout | None = None

    def improve(self, effort: Effort, most_auxiliaries: float, most_clauses: float) -> Iterator[None]:
        """Plan each remaining order and style at `effort`, and yield whenever `best` has changed."""
        for planner in list(self._planners):
            planner.few_auxiliaries = most_auxiliaries < math.inf and self.best is None
            last = planner.plan(effort)
            if last:
                self._plans[planner] = last
            if not last or planner.gadgets.style.loose:  # More effort would change nothing.
                self._planners.remove(planner)
            if last and last.cost <= CONTENDER_FACTOR * most_clauses:
                yield from self._lay_out(planner, effort, most_auxiliaries)
        while self._horn_chains:
            chain, to_beat = self._horn_chains.pop(0), self.best.size if self.best else most_clauses
            laid = horn.encoded(chains.weakest_first(chain), self._function, to_beat)
            yield from self._offer(laid, most_auxiliaries)
        if effort.variables >= _EFFORT_FOR_ALL and self.best and most_auxiliaries == math.inf:
            least = min(planner.size for planner in self._plans)
            self._planners = [
                planner for planner in self._planners if planner.size <= CONTENDER_FACTOR * least
            ]

    def awaits(self, effort: Effort) -> bool:
        """Whether a remaining plan uses a slice that `effort` would be the first to synthesize."""
        return any(
            planner.gadgets.awaits(table, effort)
            for planner in self._planners
            for table in layout.tables_of(self._plans[planner])
        )

    def polish(self, effort: Effort, most_auxiliaries: float) -> Iterator[None]:
        """Search for longer on the slices of the remaining plans, and yield whenever `best` has changed."""
        for planner in self._planners:
            for table in layout.tables_of(self._plans[planner]):
                planner.gadgets.polish(table, effort.primes, POLISHING_STEPS)
            self._plans[planner] = planner.plan(effort) or self._plans[planner]
            self._laid.pop(planner, None)
            yield from self._lay_out(planner, effort, most_auxiliaries)

    def _lay_out(self, planner: CutPlanner, effort: Effort, most_auxiliaries: float) -> Iterator[None]:
        """Turn the planner's plan into clauses, prune them, and offer them as `best`.

        While the plan has more than `most_auxiliaries`, plan again with a higher price on auxiliaries.
        """
        last = self._plans[planner]
        if most_auxiliaries == math.inf and (
            self._laid.get(planner) == last.cost
            or (self.best and last.cost > CONTENDER_FACTOR * self.best.size)
        ):
            return
        self._laid[planner] = last.cost
        for price in [*_PRICES, None]:
            laid = layout.laid_out(planner, last, self._function)
            if self._auxiliaries(laid) <= most_auxiliaries:
                if self.best is None:
                    yield from self._offer(laid, most_auxiliaries)
                yield from self._offer(
                    pruned(laid, planner.gadgets.style == Style.MINIMAL, self._budget), most_auxiliaries
                )
                return
            if price is not None:
                last = planner.plan(effort, price) or last

    def _auxiliaries(self, laid: Layout) -> int:
        return laid.variables - len(self.narrowest)

    def _offer(self, laid: Layout | None, most_auxiliaries: float) -> Iterator[None]:
        """Make `laid` the new `best`, and yield, if it is better and within the limit on auxiliaries."""

        def rank(laid: Layout) -> tuple[int, int, bool, int]:
            return laid.size, laid.variables, laid.loose, len(laid.slices) - laid.proved

        if (
            laid
            and self._auxiliaries(laid) <= most_auxiliaries
            and (not self.best or rank(laid) < rank(self.best))
        ):
            self.best = laid
            yield


def _orders(chain: Chain, budget: Budget) -> list[Chain]:
    """Return `chain` in the best orders that sifting finds, narrowest first.

    Sifting starts from the given order, from reversed orders, and from the order by influence.
    """
    if max(chains.widths(chain)) > _MOST_NARROWING * limits.CUT_STATES:
        raise TooLarge(TOO_WIDE)
    found = [chains.normalised(chain), orders.sifted(chain, budget)]
    if backwards := orders.reverse(found[-1]):
        found += [backwards, orders.sifted(backwards, budget)]
    if forwards := orders.reverse(found[-1]) if backwards else None:
        found.append(orders.sifted(forwards, budget))
    if (heaviest_first := orders.by_influence(found[1])) and heaviest_first != found[1]:
        found.append(orders.sifted(heaviest_first, budget))
    distinct = {tuple(level[1:] for level in other): other for other in reversed(found)}
    narrowest = sorted(distinct.values(), key=chains.nodes)
    if max(chains.widths(narrowest[0])) > limits.CUT_STATES:
        raise TooLarge(TOO_WIDE)
    return [other for other in narrowest if chains.nodes(other) <= WIDER_ORDERS * chains.nodes(narrowest[0])]
