"""Where a long job stands."""

from dataclasses import dataclass, field

BUILDING = "building BDDs"
COMPILING = "compiling kernels (first use only)"
WIDE = "without auxiliaries this constraint is slow to encode; --aux auto is quick, and likely far smaller"
NOTICES = (COMPILING, WIDE)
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
