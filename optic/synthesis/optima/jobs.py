"""The job that `optima` runs in a worker process.

The import stands inside the function, so that the caller never loads a solver.
"""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.synthesis.optima.records import Listed
from optic.synthesis.requests import Request


def list_optima(task: tuple[Request, int], budget: Budget) -> Iterator[Listed]:
    """Yield ever more of the smallest encodings for a request, up to the limit that comes with it."""
    from optic.synthesis.optima import search

    return search.listings(*task, budget)
