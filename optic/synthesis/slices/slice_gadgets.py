"""The best piece known for each table: written down at first, and synthesized as the effort grows."""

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
    """What the slices of one encoding are like. They cannot be mixed."""

    COMPLETE = "pc over all variables, which the visible ones determine"
    MINIMAL = "just the right models, with determined auxiliaries"
    HORN = "a variable only says that the state is at least so strict"
    PATHS = "several paths may be true at once"

    @property
    def loose(self) -> bool:
        """Whether it is `pc` only over the visible variables, which do not determine the others."""
        return self in (Style.HORN, Style.PATHS)


LOOSE_STYLES = (Style.HORN, Style.COMPLETE, Style.PATHS)
"""What a user who allows a loose encoding can get."""


class Effort(NamedTuple):
    """How large a slice may be, for it to be synthesized."""

    variables: int
    primes: int


_ORDER_WEIGHT = 3
"""The most variables that an order code counts for, since its primes grow only with their square."""
_STEPS = 6
"""Of the search, after its first result. At pc that is nearly always the proof."""
_PRIMES_PER_CLAUSE = 40
"""Of a slice whose size would still be useful. Few with more have an encoding that small."""


def weight(code: Code) -> int:
    """How many variables a code counts for in an `Effort`."""
    return min(code.bits, _ORDER_WEIGHT) if code.kind == codes.ORDER else code.bits


class SliceGadgets:
    """One style's pieces. Equal tables are worked on once."""

    def __init__(self, style: Style, budget: Budget) -> None:
        self.style, self._budget = style, budget
        self._synthesizer = exact.Synthesizer(MIN if style == Style.MINIMAL else PC, budget)
        self._best: dict[Slice, Gadget | None] = {}
        self._primes_tried: dict[Slice, float] = {}
        """The limit that each table last passed: infinity once it is synthesized, and minus that if never."""
        self._finished: dict[tuple[Slice, int], Gadget] = {}

    @property
    def work(self) -> int:
        """What synthesis has done so far, in the unit of `Synthesizer.work`."""
        return self._synthesizer.work

    def codes(self, states: int) -> tuple[Code, ...]:
        """Those that a cut may have."""
        if self.style.loose:
            return (codes.order(states) if self.style == Style.HORN else codes.onehot(states),)
        return codes.all_for(states, self.style == Style.MINIMAL)

    def is_hopeless(self, table: Slice) -> bool:
        """Whether it was synthesized in vain, as it has too many primes or needs too many clauses."""
        return self._primes_tried.get(table, 0) > 0 and self._best[table] is None

    def best(self, table: Slice, effort: Effort, useful: float) -> Gadget | None:
        """None if there is none yet. Synthesis gives up on a piece of more than `useful` clauses."""
        if table not in self._best:
            self._best[table] = self._written(table)
        if self._reaches(table, effort):
            self._synthesize(table, int(min(effort.primes, _PRIMES_PER_CLAUSE * useful)), useful)
        return self._best[table]

    def _reaches(self, table: Slice, effort: Effort) -> bool:
        small = sum(map(weight, (*table.inputs, table.output))) <= effort.variables
        return small and table.variables <= exact.MOST_VARIABLES and not self.style.loose

    def awaits(self, table: Slice, effort: Effort) -> bool:
        """Whether no synthesis of the table has been tried, though this effort would try one."""
        return table not in self._primes_tried and self._reaches(table, effort)

    def _written(self, table: Slice) -> Gadget | None:
        options = []
        if self.style != Style.PATHS and (heights := self._heights(table)):
            options.append(direct.thresholds(table, heights, self.style.loose))
        if self.style != Style.HORN and _is_one_level(table):
            minimal = self.style == Style.MINIMAL
            options.append(direct.forward(table) if minimal else direct.flow(table, self.style.loose))
        return min(options, key=lambda gadget: len(gadget.clauses), default=None)

    def _heights(self, table: Slice) -> list[int] | None:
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
        """Search for longer on a table that an encoding uses, if its piece is not proved."""
        known = self._best[table]
        if known and not known.proved and self._primes_tried.get(table) == math.inf:
            self._offer(table, self._synthesizer.gadget(table, most_primes, len(known.clauses), steps))

    def finished(self, table: Slice) -> Gadget:
        """The best piece, checked, and with its definitions."""
        gadget = self._best[table]
        assert gadget is not None
        key = (table, 2 * len(gadget.clauses) + gadget.proved)
        if key not in self._finished:
            self._finished[key] = self._checked(table, gadget)
        return self._finished[key]

    def _checked(self, table: Slice, gadget: Gadget) -> Gadget:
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
    above, *visible = table.inputs
    return visible == [codes.BIT] and all(code is codes.onehot(code.states) for code in (above, table.output))
