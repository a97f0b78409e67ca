"""The data of the explanations: what goes to the worker process, and what comes back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.base.cnf import Cnf
from optic.base.quality import Quality
from optic.checking.records import Witness


@dataclass(frozen=True, kw_only=True, repr=False)
class TraceRecord:
    """The data of a `Trace`, which describes each field and adds the public methods."""

    assumed: list[int]
    steps: list[tuple[int, list[int]]]
    conflict: list[int] | None
    satisfiable: bool | None
    missed: list[int] | None
    variables: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    interrupted: bool = False


class BackboneRequest(NamedTuple):
    """Asks which literals of `variables` are implied by `clauses`."""

    clauses: Sequence[Clause]
    variables: Sequence[int]


class Backbone(NamedTuple):
    """Whether some clauses have a model, and the literals of all their models once those are known."""

    satisfiable: bool
    literals: list[int] | None


class ReasonsRequest(NamedTuple):
    """Asks why `cnf` needs each of its clauses at `positions`, for its models and for `quality`."""

    cnf: Cnf
    names: Mapping[int, str]
    quality: Quality
    positions: Sequence[int]


Verdicts = dict[int, Witness | None]
"""For each clause that is decided, by its position: what goes wrong without it, or None if it can go."""
