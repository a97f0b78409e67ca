"""The names of variables, and clauses and valuations written with those names as in the spec language."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from optic.base.text import one_line

_OPERATORS = frozenset(" !&|^=<>,+-*/%$~")


def by_number(*variables: Mapping[str, int]) -> dict[int, str]:
    """The name of each variable, by its number."""
    return {number: name for mapping in variables for name, number in mapping.items()}


def name_of(variable: int, names: Mapping[int, str]) -> str:
    """Return the name of `variable`, or `x7` for variable 7 if it has none."""
    return one_line(names.get(variable, f"x{variable}"))


def literal_text(literal: int, names: Mapping[int, str]) -> str:
    """Write a literal as `a` or `!a`. A name that contains an operator is put in parentheses."""
    name = name_of(abs(literal), names)
    if not _OPERATORS.isdisjoint(name):
        name = f"({name})"
    return name if literal > 0 else f"!{name}"


def clause_text(clause: Sequence[int], names: Mapping[int, str]) -> str:
    """Write a clause as `a | !b`."""
    return " | ".join(literal_text(literal, names) for literal in clause) or "false"


def dimacs_text(clause: Sequence[int]) -> str:
    """Write a clause as `1 -2 0`."""
    return " ".join(map(str, [*clause, 0]))


def valuation_text(literals: Iterable[int], names: Mapping[int, str]) -> str:
    """Write a valuation as `a=1, b=0`."""
    return ", ".join(f"{literal_text(abs(x), names)}={int(x > 0)}" for x in literals) or "(nothing assigned)"


def numbered(names: Iterable[str]) -> dict[str, int]:
    """The names, numbered from 1."""
    return {name: number for number, name in enumerate(names, start=1)}


def bit_names(name: str, width: int) -> list[str]:
    """The names of a word's bits, or just the name for a single bit."""
    return [name] if width == 1 else [f"{name}[{bit}]" for bit in range(width)]


def unused_name(name: str, taken: Container[str]) -> str:
    """Return `name`, followed by as many underscores as it needs to be outside `taken`."""
    while name in taken:
        name += "_"
    return name


def distinct_names(wanted: Mapping[int, str], first: Iterable[int]) -> dict[str, int]:
    """Give each variable a distinct name, and return the variables by name in the order of `wanted`.

    The variables in `first` have priority. A variable whose wanted name is taken gets its number appended.
    """
    owners: dict[str, int] = {}
    for number in (*first, *wanted):
        owners.setdefault(wanted[number], number)
    variables = {}
    for number, name in wanted.items():
        chosen = name if owners[name] == number else unused_name(f"{name}_{number}", owners)
        owners[chosen] = variables[chosen] = number
    return variables


def legal_names(variables: Mapping[str, int], legal: Callable[[str], str]) -> tuple[dict[int, str], str]:
    """Return distinct names that a format allows, by variable, and a description of the changes.

    `legal` turns a name into one that the format allows. A name that is already legal stays as it is.
    """
    wanted = {number: legal(name) for name, number in variables.items()}
    kept = (number for name, number in variables.items() if wanted[number] == name)
    names = by_number(distinct_names(wanted, kept))
    return names, ", ".join(f"{names[v]} is {name}" for name, v in variables.items() if names[v] != name)


def bits_of(name: str, variables: Iterable[str]) -> list[str]:
    """Return the names in `variables` that belong to the bit, word or domain called `name`."""
    return [bit for bit in variables if bit == name or bit.startswith((f"{name}[", f"{name}=", f"{name}>="))]
