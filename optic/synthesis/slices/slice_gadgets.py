"""The best gadget known for each slice: a direct construction at first, synthesized as the effort grows."""

import enum
import math
from typing import NamedTuple

from optic.base.budget import Budget
from optic.base.clauses import Dnf
from optic.base.errors import TooLarge
from optic.base.quality import MIN, PC
from optic.encoders.gadgets import Gadget
from optic.synthesis.slices import checks, codes, direct, exact, tables
from optic.synthesis.slices.codes import Code
from optic.synthesis.slices.tables import Slice


class Style(enum.Enum):
    """The kind of gadget that all slices of one encoding have. Styles cannot be mixed."""

    COMPLETE = "pc over all variables, which the visible ones determine"
    MINIMAL = "just the right models, with determined auxiliaries"
    HORN = "a variable only says that the state is at least so strict"
    PATHS = "several paths may be true at once"

    @property
    def loose(self) -> bool:
        """Whether the style is `pc` only over the visible variables, which do not determine the others."""
        return self in (Style.HORN, Style.PATHS)


LOOSE_STYLES = (Style.HORN, Style.COMPLETE, Style.PATHS)
"""The styles to try if the user allows a loose encoding."""


class Effort(NamedTuple):
    """The most variables and primes that a slice may have to be synthesized. See `weight` for variables."""

    variables: int
    primes: int


_ORDER_WEIGHT = 3
"""The most variables that an order code counts for, since its primes grow only quadratically with them."""
_STEPS = 6
"""The steps of the search on a slice after its first result. At `pc` they nearly always prove the optimum."""
_PRIMES_PER_CLAUSE = 40
"""A slice is synthesized only if it has at most this many primes for each clause that a useful gadget may
have. Few slices with more primes have a gadget that small."""


def weight(code: Code) -> int:
    """Return the number of variables that `code` counts for in an `Effort`."""
    return min(code.bits, _ORDER_WEIGHT) if code.kind == codes.ORDER else code.bits


