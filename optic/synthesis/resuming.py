"""The caller's side of a long proof: it opens the folder, and keeps the best result in it.

A run may end before its worker has read the folder. If the constraint is written as it was for the stored
result, even such a run gives no larger encoding and no lower bound than the runs before it.
"""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from optic.base import files
from optic.base.errors import InputError, InternalError, LimitError
from optic.base.files import PathLike
from optic.base.messages import Listener, Message, ProofStanding, Result
from optic.base.parsed import ParsedConstraint
from optic.base.progress import standing_text
from optic.base.quality import Quality, label
from optic.base.workers import supervisor
from optic.base.workers.supervisor import Outcome
from optic.formats import json_results
from optic.synthesis import jobs, modes
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.long_proofs.folder import BEST, IDENTITY, Folder, digest
from optic.synthesis.requests import Request
from optic.synthesis.results import encoding_of

_NOT_SPLIT = (
    "This run did not reach the subproblems. A proof is split into those once the size stops falling, and "
    "never for a constraint as large as an 8-bit S-box."
)


def long_proof(path: PathLike | None, scheduler: str | None, search: modes.Search) -> modes.Found:
    """The mode of `synthesize` that splits its proof, and records it in the folder `path` if there is one."""
    with _folder(path) as folder:
        request = replace(search.request, folder=os.path.abspath(folder.path), scheduler=scheduler)
        run = _Run(folder, search.parsed, request)
        if run.best and run.best.bound == len(run.best.clauses) and not request.exported:
            return modes.found(search, Outcome(run.best), "")
        files.check_writable(os.path.join(folder.path, IDENTITY))
        with modes.watched(search) as budget:
            receive = partial(run.receive, budget.send)
            outcome = supervisor.run(jobs.synthesize, request, replace(budget, send=receive))
        if not outcome.bug:
            outcome.latest = run.finish(outcome.latest)
    encoding, incumbent = modes.found(search._replace(request=request), outcome, "")
    notes = [*encoding.notes, *([f"The folder is not up to date: {run.failure}."] if run.failure else [])]
    if run.standing and run.standing.closed is not None and not encoding.optimal:
        closed, hours = run.standing.closed, run.standing.core_hours
        encoding = replace(encoding, closed_share=closed, estimated_core_hours=hours)
        notes.append(f"Of the proof, {standing_text(closed, hours)}.")
    elif run.standing and not encoding.optimal and outcome.failure:
        notes.append(_NOT_SPLIT)
    if path is not None and not encoding.optimal and outcome.failure and not outcome.bug:
        notes.append(_note_on_folder(os.fspath(path), run.uses_folder, outcome.failure))
    return modes.Found(replace(encoding, notes=tuple(notes)), incumbent)


def _note_on_folder(path: str, is_used: bool, failure: BaseException) -> str:
    """Say whether the folder has the result of a run that `failure` has ended early."""
    if is_used:
        return f"The same command goes on from what is recorded in {path}."
    note = f"This result is not recorded in {path}."
    if isinstance(failure, LimitError):  # The limit is the cause, and has a note of its own.
        return note
    return (
        f"{note} The run ended before it had listed the prime implicates, by which optic recognizes a "
        "folder's constraint, so it has not used any result in the folder either."
    )


@contextlib.contextmanager
def _folder(path: PathLike | None) -> Iterator[Folder]:
    """Yield the folder at `path`, or else a temporary one."""
    with contextlib.ExitStack() as stack:
        if path is None:
            path = stack.enter_context(
                tempfile.TemporaryDirectory(prefix="optic-", ignore_cleanup_errors=True)
            )
        folder = Folder(os.fspath(path))
        stack.enter_context(folder.opened())
        yield folder


