"""Writes clauses as 0-1 inequalities in CPLEX's LP format, which Gurobi, HiGHS, SCIP and GLPK read too."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from optic.base.names import legal_names
from optic.base.text import one_line

_LONGEST_NAME, _LONGEST_LINE = 80, 200
"""The most characters in a name and in a line. Some readers stop at 255."""
_KEYWORDS = (
    "min minimize minimise minimum max maximize maximise maximum st subject such to that bound bounds free "
    "bin binary binaries gen general generals int integer integers semi semis sos lazy user obj"
)
_MISREAD = re.compile(rf"[0-9e]|inf|nan|(?:{_KEYWORDS.replace(' ', '|')}|s1|s2|)$", re.IGNORECASE)
"""Matches the names that a reader would misread: those like a number or an exponent, keywords, and ""."""


def _legal(name: str) -> str:
    """Return a name that the LP format allows. For example, `a[0]` becomes `a_0`."""
    worded = name.replace(">=", "_ge_").replace("=", "_is_").replace("_-", "_minus_").removesuffix("]")
    plain = re.sub("[^A-Za-z0-9_]", "_", worded)[:_LONGEST_NAME]
    return f"_{plain}" if _MISREAD.match(plain) else plain


def written(clauses: Sequence[Sequence[int]], variables: Mapping[str, int], comments: Iterable[str]) -> str:
    """Return the text of an LP file with an inequality for each clause.

    The objective is 0. It names every variable, so that a solver numbers its columns in the variables' order.
    """
    names, changes = legal_names(variables or {"unused": 1}, _legal)
    ordered = [names[number] for number in sorted(names)]
    lines = [line for comment in (*comments, changes) for line in _wrapped(one_line(comment), "\\ ")]
    lines += ["Minimize", *_wrapped("obj: " + " + ".join(f"0 {name}" for name in ordered)), "Subject To"]
    inequalities = [
        (index, literals)
        for index, clause in enumerate(clauses, start=1)
        if (literals := _distinct(clause)) is not None
    ]
    if not inequalities:  # GLPK needs at least one inequality.
        lines.append(f" c0: 0 {ordered[0]} >= 0")
    for index, clause in inequalities:
        terms = " ".join(f"{'+' if literal > 0 else '-'} {names[abs(literal)]}" for literal in clause)
        least = 1 - sum(literal < 0 for literal in clause)
        lines += _wrapped(f"c{index}: {terms.removeprefix('+ ') or f'0 {ordered[0]}'} >= {least}")
    return "\n".join([*lines, "Binary", *_wrapped(" ".join(ordered)), "End", ""])


def _distinct(clause: Sequence[int]) -> list[int] | None:
    """Return `clause` without repeats, or None for a tautology.

    An inequality may name a variable only once.
    """
    literals = dict.fromkeys(clause)
    return None if any(-literal in literals for literal in literals) else list(literals)


def _wrapped(text: str, indent: str = " ") -> list[str]:
    if 0 < len(text) < _LONGEST_LINE:
        return [indent + text]
    return textwrap.wrap(
        text, _LONGEST_LINE, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
