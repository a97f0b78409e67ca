"""The progress of a long job as a user's callback sees it, and the texts of common phases and notices."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from optic.base.messages import Listener, Message, Notice, Phase

BUILDING = "building BDDs"
FINDING_PRIMES = "finding primes"
COMPILING = "compiling kernels ('optic prepare' does that once for all jobs)"
_WIDE = (
    "without auxiliaries this constraint is slow to encode; {} is quick, and likely far smaller, "
    "and {} may be smaller still but guarantees less"
)
WIDE = _WIDE.format("aux='auto'", "optic.Builder")
WITH_FLAGS = {WIDE: _WIDE.format("--aux auto", "'optic compile'")}
"""The command's wording of a notice. The worker does not know whether its caller is the command."""
WITHOUT_WORKERS_SECONDS = 120
"""How long to wait for a worker: enough for a cluster to restart its workers, or to scale up from none."""
WAITING_FOR_WORKERS = f"waiting for workers: the cluster has none; giving up in {WITHOUT_WORKERS_SECONDS} s"
NOTICES = (COMPILING, WIDE, WAITING_FOR_WORKERS)
"""The texts that are shown on a line of their own, and not only in the progress line."""


@dataclass(frozen=True)
class Progress:
    """Where a long job stands. A `progress` callback is called with one of these.

    Attributes:
        phase: What the job is doing, as a text to show.
        size: The size of the best encoding so far, or None until there is one.
        lower_bound: A proved lower bound on the size.
        minimize: What `size` and `lower_bound` count: `"clauses"` or `"literals"`.
        size_seconds: The seconds since `size` last changed.
        verdict: In a check, what is known of the quality so far.
        value: In an optimization, the objective's value in the best solution so far.
        bound: In an optimization, a proved bound on the objective: no solution has a better value.
        closed_share: In a long proof, the share of its subproblems that is closed, from 0 to 1.
        estimated_core_hours: In a long proof, a rough estimate of the work that is left, once there is one.
    """

    phase: str
    size: int | None = None
    lower_bound: int = 0
    verdict: str = ""
    size_seconds: float = field(default=0, compare=False)
    value: int | None = None
    bound: int | None = None
    minimize: str = "clauses"
    closed_share: float | None = None
    estimated_core_hours: float | None = None


def standing_text(closed_share: float, core_hours: float | None) -> str:
    """Say how much of a long proof is closed, and how much work may be left."""
    closed = f"{math.floor(1000 * closed_share) / 10:g}% is closed"
    if core_hours is None:
        return f"{closed}, and there is no estimate yet of the work left"
    rounded = float(f"{core_hours:.2g}")
    hours = f"{rounded:,.0f}" if 10 <= rounded < 1e9 else f"{rounded:g}"
    return f"{closed}, and an estimated {hours} core-hours are left"


def phase_listener(progress: Callable[[Progress], None]) -> Listener:
    """A listener that passes each phase and each notice of a job on to `progress`."""

    def listen(message: Message) -> None:
        if isinstance(message, Phase | Notice):
            progress(Progress(message.text))

    return listen