class _Run:
    """Listens to the worker, and keeps the best incumbent of all runs on one folder."""

    def __init__(self, folder: Folder, parsed: ParsedConstraint, request: Request) -> None:
        self._folder, self._parsed, self._request = folder, parsed, request
        circuit, names = request.circuit, sorted(request.names.items())
        gates = [circuit.gates, circuit.required, circuit.allowed, sorted(circuit.auxiliaries.items())]
        self._digest = digest([gates, names, str(request.quality)])
        """Requests with one digest are the same. Whether any other is the same is for the worker to say."""
        identity, self._found = folder.identity(), folder.read(BEST)
        if identity and identity["quality"] != str(request.quality):
            raise InputError(
                f"{folder.path} holds a proof at the quality {label(Quality.of(identity['quality']))}, "
                f"not {label(request.quality)}; choose another folder"
            )
        self.best: Incumbent | None = None
        self._stored: Incumbent | None = None
        self._passed_on: Incumbent | None = None
        self._constraint: str | None = None
        """The folder's digest of the constraint, once that is known to be this request's constraint."""
        if self._found and self._found["request"] == self._digest and "constraint" in self._found:
            self._claim(self._found["constraint"])
        self.standing: ProofStanding | None = None
        self.failure: LimitError | None = None
        """Why the best result could not be written, if it could not."""

    @property
    def uses_folder(self) -> bool:
        """Whether the folder is known to be for this request's constraint."""
        return self._constraint is not None

    def receive(self, listener: Listener, message: Message) -> None:
        """Take in one message of the worker, and pass it on to `listener`, with the best result of all runs.

        The worker's first `ProofStanding` says that the folder fits. Results may come before that.
        """
        if isinstance(message, ProofStanding):
            self.standing = message
            if not self.uses_folder and (identity := self._folder.identity()):
                self._claim(identity["constraint"])
        elif isinstance(message, Result):
            self._merge(message.value)
        self._store_best()
        if self.best is not self._passed_on:
            self._passed_on = self.best
            listener(Result(self.best))
        if not isinstance(message, Result):
            listener(message)

    def finish(self, latest: Incumbent | None) -> Incumbent | None:
        """Return the result to report, given the worker's `latest` one.

        That is stored first, since Ctrl-C may have stopped `receive` before it did so.
        """
        if latest:
            self._merge(latest)
        self._store_best()
        if not self.best or not self._request.exported:
            return self.best
        # An exported bound must come with its own hard clauses, which only this run's worker has.
        bound, instance = (latest.bound, latest.instance) if latest else (0, None)
        return self.best._replace(bound=bound, instance=instance)

    def _claim(self, constraint: str) -> None:
        """Take the folder as that of this request, and with it any result for the digest `constraint`."""
        found, quality = self._found, json_results.quality_fields(self._request.quality)
        if found and found.get("constraint") == constraint and found["quality"] == quality:
            clauses = list(map(tuple, found["clauses"]))
            self._stored = Incumbent(clauses, found["lower_bound"], tuple(found["remarks"]))
            self._merge(self._stored)
        self._constraint = constraint  # This comes last, since it allows the stored result to be replaced.

    def _merge(self, incumbent: Incumbent) -> None:
        """Update the best incumbent with the clauses and the bound of another."""
        known = [incumbent._replace(instance=None), *filter(None, [self.best])]
        smallest = min(known, key=lambda own: len(own.clauses))
        self.best = smallest._replace(bound=max(own.bound for own in known))
        if self.best.bound > len(self.best.clauses):
            raise InternalError("the folder's lower bound is above the size of an encoding")

    def _store_best(self) -> None:
        """Write the best incumbent if it has changed, and the folder is known to be this request's."""
        best = self.best
        if not self.uses_folder or not best or (self._stored and self._stored.rank == best.rank):
            return
        fields = json_results.encoding_fields(encoding_of(best, self._parsed, self._request, None))
        fields |= {"constraint": self._constraint, "request": self._digest, "remarks": best.notes}
        self.failure = None
        try:
            self._folder.write(BEST, fields, json_results.FORMAT_VERSION)
        except LimitError as error:
            self.failure = error
        self._stored = best  # This comes last, so that a write that Ctrl-C has stopped is done again.
