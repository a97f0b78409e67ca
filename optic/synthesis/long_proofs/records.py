"""What a subproblem is, and what an attempt at it gives."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Rows = Sequence[Sequence[int]]


class ReducedRows(NamedTuple):
    """The rows of one search after the reductions: the forced columns, and the components that are left."""

    forced: Sequence[int]
    components: Sequence[Rows]

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "ReducedRows":
        """Return the value that a folder has stored as `fields`."""
        return cls(fields["forced"], [list(map(tuple, rows)) for rows in fields["components"]])


class Case(NamedTuple):
    """The covers that have all the `chosen` columns and none of the `excluded` ones."""

    chosen: Sequence[int] = ()
    excluded: Sequence[int] = ()

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Case":
        """Return the value that a folder has stored as `fields`."""
        return cls(fields["chosen"], fields["excluded"])

    def joined(self, other: "Case") -> "Case":
        """Return the covers that are in both cases."""
        return Case((*self.chosen, *other.chosen), (*self.excluded, *other.excluded))

    def rows_left(self, rows: Rows) -> list[tuple[int, ...]]:
        """Return the rows that the chosen columns do not meet, without the excluded columns."""
        chosen, excluded = set(self.chosen), set(self.excluded)
        unmet = filter(chosen.isdisjoint, rows)
        return [tuple(column for column in row if column not in excluded) for row in unmet]


class Cut(NamedTuple):
    """Every cover has at least `least` of these `columns`."""

    columns: Sequence[int]
    least: int


class Subproblem(NamedTuple):
    """The question whether `case` has a cover of `rows` with fewer than `limit` columns."""

    rows: Rows
    cuts: Sequence[Cut]
    case: Case
    limit: int
    bound: int
    """No cover in the case is smaller than this, as is known already."""
    seconds: float
    """About how much processor time an attempt may take before it splits the subproblem."""


class CutSearch(NamedTuple):
    """The request for the cuts of `rows`, within about so many `seconds`. `cover` is a good cover."""

    rows: Rows
    cover: Sequence[int]
    seconds: float


class Cuts(NamedTuple):
    """The cuts that a search has found in so many `seconds`, and whether it ran to its end."""

    cuts: Sequence[Cut]
    seconds: float
    is_complete: bool

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Cuts":
        """Return the value that a folder has stored as `fields`."""
        cuts = [Cut(cut["columns"], cut["least"]) for cut in fields["cuts"]]
        return cls(cuts, fields["seconds"], fields["is_complete"])

    def fields(self) -> dict[str, object]:
        """Return the value as a folder stores it."""
        return self._asdict() | {"cuts": [cut._asdict() for cut in self.cuts]}


class Attempt(NamedTuple):
    """The result of an attempt at a subproblem."""

    bound: int
    """No cover in the subproblem's case is smaller than this."""
    seconds: float
    """The processor time that the attempt took, which does not depend on what else the machine was doing."""
    cover: Sequence[int] | None = None
    """A cover below the subproblem's limit, if one was found."""
    shared: Case = Case()
    """What all of the `cases` have besides the subproblem's own case: forced and dominated columns."""
    cases: Sequence[Case] = ()
    """The split, unless the subproblem is closed. One of these has a cover that is as small as any."""

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Attempt":
        """Return the value that a folder has stored as `fields`."""
        shared, cases = Case.of(fields["shared"]), list(map(Case.of, fields["cases"]))
        return cls(fields["bound"], fields["seconds"], fields["cover"], shared, cases)

    def fields(self) -> dict[str, object]:
        """Return the value as a folder stores it."""
        return self._asdict() | {
            "shared": self.shared._asdict(),
            "cases": [own._asdict() for own in self.cases],
        }
