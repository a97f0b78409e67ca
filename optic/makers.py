"""The clauses that a `Builder` needs, from the worker process or from the cache."""

import hashlib
from collections.abc import Callable
from typing import Any

import optic.jobs as worker_jobs
from optic.circuits.choice import Sliced
from optic.circuits.gadgets import Gadget
from optic.circuits.shapes import Shape
from optic.constraint import Constraint
from optic.model.errors import InternalError, TooLarge
from optic.model.parts import LOOSE_SLICES, NODES, SLICES
from optic.model.progress import Progress
from optic.model.quality import Quality
from optic.model.reading import Reading
from optic.model.requests import PartRequest
from optic.runtime import cache, supervisor
from optic.runtime.budget import Budget
from optic.synthesizer import synthesize

_GADGET_SECONDS = 20
"""For one gadget. Only a direct multiplier can take that long, and its best encoding so far will do."""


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
