"""One function for each mode of `synthesize`. They run in the caller's process, and supervise the workers.

`plain`, `greedy` and `with_auxiliaries` each run a job. `with_proof_files` and `with_kept_clauses` wrap
another mode. One more mode is in `resuming.py`.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from optic.base import files
from optic.base.budget import Budget
from optic.base.clauses import CLAUSES, size_of
from optic.base.cnf import Cnf
from optic.base.errors import InputError, LimitError
from optic.base.files import PathLike
from optic.base.options import compiler, option
from optic.base.parsed import ParsedConstraint
from optic.base.progress import BUILDING, Progress
from optic.base.quality import MIN
from optic.base.workers import supervisor
from optic.base.workers.supervisor import Outcome
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding
from optic.synthesis import exporting, jobs
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.kept_variables import pairings
from optic.synthesis.requests import BUILT_IN_SOLVERS, Request
from optic.synthesis.results import (
    encoding_of,
    notes_on_more_time,
    request_for,
    way_to_auxiliaries,
    with_advice,
)


class Search(NamedTuple):
    """One call of `synthesize`, with its arguments checked."""

    parsed: ParsedConstraint
    request: Request
    budget: Budget
    patience: float
    progress: Callable[[Progress], None] | None


class Found(NamedTuple):
    """The result of a mode: the encoding that the user gets, and the incumbent that it was made from."""

    encoding: Encoding
    incumbent: Incumbent


Mode: TypeAlias = Callable[[Search], Found]
Compile: TypeAlias = Callable[[ParsedConstraint, Request, Budget], Incumbent | None]
"""A function that returns the compiler's CNF of a constraint, or None if that does not meet the request."""


def plain(search: Search) -> Found:
    """Search for the smallest encoding without auxiliary variables."""
    with watched(search) as budget:
        outcome = supervisor.run(jobs.synthesize, search.request, budget)
    auxiliaries = way_to_auxiliaries(search.request)
    if search.request.quality == MIN:
        advice = f", or {auxiliaries}"
    else:
        advice = f", {auxiliaries}, try the quality min, or use {compiler()}, which guarantees less"
    return found(search, outcome, "" if outcome.phase == BUILDING else advice)


def greedy(search: Search) -> Found:
    """Run the paper's greedy baseline, which makes no attempt to be smallest."""
    with watched(search) as budget:
        return found(search, supervisor.run(jobs.synthesize, search.request, budget), "")


def with_auxiliaries(compile: Compile, search: Search) -> Found:
    """Search for auxiliary variables on every core. The compiler's CNF wins if it is smaller."""
    request, advice = search.request, ""
    with watched(search) as budget:
        compiled = compile(search.parsed, request, budget)
        outcome = _with_smaller(_on_every_core(request, budget), compiled)
    if outcome.phase != BUILDING and request.auxiliaries < math.inf:
        advice += f", or allow more auxiliaries with {option('aux', 'auto')}"
    if request.kept and request.kept.auxiliaries:
        advice += ", or leave out the kept clauses, whose auxiliary variables make the search slow"
    return found(search, outcome, advice)


def with_proof_files(
    mode: Mode, wcnf: PathLike | None, certificate: PathLike | None, search: Search
) -> Found:
    """Run a mode, and write the MaxSAT instance behind its lower bound, or a certificate, or both."""
    request, searching = replace(search.request, exported=True), search.budget
    if certificate:
        from optic.synthesis.certificates import writing

        writing.refuse_uncertifiable(request)
        searching = writing.search_budget(search.budget)
    encoding, incumbent = mode(search._replace(request=request, budget=searching))
    if wcnf:
        files.write(wcnf, exporting.of_instance(incumbent.instance, request.minimize))
    if certificate:
        with watching(search.budget, search.progress) as budget:
            encoding = writing.certified(encoding, incumbent, request, certificate, budget)
    return Found(encoding, incumbent)


