"""Grades and frontiers in plain words."""

import math
from collections.abc import Sequence

from optic.model.matching import WAYS
from optic.model.quality import Quality, label
from optic.model.records import EncodingRecord, GradeRecord
from optic.model.text import counted


def meaning(grade: GradeRecord) -> str:
    """What the grade means for a solver, in one line."""
    if grade.propagation_complete:
        return "Unit propagation finds every implied literal and every conflict."
    if grade.propagation_complete is None:
        return "Nothing is known of its propagation."
    if grade.qp is None:
        literals = "can miss implied literals"
    elif grade.qp == 1:
        literals = "misses no implied literal"
    else:
        literals = f"can miss up to {counted(grade.qp - 1, 'implied literal')}"
    if grade.qc is None:
        conflicts = "can miss conflicts"
    elif grade.qc == math.inf:
        conflicts = "finds every conflict"
    elif grade.qc < 0:
        conflicts = "can miss a conflict even with every visible variable assigned"
    else:
        conflicts = f"is sure to find a conflict only with at most {counted(grade.qc, 'variable')} unassigned"
    return f"Unit propagation {literals}, and {conflicts}."


def headline(grade: GradeRecord) -> str:
    """The quality, or as much as is known of it."""
    scope = " over the visible variables" if grade.hidden else ""
    if grade.qp is not None and grade.qc is not None:
        return f"quality{scope}: {label(Quality(grade.qp, grade.qc))}"
    if grade.propagation_complete is None:
        return f"quality{scope}: unknown"
    return f"quality{scope}: not pc, {'but' if grade.unit_refutation_complete else 'and not'} urc"


def facts(grade: GradeRecord) -> list[str]:
    """The lines between the headline and the witnesses."""
    lines = [meaning(grade)]
    if grade.all_variables:
        lines.append(
            f"quality over all variables, {grade.hidden} hidden included: {label(grade.all_variables)}"
        )
    if grade.equivalent is not None:
        lines.append(f"equivalent to the constraint: {'yes' if grade.equivalent else 'NO'}")
    if grade.matched_by:
        lines.append(f"variables matched {WAYS[grade.matched_by]}")
    return [*lines, *grade.notes]


def grade_lines(grade: GradeRecord) -> list[str]:
    """The whole report."""
    return [
        headline(grade),
        *facts(grade),
        *(f"{witness.kind} witness: {witness}" for witness in grade.witnesses),
    ]


def frontier_rows(points: Sequence[EncodingRecord]) -> list[list[object]]:
    """A header, then a row for each point."""
    rows: list[list[object]] = [
        [label(p.quality), p.size, p.lower_bound, "proved" if p.optimal else "not proved"] for p in points
    ]
    return [["quality", "clauses", "lower bound", "smallest"], *rows]


def frontier_verdict(points: Sequence[EncodingRecord], complete: bool) -> str:
    """What is proved of the front as a whole."""
    verdict = (
        "Every size is proved, and no point is missing."
        if complete
        else "The front is not proved: a size may still fall, or a point be missing."
    )
    return " ".join([verdict, *dict.fromkeys(note for point in points for note in point.notes)])
