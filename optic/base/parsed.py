"""A constraint as every reader gives it: gates, and the names of their variables."""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optic.base.errors import Place, quoted, warning
from optic.base.gates import Gate, Wire


class Objective(NamedTuple):
    """A weighted sum of wires to minimize or maximize. A constant term is a weight on the wire `TRUE`."""

    terms: Sequence[tuple[int, Wire]]
    is_maximized: bool = False


IGNORES_OBJECTIVE = warning(
    "the objective or the soft constraints play no part here; 'optic solve' and 'compile' use them"
)


@dataclass(frozen=True)
class ConstraintCircuit:
    """What a constraint means, as gates. It is plain data, so it can go to another process."""

    gates: Sequence[Gate]
    required: Wire
    """The wire that is true on the valuations that must be models."""
    allowed: Wire
    """The wire that is true on the valuations that may be models: the required ones and the don't-cares."""
    auxiliaries: Mapping[int, Wire] = field(default_factory=dict)
    """The formula that each auxiliary variable equals. `required` and `allowed` do not use these variables.
    """
    named: Sequence[Wire] = ()
    """The formulas that a spec gives names to. They are the first candidates for auxiliary variables."""
    objective: Objective | None = None


@dataclass(frozen=True)
class Origin:
    """What a constraint's source says beyond its meaning. Messages, names and the pairing of CNFs use it."""

    spec: tuple[str, str] | None = None
    """The text of a spec and the name of its file. A builder reads the text again, to see its arithmetic."""
    definitions: Mapping[str, str] = field(default_factory=dict)
    """The formula of each auxiliary variable as text, by the variable's name."""
    spellings: Sequence[tuple[str, str]] = ()
    """The bits of a spec's domains whose names are not formulas, each with a formula that stands for it."""
    listed: Sequence[int] = ()
    """The visible variables in the order in which the source listed them, if it did."""
    unnamed: Sequence[int] = ()
    """The variables whose names, such as `x7`, were made up by optic."""
    words: Mapping[str, str | Sequence[str]] | None = None
    """For each constant of an SMT-LIB script, the name of its one variable or the names of its bits."""
    hides_definitions: bool = False
    """Whether constants that a script defines were left out, which may make the constraint always true."""
    goals: Sequence[tuple[str, Wire]] = ()
    """The events of which one must happen, such as a failing assertion: each in words, with its wire."""


class Strategy(enum.Enum):
    """How the compiler goes about a whole constraint. The reader chooses, and options can override it."""

    SLICES_FIRST = enum.auto()
    """Try to encode the whole constraint from its BDD. Failing that, map it or encode it gate by gate."""
    MAPPING = enum.auto()
    """Cover the circuit with cells by technology mapping. This suits a circuit of any size."""
    ONE_BY_ONE = enum.auto()
    """Encode each clause and each linear constraint of a list by itself."""


class ParsedConstraint(NamedTuple):
    """The content of a `Constraint`. `variables` and `auxiliary` map names to variable numbers."""

    variables: dict[str, int]
    auxiliary: dict[str, int]
    circuit: ConstraintCircuit
    notes: tuple[str, ...] = ()
    """Warnings, and whatever else a user should know of how the input was read."""
    origin: Origin = Origin()
    strategy: Strategy = Strategy.SLICES_FIRST


def noted(parsed: ParsedConstraint, *notes: str) -> ParsedConstraint:
    """Return a copy of `parsed` with `notes` appended to its notes, without duplicates."""
    return parsed._replace(notes=tuple(dict.fromkeys((*parsed.notes, *notes))))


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
    """Return a warning for each variable whose name in `variables` is not the one in `wanted`."""
    return [
        Place(source).warning(
            f"the name {quoted(wanted[v])} is taken, so variable {v} is called {quoted(name)}"
        )
        for name, v in variables.items()
        if name != wanted[v]
    ]
