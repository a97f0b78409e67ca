"""Clauses with names, in the notation of the spec language."""

from collections.abc import Iterable, Mapping, Sequence

from optic.model.names import clause_text
from optic.model.text import one_line


def written(clauses: Sequence[Sequence[int]], names: Mapping[int, str], comments: Iterable[str]) -> str:
    """One clause to a line."""
    head = "".join(f"// {one_line(comment)}\n" for comment in comments)
    return head + (" &\n".join(f"({clause_text(clause, names)})" for clause in clauses) or "true") + "\n"
