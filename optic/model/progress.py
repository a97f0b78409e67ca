"""Where a long job stands."""

from dataclasses import dataclass

COMPILING = "compiling the search kernel (first use only)"


@dataclass(frozen=True)
class Progress:
    """Where a long job stands. `size` is None until there is a valid encoding."""

    phase: str
    size: int | None = None
    lower_bound: int = 0
