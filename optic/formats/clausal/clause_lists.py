"""Reads a Python list with a string for each clause, as Open-CP and SboxAnalyzer print them.

A clause is written `'-a0 b1'`, or as the inequality `'- a0 + b1 >= 0'`.
"""

import re
from functools import partial

from optic.base.errors import Place, quoted

_START = re.compile(r"""^(?:Constraints:)?[ \t]*\[(?=\s*['"])""", re.MULTILINE)
_ITEM = re.compile(r"""\s*(?:'([^'\n]*)'|"([^"\n]*)")\s*(?:,|(?=\]))""")
_LITERAL = re.compile(r"\s*([-+]?)\s*+([A-Za-z_]\w*+)")
_OPERATORS = {"or", "and", "not", "v", "OR", "AND", "NOT"}
"""Words that are refused in a clause, because they would be mistaken for variables."""


def looks_like(text: str) -> bool:
    """Whether some line of `text` starts a list of strings."""
    return bool(_START.search(text))


def clauses(text: str, source: str) -> list[list[tuple[str, bool]]]:
    """Return the clauses, with each literal as a name and the value that makes it true.

    The lines before and after the list are ignored.
    """
    place = partial(Place.at, source, text)
    first, *others = _START.finditer(text)
    if others:
        raise place(others[0].start()).error("this is a second list of clauses; keep one to a file")
    found, at = [], first.end()
    while item := _ITEM.match(text, at):
        if clause := _clause(written := item[1] or item[2] or ""):
            found.append(clause)
        elif not written.startswith("Binary\\n"):  # Open-CP ends with the variables' type.
            raise place(at).error(f"{quoted(written)} is no clause, and no inequality that stands for one")
        at = item.end()
    if not text[at:].lstrip().startswith("]"):
        raise place(at).error("expected a clause in quotes or the list's ']'")
    return found


def _clause(written: str) -> list[tuple[str, bool]] | None:
    terms, is_inequality, least = written.partition(">=")
    literals = [(name, sign != "-") for sign, name in _LITERAL.findall(terms)]
    if _LITERAL.sub("", terms).strip() or not literals or not _OPERATORS.isdisjoint(dict(literals)):
        return None
    if is_inequality and least.replace(" ", "") != str(1 - sum(not value for _, value in literals)):
        return None
    return literals if not is_inequality or len(dict(literals)) == len(literals) else None
