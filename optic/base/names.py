"""The names of variables, and clauses and valuations spelled with them as in the spec language."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from optic.base.text import one_line

_OPERATORS = frozenset(" !&|^=<>,+-*/%$~")


def by_number(*variables: Mapping[str, int]) -> dict[int, str]:
    """The name of each variable, by its number."""
    return {number: name for some in variables for name, number in some.items()}


def name_of(variable: int, names: Mapping[int, str]) -> str:
    """Its own name, or else `x7` for variable 7."""
    return one_line(names.get(variable, f"x{variable}"))


def literal_text(literal: int, names: Mapping[int, str]) -> str:
    """`a` or `!a`. A name that holds an operator is put in parentheses."""
    name = name_of(abs(literal), names)
    if not _OPERATORS.isdisjoint(name):
        name = f"({name})"
    return name if literal > 0 else f"!{name}"


def clause_text(clause: Sequence[int], names: Mapping[int, str]) -> str:
    """`a | !b`."""
    return " | ".join(literal_text(literal, names) for literal in clause) or "false"


def valuation_text(literals: Iterable[int], names: Mapping[int, str]) -> str:
    """`a=1, b=0`."""
    return ", ".join(f"{literal_text(abs(x), names)}={int(x > 0)}" for x in literals) or "(nothing assigned)"


def numbered(names: Iterable[str]) -> dict[str, int]:
    """The names, numbered from 1."""
    return {name: number for number, name in enumerate(names, start=1)}


def bit_names(name: str, width: int) -> list[str]:
    """The names of a word's bits, or just the name for a single bit."""
    return [name] if width == 1 else [f"{name}[{bit}]" for bit in range(width)]


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, with as many underscores after it as make it new."""
    while name in taken:
        name += "_"
    return name


def distinct_names(wanted: Mapping[int, str], first: Iterable[int]) -> dict[str, int]:
    """The variables by name, in their order. Those in `first` choose first, and a loser adds its number."""
    owners: dict[str, int] = {}
    for number in (*first, *wanted):
        owners.setdefault(wanted[number], number)
    variables = {}
    for number, name in wanted.items():
        own = name if owners[name] == number else unused_name(f"{name}_{number}", owners)
        owners[own] = variables[own] = number
    return variables


def respelled(variables: Mapping[str, int], legal: Callable[[str], str]) -> tuple[dict[int, str], str]:
    """Distinct names that a format allows, and what has changed, in words. A legal name stays as it is."""
    wanted = {number: legal(name) for name, number in variables.items()}
    kept = (number for name, number in variables.items() if wanted[number] == name)
    names = by_number(distinct_names(wanted, kept))
    return names, ", ".join(f"{names[v]} is {name}" for name, v in variables.items() if names[v] != name)


def bits_of(name: str, variables: Iterable[str]) -> list[str]:
    """Those that are the bit of this name, or belong to the word or the domain."""
    return [bit for bit in variables if bit == name or bit.startswith((f"{name}[", f"{name}=", f"{name}>="))]
