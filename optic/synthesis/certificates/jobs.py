"""The jobs of certificates in a worker process. `synthesis/jobs.py` says what a job is."""

from collections.abc import Iterator

from optic.base.budget import Budget
from optic.base.clauses import Valuation
from optic.synthesis.certificates.requests import BoundEvidence, ComparisonRequest, Difference
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request


def certify(task: tuple[Request, Incumbent], budget: Budget) -> Iterator[BoundEvidence]:
    """Yield ever more complete evidence for the lower bound of the incumbent in `task`."""
    from optic.synthesis.certificates import certifying

    return certifying.evidence(*task, budget)


def compare_with_spec(
    request: ComparisonRequest, budget: Budget
) -> Iterator[list[tuple[Difference, Valuation]]]:
    """Yield the list of differences between a certificate's problem and a spec."""
    from optic.synthesis.certificates import certified_problem

    yield certified_problem.differences(request, budget)
