"""The job of `frontier` in a worker process. `synthesis/jobs.py` says what a job is."""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.synthesis.incumbents import Front
from optic.synthesis.requests import Request


def frontier(request: Request, budget: Budget) -> Iterator[Front]:
    """Yield ever better Pareto fronts of size against quality."""
    from optic.synthesis.frontier.quality_grid import fronts

    return fronts(request, budget)
