"""The clauses that a `Builder` needs, from the worker process or from the cache."""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

import optic.jobs as worker_jobs
from optic.compiler import gadgets
from optic.compiler.choice import Sliced
from optic.compiler.gadgets import Gadget
from optic.compiler.mapping.classes import CellFunction
from optic.compiler.shapes import Shape
from optic.constraint import Constraint
from optic.model.errors import InternalError, TooLarge
from optic.model.parts import LOOSE_SLICES, NODES, SLICES
from optic.model.progress import Progress
from optic.model.quality import Quality, canonical
from optic.model.reading import Reading
from optic.model.requests import PartRequest
from optic.runtime import cache, supervisor
from optic.runtime.budget import Budget, cores
from optic.synthesizer import request_for, synthesize

_GADGET_SECONDS = 20
"""For one gadget. Only a direct multiplier can take that long, and its best encoding so far will do."""
_GADGETS_PER_WORKER = 30
"""Fewer take less time than another worker takes to start."""


def gadget(cell: Reading, quality: Quality, progress: Callable[[Progress], None]) -> list[list[int]]:
    """The smallest encoding of a few gates."""
    try:
        encoding = synthesize(
            Constraint(*cell), quality, time_limit=_GADGET_SECONDS, jobs=1, progress=progress
        )
    except InternalError as bug:
        bug.result = None  # A gadget is not what the user asked for.
        raise
    if encoding.interrupted:
        raise KeyboardInterrupt
    return encoding.clauses


def library(
    functions: Iterable[CellFunction], quality: Quality, progress: Callable[[Progress], None]
) -> dict[CellFunction, list[list[int]]]:
    """The gadgets of many cells. Those that the cache lacks are synthesized together, on all cores."""

    def key(function: CellFunction) -> str:
        return f"cell {gadgets.cache_key(*function, quality)}"

    found, missing = {}, []
    for function in sorted(functions):
        try:
            found[function] = cache.read(key(function))
        except KeyError:
            missing.append(function)
    if not missing:
        return found
    total = len(found) + len(missing)

    def take(kind: str, value: Any) -> None:
        if kind == "result":
            position, clauses = value
            cell = missing[position]
            found[cell] = [list(clause) for clause in clauses]
            cache.write(key(cell), found[cell])
            progress(Progress(f"synthesizing gadgets, {len(found):,} of {total:,}"))

    requests = [
        (position, request_for(gadgets.relation(*cell), canonical(quality, cell.inputs + len(cell.tables))))
        for position, cell in enumerate(missing)
    ]
    workers = min(cores(), 1 + len(requests) // _GADGETS_PER_WORKER)
    shares = [requests[worker::workers] for worker in range(workers)]
    for outcome in supervisor.run_together(worker_jobs.synthesize_each, shares, Budget(send=take)):
        if outcome.failure:
            raise outcome.bug or outcome.failure
    return found


def sliced(
    shape: Shape, most_clauses: float, thorough: bool, loose: bool, progress: Callable[[Progress], None]
) -> Sliced | None:
    """None if no encoding of at most this many clauses is found."""
    request = PartRequest(shape.logic(), shape.inputs + len(shape.outputs), loose, most_clauses, thorough)

    def compute() -> Any:
        budget = Budget(send=lambda *_: progress(Progress(f"slicing a part of {shape.inputs:,} bits")))
        outcome = supervisor.run(worker_jobs.slice_part, request, budget)
        if outcome.failure and not isinstance(outcome.failure, TooLarge):
            raise outcome.failure
        draft = outcome.latest
        if draft is None or len(draft.clauses) > most_clauses:
            return None
        return draft.clauses, len(draft.auxiliaries), draft.loose

    digest = hashlib.sha256(repr(shape).encode()).hexdigest()
    found = cache.cached(f"sliced {digest} {loose} {most_clauses} {thorough}", compute)
    if not found:
        return None
    clauses, helpers, visible_only = found
    return Sliced(Gadget(clauses, helpers), SLICES if not visible_only else LOOSE_SLICES if loose else NODES)
