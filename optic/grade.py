"""A grade: the measured propagation quality of a CNF, with the evidence for each shortfall."""

import math
from dataclasses import dataclass

from optic.display import html, words
from optic.formats import stored
from optic.model.errors import LimitError
from optic.model.quality import MIN, URC, Quality, QualityLike
from optic.model.records import GradeRecord, Witness

__all__ = ["Grade", "Witness"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Grade(GradeRecord):
    """The result of `optic.check`. With hidden variables, it is the grade over the visible ones.

    A field is None where it was out of reach, and `notes` then says why.

    Attributes:
        qp, qc: The measured quality.
        propagation_complete, unit_refutation_complete: Whether it is `pc`, and whether it is `urc`.
        equivalent: Whether the CNF has the constraint's models; None if no constraint was given.
        matched_by: How its variables were paired with the constraint's: `"name"`, `"order"` or `"number"`.
        witnesses: One for each way in which the CNF falls short.
        hidden, all_variables: How many variables are hidden, and the grade that counts them too.
    """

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
        """One JSON object, as `optic check --json` prints it."""
        return stored.written(stored.grade_fields(self))

    def __str__(self) -> str:
        return "\n".join(words.grade_lines(self))

    def __repr__(self) -> str:
        return f"<Grade: qp={self.qp}, qc={self.qc}, equivalent={self.equivalent}>"

    def _repr_html_(self) -> str:
        return html.grade(self)
