"""At `min`, any CNF with determined auxiliaries will do, so the compiler's is a rival to the search's.

A circuit of xors, say, has a few gadgets but a wide BDD.
"""

import contextlib
import math
from dataclasses import replace

from optic.base.budget import Budget, OutOfTime
from optic.base.clauses import proper
from optic.base.errors import InputError, LimitError
from optic.base.parsed import Reading
from optic.base.progress import Progress
from optic.base.quality import MIN
from optic.base.workers import supervisor
from optic.formats.constraint import Constraint
from optic.synthesis import jobs as worker_jobs
from optic.synthesis.incumbents import Draft
from optic.synthesis.requests import Request

_SHARE_OF_TIME = 0.5
_MOST_GATES = 50_000
"""The compiler does not look at the clock between its searches, and more gates take seconds."""


def by_compiling(reading: Reading, request: Request, budget: Budget) -> Draft | None:
    """None unless the request allows it, and every auxiliary gets a definition in time."""
    is_allowed = MIN.meets(request.quality) and request.auxiliaries == math.inf
    if not is_allowed or request.base or request.exported or len(reading.logic.gates) > _MOST_GATES:
        return None
    from optic.compiler.builder import Builder

    budget = budget.within(_SHARE_OF_TIME * budget.remaining)

    def tell(progress: Progress) -> None:
        budget.phase(progress.phase)

    with contextlib.suppress(InputError, LimitError, OutOfTime):
        builder = Builder(MIN, progress=tell)
        builder.include(Constraint(*reading))
        if not builder.loose:
            task = (proper(builder.clauses), request.formulas)
            outcome = supervisor.run(worker_jobs.define_auxiliaries, task, budget.quiet())
            if outcome.failure:
                raise outcome.failure
            return outcome.latest
    return None


def better(outcome: supervisor.Outcome[Draft], rival: Draft | None) -> supervisor.Outcome[Draft]:
    """The search's outcome, with the rival for its result if that is smaller."""
    if rival is None or (outcome.latest and len(outcome.latest.clauses) <= len(rival.clauses)):
        return outcome
    is_refusal = outcome.latest is None and isinstance(outcome.failure, LimitError)
    return replace(outcome, latest=rival, failure=None if is_refusal else outcome.failure)
