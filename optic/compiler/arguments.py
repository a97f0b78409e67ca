"""Checks the lists and tables that a caller passes to the functions of `Builder`."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from optic.base.errors import InputError
from optic.base.text import counted
from optic.base.values import is_truth_value
from optic.compiler.terms import (
    Operand,
    Operands,
    Term,
)


def flattened(groups: Iterable[Operands]) -> list[Operand]:
    """Return the terms as one list. Each group is a single term or a collection of terms."""
    return [term for group in groups for term in (group if isinstance(group, Iterable) else [group])]


def as_list(values: Iterable[Any], what: str) -> list[Any]:
    """Return `values` as a list. `what` names them in the error if they are not a collection."""
    if not isinstance(values, Iterable) or isinstance(values, str):
        hint = "; a word's bits are its .bits" if isinstance(values, Term) else ""
        raise InputError(f"{what} must be a list, not {type(values).__name__}{hint}")
    return list(values)


def table_row(row: Iterable[int], number: int, length: int) -> tuple[int, ...]:
    """Return a row of a table of tuples as `length` integers. `number` is its index, for errors."""
    try:
        values = tuple(int(value) if is_truth_value(value) else operator.index(value) for value in row)
    except TypeError:
        raise InputError(f"rows[{number}] must be a list of integers") from None
    if len(values) != length:
        raise InputError(f"rows[{number}] has {counted(len(values), 'value')}, for {counted(length, 'term')}")
    return values


def table_entries(table: Sequence[int]) -> tuple[int, ...]:
    """The entries of a lookup table or an S-box, which may be a list or a mapping from 0, 1 and so on."""
    try:
        listed = [table[key] for key in range(len(table))] if isinstance(table, Mapping) else table
        return tuple(map(operator.index, listed))
    except (TypeError, LookupError):
        raise InputError("a table is a list of integers") from None
