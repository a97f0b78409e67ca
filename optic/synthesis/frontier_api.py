"""`frontier`: checks the arguments and supervises the worker."""

from collections.abc import Callable
from dataclasses import replace

from optic import supervisor
from optic.budget import Budget, Progress
from optic.constraint import Constraint
from optic.pareto import Frontier
from optic.quality import PC
from optic.synthesis.api import encoding_of, request_for, watching


def frontier(
    constraint: Constraint,
    *,
    time_limit: float | None = 60,
    jobs: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Frontier:
    """The Pareto front of size against quality. The arguments are those of `synthesize`.

    >>> import optic
    >>> mux = optic.parse("var s, a, b, y \\n encode = y == ite(s, a, b)")
    >>> [(str(point.quality), point.size) for point in optic.frontier(mux)]
    [('2,inf', 4), ('1,inf', 6)]
    """
    budget, request = Budget.of(time_limit, jobs, seed), request_for(constraint, PC)
    with watching(budget, progress) as budget:
        outcome = supervisor.run("optic.synthesis.frontier_search:run", request, budget)
    front = outcome.result()
    points = (
        encoding_of(draft, constraint, replace(request, quality=q), outcome) for q, draft in front.points
    )
    return Frontier(points=tuple(points), complete=front.complete, interrupted=outcome.interrupted)
