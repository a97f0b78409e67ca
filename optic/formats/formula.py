"""Clauses and valuations with names, in the notation of the spec language."""

from collections.abc import Iterable, Mapping, Sequence

from optic.formats.files import one_line

_OPERATORS = frozenset(" !&|^=<>,+-*/%$~")


def by_number(*variables: Mapping[str, int]) -> dict[int, str]:
    return {number: name for some in variables for name, number in some.items()}


def name_of(variable: int, names: Mapping[int, str]) -> str:
    return one_line(names.get(variable, f"x{variable}"))


def literal_text(literal: int, names: Mapping[int, str]) -> str:
    name = name_of(abs(literal), names)
    if not _OPERATORS.isdisjoint(name):
        name = f"({name})"
    return name if literal > 0 else f"!{name}"


def clause_text(clause: Sequence[int], names: Mapping[int, str]) -> str:
    return " | ".join(literal_text(literal, names) for literal in clause) or "false"


def valuation_text(literals: Iterable[int], names: Mapping[int, str]) -> str:
    return ", ".join(f"{literal_text(abs(x), names)}={int(x > 0)}" for x in literals) or "(nothing assigned)"


def written(clauses: Sequence[Sequence[int]], names: Mapping[int, str], comments: Iterable[str]) -> str:
    """One clause to a line."""
    head = "".join(f"// {one_line(comment)}\n" for comment in comments)
    return head + (" &\n".join(f"({clause_text(clause, names)})" for clause in clauses) or "true") + "\n"
