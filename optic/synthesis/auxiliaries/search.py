"""A best-first search over sets of auxiliaries, which extends Algorithm 2 of Brain et al. (2016).

Every set that has been measured stays a possible parent. The next set to measure is a neighbour of
the parent that looks best, where a parent looks worse the more of its neighbours have been tried.
So the search backs out of dead ends, drops auxiliaries again, and crosses sets that are worse than
the best. Each core runs one such search, in its own random order.
"""

import heapq
import math
import random
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain, count, islice

from optic.budget import Budget
from optic.errors import LimitError
from optic.logic.bdd import Diagrams, Function, Node
from optic.logic.clauses import Clause
from optic.synthesis.assembly import Assembly
from optic.synthesis.auxiliaries import patterns, structure
from optic.synthesis.auxiliaries.definitions import definitions
from optic.synthesis.job import Job
from optic.synthesis.request import Draft, Request

_BASELINE_STEPS = 150
_MEASURING_STEPS = 8
_POLISHING_STEPS = 40
_PATIENCE = 500
"""Sets measured without a gain, after which the search ends."""
_FATIGUE = 0.012
"""How much larger a parent counts for each neighbour tried."""
_MOST_PRIMES = 30_000
_SCOPE = "Other auxiliaries than those tried may give fewer clauses."


@dataclass(frozen=True)
class _Measured:
    chosen: tuple[Node, ...]
    clauses: list[Clause]
    primes: int


def run(task: tuple[Request, int], budget: Budget) -> None:
    request, rank = task
    _Search(request, rank, budget).run()


