"""The text of a grade, for the terminal and for notebooks."""

import math

from optic.base.options import either
from optic.base.quality import PC, label
from optic.base.text import counted
from optic.checking import findings
from optic.checking.records import GradeRecord, Share, Strength, Witness
from optic.formats.matching import MATCHED_BY

UNCOMPARED = "whether the CNF has the constraint's models could not be decided; raise the time limit"
_WRONG_MODELS = (
    "The quality above is that of the CNF as it is, not of your constraint. Correct the models first."
)


def meaning(grade: GradeRecord) -> str:
    """Say in one line what an exact grade means for a solver."""
    quality, _ = findings.bounds(grade)
    if quality == PC:
        return "Unit propagation finds every implied literal and every conflict."
    literals = "misses no implied literal"
    if quality.qp > 1:
        literals = f"can miss up to {counted(quality.qp - 1, 'implied literal')}"
    if quality.qc == math.inf:
        conflicts = "finds every conflict"
    elif quality.qc < 0:
        conflicts = "can miss a conflict even with every visible variable assigned"
    else:
        conflicts = f"can miss a conflict if {quality.qc + 1} or more variables are unassigned"
    return f"Unit propagation {literals}, and {conflicts}."


def verdict(grade: GradeRecord) -> str:
    """Return the quality as text, or as much as is known of it."""
    _, best = findings.bounds(grade)
    if findings.is_exact(grade):
        return label(best)
    if grade.propagation_complete is None:
        return "urc; pc is undecided" if grade.unit_refutation_complete else "undecided"
    urc = {True: ", but urc", False: ", and not urc", None: ""}[grade.unit_refutation_complete]
    return f"not pc{urc}" + ("" if best == PC else f"; at best {best}")


def headline(grade: GradeRecord) -> str:
    """Return a report's first line: the quality, and whether it is over the visible variables only."""
    return f"quality{' over the visible variables' if grade.hidden else ''}: {verdict(grade)}"


def _evidence(grade: GradeRecord) -> list[str]:
    """Return the lines on what is proved, what is refuted, and what was only tried."""
    (worst, best), lines = findings.bounds(grade), []
    if findings.is_exact(grade):
        lines.append(meaning(grade))
    if grade.proved_by and grade.proved_by != findings.EXHAUSTION:
        is_tree = grade.proved_by == findings.TREE_DECOMPOSITION
        lines.append(f"proved: {label(worst)}, by {'a tree decomposition' if is_tree else grade.proved_by}")
    if findings.is_exact(grade):
        return lines
    if best.qp > 1:
        lines.append(f"refuted: propagation can miss {counted(best.qp - 1, 'implied literal')} at once")
    if best.qc < math.inf:
        unassigned = f"{counted(best.qc + 1, 'variable')} unassigned"
        left = "every visible variable assigned" if best.qc < 0 else unassigned
        lines.append(f"refuted: propagation can miss a conflict with {left}")
    if grade.tried:
        found = "no counterexample" if grade.propagation_complete is None else "nothing worse"
        lines.append(f"sampled: {grade.tried:,} random valuations showed {found}; that is no proof")
    return lines


def _shares(strength: Strength) -> list[str]:
    return [_share_text(share, strength.exact) for share in (strength.implied, strength.conflicts)]


def _share_text(share: Share, exact: bool) -> str:
    """Return a percentage, with its counts or its confidence interval."""
    if not share.total:
        return "(there are none)" if exact else "(none was met)"
    if exact:
        return f"{_percent(share.found / share.total)} ({share.found:,} of {share.total:,})"
    low, high = math.floor(1000 * share.low) / 10, math.ceil(1000 * share.high) / 10
    return f"{_percent(share.found / share.total)} ({low:g} to {high:g})"


def _percent(value: float) -> str:
    """Format a percentage, never rounding up to 100%."""
    return "100%" if value == 1 else f"{min(100 * value, 99.9):.1f}%"


def strength_method(strength: Strength) -> str:
    """Say whether the shares were counted or sampled, and how."""
    if strength.exact:
        return "counted over all partial valuations"
    undecided = f", {counted(strength.undecided, 'step')} undecided" if strength.undecided else ""
    return f"sampled on {strength.walks:,} random walks (seed {strength.seed}, 95% intervals{undecided})"


def equivalence(grade: GradeRecord) -> str:
    """Say whether the CNF has the constraint's models, or which direction of that is known."""
    if grade.equivalent is not None:
        return "yes" if grade.equivalent else "NO"
    if grade.extra_model is False:
        return "undecided: it has no extra model, but may lose some"
    return "undecided" + (": it loses no model, but may have extra ones" if grade.lost_model is False else "")


def facts(grade: GradeRecord) -> list[str]:
    """Return the lines between the headline and the witnesses."""
    lines = _evidence(grade)
    if strength := grade.strength:
        implied, conflicts = _shares(strength)
        found = f"propagation finds {implied} of the implied literals and {conflicts} of the conflicts"
        lines.append(f"{strength_method(strength)}: {found}")
    if grade.all_variables or grade.all_variables_at_best:
        whole = (
            label(grade.all_variables) if grade.all_variables else f"at best {grade.all_variables_at_best}"
        )
        lines.append(f"quality over all variables, {grade.hidden} auxiliary included: {whole}")
    if grade.matched_by or grade.equivalent is not None:
        lines.append(f"equivalent to the constraint: {equivalence(grade)}")
    if grade.equivalent is False:
        lines.append(_WRONG_MODELS)
    if grade.lost_model:
        way = either("its values as --assume", "its literals to optic.propagate")
        lines.append(f"The clauses that exclude the lost model are listed when you give {way}.")
    if grade.matched_by:
        lines.append(f"variables matched {MATCHED_BY[grade.matched_by]}")
    return [*lines, *grade.notes, *(["The check was interrupted."] if grade.interrupted else [])]


def shown_witnesses(grade: GradeRecord) -> list[Witness]:
    """Return the witnesses of a report. While the models are wrong, those about propagation would mislead."""
    are_models_wrong = grade.equivalent is False
    return [witness for witness in grade.witnesses if not are_models_wrong or witness.kind.endswith("model")]


def grade_cells(grade: GradeRecord) -> dict[str, object]:
    """Return one row of a table that compares CNFs, by the columns' names."""
    shares = ["100% (proved)" if grade.propagation_complete else "unknown"] * 2
    if strength := grade.strength:
        shares = _shares(strength)
    if grade.unit_refutation_complete:
        shares[1] = "100% (proved)"
    cells = {
        "auxiliary": grade.hidden,
        "quality": verdict(grade),
        "implied literals derived": shares[0],
        "conflicts found": shares[1],
    }
    return cells | ({"equivalent": equivalence(grade)} if grade.matched_by else {})
