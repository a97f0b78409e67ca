"""Grades and frontiers in plain words."""

import math

from optic.grade import Grade
from optic.pareto import Frontier
from optic.quality import Quality, label


def meaning(grade: Grade) -> str:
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
        literals = f"can miss up to {_counted(grade.qp - 1, 'implied literal')}"
    if grade.qc is None:
        conflicts = "can miss conflicts"
    elif grade.qc == math.inf:
        conflicts = "finds every conflict"
    elif grade.qc < 0:
        conflicts = "can miss a conflict even with every visible variable assigned"
    else:
        conflicts = (
            f"is sure to find a conflict only with at most {_counted(grade.qc, 'variable')} unassigned"
        )
    return f"Unit propagation {literals}, and {conflicts}."


def headline(grade: Grade) -> str:
    scope = " over the visible variables" if grade.hidden else ""
    if grade.qp is not None and grade.qc is not None:
        return f"quality{scope}: {label(Quality(grade.qp, grade.qc))}"
    if grade.propagation_complete is None:
        return f"quality{scope}: unknown"
    return f"quality{scope}: not pc, {'but' if grade.unit_refutation_complete else 'and not'} urc"


def facts(grade: Grade) -> list[str]:
    lines = [meaning(grade)]
    if grade.all_variables:
        lines.append(
            f"quality over all variables, {grade.hidden} hidden included: {label(grade.all_variables)}"
        )
    if grade.equivalent is not None:
        lines.append(f"equivalent to the constraint: {'yes' if grade.equivalent else 'NO'}")
    return [*lines, *grade.notes]


def grade_lines(grade: Grade) -> list[str]:
    return [
        headline(grade),
        *facts(grade),
        *(f"{witness.kind} witness: {witness}" for witness in grade.witnesses),
    ]


def _counted(count: float, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def frontier_rows(frontier: Frontier) -> list[list[object]]:
    """A header, then a row for each point."""
    rows: list[list[object]] = [
        [label(p.quality), p.size, p.lower_bound, "proved" if p.optimal else "not proved"] for p in frontier
    ]
    return [["quality", "clauses", "lower bound", "smallest"], *rows]


def frontier_verdict(frontier: Frontier) -> str:
    verdict = (
        "Every size is proved, and no point is missing."
        if frontier.complete
        else "The front is not proved: a size may still fall, or a point be missing."
    )
    return " ".join([verdict, *dict.fromkeys(note for point in frontier for note in point.notes)])