class _Search:
    def __init__(self, request: Request, rank: int, budget: Budget) -> None:
        self._request, self._budget, self._rng = request, budget, random.Random(1000 * budget.seed + rank)
        self._job, self._rank = Job(request, budget), rank
        self._function = self._job.whole()
        self._first = max([*request.names, *self._function.diagrams.order], default=0) + 1
        self._best: Draft | None = None
        self._notes: tuple[str, ...] = ()
        self._seen: dict[frozenset[int], Sequence[Node]] = {}

    def run(self) -> None:
        baseline = self._job.drafts(self._job.functions())
        for step, draft in enumerate(baseline):
            self._offer(draft)
            if self._best and step >= (_MEASURING_STEPS if self._rank else _BASELINE_STEPS):
                break
        assert self._best
        plain, leader = self._best, baseline
        if self._function.has_dontcares:
            diagrams = self._function.diagrams
            self._function = Function.exact(diagrams, diagrams.cnf([*self._job.kept, *plain.clauses]))
            self._notes = (
                "The don't-cares were settled first; the quality and the bound are for that settling.",
            )
        for measured in self._explore(_Measured((), plain.clauses, 0)) if len(plain.clauses) > 1 else ():
            if (len(measured.clauses), len(measured.chosen)) < self._best.rank[:2]:
                leader = self._polished(measured)
                for draft in islice(leader, _POLISHING_STEPS):
                    self._offer(draft)
            # While the plain search may still win it goes on, so that auxiliaries never cost clauses.
            for draft in islice(baseline, 4 * (self._rank == 0 and plain.bound < len(self._best.clauses))):
                plain = draft or plain
                self._offer(draft)
        for draft in leader if self._best.auxiliaries else baseline:
            self._offer(draft)

    def _offer(self, draft: Draft | None) -> None:
        if draft and (self._best is None or draft.rank < self._best.rank):
            self._best = draft
            self._budget.publish(draft._replace(notes=(*draft.notes, _SCOPE)))

    def _explore(self, root: _Measured) -> Iterator[_Measured]:
        self._budget.phase("searching for auxiliaries")
        cuts = list(structure.cuts(self._function))
        pool = self._distinct([*self._gates(), *(node for cut in cuts for node in cut)])
        # A chain such as an adder or a comparator has a carry at each two-way cut. Try all at once first.
        carries = self._distinct([cut[0] for cut in cuts if len(cut) == 1])
        order = count()
        parents: list[tuple[float, int, _Measured, Iterator[tuple[Node, ...]]]] = [
            (0.0, next(order), root, chain([carries], self._neighbours(root, pool)))
        ]
        smallest, idle = len(root.clauses), 0
        while parents and idle < _PATIENCE:
            looks, _, parent, neighbours = heapq.heappop(parents)
            chosen = next(filter(self._is_new, neighbours), None)
            if chosen is None:
                continue
            looks = (looks or len(parent.clauses)) * (1 + _FATIGUE)
            heapq.heappush(parents, (looks, next(order), parent, neighbours))
            idle += 1
            if measured := self._measure(chosen):
                size = len(measured.clauses)
                smallest, idle = min(smallest, size), 0 if size < smallest else idle
                # Many primes make every neighbour slow to measure.
                looks = size * (1 + measured.primes / (4 * _MOST_PRIMES)) + 0.5 * len(chosen)
                heapq.heappush(parents, (looks, next(order), measured, self._neighbours(measured, pool)))
                yield measured

    def _canonical(self, node: Node) -> Node:
        """The models where the auxiliary is true, or else false: whichever leaves out the first one."""
        function = self._function
        first = set(function.diagrams.point(function.required, function.variables))
        return function.required & (~node if function.diagrams.holds(node, first) else node)

    def _distinct(self, nodes: Sequence[Node]) -> tuple[Node, ...]:
        """Without constants, copies, and copies of the constraint's own variables."""
        diagrams = self._function.diagrams
        trivial = [diagrams.false, *(self._canonical(diagrams.literal(v)) for v in self._function.variables)]
        found = {int(node): node for node in map(self._canonical, nodes) if node not in trivial}
        return tuple(found.values())

    def _is_new(self, chosen: tuple[Node, ...]) -> bool:
        key = frozenset(map(int, chosen))
        if not 0 < len(chosen) <= self._request.auxiliaries or key in self._seen:
            return False
        self._seen[key] = chosen
        return True

    def _gates(self) -> list[Node]:
        try:
            return structure.gates(self._request.logic, self._function, self._budget)
        except LimitError:  # A gate's BDD can be far larger than the constraint's.
            return []

    def _neighbours(self, parent: _Measured, pool: Sequence[Node]) -> Iterator[tuple[Node, ...]]:
        chosen, rng = parent.chosen, self._rng
        full = len(chosen) >= self._request.auxiliaries

        def adding(additions: Iterator[Sequence[Node]]) -> Iterator[tuple[Node, ...]]:
            for added in additions:
                kept = rng.sample(chosen, len(chosen) - 1) if full else chosen
                yield self._distinct([*kept, *added])

        dropping = (chosen[:i] + chosen[i + 1 :] for i in rng.sample(range(len(chosen)), len(chosen)))
        suggested = adding(islice(self._suggested(parent), 60))
        sources = {suggested: 5.0, adding([node] for node in rng.sample(pool, len(pool))): 2.0, dropping: 1.5}
        source = suggested
        while True:
            if (neighbour := next(source, None)) is None:
                del sources[source]
            else:
                yield neighbour
            if not sources:
                return
            (source,) = rng.choices(list(sources), list(sources.values()))

    def _suggested(self, parent: _Measured) -> Iterator[Sequence[Node]]:
        """The gates that the parent's clauses repeat."""
        diagrams = self._function.diagrams
        meaning = {self._first + i: node for i, node in enumerate(parent.chosen)}

        def node_of(variables: Sequence[int], table: int) -> Node:
            if not variables:
                return diagrams.true if table & 1 else diagrams.false
            *rest, last = variables
            top = meaning[last] if last in meaning else diagrams.literal(last)
            return diagrams.ite(top, node_of(rest, table >> (1 << len(rest))), node_of(rest, table))

        for variables, gate in patterns.ranked(parent.clauses, self._budget):
            yield [node_of(variables, gate.table)]
            if gate.shape.startswith("count"):  # A carry may pay only together with its sum.
                yield [node_of(variables, gate.table), node_of(variables, 0b10010110)]

    def _extended(self, chosen: Sequence[Node]) -> Function:
        """The constraint with a variable for each auxiliary, in a variable order of its own."""
        source, added = self._function.diagrams, range(self._first, self._first + len(chosen))
        diagrams = Diagrams([*self._function.variables, *added])
        node = diagrams.copy(source, self._function.required)
        for variable, true in zip(added, chosen, strict=True):
            node &= diagrams.ite(
                diagrams.copy(source, true), diagrams.literal(variable), diagrams.literal(-variable)
            )
        diagrams.sift()
        return Function.exact(diagrams, node)

    def _measure(self, chosen: tuple[Node, ...]) -> _Measured | None:
        """A good encoding with these auxiliaries, if one comes quickly."""
        quality, job = self._request.quality, self._job
        with (
            suppress(LimitError),
            closing(
                Assembly([self._extended(chosen)], job.kept, job.solver, self._budget.quiet(), _MOST_PRIMES)
            ) as assembly,
        ):
            steps = assembly.steps(quality, early=False)
            while assembly.standing(quality)[0] == math.inf:
                next(steps)
            for _ in islice(steps, _MEASURING_STEPS):
                pass
            return _Measured(chosen, assembly.draft(quality).clauses, assembly.primes)
        return None

    def _polished(self, measured: _Measured) -> Iterator[Draft | None]:
        function = self._extended(measured.chosen)
        added = range(self._first, self._first + len(measured.chosen))
        defined = definitions(function, added, self._request.names, self._budget)
        yield Draft(measured.clauses, 0, self._notes, defined)
        for draft in self._job.exact([function], self._request.quality, self._request.wcnf):
            yield draft and draft._replace(notes=self._notes, auxiliaries=defined)
