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
from typing import Any

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.messages import Notice, ProofStanding
from optic.logic import primes
from optic.logic.bdd import Function
from optic.synthesis.cover.portfolio import is_provable
from optic.synthesis.cover.reduce import Row, components, reduce
from optic.synthesis.long_proofs import executors
from optic.synthesis.long_proofs.conquering import Conquest, Dispatcher, Problem
from optic.synthesis.long_proofs.folder import IDENTITY, Folder, digest
from optic.synthesis.long_proofs.records import Attempt, Cuts
from optic.synthesis.minimization.best import SEARCHING, Best
from optic.synthesis.minimization.hard_clauses import Demand, HardClauseFinder
from optic.synthesis.minimization.method_choice import UsualSearch
from optic.synthesis.requests import Request

_CONQUERING = "closing subproblems"
_QUIET_SECONDS, _QUIET_SECONDS_PER_CLAUSE = 1.5, 0.3
"""The usual search ends when nothing but its bound has changed for so long: at least, and for each clause of
the gap, since a wide gap leaves more room for a smaller encoding."""
_LONGEST_QUIET_SHARE = 0.25
"""It waits no longer than this share of the run's time, so that short runs get to the subproblems too."""
_SAVING_SECONDS = 1.0
"""The least time between two writes of the hard clauses."""


class LongProofs:
    """The long proofs of one job. It must be closed, which stops any tasks that are running."""

    def __init__(self, request: Request, budget: Budget) -> None:
        assert request.folder
        self._request, self._budget, self._folder = request, budget, Folder(request.folder)
        self._stack = ExitStack()
        executor = self._stack.enter_context(
            executors.on_cluster(request.scheduler, lambda reason: budget.send(Notice(reason)))
            if request.scheduler
            else executors.local(budget.jobs)
        )
        self._dispatcher = Dispatcher(self._folder, executor, budget)
        self._bests: dict[str, list[dict[str, Any]]] = {}
        """The covers and bounds on record, by the key of their search."""
        self._standings: dict[str, tuple[float, float]] = {}
        self._listed: dict[HardClauseFinder, list[list[int]]] = {}
        for entry in self._folder.entries():
            if "attempt" in entry:
                self._dispatcher.attempts.setdefault(entry["subproblem"], []).append(
                    Attempt.of(entry["attempt"])
                )
            elif "cuts" in entry:
                self._dispatcher.cuts[entry["rows"]] = Cuts.of(entry["cuts"])
            else:
                self._bests.setdefault(entry["search"], []).append(entry)

    def close(self) -> None:
        """Stop the running tasks, and leave the cluster."""
        self._stack.close()

    def begin(self, finders: list[HardClauseFinder]) -> None:
        """Claim the folder for the constraint whose components have `finders`, unless it is another's."""
        meaning = digest([sorted(chain(*own)) for own in zip(*map(self._meaning, finders), strict=True)])
        stored = self._folder.read(IDENTITY)
        if stored is None:
            self._folder.write(IDENTITY, {"quality": str(self._request.quality), "constraint": meaning})
        elif stored["constraint"] != meaning:
            raise InputError(
                f"{self._folder.path} holds the proof for another constraint; choose another folder"
            )
        self._budget.send(ProofStanding())

    def _meaning(self, finder: HardClauseFinder) -> list[list[list[int]]]:
        """Return clauses that depend only on the models and the don't-cares, however those were written."""
        return [sorted(map(sorted, finder.primes)), self._allowed_primes(finder)]

    def _allowed_primes(self, finder: HardClauseFinder) -> list[list[int]]:
        """Return the primes of the models and don't-cares together, or none if there are no don't-cares."""
        function = finder.function
        if function.has_dontcares and finder not in self._listed:
            allowed = Function.exact(function.diagrams, function.allowed)
            self._listed[finder] = sorted(map(sorted, primes.primes(allowed, self._budget)))
        return self._listed.get(finder, [])

    def steps(self, finder: HardClauseFinder, best: Best, usual: UsualSearch) -> Iterator[str]:
        """Improve `best` until it is proved smallest. `usual` starts the search that needs no folder."""
        key = digest([finder.primes, self._allowed_primes(finder), str(best.quality)])
        record = _SearchRecord(key, self._folder, finder, best)
        problem = record.restore(self._bests.get(key, []))
        while not best.proved:
            if problem is None and (problem := (yield from self._until_quiet(usual(), record, best))) is None:
                return
            yield from self._conquer(problem, record, finder, best)
            problem = None

    def _until_quiet(
        self, search: Generator[str, None, None], record: "_SearchRecord", best: Best
    ) -> Generator[str, None, Problem | None]:
        """Run the usual `search`. Return its problem once that stands still, or None if the search ends."""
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
        record.save_rows(problem := Problem(forced, components(left)))
        return problem

    def _conquer(
        self, problem: Problem, record: "_SearchRecord", finder: HardClauseFinder, best: Best
    ) -> Iterator[str]:
        """Close the subproblems of `problem`, unless a cover turns up that shows missing hard clauses."""
        assert best.cover is not None
        with closing(Conquest(problem, best.cover, self._dispatcher)) as conquest:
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
                self._report(record.key, conquest.standing())
                yield _CONQUERING

    def _report(self, key: str, standing: tuple[float, float]) -> None:
        """Tell the caller how the proofs of all searches stand, if that has changed."""
        if repr(self._standings.get(key)) != repr(standing):  # NaN is not equal to itself.
            self._standings[key] = standing
            shares, seconds = zip(*self._standings.values(), strict=True)
            hours = None if math.isnan(sum(seconds)) else sum(seconds) / 3600
            self._budget.send(ProofStanding(min(shares), hours))


