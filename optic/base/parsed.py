"""A constraint as every reader gives it: gates, and the names of their variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optic.base.errors import Place, quoted, warning
from optic.base.gates import Gate, Wire


class Sum(NamedTuple):
    """Only pickles of version 0.1.0 hold these, and `Constraint` drops them as it loads."""

    wire: Wire
    wires: Sequence[Wire]
    weights: Sequence[int]
    low: int
    high: int


class Objective(NamedTuple):
    """The weights of the true wires are to add up to the least, or the most. TRUE bears any constant."""

    terms: Sequence[tuple[int, Wire]]
    is_maximized: bool = False


IGNORES_OBJECTIVE = warning(
    "the objective or the soft constraints play no part here; 'optic solve' and 'compile' use them"
)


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
    listed: Sequence[int] = ()
    """The visible variables in the order that their source listed them, if it did."""
    unnamed: Sequence[int] = ()
    """The variables whose names, such as `x7`, were made up by optic."""
    spec: tuple[str, str] | None = None
    """The text and its source, if it is a spec. A builder reads that again, to see its arithmetic."""
    words: Mapping[str, str | Sequence[str]] | None = None
    """If its source has words and is no spec: the name of each one's variable, or those of its bits."""
    spellings: Sequence[tuple[str, str]] = ()
    """The bits of a spec's domains whose names are no formulas for them, each with one that is."""
    goals: Sequence[tuple[str, Wire]] = ()
    """If one of several things must happen, as that an assertion fails: each in words, and its wire."""
    is_circuit: bool = False
    """Whether its source is a circuit of any size, as opposed to a constraint that may have a narrow BDD."""
    hides_definitions: bool = False
    """Whether names that its source defines were left out. It may then well exclude nothing."""
    is_system: bool = False
    """Whether its source lists clauses and linear constraints, each of which is to be encoded by itself."""
    objective: Objective | None = None


class Reading(NamedTuple):
    """The content of a `Constraint`. The two maps give each visible and each hidden bit its number."""

    variables: dict[str, int]
    auxiliary: dict[str, int]
    logic: Logic
    notes: tuple[str, ...] = ()
    """Warnings, and whatever else a user should know of how the input was read."""


def noted(reading: Reading, *notes: str) -> Reading:
    """The same, with these notes after its own."""
    return reading._replace(notes=tuple(dict.fromkeys((*reading.notes, *notes))))


def has_no_model(subject: str, dontcares: bool = False) -> str:
    """The warning for an unsatisfiable constraint or CNF."""
    if dontcares:
        return warning(f"{subject} has no model apart from its don't-cares")
    return warning(f"{subject} has no model: it is unsatisfiable")


def excludes_nothing(subject: str, dontcares: bool = False) -> str:
    """The warning for a constraint or CNF that is always true."""
    unless = " or a don't-care" if dontcares else ""
    return warning(f"{subject} is always true: every valuation is a model{unless}")


def renamings(source: str, wanted: Mapping[int, str], variables: Mapping[str, int]) -> list[str]:
    """A warning for each variable that did not get the name it wanted."""
    return [
        Place(source).warning(
            f"the name {quoted(wanted[v])} is taken, so variable {v} is called {quoted(name)}"
        )
        for name, v in variables.items()
        if name != wanted[v]
    ]
