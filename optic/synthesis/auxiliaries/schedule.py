"""Who gets the time: the plain search, the search for auxiliaries, or the proof of the best set so far."""

import random
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from optic.model.drafts import Draft
from optic.model.requests import Request
from optic.runtime.budget import Budget
from optic.synthesis.assembly.drafts import Synthesis
from optic.synthesis.auxiliaries import measuring, structure
from optic.synthesis.auxiliaries.definitions import definitions
from optic.synthesis.auxiliaries.measuring import Measured
from optic.synthesis.auxiliaries.neighbours import Neighbours
from optic.synthesis.auxiliaries.search import best_first
from optic.synthesis.auxiliaries.space import Space

_PLAIN_STEPS_FIRST = 150
"""Before any auxiliary is tried: a few seconds at most, which usually reach the plain optimum."""
_PLAIN_STEPS_PER_SET = 4
"""While the plain search may still win. That gives it about a third of one core."""
_POLISHING_STEPS = 40
"""For a new best set. It may soon be beaten, so the rest of its proof waits for the end."""
_SEEDS_APART = 1000
"""More than there are ranks, so that no two pairs of a seed and a rank search in the same order."""
_SCOPE = "Other auxiliaries than those tried may give fewer clauses."
_SETTLED = (
    "The don't-cares and the hidden variables of kept clauses, where there are any, were settled first. "
    "Another settling may need fewer clauses, so no bound is claimed."
)


def drafts(request: Request, budget: Budget) -> Iterator[Draft]:
    """Ever better drafts. Only the search of rank 0 takes care that auxiliaries never cost clauses."""
    return _Schedule(request, budget).drafts()


class _Schedule:
    def __init__(self, request: Request, budget: Budget) -> None:
        self._request, self._budget = request, budget
        self._synthesis = Synthesis(request, budget)
        self._function = self._synthesis.whole()
        self._plain_steps = self._synthesis.drafts()
        self._plain_bound = 0
        self._best: Draft | None = None
        self._notes: tuple[str, ...] = ()
        self._settled = False

    def drafts(self) -> Iterator[Draft]:
        """The plain search briefly, then the sets of auxiliaries, then the proof of whichever is best."""
        yield from self._advance_plain(
            1 + (_PLAIN_STEPS_FIRST if self._request.rank == 0 else measuring.STEPS)
        )
        while self._best is None:
            yield from self._advance_plain(1)
        leader = self._plain_steps
        if len(self._best.clauses) > 1:
            space = self._space(self._best)
            for measured in self._sets(space, self._best):
                if (len(measured.clauses), len(measured.chosen)) < self._best.rank[:2]:
                    leader = self._polishing(space, measured)
                    yield from self._gains(islice(leader, _POLISHING_STEPS))
                if self._request.rank == 0 and self._plain_bound < len(self._best.clauses):
                    yield from self._advance_plain(_PLAIN_STEPS_PER_SET)
        yield from self._gains(leader if self._best.auxiliaries else self._plain_steps)

    def _advance_plain(self, steps: int) -> Iterator[Draft]:
        for draft in filter(None, islice(self._plain_steps, steps)):
            self._plain_bound = draft.bound
            yield from self._gains([draft])

    def _gains(self, steps: Iterable[Draft | None]) -> Iterator[Draft]:
        for draft in steps:
            if draft and (self._best is None or draft.rank < self._best.rank):
                self._best = draft
                yield draft._replace(notes=(*draft.notes, _SCOPE))

    def _space(self, plain: Draft) -> Space:
        function = self._function
        first = max([*self._request.names, *function.diagrams.order]) + 1
        self._notes = self._synthesis.remarks([function])
        self._settled = function.has_dontcares or bool(self._synthesis.undetermined(function))
        if self._settled:
            function = function.settled([*self._synthesis.exact.kept, *plain.clauses])
            self._notes += (_SETTLED,)
        return Space(function, first)

    def _sets(self, space: Space, plain: Draft) -> Iterator[Measured]:
        request, budget = self._request, self._budget
        budget.phase("searching for auxiliaries")
        cuts = list(structure.cuts(space.function))
        gates = structure.gates(request.logic, space.function, budget)
        candidates = space.distinct([*gates, *(node for cut in cuts for node in cut)])
        # A chain such as an adder or a comparator has a carry at each two-way cut. Try all at once first.
        carries = space.distinct(cut[0] for cut in cuts if len(cut) == 1)
        rng = random.Random(_SEEDS_APART * budget.seed + request.rank)
        neighbours = Neighbours(space, candidates, request.auxiliaries, rng, budget)
        measure = partial(measuring.measure, space, self._synthesis.exact, request.quality)
        return best_first(Measured((), plain.clauses, 0), carries, neighbours, measure)

    def _polishing(self, space: Space, measured: Measured) -> Iterator[Draft | None]:
        request, function = self._request, space.extended(measured.chosen)
        defined = definitions(function, space.numbers(measured.chosen), request.names, self._budget)
        yield Draft(measured.clauses, 0, self._notes, defined)
        for draft in self._synthesis.exact.drafts([function], request.quality, request.wcnf):
            if draft and self._settled:
                draft = draft._replace(bound=0)
            yield draft and draft._replace(notes=self._notes, auxiliaries=defined)
