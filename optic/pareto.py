"""The Pareto front of size against quality."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from optic.encoding import Encoding


@dataclass(frozen=True, kw_only=True, repr=False)
class Frontier:
    """The result of `optic.frontier`. Iterating over it gives its points."""

    points: tuple[Encoding, ...]
    """Smallest first. No point has both as few clauses and as good a quality as another."""
    complete: bool
    """Whether every size is proved, and no point is missing."""
    interrupted: bool = False

    def __iter__(self) -> Iterator[Encoding]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A Matplotlib figure, which is also saved if a path is given. Needs the extra `plot`."""
        from optic.display import plot

        return plot.frontier(self, path)

    def to_json(self) -> str:
        from optic.formats import stored

        return stored.written(stored.frontier_fields(self))

    def __str__(self) -> str:
        from optic.display import terminal, words

        return terminal.table(words.frontier_rows(self)) + words.frontier_verdict(self)

    def __repr__(self) -> str:
        return f"<Frontier of {len(self)} points>"

    def _repr_html_(self) -> str:
        from optic.display import html

        return html.frontier(self)
