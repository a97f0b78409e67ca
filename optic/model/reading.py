"""A constraint as every reader gives it: gates, and the names of their variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optic.model.gates import Gate, Wire


@dataclass(frozen=True)
class Logic:
    """What a constraint means, as gates. It is plain data, so it can go to another process."""

    gates: Sequence[Gate]
    required: Wire
    """True on the valuations that must be models."""
    allowed: Wire
    """True on those that may be. It differs from `required` by the don't-cares."""
    hidden: Mapping[int, Wire] = field(default_factory=dict)
    """The formula that each auxiliary variable equals. The two wires above do not use these variables."""
    definitions: Mapping[str, str] = field(default_factory=dict)
    """The same formulas as text, by the auxiliary's name."""
    named: Sequence[Wire] = ()
    """The formulas that a spec gives names to."""


class Reading(NamedTuple):
    """The content of a `Constraint`. The two maps give each visible and each hidden bit its number."""

    variables: dict[str, int]
    auxiliary: dict[str, int]
    logic: Logic
