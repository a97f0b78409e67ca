"""Chooses where to cut a chain, and with which codes, as a cheapest path by dynamic programming.

A vertex is a cut with one of its codes. An edge is a slice, and costs the clauses of its best gadget. Where
the first variables are interchangeable, a cut can also be reached by merging two groups of them (`trees.py`).
"""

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
from optic.synthesis.slices.trees import SymmetricPrefix

_LONGEST = 10
"""The most levels of one slice. Its table has a row for each valuation of those levels and each state
above."""
_LONGEST_DIRECT = 5
"""The most levels of a slice with a direct construction. Longer ones list too many subsets to gain."""
_MOST_DIRECT_ROWS = 128
"""The most rows of a slice of several levels with a direct construction. In a larger one, a further level
only adds clauses."""
_USEFUL_FACTOR, _USEFUL_MARGIN = 1.6, 8
"""A gadget is useful up to `_USEFUL_FACTOR * share + _USEFUL_MARGIN` clauses, where `share` is its slice's
share of the last plan's size, in proportion to its states."""


class Stage(NamedTuple):
    """The cheapest known way to reach one cut with one code: its last slice, and the stages before that."""

    cost: float
    """The clauses of all slices up to the cut, plus the price of their auxiliaries."""
    cut: int
    table: Slice | None = None
    above: "Stage | None" = None
    beside: "Stage | None" = None
    """In a merge, the stage that encodes the second group of variables. Otherwise it is None, and the slice
    reads the levels between the cut of `above` and `cut`."""


class _Option(NamedTuple):
    """A slice of `length` levels that can start at some cut, with its best gadget."""

    length: int
    table: Slice
    gadget: Gadget


class CutPlanner:
    """Chooses the cuts and codes for one chain in one style."""

    def __init__(self, chain: Chain, gadgets: SliceGadgets, budget: Budget) -> None:
        self.chain, self.gadgets, self._budget = chain, gadgets, budget
        self._widths = widths(chain)
        self._states = sum(self._widths)
        self._prefix = SymmetricPrefix(chain if gadgets.style != Style.PATHS else ())
        kinds: dict[object, int] = {}
        self._kinds = [kinds.setdefault(level[1:], len(kinds)) for level in chain]
        self.size = math.inf
        """The number of clauses of the last plan that put no price on auxiliaries."""
        self.few_auxiliaries = False
        """Whether auxiliaries are scarce, so that a long slice is wanted however many clauses it has."""

    def plan(self, effort: Effort, price: float = 0) -> Stage | None:
        """Return the last stage of the cheapest plan, or None. Each auxiliary costs `price` clauses."""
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
            for sizes in self._prefix.splits(cut):
                above, beside = (stages[size].get(codes.order(self._widths[size])) for size in sizes)
                if above and beside:
                    rows = self._prefix.merged(*sizes)
                    key = (id(rows), self._widths[sizes[0]], self._widths[cut])
                    if key not in merges:
                        inputs = tuple(codes.order(self._widths[size]) for size in sizes)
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
        """Yield ever longer slices that start at `cut` with `code`, until they exceed `effort` or fail."""
        rows = tuple(range(code.states))
        for length, level in enumerate(self.chain[cut : cut + _LONGEST], start=1):
            may_be_direct = (
                code.kind == codes.ORDER and length <= _LONGEST_DIRECT and 2 * len(rows) <= _MOST_DIRECT_ROWS
            )
            room = effort.variables - weight(code) - length
            if length > 1 and room < 0 and not may_be_direct:
                return
            rows, below = tables.extended(rows, level), self._widths[cut + length]
            share = self.size * sum(self._widths[cut : cut + length + 1]) / self._states
            useful = math.inf if self.few_auxiliaries else _USEFUL_FACTOR * share + _USEFUL_MARGIN
            hopeless = False
            for output in self.gadgets.codes(below):
                if length == 1 or weight(output) <= room or (may_be_direct and output.kind == codes.ORDER):
                    table = Slice((code, *[codes.BIT] * length), output, rows)
                    if gadget := self.gadgets.best(table, effort, useful):
                        yield _Option(length, table, gadget)
                    hopeless |= below <= code.states and self.gadgets.is_hopeless(table)
            if hopeless:
                return
