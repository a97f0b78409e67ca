"""`Grade`: the measured propagation quality of a CNF, with a witness for each way in which it falls short."""

from dataclasses import asdict, dataclass

from optic.base.errors import LimitError
from optic.base.quality import Quality, QualityLike
from optic.checking import findings, wording
from optic.checking.records import GradeRecord, Share, Strength, Witness
from optic.formats import json_results
from optic.formats.display import html
from optic.formats.json_results import level, quality_fields

__all__ = ["Grade", "Share", "Strength", "Witness"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Grade(GradeRecord):
    """The result of `optic.check`. If the CNF has auxiliary variables, it grades the visible ones.

    A field is None where it is not known.

    Attributes:
        qp, qc: The exact quality.
        at_least, proved_by: The quality that is proved, and the method in words.
        at_best: The best quality that no counterexample rules out.
        propagation_complete, unit_refutation_complete: Whether the CNF is `pc`, and whether it is `urc`.
        tried: How many valuations random probing has tried. They prove nothing.
        strength: The shares of implied literals and of conflicts that propagation finds, if not `pc`.
        equivalent: Whether the CNF has the constraint's models; None also if no constraint was given.
        extra_model, lost_model: Whether the CNF has a model that the constraint lacks, and the reverse.
        matched_by: How the variables were paired with the constraint's: `"name"`, `"order"` or `"number"`.
        witnesses: A `Witness` for each way in which the CNF was found to fall short.
        hidden: How many variables are auxiliary.
        all_variables, all_variables_at_best: The exact quality over visible and auxiliary variables
            together, or else the best such quality that is not refuted.
        notes: Any warnings, and why something is not known.
        interrupted: Whether Ctrl-C ended the check.
        preprocessed: With `preprocessed=True`, the clauses that the preprocessor left. All other fields
            are then about those.
    """

    def meets(self, quality: QualityLike) -> bool:
        """Whether the CNF has this quality, and has the constraint's models if one was given.

        Raises `LimitError` if that is neither proved nor refuted.
        """
        demand = Quality.of(quality)
        verdict = findings.meets(self, demand)
        if self.equivalent is False or verdict is False:
            return False
        if verdict is None:
            raise LimitError(f"whether the quality is {demand} could not be decided; raise the time limit")
        if self.matched_by and self.equivalent is None:
            raise LimitError(wording.UNCOMPARED)
        return True

    def to_json(self) -> str:
        """One JSON object, as `optic check --json` prints it."""
        return json_results.written(grade_fields(self))

    def __str__(self) -> str:
        witnesses = (f"{witness.kind} witness: {witness}" for witness in wording.shown_witnesses(self))
        return "\n".join([wording.headline(self), *wording.facts(self), *witnesses])

    def __repr__(self) -> str:
        known = f"qp={self.qp}, qc={self.qc}" if findings.is_exact(self) else wording.verdict(self)
        return f"<Grade: {known}, equivalent={self.equivalent}>"

    def _repr_html_(self) -> str:
        shown = wording.shown_witnesses(self)
        rows = [(witness.kind, witness) for witness in shown]
        smallest = "smallest " if all(witness.smallest for witness in shown) else ""
        table = html.table(("kind", f"{smallest}witness"), rows, len(rows)) if rows else ""
        return html.page(wording.headline(self), wording.facts(self), table)


def grade_fields(grade: GradeRecord) -> dict[str, object]:
    """Return the fields of `optic check --json`."""
    fields: dict[str, object] = {
        "qp": grade.qp,
        "qc": level(grade.qc),
        "propagation_complete": grade.propagation_complete,
        "unit_refutation_complete": grade.unit_refutation_complete,
        "equivalent": grade.equivalent,
        "matched_by": grade.matched_by,
        "hidden": grade.hidden,
    }
    if grade.hidden:
        fields["all_variables"] = grade.all_variables and quality_fields(grade.all_variables)
    (worst, best), strength = findings.bounds(grade), grade.strength
    whole = grade.all_variables_at_best
    if grade.preprocessed is not None:
        fields["preprocessed"] = grade.preprocessed
    return fields | {
        "extra_model": grade.extra_model,
        "lost_model": grade.lost_model,
        "proved": {"at_least": quality_fields(worst), "by": grade.proved_by},
        "refuted": {
            "at_best": quality_fields(best),
            "all_variables_at_best": whole and quality_fields(whole),
        },
        "counted": {"strength": asdict(strength) if strength and strength.exact else None},
        "sampled": {
            "tried": grade.tried,
            "strength": asdict(strength) if strength and not strength.exact else None,
        },
        "witnesses": list(map(asdict, grade.witnesses)),
        "interrupted": grade.interrupted,
        "notes": grade.notes,
    }
