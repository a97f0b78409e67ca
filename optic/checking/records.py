"""The data of a grade. The worker fills these records in, and `Grade` adds the public methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from optic.base.cnf import Cnf
from optic.base.parsed import ConstraintCircuit
from optic.base.quality import Quality


@dataclass(frozen=True, kw_only=True)
class Witness:
    """A counterexample: a valuation under which a CNF misses something, or has the wrong models.

    Attributes:
        kind: `"propagation"` for a missed implied literal, `"conflict"` for a missed conflict,
            `"extra model"` or `"lost model"`.
        valuation: The value of each assigned variable, by name.
        implied: What follows from the valuation but is not propagated. From `optic.reasons` it may be only
            some of that.
        clause: An implied clause that excludes this model, or lets propagation take a step from this
            valuation. A lost model has none, since a clause must be removed instead. From `optic.reasons` it
            is the clause that is being judged.
        description: All of the above in words.
        assumed: Some of the values, from which unit propagation derives the others. It is None if all are
            needed, as far as is known.
        smallest: Whether no other counterexample of this kind assigns fewer variables.
    """

    kind: str
    valuation: dict[str, bool]
    implied: dict[str, bool] = field(default_factory=dict)
    clause: list[int] | None = None
    description: str
    assumed: dict[str, bool] | None = None
    smallest: bool = True

    def __str__(self) -> str:
        return self.description


@dataclass(frozen=True, kw_only=True)
class Share:
    """How many of the implied literals, or of the conflicts, unit propagation finds.

    Attributes:
        found: The number that propagation finds.
        total: The number that there are, or that the sample met.
        low, high: For a sample, the ends of the 95% confidence interval of `found / total`.
    """

    found: int
    total: int
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Strength:
    """The shares of implied literals and of conflicts that unit propagation finds.

    Attributes:
        implied, conflicts: The `Share` of each.
        exact: Whether every partial valuation of the visible variables was counted. If not, the shares were
            sampled on random walks.
        walks, seed: The number of those walks, and their random seed.
        undecided: How many steps of the walks the solver gave up on. The intervals allow for them.
    """

    implied: Share
    conflicts: Share
    exact: bool
    walks: int = 0
    seed: int = 0
    undecided: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class GradeRecord:
    """What is known of a CNF's quality, with its witnesses. `Grade` describes each field."""

    qp: int | None = None
    qc: float | None = None
    """An integer or `math.inf`. It is -1 if a conflict is missed with every visible variable assigned."""
    propagation_complete: bool | None = None
    unit_refutation_complete: bool | None = None
    equivalent: bool | None = None
    """Whether the CNF has the constraint's models; None if no constraint was given."""
    matched_by: str | None = None
    """How the variables were paired with the constraint's: `"name"`, `"order"` or `"number"`."""
    witnesses: tuple[Witness, ...] = ()
    hidden: int = 0
    """How many hidden (auxiliary) variables the CNF has."""
    all_variables: Quality | None = None
    """The quality over all variables, the auxiliary ones included."""
    notes: tuple[str, ...] = ()
    at_least: Quality | None = None
    proved_by: str | None = None
    at_best: Quality | None = None
    all_variables_at_best: Quality | None = None
    tried: int = 0
    strength: Strength | None = None
    extra_model: bool | None = None
    lost_model: bool | None = None
    interrupted: bool = False
    preprocessed: list[list[int]] | None = None


@dataclass(frozen=True)
class GradingRequest:
    """A CNF to grade."""

    cnf: Cnf
    circuit: ConstraintCircuit | None
    """The constraint to compare with."""
    names: Mapping[int, str]
    demand: Quality
    """The quality that is asked for. Witnesses show where the CNF falls short of it."""
    decisive: bool
    """Whether the caller asks only if the demand is met."""
    known: GradeRecord
    """What other jobs have found."""