class _SearchRecord:
    """What the folder holds of one search: its best cover and bound, its hard clauses, and their problem."""

    def __init__(self, key: str, folder: Folder, finder: HardClauseFinder, best: Best) -> None:
        self.key, self._folder, self._finder, self._best = key, folder, finder, best
        self._name = f"rows-{key}.json"
        self._saved_best: tuple[float, int] = math.inf, 0
        self._saved_rows: object = None
        self._saving_due = 0.0

    def restore(self, entries: list[dict[str, Any]]) -> Problem | None:
        """Give the search what is on record, and return its problem if the subproblems had begun."""
        finder, best = self._finder, self._best
        cover = min((entry["cover"] for entry in entries), key=len, default=None)
        if cover is not None and finder.repair(cover, best.quality).was_valid:
            best.offer(cover)
        stored = self._folder.read(self._name)
        if stored is not None:
            best.hard_clauses = self._saved_rows = list(map(tuple, stored["rows"]))
            finder.adopt(zip(best.hard_clauses, (Demand(*own) for own in stored["demands"]), strict=True))
            best.prove(max((entry["bound"] for entry in entries), default=0))
        if stored is None or stored["problem"] is None or best.cover is None:
            return None
        forced, stored_components = stored["problem"]
        return Problem(forced, [list(map(tuple, rows)) for rows in stored_components])

    def save_best(self) -> None:
        """Record the cover and the bound, if either changed. A bound waits until its rows are on record."""
        best, rows = self._best, self._best.hard_clauses
        if rows is not self._saved_rows and (best.proved or time.monotonic() >= self._saving_due):
            self._saving_due = time.monotonic() + _SAVING_SECONDS
            if rows and is_provable(rows):
                self.save_rows(None)
        bound = best.bound if rows is self._saved_rows else self._saved_best[1]
        if best.cover is not None and (best.size, bound) != self._saved_best:
            self._folder.append(search=self.key, cover=list(best.cover), bound=bound)
            self._saved_best = best.size, bound

    def save_rows(self, problem: Problem | None) -> None:
        """Record the hard clauses, and the `problem` that they reduce to if its subproblems are to begin."""
        rows: list[Row] = list(map(tuple, self._best.hard_clauses))
        demands = list(map(self._finder.demand_of, rows))
        self._folder.write(self._name, {"rows": rows, "demands": demands, "problem": problem})
        self._saved_rows = self._best.hard_clauses
