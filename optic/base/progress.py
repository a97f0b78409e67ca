"""Where a long job stands."""

from collections.abc import Callable
from dataclasses import dataclass, field

from optic.base.messages import Listener, Message, Notice, Phase

BUILDING = "building BDDs"
FINDING_PRIMES = "finding primes"
COMPILING = "compiling kernels (first use only; 'optic prepare' does them all at once)"
UNPREPARED = "compiling kernels would take too much of this time limit; run 'optic prepare' once, for speed"
_WIDE = (
    "without auxiliaries this constraint is slow to encode; {} is quick, and likely far smaller, "
    "and {} may be smaller still but guarantees less"
)
WIDE = _WIDE.format("aux='auto'", "optic.Builder")
WITH_FLAGS = {WIDE: _WIDE.format("--aux auto", "'optic compile'")}
"""How the command words a notice. The worker that sends it does not know who is listening."""
NOTICES = (COMPILING, UNPREPARED, WIDE)
"""Phases that are worth a line of their own."""


@dataclass(frozen=True)
class Progress:
    """Where a long job stands. `size` is None until there is a valid encoding."""

    phase: str
    size: int | None = None
    lower_bound: int = 0
    verdict: str = ""
    """Of a check: what is known of the quality so far."""
    size_seconds: float = field(default=0, compare=False)
    """For how long the size has stood."""
    value: int | None = None
    """Of an objective: that of the best model so far."""
    bound: int | None = None
    """Of an objective: no model is better than this."""


def telling_phases(progress: Callable[[Progress], None]) -> Listener:
    """A listener that passes each phase and each notice of a job on to `progress`."""

    def listen(message: Message) -> None:
        if isinstance(message, Phase | Notice):
            progress(Progress(message.text))

    return listen
