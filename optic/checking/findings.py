"""Updates of a `GradeRecord`. A CNF's quality lies between what is proved and what is not yet refuted."""

import math
from collections.abc import Iterable
from dataclasses import replace

from optic.base.errors import InternalError
from optic.base.quality import MIN, PC, URC, Quality
from optic.checking.records import GradeRecord, Witness

EXHAUSTION = "all partial valuations"
"""The value of `proved_by` when the exact quality was measured over all partial valuations."""
TREE_DECOMPOSITION = "a tree of pieces"
"""The value of `proved_by` for a proof of `tree_proof.py`. It is stored in JSON, so it cannot change."""
_KINDS = ("extra model", "lost model", "propagation", "conflict")
_WORST = Quality(math.inf, -1)


def require(holds: bool, fault: str) -> None:
    """Raise `InternalError` unless `holds`, so that a grade that fails a self-check is never given out."""
    if not holds:
        raise InternalError(f"a grade failed its check: {fault}")


def nothing(hidden: int) -> GradeRecord:
    """Return the grade of a CNF of which nothing is known, with `hidden` auxiliary variables.

    Any CNF has quality `min` over all its variables, but not always over only the visible ones.
    """
    return GradeRecord(hidden=hidden, at_least=_WORST if hidden else MIN, at_best=PC)


def bounds(grade: GradeRecord) -> tuple[Quality, Quality]:
    """Return the worst and the best quality that the CNF may have."""
    if grade.qp is not None and grade.qc is not None:
        return Quality(grade.qp, grade.qc), Quality(grade.qp, grade.qc)
    if grade.at_least and grade.at_best:
        return grade.at_least, grade.at_best
    # The grade was pickled by a release that had no bounds, and decided both flags or neither.
    if grade.propagation_complete is None:
        return _WORST, PC
    return URC if grade.unit_refutation_complete else MIN, Quality(grade.qp or 2, math.inf)


def proved(grade: GradeRecord, quality: Quality, method: str) -> GradeRecord:
    """Return `grade` with the finding that `method` proved at least `quality`."""
    worst, best = bounds(grade)
    require(quality != PC or grade.propagation_complete is not False, "pc is both proved and refuted")
    raised = Quality(min(worst.qp, quality.qp), max(worst.qc, quality.qc))
    return grade if raised == worst else _between(replace(grade, proved_by=method), raised, best)


def refuted(grade: GradeRecord, quality: Quality) -> GradeRecord:
    """Return `grade` with the finding that the quality is at best `quality`."""
    worst, best = bounds(grade)
    return _between(grade, worst, Quality(max(best.qp, quality.qp), min(best.qc, quality.qc)))


def best_over_all_variables(grade: GradeRecord) -> Quality:
    """Return the best quality over all variables that the counterexamples over the visible ones allow.

    Each is a counterexample over all variables too, in which the auxiliary ones may be unassigned as well.
    """
    _, best = bounds(grade)
    return Quality(best.qp, best.qc + grade.hidden)


def _between(grade: GradeRecord, worst: Quality, best: Quality) -> GradeRecord:
    """Return `grade` with these bounds, and with the fields that follow from them."""
    require(best.meets(worst), f"{worst} is proved, though the quality is at best {best}")

    def verdict(quality: Quality) -> bool | None:
        if worst.meets(quality):
            return True
        return None if best.meets(quality) else False

    return replace(
        grade,
        at_least=worst,
        at_best=best,
        qp=int(best.qp) if best.qp == worst.qp else None,
        qc=best.qc if best.qc == worst.qc else None,
        propagation_complete=False if grade.propagation_complete is False else verdict(PC),
        unit_refutation_complete=verdict(URC),
    )


def meets(grade: GradeRecord, demand: Quality) -> bool | None:
    """Return whether the CNF has the quality `demand`, or None if that is not known."""
    worst, best = bounds(grade)
    if worst.meets(demand):
        return True
    is_refuted = (
        not best.meets(demand)
        or (demand.qc == math.inf and grade.unit_refutation_complete is False)
        or (demand == PC and grade.propagation_complete is False)
    )
    return False if is_refuted else None


def is_exact(grade: GradeRecord) -> bool:
    """Whether both `qp` and `qc` are known."""
    return grade.qp is not None and grade.qc is not None


def witnessed(grade: GradeRecord, found: Iterable[Witness]) -> GradeRecord:
    """Return `grade` with the witnesses `found`, each in place of any earlier witness of its kind."""
    by_kind = {witness.kind: witness for witness in (*grade.witnesses, *found)}
    return replace(grade, witnesses=tuple(by_kind[kind] for kind in _KINDS if kind in by_kind))


def compared(grade: GradeRecord, extra_model: bool | None, lost_model: bool | None) -> GradeRecord:
    """Return `grade` with the results of a comparison with the constraint. None leaves a result as it is.

    `extra_model` is whether the CNF has a model that the constraint lacks, and `lost_model` the reverse.
    """
    extra = grade.extra_model if extra_model is None else extra_model
    lost = grade.lost_model if lost_model is None else lost_model
    is_decided = extra or lost or None not in (extra, lost)
    equivalent = not (extra or lost) if is_decided else None
    return replace(grade, extra_model=extra, lost_model=lost, equivalent=equivalent)


def noted(grade: GradeRecord, *notes: str) -> GradeRecord:
    """Return `grade` with `notes` appended to its notes, without repeats."""
    return replace(grade, notes=tuple(dict.fromkeys((*grade.notes, *notes))))
