"""Where to cut a chain, and with which codes: the cheapest path, by dynamic programming."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from optic.base.budget import Budget
from optic.encoders.gadgets import Gadget
from optic.synthesis.slices import codes, tables
from optic.synthesis.slices.chain import Chain, widths
from optic.synthesis.slices.codes import Code
from optic.synthesis.slices.slice_gadgets import Effort, SliceGadgets, Style, weight
from optic.synthesis.slices.tables import Slice
from optic.synthesis.slices.trees import Counts

_LONGEST = 10
"""Levels of one slice, whose table has a row for each of their valuations."""
_LONGEST_WRITTEN = 5
"""The same for a slice that is only written down. Longer ones spell out too many subsets to gain."""
_MOST_WRITTEN_ROWS = 128
"""Of such a slice with more than one level. In larger ones, a further level only adds clauses."""
_USEFUL_FACTOR, _USEFUL_MARGIN = 1.6, 8
"""A slice is useful up to this factor on its share of the best size so far, plus this many clauses."""


class Stage(NamedTuple):
    """The best way to a cut with one code: its last slice, and the stages that this reads."""

    cost: float
    """Clauses, and the price of the auxiliaries."""
    cut: int
    table: Slice | None = None
    above: "Stage | None" = None
    beside: "Stage | None" = None
    """In a merge, what encodes the second part. Otherwise the slice reads the levels below `above`."""


class _Option(NamedTuple):
    length: int
    table: Slice
    gadget: Gadget


class CutPlanner:
    """Plans for one chain in one style."""

    def __init__(self, chain: Chain, gadgets: SliceGadgets, budget: Budget) -> None:
        self.chain, self.gadgets, self._budget = chain, gadgets, budget
        self._widths = widths(chain)
        self._states = sum(self._widths)
        self._counts = Counts(chain if gadgets.style != Style.PATHS else ())
        kinds: dict[object, int] = {}
        self._kinds = [kinds.setdefault(level[1:], len(kinds)) for level in chain]
        self.size = math.inf
        """Of the last plan, in clauses."""
        self.few_auxiliaries = False
        """Whether a long slice is wanted however many clauses it has."""

    def plan(self, effort: Effort, price: float = 0) -> Stage | None:
        """The last stage of the cheapest plan, if each auxiliary costs this many clauses."""
        stages: list[dict[Code, Stage]] = [{} for _ in self._widths]
        stages[0][codes.order(1)] = Stage(0, 0)
        options: dict[tuple[object, ...], list[_Option]] = {}
        merges: dict[tuple[int, int, int], tuple[Slice, Gadget | None]] = {}

        def offer(cut: int, table: Slice, gadget: Gadget, above: Stage, beside: Stage | None = None) -> None:
            cost = len(gadget.clauses) + price * (table.output.bits + gadget.auxiliaries)
            cost += above.cost + (beside.cost if beside else 0)
            known = stages[cut].get(table.output)
            if known is None or cost < known.cost:
                stages[cut][table.output] = Stage(cost, cut, table, above, beside)

        for cut, reached in enumerate(stages):
            self._budget.check()
            for parts in self._counts.splits(cut):
                above, beside = (stages[part].get(codes.order(self._widths[part])) for part in parts)
                if above and beside:
                    rows = self._counts.merged(*parts)
                    key = (id(rows), self._widths[parts[0]], self._widths[cut])
                    if key not in merges:
                        inputs = tuple(codes.order(self._widths[part]) for part in parts)
                        table = Slice(inputs, codes.order(self._widths[cut]), rows)
                        merges[key] = table, self.gadgets.best(table, effort, math.inf)
                    table, gadget = merges[key]
                    if gadget:
                        offer(cut, table, gadget, above, beside)
            for code, stage in reached.items():
                window = (code, *self._kinds[cut : cut + _LONGEST])
                if window not in options:
                    options[window] = list(self._options(cut, code, effort))
                for length, table, gadget in options[window]:
                    offer(cut + length, table, gadget, stage)
        last = stages[-1].get(codes.order(1))
        if last and not price:
            self.size = last.cost
        return last

    def _options(self, cut: int, code: Code, effort: Effort) -> Iterator[_Option]:
        """The slices from a cut, longer and longer until they pass the effort or turn out too large."""
        rows = tuple(range(code.states))
        for length, level in enumerate(self.chain[cut : cut + _LONGEST], start=1):
            may_write = (
                code.kind == codes.ORDER
                and length <= _LONGEST_WRITTEN
                and 2 * len(rows) <= _MOST_WRITTEN_ROWS
            )
            room = effort.variables - weight(code) - length
            if length > 1 and room < 0 and not may_write:
                return
            rows, below = tables.extended(rows, level), self._widths[cut + length]
            share = self.size * sum(self._widths[cut : cut + length + 1]) / self._states
            useful = math.inf if self.few_auxiliaries else _USEFUL_FACTOR * share + _USEFUL_MARGIN
            hopeless = False
            for output in self.gadgets.codes(below):
                if length == 1 or weight(output) <= room or (may_write and output.kind == codes.ORDER):
                    table = Slice((code, *[codes.BIT] * length), output, rows)
                    if gadget := self.gadgets.best(table, effort, useful):
                        yield _Option(length, table, gadget)
                    hopeless |= below <= code.states and self.gadgets.is_hopeless(table)
            if hopeless:
                return
