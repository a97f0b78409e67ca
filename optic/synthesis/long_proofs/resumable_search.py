"""The search for one function at one quality, as a long proof that can be resumed.

1. The usual search runs until its hard clauses and its best encoding have stopped changing.
2. Those hard clauses are reduced, and `conquering.py` proves that they have no smaller cover.
3. If it finds a smaller cover after all, that is checked. An encoding becomes the best one. Any other cover
   shows that hard clauses are missing, and the search goes back to step 1 with those.

Fewer hard clauses can only lower the optimum, so each bound holds for good. The folder gets every result as
it comes, and the next run starts from there.
"""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from itertools import chain

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.messages import Notice, ProofStanding
from optic.logic import primes
from optic.logic.bdd import Function
from optic.synthesis.cover.portfolio import is_provable
from optic.synthesis.cover.reduce import components, reduce
from optic.synthesis.long_proofs import executors
from optic.synthesis.long_proofs.conquering import Conquest, Dispatcher
from optic.synthesis.long_proofs.folder import BEST_COVER, Folder, digest
from optic.synthesis.long_proofs.records import ReducedRows
from optic.synthesis.long_proofs.search_record import SearchRecord
from optic.synthesis.minimization.best import SEARCHING, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder
from optic.synthesis.minimization.method_choice import UsualSearch
from optic.synthesis.requests import Request

_CONQUERING = "closing subproblems"
_QUIET_SECONDS, _QUIET_SECONDS_PER_CLAUSE = 1.5, 0.3
"""The usual search ends when nothing but its bound has changed for so long: at least, and for each clause of
the gap, since a wide gap leaves more room for a smaller encoding."""
_LONGEST_QUIET_SHARE = 0.25
"""It waits no longer than this share of the run's time, so that short runs get to the subproblems too."""


class LongProofs:
    """The long proofs of one job. It must be closed, which stops any tasks that are running."""

    def __init__(self, request: Request, budget: Budget) -> None:
        assert request.folder
        self._request, self._budget, self._folder = request, budget, Folder(request.folder)
        self._stack = ExitStack()
        if request.scheduler:
            budget.phase(f"connecting to the Dask scheduler at {request.scheduler}")
        executor = self._stack.enter_context(
            executors.on_cluster(request.scheduler, lambda reason: budget.send(Notice(reason)))
            if request.scheduler
            else executors.local(budget.jobs)
        )
        self._dispatcher = Dispatcher(self._folder, executor, budget)
        self._bests = list(self._folder.entries(BEST_COVER))
        self._standings: dict[str, list[ProofStanding]] = {}
        """How far the components of each search have come, by the search's key."""
        self._listed: dict[HardClauseFinder, list[list[int]]] = {}

    def close(self) -> None:
        """Stop the running tasks, and leave the cluster."""
        self._stack.close()

    def begin(self, finders: list[HardClauseFinder]) -> None:
        """Claim the folder for the constraint whose components have `finders`, unless it is another's."""
        # These primes depend only on the models and the don't-cares, however those were written.
        required = sorted(sorted(prime) for finder in finders for prime in finder.primes)
        allowed = [own for own in map(self._allowed_primes, finders) if own is not None]
        constraint, stored = digest([required, sorted(allowed)]), self._folder.identity()
        if stored and stored["constraint"] != constraint:
            raise InputError(
                f"{self._folder.path} holds the proof for another constraint; choose another folder"
            )
        self._folder.begin_run(str(self._request.quality), constraint)
        self._budget.send(ProofStanding())

    def _allowed_primes(self, finder: HardClauseFinder) -> list[list[int]] | None:
        """Return the primes of the models and don't-cares together, or None if there are no don't-cares."""
        function = finder.function
        if function.has_dontcares and finder not in self._listed:
            allowed = Function.exact(function.diagrams, function.allowed)
            self._listed[finder] = sorted(map(sorted, primes.primes(allowed, self._budget)))
        return self._listed.get(finder)

    def steps(self, finder: HardClauseFinder, best: Best, usual: UsualSearch) -> Iterator[str]:
        """Improve `best` until it is proved smallest. `usual` starts the search that needs no folder."""
        key = digest([finder.primes, self._allowed_primes(finder), str(best.quality)])
        record = SearchRecord(key, self._folder, finder, best)
        entries = [entry for entry in self._bests if entry["search"] == key]
        reduced = record.restore(entries, self._request.exported)
        while not best.proved:
            if reduced is None:
                reduced = yield from self._until_quiet(usual(), record, best)
            if reduced is None:
                return
            yield from self._conquer(reduced, record, finder, best)
            reduced = None

    def _until_quiet(
        self, search: Generator[str, None, None], record: SearchRecord, best: Best
    ) -> Generator[str, None, ReducedRows | None]:
        """Run the usual `search`. Return its reduced rows once they stand still, or None if it ends."""
        longest = max(_LONGEST_QUIET_SHARE * self._budget.remaining, _QUIET_SECONDS)
        quiet, rows, size, resumed_at = 0.0, best.hard_clauses, best.size, time.monotonic()
        with closing(search) as steps:
            for phase in steps:
                is_same = phase == SEARCHING and rows is best.hard_clauses and size == best.size < math.inf
                quiet = quiet + time.monotonic() - resumed_at if is_same else 0
                rows, size = best.hard_clauses, best.size
                record.save_best()
                needed = min(max(_QUIET_SECONDS, _QUIET_SECONDS_PER_CLAUSE * (size - best.bound)), longest)
                if is_same and quiet >= needed and not best.proved and rows and is_provable(rows):
                    break
                yield phase
                resumed_at = time.monotonic()
            else:
                record.save_best()
                return None
        forced, left = reduce(rows, self._budget)
        record.save_rows(reduced := ReducedRows(forced, components(left)))
        return reduced

    def _conquer(
        self, reduced: ReducedRows, record: SearchRecord, finder: HardClauseFinder, best: Best
    ) -> Iterator[str]:
        """Close the subproblems of the `reduced` rows, unless a cover shows missing hard clauses."""
        assert best.cover is not None
        with closing(Conquest(reduced, best.cover, self._dispatcher)) as conquest:
            for cover in conquest.covers():
                if best.is_larger_than(cover.columns):
                    if not finder.repair(cover.columns, best.quality).was_valid:
                        finder.add_symmetric_images(best.quality)
                        best.hard_clauses = finder.hard_clauses(best.quality)
                        record.save_rows(None)
                        return
                    best.offer(cover.columns)
                best.prove(cover.bound)
                record.save_best()
                self._report(record.key, conquest.standings())
                yield _CONQUERING

    def _report(self, key: str, standings: list[ProofStanding]) -> None:
        """Tell the caller how the proofs of all searches stand, if those of the search `key` have changed."""
        if self._standings.get(key) != standings:
            self._standings[key] = standings
            every = list(chain(*self._standings.values()))
            hours = [own.core_hours for own in every if own.core_hours is not None]
            closed = min((own.closed or 0 for own in every), default=1)
            self._budget.send(ProofStanding(closed, sum(hours) if len(hours) == len(every) else None))
