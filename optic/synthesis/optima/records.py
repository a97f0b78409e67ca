"""The data of a search for all smallest encodings: what the worker sends back, and what the user gets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optic.base.clauses import Clause
from optic.formats.encoding import Encoding


class Listed(NamedTuple):
    """The smallest encodings that have been found, each of which has passed the exact check."""

    encodings: Sequence[Sequence[Clause]]
    bound: int
    """A lower bound on the number of clauses. While it is below the size, there is only one encoding."""
    total: int | None = None
    """How many smallest encodings there are, if that is known."""
    always: Sequence[Clause] | None = None
    sometimes: Sequence[Clause] | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class OptimaRecord:
    """The data of `Optima`, which describes each field and adds the public methods."""

    encodings: tuple[Encoding, ...]
    complete: bool
    count: int | None
    always: list[list[int]] | None
    sometimes: list[list[int]] | None
    interrupted: bool = False
