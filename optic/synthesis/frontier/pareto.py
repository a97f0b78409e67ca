"""The public function `frontier` and its result, in the caller's process."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from optic.base.budget import Budget
from optic.base.progress import Progress
from optic.base.quality import PC, Quality
from optic.base.workers import supervisor
from optic.formats import json_results
from optic.formats.constraint import Constraint, parsed_of
from optic.formats.display import terminal
from optic.formats.display.watching import watching
from optic.formats.encoding import Encoding
from optic.synthesis.frontier import display, plot
from optic.synthesis.frontier import jobs as frontier_jobs
from optic.synthesis.incumbents import Front
from optic.synthesis.results import encoding_of, request_for, with_advice


@dataclass(frozen=True, kw_only=True, repr=False)
class Frontier:
    """The result of `optic.frontier`. Iterating over it gives its points.

    Attributes:
        points: The encodings, smallest first. No point has both as few clauses and as good a quality as
            another.
        complete: Whether every size is proved, and no point is missing.
        interrupted: Whether Ctrl-C ended the search.
    """

    points: tuple[Encoding, ...]
    complete: bool
    interrupted: bool = False
    _bounds: tuple[tuple[Quality, int], ...] = field(default=(), compare=False)
    """The lower bound at each quality, for the plot."""

    def __iter__(self) -> Iterator[Encoding]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Return a Matplotlib figure of the size at each quality, and save it if `path` is given.

        It needs the extra `plot`.
        """
        return plot.frontier(self.points, dict(self._bounds), path)

    def to_json(self) -> str:
        """Return the frontier as one JSON object, as `optic frontier --json` prints it."""
        return json_results.written(display.frontier_fields(self.points, self.complete, self.interrupted))

    def __str__(self) -> str:
        return terminal.table(display.frontier_rows(self.points)) + display.frontier_verdict(
            self.points, self.complete
        )

    def __repr__(self) -> str:
        return f"<Frontier of {len(self)} points>"

    def _repr_html_(self) -> str:
        return display.frontier_html(self.points, self.complete, dict(self._bounds))


def frontier(
    constraint: Constraint,
    *,
    time_limit: float | None = 60,
    jobs: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Frontier:
    """Return the encodings that no other beats in both size and quality.

    The arguments are those of `synthesize`.

    >>> import optic
    >>> mux = optic.parse("var s, a, b, y \\n encode = y == ite(s, a, b)")
    >>> [(str(point.quality), point.size) for point in optic.frontier(mux)]
    [('2,inf', 4), ('1,inf', 6)]
    """
    budget, parsed = Budget.of(time_limit, jobs, seed), parsed_of(constraint)
    request = request_for(parsed, PC)
    with watching(budget, progress, _with_smallest_point) as budget:
        outcome = with_advice(supervisor.run(frontier_jobs.frontier, request, budget), parsed, request)

    def worded(front: Front) -> Frontier:
        points = (
            encoding_of(incumbent, parsed, replace(request, quality=quality), outcome.failure)
            for quality, incumbent in front.points
        )
        complete = front.complete and not outcome.bug
        bounds = () if outcome.bug else tuple(front.bounds.items())
        return Frontier(
            points=tuple(points), complete=complete, interrupted=outcome.interrupted, _bounds=bounds
        )

    return outcome.worded(worded)


def _with_smallest_point(state: Progress, front: Front) -> Progress:
    _, smallest = front.points[0]
    return Progress(state.phase, len(smallest.clauses), smallest.bound)
