"""Divides the time among slices, the plain search, the search for sets of auxiliaries, and the proof.

The **plain search** minimizes the encoding without auxiliaries. Several copies of this schedule run side by
side, and `Request.search_index` says which copy this one is.
"""

import math
import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from optic.base import limits
from optic.base.budget import Budget
from optic.base.errors import LimitError, TooFewAuxiliaries, TooLarge
from optic.base.text import counted
from optic.logic.bdd import Function
from optic.synthesis.auxiliaries import candidates, measuring, sliced
from optic.synthesis.auxiliaries.best_first import best_first
from optic.synthesis.auxiliaries.definitions import definitions
from optic.synthesis.auxiliaries.measuring import Measured
from optic.synthesis.auxiliaries.neighbours import Neighbours
from optic.synthesis.auxiliaries.space import AuxiliarySpace
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request
from optic.synthesis.slices.slicing import Slicing

_PLAIN_STEPS_FIRST = 150
"""The steps of the plain search before any set of auxiliaries is tried. They take a few seconds at most, and
usually reach the plain optimum."""
_PLAIN_STEPS_PER_SET = 4
"""The steps of the plain search after each set, while it may still win: about a third of one core."""
_POLISHING_STEPS = 40
"""The steps of exact search on a new best set. It may soon be beaten, so the rest of its proof waits."""
_SMALL = 20
"""A constraint of at most this many variables is small: every search is run, whatever the slices gave."""
_SMALL_SLICES = 12
"""The most variables of a slice of a small constraint. Larger slices would keep the other searches
waiting."""
_MOST_VARIABLES = 64
"""The most variables for the search for sets. With more, it measures too few sets to gain on the slices."""
_CLOSE = 5
"""Unless the constraint is small, sets are searched only if the plain encoding is at most this many times the
best size. From a larger start, that search stays behind."""
_SEEDS_APART = 1000
"""A number above every search's index, so that each pair of a seed and an index has an order of its own."""
_SCOPE = "Other auxiliaries than those tried may give fewer clauses."
_SETTLED = (
    "Before it searched, optic made one fixed choice of {}. "
    "Another choice may need fewer clauses, so no bound is claimed."
)


def incumbents(request: Request, budget: Budget) -> Iterator[Incumbent]:
    """Yield ever better encodings, with or without auxiliaries.

    Each copy makes a first sliced encoding, and searches for sets in its own random order. The first copy
    also advances the plain search, so that auxiliaries never cost clauses, and the last improves the slices.
    """
    if len(request.names) > limits.SLICED_VARIABLES:
        # The constraint may still fall into independent components that need no auxiliary.
        return filter(None, Synthesis(request, budget).incumbents())
    return _Searches(request, budget).incumbents()


