"""What the jobs behind a certificate are asked, and what they answer."""

import enum
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from optic.base.clauses import Clause, Valuation
from optic.base.parsed import ConstraintCircuit
from optic.base.quality import Quality

if TYPE_CHECKING:
    from optic.verifier import ProvedFact


class ComparisonRequest(NamedTuple):
    """A spec, and a certificate's problem over the spec's variables."""

    circuit: ConstraintCircuit
    names: Mapping[int, str]
    excluded: Sequence[Valuation]
    """The valuation that each of the certificate's clauses excludes."""
    dontcares: Sequence[Valuation] | None
    """Valuations whose extensions are the certificate's don't-cares, or None to compare only the models."""


class Difference(enum.Enum):
    """A way in which a certificate's problem differs from a spec. `LOST` means that only the spec has it."""

    LOST_MODEL = enum.auto()
    EXTRA_MODEL = enum.auto()
    LOST_DONTCARE = enum.auto()
    EXTRA_DONTCARE = enum.auto()


class BoundEvidence(NamedTuple):
    """What a certificate holds besides the encoding. `verifier.py` explains each field."""

    quality: Quality
    """The result's quality, or a stronger one that asks the same of this constraint."""
    dontcares: Sequence[Valuation] = ()
    valuations: Sequence[Valuation] = ()
    columns: Sequence[Clause] = ()
    lemmas: "Sequence[ProvedFact] | None" = None
