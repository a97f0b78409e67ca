"""The data of the public results. The writers work on these, and the public classes add the methods."""

from dataclasses import dataclass, field

from optic.base.quality import Quality, label
from optic.base.text import counted

LOOSE = "The visible variables need not determine the auxiliaries, so count models over those only."


@dataclass(frozen=True, kw_only=True, repr=False)
class EncodingRecord:
    """Clauses, what their variables mean, and what is proved about them."""

    clauses: list[list[int]]
    variables: dict[str, int]
    """The DIMACS number of each visible variable, by name."""
    quality: Quality
    """Guaranteed over all variables, unless it is `loose`. The measured quality may be better."""
    lower_bound: int
    """No encoding of this quality, with these auxiliaries and kept clauses, has fewer clauses."""
    auxiliary: dict[str, int] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    """What each auxiliary equals, as a formula."""
    loose: bool = False
    """Whether the quality holds only over the visible variables, which do not determine the auxiliaries."""
    kept: int = 0
    """How many of the first clauses were given with `keep`."""
    notes: tuple[str, ...] = ()
    """Anything that narrows the claim, in plain words."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""

    @property
    def size(self) -> int:
        """The number of clauses."""
        return len(self.clauses)

    @property
    def optimal(self) -> bool:
        """Whether the size is proved smallest."""
        return self.lower_bound == self.size

    def __str__(self) -> str:
        counts = f" ({self.kept} kept, {self.size - self.kept} added)" if self.kept else ""
        verdict = f"proved smallest {scope(self)}" if self.optimal else "not proved smallest"
        if not self.optimal and has_useful_bound(self):
            verdict += f"; the lower bound {scope(self)} is {self.lower_bound}"
        quality = label(self.quality) + (" over the visible variables" if self.loose else "")
        return f"{counted(self.size, 'clause')}{counts} at quality {quality}, {verdict}"


def scope(encoding: EncodingRecord) -> str:
    """Which CNFs its lower bound is about, in words that can follow "smallest"."""
    if encoding.auxiliary:
        return "for these auxiliaries" + (" with the kept clauses" if encoding.kept else "")
    return "with the kept clauses and without auxiliaries" if encoding.kept else "without auxiliaries"


def has_useful_bound(encoding: EncodingRecord) -> bool:
    """Whether its lower bound says more than that some clause is needed."""
    return encoding.lower_bound > encoding.kept + 1


@dataclass(frozen=True, kw_only=True)
class Witness:
    """A valuation at which a CNF falls short."""

    kind: str
    """`"propagation"`, `"conflict"`, `"extra model"` or `"lost model"`."""
    valuation: dict[str, bool]
    implied: dict[str, bool] = field(default_factory=dict)
    """What follows from the valuation but is not propagated."""
    clause: list[int] | None = None
    """An implied clause that mends this shortfall. A lost model has none: a clause must go instead."""
    description: str
    """All of the above in words."""
    assumed: dict[str, bool] | None = None
    """A part of the valuation that propagates the rest. None unless that is shorter."""
    smallest: bool = True
    """Whether no other shortfall of its kind assigns fewer variables."""

    def __str__(self) -> str:
        return self.description


@dataclass(frozen=True, kw_only=True)
class Share:
    """Propagation finds `found` of `total`. For a sample, `low` to `high` is the share's 95% interval."""

    found: int
    total: int
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Strength:
    """How much of what it should find propagation does find."""

    implied: Share
    conflicts: Share
    exact: bool
    """Whether every partial valuation of the visible variables was counted. If not, walks were sampled."""
    walks: int = 0
    seed: int = 0
    undecided: int = 0
    """Steps of the walks at which the solver gave up. The intervals allow for them."""


@dataclass(frozen=True, kw_only=True, repr=False)
class GradeRecord:
    """The measured quality of a CNF, with the evidence for each shortfall."""

    qp: int | None = None
    qc: float | None = None
    """An integer or `math.inf`. With hidden variables it is -1 if even a full valuation is missed."""
    propagation_complete: bool | None = None
    unit_refutation_complete: bool | None = None
    equivalent: bool | None = None
    """Whether the CNF has the constraint's models; None if no constraint was given."""
    matched_by: str | None = None
    """How its variables were paired with the constraint's: `"name"`, `"order"` or `"number"`."""
    witnesses: tuple[Witness, ...] = ()
    hidden: int = 0
    """How many hidden variables the CNF has."""
    all_variables: Quality | None = None
    """The grade that counts hidden variables like any other."""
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
