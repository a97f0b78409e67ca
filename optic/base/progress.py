"""The progress of a long job as a user's callback sees it, and the texts of common phases and notices."""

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
NOTICES = (COMPILING, WIDE)
"""The texts that are shown on a line of their own, and not only in the progress line."""


@dataclass(frozen=True)
class Progress:
    """Where a long job stands. `size` is None until there is a valid encoding."""

    phase: str
    size: int | None = None
    lower_bound: int = 0
    verdict: str = ""
    """In a check, what is known of the quality so far."""
    size_seconds: float = field(default=0, compare=False)
    """The seconds since `size` last changed."""
    value: int | None = None
    """In an optimization, the objective's value in the best model so far."""
    bound: int | None = None
    """In an optimization, a proved bound on the objective: no model has a better value."""
    minimize: str = "clauses"
    """What `size` and `lower_bound` count: `"clauses"` or `"literals"`."""


def phase_listener(progress: Callable[[Progress], None]) -> Listener:
    """A listener that passes each phase and each notice of a job on to `progress`."""

    def listen(message: Message) -> None:
        if isinstance(message, Phase | Notice):
            progress(Progress(message.text))

    return listen
