"""The jobs of a long proof in a worker process. `synthesis/jobs.py` says what a job is."""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.synthesis.long_proofs.records import Attempt, Cuts, CutSearch, Subproblem


def answer(task: Subproblem | CutSearch, budget: Budget) -> Iterator[Attempt | Cuts]:
    """Yield the one result of `task`."""
    from optic.synthesis.long_proofs import attempts

    yield attempts.attempt(task, budget) if isinstance(task, Subproblem) else attempts.cuts(task, budget)