class SliceGadgets:
    """The gadgets of one style, by slice. Equal slices are worked on once."""

    def __init__(self, style: Style, budget: Budget) -> None:
        self.style, self._budget = style, budget
        self._synthesizer = exact.Synthesizer(MIN if style == Style.MINIMAL else PC, budget)
        self._best: dict[Slice, Gadget | None] = {}
        self._primes_tried: dict[Slice, float] = {}
        """For each slice, the last limit on primes that it exceeded. The entry is infinity once the slice has
        been synthesized, and minus infinity if it never will be, because it is not closed."""
        self._finished: dict[tuple[Slice, int], Gadget] = {}

    @property
    def work(self) -> int:
        """The work that exact synthesis has done so far, in the unit of `Synthesizer.work`."""
        return self._synthesizer.work

    def codes(self, states: int) -> tuple[Code, ...]:
        """Return the codes that a cut of `states` states may have in this style."""
        if self.style.loose:
            return (codes.order(states) if self.style == Style.HORN else codes.onehot(states),)
        return codes.all_for(states, self.style == Style.MINIMAL)

    def is_hopeless(self, table: Slice) -> bool:
        """Whether `table` has no gadget though synthesis was tried: it has too many primes or clauses."""
        return self._primes_tried.get(table, 0) > 0 and self._best[table] is None

    def best(self, table: Slice, effort: Effort, useful: float) -> Gadget | None:
        """Return the best gadget known for `table`, or None, after synthesizing it if `effort` allows.

        If the table has no gadget yet, synthesis gives up once it is sure to need more than `useful` clauses.
        """
        if table not in self._best:
            self._best[table] = self._direct(table)
        if self._order_literal_at(table, effort):
            self._synthesize(table, int(min(effort.primes, _PRIMES_PER_CLAUSE * useful)), useful)
        return self._best[table]

    def _order_literal_at(self, table: Slice, effort: Effort) -> bool:
        small = sum(map(weight, (*table.inputs, table.output))) <= effort.variables
        return small and table.variables <= exact.MOST_VARIABLES and not self.style.loose

    def awaits(self, table: Slice, effort: Effort) -> bool:
        """Whether no synthesis of `table` has been tried, though `effort` would try one."""
        return table not in self._primes_tried and self._order_literal_at(table, effort)

    def _direct(self, table: Slice) -> Gadget | None:
        """Return the smallest direct construction for `table` in this style, if any applies."""
        options = []
        if self.style != Style.PATHS and (heights := self._heights(table)):
            options.append(direct.thresholds(table, heights, self.style.loose))
        if self.style != Style.HORN and _is_one_level(table):
            minimal = self.style == Style.MINIMAL
            options.append(direct.forward(table) if minimal else direct.flow(table, self.style.loose))
        return min(options, key=lambda gadget: len(gadget.clauses), default=None)

    def _heights(self, table: Slice) -> list[int] | None:
        """Return the heights of `table` if `direct.thresholds` applies to it in this style."""
        if self.style != Style.HORN:
            return tables.staircase(table)
        heights = tables.heights(table)
        return heights if heights and heights[0] >= 0 else None

    def _synthesize(self, table: Slice, most_primes: int, useful: float) -> None:
        tried = self._primes_tried.get(table)
        if tried is None and self.style == Style.COMPLETE and not tables.is_closed(table):
            self._primes_tried[table] = tried = -math.inf
        if tried is not None and not 0 <= tried < most_primes:
            return
        self._budget.check()
        known = self._best[table]
        try:
            gadget = self._synthesizer.gadget(
                table, most_primes, len(known.clauses) if known else useful, _STEPS
            )
        except TooLarge:
            self._primes_tried[table] = most_primes
            return
        self._primes_tried[table] = math.inf
        self._offer(table, gadget)

    def _offer(self, table: Slice, gadget: Gadget | None) -> None:
        known = self._best[table]
        if gadget and (known is None or len(gadget.clauses) <= len(known.clauses)):
            self._best[table] = gadget

    def polish(self, table: Slice, most_primes: int, steps: int) -> None:
        """Search for `steps` steps on a synthesized slice, unless its gadget is already proved smallest."""
        known = self._best[table]
        if known and not known.proved and self._primes_tried.get(table) == math.inf:
            self._offer(table, self._synthesizer.gadget(table, most_primes, len(known.clauses), steps))

    def finished(self, table: Slice) -> Gadget:
        """Return the best gadget for `table`, checked, and with the definitions of its variables."""
        gadget = self._best[table]
        assert gadget is not None
        key = (table, 2 * len(gadget.clauses) + gadget.proved)
        if key not in self._finished:
            self._finished[key] = self._checked(table, gadget)
        return self._finished[key]

    def _checked(self, table: Slice, gadget: Gadget) -> Gadget:
        """Run the check that fits the gadget's origin. A synthesized gadget gets its definitions here."""
        loose, budget = self.style.loose, self._budget
        checks.require(self.style != Style.COMPLETE or tables.is_closed(table), "a slice is not closed")
        if gadget.definitions is None:
            definitions: list[Dnf] = self._synthesizer.definitions(table)
            gadget = gadget._replace(definitions=definitions)
            checks.keeps_the_models(table, gadget)
        elif (heights := self._heights(table)) and gadget == direct.thresholds(table, heights, loose):
            checks.thresholds(table, heights, gadget, loose, budget)
        elif self.style == Style.MINIMAL:
            checks.decides(table, gadget, budget)
        else:
            checks.flow(table, gadget, loose, budget)
        return gadget


def _is_one_level(table: Slice) -> bool:
    """Whether `table` is a slice of one level between one-hot codes."""
    above, *visible = table.inputs
    return visible == [codes.BIT] and all(code is codes.onehot(code.states) for code in (above, table.output))