class _Searches:
    """The competing searches in one worker, and the best incumbent that they have found."""

    def __init__(self, request: Request, budget: Budget) -> None:
        self._request, self._budget = request, budget
        self._synthesis = Synthesis(request, budget)
        self._function = self._synthesis.whole(narrow_nodes=limits.BDD_NODES)
        self._notes = self._synthesis.remarks([self._function])
        self._settled = self._function.has_dontcares or bool(self._synthesis.undetermined(self._function))
        if self._settled:
            has_dontcares = self._function.has_dontcares
            choice = "which don't-cares to accept" if has_dontcares else "values for the kept auxiliaries"
            self._notes += (_SETTLED.format(choice),)
        self._plain_steps = self._synthesis.incumbents()
        self._plain: Incumbent | None = None
        self._plain_ended = False
        self._best: Incumbent | None = None
        self._leader = self._plain_steps
        """The search that found the best incumbent, or that would go on to improve it and prove it
        smallest."""
        self._refusals: list[TooLarge] = []

    def incumbents(self) -> Iterator[Incumbent]:
        """Run the quick searches, then the search for sets, and then the proof of the best encoding."""
        request, slicings = self._request, list[Slicing]()
        with self._unless_too_large():
            slicings = sliced.searches(self._function, request, self._budget)
        for slicing in slicings:
            yield from self._offer_sliced(slicing.first())
        prospects = sliced.PlainProspects(self._function, request.quality, self._budget)
        if prospects.quick:
            yield from self._start_plain(prospects)
        if request.search_index == request.search_count - 1:
            longest = _SMALL_SLICES if self._is_small() else math.inf
            yield from self._offer_sliced(sliced.improvements(slicings, longest))
        if self._best and self._best.auxiliaries:
            yield from self._gains(islice(self._leader, _POLISHING_STEPS))
        if not prospects.quick:
            yield from self._start_plain(prospects)
        if self._best is None:
            raise self._refusal(bool(slicings))
        if self._plain and len(self._plain.clauses) > 1 and self._is_close(self._plain, self._best):
            yield from self._search_sets(self._plain)
        yield from self._gains(self._leader)

    @contextmanager
    def _unless_too_large(self) -> Iterator[None]:
        try:
            yield
        except TooLarge as refusal:
            self._refusals.append(refusal)

    def _refusal(self, can_be_sliced: bool) -> LimitError:
        if can_be_sliced:
            most = counted(self._request.auxiliaries, "auxiliary variable")
            return TooFewAuxiliaries(f"no encoding with at most {most} was found")
        return self._refusals[0]

    def _is_small(self) -> bool:
        return len(self._function.variables) <= _SMALL

    def _is_close(self, plain: Incumbent, best: Incumbent) -> bool:
        """Whether the search for sets, which starts from `plain`, may get below the size of `best`."""
        few_variables = len(self._function.variables) <= _MOST_VARIABLES
        return self._is_small() or (few_variables and len(plain.clauses) <= _CLOSE * len(best.clauses))

    def _offer_sliced(self, incumbents: Iterator[Incumbent]) -> Iterator[Incumbent]:
        """Yield those of the sliced `incumbents` that are at least as good as the best so far."""
        for incumbent in incumbents:
            # With kept clauses, or with another settling of the function, no clause may be needed at all.
            bound = 0 if self._settled or self._request.kept or self._request.exported else incumbent.bound
            incumbent = incumbent._replace(bound=bound, notes=(*self._notes, *incumbent.notes))
            # An incumbent of equal rank has more of its slices proved smallest.
            if self._best is None or incumbent.rank <= self._best.rank:
                self._leader = self._as_a_whole(incumbent)
                yield self._accepted(incumbent)

    def _as_a_whole(self, incumbent: Incumbent) -> Iterator[Incumbent | None]:
        """Run the exact search with the auxiliaries of a sliced encoding, if they leave few primes."""
        if function := sliced.as_one_function(incumbent, self._request, self._budget):
            yield from self._proof(function, incumbent.auxiliaries)

    def _start_plain(self, prospects: sliced.PlainProspects) -> Iterator[Incumbent]:
        """Run the plain search until it has an encoding, unless it cannot win or is left to another copy."""
        is_first = self._request.search_index == 0
        if self._best and not self._is_small():
            is_responsible = is_first or prospects.quick
            if not is_responsible or not prospects.may_beat(len(self._best.clauses)):
                return
        yield from self._advance_plain(1 + (_PLAIN_STEPS_FIRST if is_first else measuring.STEPS))
        while self._plain is None and not self._plain_ended:
            yield from self._advance_plain(1)

    def _advance_plain(self, steps: int) -> Iterator[Incumbent]:
        taken = 0
        with self._unless_too_large():
            for incumbent in islice(self._plain_steps, steps):
                taken += 1
                self._plain = incumbent or self._plain
                for gain in self._gains([incumbent]):
                    self._leader = self._plain_steps
                    yield gain
        self._plain_ended = taken < steps

    def _search_sets(self, plain: Incumbent) -> Iterator[Incumbent]:
        space = self._space(plain)
        for measured in self._sets(space, plain):
            assert self._best and self._plain
            if (len(measured.clauses), len(measured.chosen)) < self._best.rank[:2]:
                self._leader = self._polishing(space, measured)
                yield from self._gains(islice(self._leader, _POLISHING_STEPS))
            if self._request.search_index == 0 and self._plain.bound < len(self._best.clauses):
                yield from self._advance_plain(_PLAIN_STEPS_PER_SET)

    def _gains(self, steps: Iterable[Incumbent | None]) -> Iterator[Incumbent]:
        """Run `steps`, and yield each incumbent that beats the best so far."""
        for incumbent in steps:
            if incumbent and (self._best is None or incumbent.rank < self._best.rank):
                yield self._accepted(incumbent)

    def _accepted(self, incumbent: Incumbent) -> Incumbent:
        self._best = incumbent
        return incumbent._replace(notes=(*incumbent.notes, _SCOPE))

    def _space(self, plain: Incumbent) -> AuxiliarySpace:
        function = self._function
        first = max([*self._request.names, *function.diagrams.order]) + 1
        if self._settled:
            function = function.settled([*self._synthesis.exact.kept, *plain.clauses])
        return AuxiliarySpace(function, first)

    def _sets(self, space: AuxiliarySpace, plain: Incumbent) -> Iterator[Measured]:
        request, budget = self._request, self._budget
        budget.phase("searching for auxiliaries")
        cuts = list(candidates.cuts(space.function))
        gates = candidates.gates(request.circuit, space.function, budget)
        nodes = space.distinct([*gates, *(node for cut in cuts for node in cut)])
        # A chain such as an adder or a comparator has a carry at each two-way cut. Try all at once first.
        carries = space.distinct(cut[0] for cut in cuts if len(cut) == 1)
        rng = random.Random(_SEEDS_APART * budget.seed + request.search_index)
        neighbours = Neighbours(space, nodes, request.auxiliaries, rng, budget)
        measure = partial(measuring.measure, space, self._synthesis.exact, request.quality)
        assert self._best
        start = Measured((), plain.clauses, 0)
        return best_first(start, carries, neighbours, measure, to_beat=len(self._best.clauses))

    def _polishing(self, space: AuxiliarySpace, measured: Measured) -> Iterator[Incumbent | None]:
        """Yield the encoding of `measured` with definitions, and then the steps of the exact search on it."""
        request, function = self._request, space.extended(measured.chosen)
        defined = definitions(function, space.numbers(measured.chosen), request.formulas, self._budget)
        yield Incumbent(measured.clauses, 0, self._notes, defined)
        yield from self._proof(function, defined)

    def _proof(
        self, function: Function, defined: tuple[tuple[str, int, str], ...]
    ) -> Iterator[Incumbent | None]:
        """Run the exact search on `function`, which includes the auxiliaries `defined`."""
        request = self._request
        for incumbent in self._synthesis.exact.incumbents([function], request.quality, request.exported):
            if incumbent and self._settled:
                incumbent = incumbent._replace(bound=0)
            yield incumbent and incumbent._replace(notes=self._notes, auxiliaries=defined)
