"""A grade: the measured propagation quality of a CNF, with the evidence for each shortfall."""

import math
from dataclasses import dataclass, field

from optic.errors import LimitError
from optic.quality import MIN, URC, Quality, QualityLike


@dataclass(frozen=True, kw_only=True)
class Witness:
    """A valuation at which a CNF falls short. No other of its kind assigns fewer variables."""

    kind: str
    """`"propagation"`, `"conflict"`, `"extra model"` or `"lost model"`."""
    valuation: dict[str, bool]
    implied: dict[str, bool] = field(default_factory=dict)
    """What follows from the valuation but is not propagated."""
    clause: list[int] | None = None
    """An implied clause that mends this shortfall. A lost model has none: a clause must go instead."""
    description: str
    """All of the above in words."""

    def __str__(self) -> str:
        return self.description


@dataclass(frozen=True, kw_only=True, repr=False)
class Grade:
    """The result of `optic.check`. With hidden variables, it is the grade over the visible ones.

    A field is None where it was out of reach, and `notes` then says why.
    """

    qp: int | None = None
    qc: float | None = None
    """An integer or `math.inf`. With hidden variables it is -1 if even a full valuation is missed."""
    propagation_complete: bool | None = None
    unit_refutation_complete: bool | None = None
    equivalent: bool | None = None
    """Whether the CNF has the constraint's models; None if no constraint was given."""
    witnesses: tuple[Witness, ...] = ()
    hidden: int = 0
    """How many hidden variables the CNF has."""
    all_variables: Quality | None = None
    """The grade that counts hidden variables like any other."""
    notes: tuple[str, ...] = ()

    def meets(self, quality: QualityLike) -> bool:
        """Whether the CNF has this quality, and has the constraint's models if one was given.

        Raises `LimitError` if that depends on a figure that was out of reach.
        """
        demand = Quality.of(quality)
        if self.equivalent is False:
            return False
        if self.qp is not None and self.qc is not None:
            return Quality(self.qp, self.qc).meets(demand)
        if self.propagation_complete is not None:
            unrefuted = demand.qc == math.inf and not self.unit_refutation_complete
            if unrefuted or (demand.qp == 1 and self.qp != 1):
                return False
            if (URC if self.unit_refutation_complete else MIN).meets(demand):
                return True
        raise LimitError(f"whether the quality is {demand} could not be decided; raise the time limit")

    def to_json(self) -> str:
        from optic.formats import stored

        return stored.written(stored.grade_fields(self))

    def __str__(self) -> str:
        from optic.display import words

        return "\n".join(words.grade_lines(self))

    def __repr__(self) -> str:
        return f"<Grade: qp={self.qp}, qc={self.qc}, equivalent={self.equivalent}>"

    def _repr_html_(self) -> str:
        from optic.display import html

        return html.grade(self)
