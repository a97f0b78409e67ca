"""The job of `--any-width` in a worker process. `synthesis/jobs.py` says what a job is."""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.formats.code.routines import CheckedRoutine
from optic.synthesis.requests import WidthRequest


def any_width(request: WidthRequest, budget: Budget) -> Iterator[CheckedRoutine]:
    """Yield ever smaller routines that encode a spec at every width."""
    from optic.synthesis.any_width.loop_search import routines

    return routines(request, budget)