def with_kept_clauses(mode: Mode, kept: Cnf, prefers_list: bool, search: Search) -> Found:
    """Run a mode that adds clauses to `kept`.

    If the variables can be matched in two ways and the first is refused, the second is tried.
    """

    def paired(parsed: ParsedConstraint, kept_cnf: Cnf) -> Found:
        renumbered = request_for(parsed, search.request.quality)
        request = replace(search.request, circuit=renumbered.circuit, names=renumbered.names, kept=kept_cnf)
        return mode(search._replace(parsed=parsed, request=request))

    first, *others = pairings(search.parsed, kept, prefers_list)
    try:
        return paired(*first)
    except InputError:
        for other in others:
            with contextlib.suppress(InputError):
                return paired(*other)
        raise


class BestSoFar:
    """A callback that puts the size and the lower bound of the best incumbent into a search's progress."""

    def __init__(self, kept: int, minimize: str = CLAUSES) -> None:
        """`kept` is the size of the kept clauses. `minimize` is what all sizes count."""
        self._kept, self._minimize = kept, minimize
        self._best: Incumbent | None = None

    def __call__(self, state: Progress, incumbent: Incumbent) -> Progress:
        """Return the progress `state`, updated with `incumbent` unless an earlier one was better."""
        # A search for auxiliaries may lag behind a parallel one. A search for literals has no such twin.
        if self._minimize == CLAUSES and self._best and incumbent.rank > self._best.rank:
            return state
        self._best, size = incumbent, size_of(incumbent.clauses, self._minimize)
        bound = self._kept + incumbent.bound
        return replace(state, size=self._kept + size, lower_bound=bound, minimize=self._minimize)


@contextlib.contextmanager
def watched(search: Search) -> Iterator[Budget]:
    """Yield the search's budget, with a progress listener and a folder for an external solver's files."""
    request = search.request
    best = BestSoFar(
        size_of(request.kept.clauses if request.kept else [], request.minimize), request.minimize
    )
    with (
        watching(search.budget, search.progress, best, search.patience) as listened_to,
        supervisor.scratch(listened_to, needed=request.solver not in BUILT_IN_SOLVERS) as budget,
    ):
        yield budget


def _on_every_core(request: Request, budget: Budget) -> Outcome[Incumbent]:
    """Run one search for auxiliary variables on each core, and return the best outcome."""
    requests = [
        replace(request, search_index=index, search_count=budget.jobs) for index in range(budget.jobs)
    ]
    outcomes = supervisor.run_together(jobs.find_auxiliaries, requests, replace(budget, jobs=1))
    # In a tie the last search wins, since it has proved the most slices.
    best = min(reversed(outcomes), key=lambda outcome: outcome.latest.rank if outcome.latest else (math.inf,))
    # A bug or Ctrl-C ends all the searches, whichever of them it reached.
    stops = (outcome.failure for outcome in outcomes if outcome.bug or outcome.interrupted)
    return replace(best, failure=next(stops, best.failure))


def _with_smaller(outcome: Outcome[Incumbent], compiled: Incumbent | None) -> Outcome[Incumbent]:
    """Return `outcome`, with its result replaced by the compiler's CNF if that is smaller."""
    if compiled is None or (outcome.latest and len(outcome.latest.clauses) <= len(compiled.clauses)):
        return outcome
    is_refusal = outcome.latest is None and isinstance(outcome.failure, LimitError)
    return replace(outcome, latest=compiled, failure=None if is_refusal else outcome.failure)


def found(search: Search, outcome: Outcome[Incumbent], advice: str) -> Found:
    """Turn the outcome of a job into an encoding with its notes.

    If time ran out before there was any result, the error says "raise the time limit" and then `advice`.
    """
    parsed, request = search.parsed, search.request
    outcome = with_advice(outcome, parsed, request)
    encoding = outcome.worded(
        lambda incumbent: encoding_of(incumbent, parsed, request, outcome.failure),
        f"raise the time limit{advice}",
    )
    if not encoding.optimal and not request.greedy:
        notes = notes_on_more_time(encoding, outcome, bool(request.auxiliaries))
        encoding = replace(encoding, notes=(*encoding.notes, *notes))
    return Found(encoding, outcome.result())
