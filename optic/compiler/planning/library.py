"""The gadgets and slices that need a search. They come from the cache, or else from a worker process.

Every search is limited by a number of steps, so a result never depends on the clock. An encoding that is read
from the cache is first checked to have the right models.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from optic.base import cache
from optic.base.budget import Budget, cores
from optic.base.clauses import numbering_from_one, renumbered
from optic.base.errors import TooLarge
from optic.base.gates import Circuit
from optic.base.messages import Message, Result
from optic.base.progress import Progress
from optic.base.quality import Quality, canonical
from optic.base.workers import supervisor
from optic.compiler.circuit import tables
from optic.compiler.circuit.tables import CellFunction, Relation
from optic.compiler.planning.npn_classes import classified
from optic.compiler.planning.shapes import Shape
from optic.encoders.gadgets import Gadget
from optic.logic import jobs as logic_jobs
from optic.synthesis import jobs as synthesis_jobs
from optic.synthesis.requests import Request, SubconstraintRequest

_GADGETS_PER_WORKER = 30
"""One more worker starts for every this many gadgets. Fewer take less time than starting a worker."""


class Library:
    """Supplies gadgets at one quality, and sliced encodings at `pc`."""

    def __init__(self, quality: Quality, progress: Callable[[Progress], None]) -> None:
        self.quality, self._progress = quality, progress
        self._gadgets: dict[CellFunction, Gadget] = {}
        self._relations: dict[Relation, Gadget] = {}
        self._by_class: dict[CellFunction, Sequence[Sequence[int]]] = {}

    def cells(self, functions: Iterable[CellFunction]) -> dict[CellFunction, Gadget]:
        """Return a dict with a gadget for each of `functions`, and for those of earlier calls.

        Each NPN class of functions is synthesized once.
        """
        members = {function: classified(function) for function in functions if function not in self._gadgets}
        missing = []
        for representative in sorted(
            {member.function for member in members.values()} - self._by_class.keys()
        ):
            if (
                clauses := cache.read(self._key(representative), partial(_encodes, representative))
            ) is cache.MISSING:
                missing.append(representative)
            else:
                self._by_class[representative] = clauses
        if missing:
            self._synthesize(missing)
        for function, (representative, positions) in members.items():
            self._gadgets[function] = Gadget(
                renumbered(self._by_class[representative], numbering_from_one(positions))
            )
        return self._gadgets

    def _quality_for(self, function: CellFunction) -> Quality:
        return canonical(self.quality, function.inputs + len(function.tables))

    def _key(self, function: CellFunction) -> str:
        return f"cell {self._quality_for(function)} {function.inputs} {' '.join(map(hex, function.tables))}"

    def _synthesize(self, functions: Sequence[CellFunction]) -> None:
        """Synthesize the gadgets of `functions` in parallel, and write each to the cache as it arrives."""
        done = 0

        def receive(message: Message) -> None:
            nonlocal done
            if isinstance(message, Result):
                position, clauses = message.value
                self._by_class[functions[position]], done = clauses, done + 1
                cache.write(self._key(functions[position]), clauses)
            self._progress(Progress(f"synthesizing gadgets, {done:,} of {len(functions):,}"))

        requests = []
        for position, function in enumerate(functions):
            names = {
                variable: f"x{variable}" for variable in range(1, function.inputs + len(function.tables) + 1)
            }
            requests.append(
                (position, Request(tables.relation(function), names, self._quality_for(function)))
            )
        workers = min(cores(), 1 + len(requests) // _GADGETS_PER_WORKER)
        shares = [requests[worker::workers] for worker in range(workers)]
        for outcome in supervisor.run_together(synthesis_jobs.synthesize_each, shares, Budget(send=receive)):
            if outcome.failure:
                raise outcome.bug or outcome.failure

    def relation(self, relation: Relation) -> Gadget:
        """Return the gadget of a constraint. It leaves out the clauses that its domains have already."""
        quality, size = canonical(self.quality, relation.variables), relation.variables

        def compute() -> Any:
            request = Request(relation.circuit(), {at: f"x{at}" for at in range(1, size + 1)}, quality)
            budget = Budget(send=lambda _: self._progress(Progress("synthesizing a repeated constraint")))
            return supervisor.run(synthesis_jobs.synthesize_each, [(0, request)], budget).result()[1]

        def is_right(clauses: Any) -> bool:
            try:
                return tables.table_of_cnf(clauses, size) == relation.table
            except cache.MALFORMED:
                return False

        if relation not in self._relations:
            clauses = cache.cached(f"relation {quality} {size} {relation.table:x}", compute, is_right)
            present = set(map(frozenset, relation.domain_clauses()))
            self._relations[relation] = Gadget([own for own in clauses if frozenset(own) not in present])
        return self._relations[relation]

    def slices(self, shape: Shape, loose: bool, most_clauses: float) -> Gadget | None:
        """Return a sliced encoding of `shape`, or None if none with at most `most_clauses` is found."""
        request = SubconstraintRequest(
            shape.circuit(), shape.inputs + len(shape.outputs), loose, most_clauses
        )

        def compute() -> Gadget | None:
            gadget: Gadget | None = self._run(synthesis_jobs.slice_subconstraint, request, shape)
            return gadget if gadget and len(gadget.clauses) <= most_clauses else None

        def is_right(found: Any) -> bool:
            if found is None:
                return True
            circuit, first = Circuit.holding(request.circuit.gates), request.variables + 1
            try:
                clauses, auxiliaries, *_ = found
                cnf = circuit.exists(
                    map(circuit.variable, range(first, first + auxiliaries)), circuit.cnf(clauses)
                )
            except cache.MALFORMED:
                return False
            both = replace(request.circuit, gates=circuit.gates, allowed=cnf)
            return bool(self._run(logic_jobs.compare_roots, both, shape))

        digest = hashlib.sha256(repr(shape).encode()).hexdigest()
        found = cache.cached(f"sliced {digest} {loose} {most_clauses}", compute, is_right)
        return Gadget(*found) if found else None

    def _run(self, job: Callable[[Any, Budget], Iterable[Any]], argument: object, shape: Shape) -> Any:
        """Run `job` in a worker, and return its last result. That may be None if `shape` is too large."""
        budget = Budget(
            send=lambda _: self._progress(Progress(f"encoding a subconstraint of {shape.inputs:,} bits"))
        )
        outcome = supervisor.run(job, argument, budget)
        if outcome.failure and not isinstance(outcome.failure, TooLarge):
            raise outcome.failure
        return outcome.latest


def _encodes(function: CellFunction, clauses: Any) -> bool:
    try:
        return tables.is_encoding(function, clauses)
    except cache.MALFORMED:
        return False
