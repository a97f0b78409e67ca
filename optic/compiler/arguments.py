"""Checks the lists and tables that a caller passes to the functions of `Builder`."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeGuard, cast

from optic.base.errors import InputError
from optic.base.text import counted
from optic.base.values import is_truth_value
from optic.compiler.terms import (
    Operand,
    Operands,
    Term,
)


def flattened(groups: Iterable[Operands]) -> list[Operand]:
    """Return the terms as one list. Each group is a single term, or a collection of any depth."""
    terms: list[Operand] = []
    for group in groups:
        terms += flattened(group) if is_collection(group) else [cast(Operand, group)]
    return terms


def is_collection(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether `value` holds terms, as a list or an array does, and is not one."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def one_each(values: Operands, count: int, what: str) -> list[Operand]:
    """Return one value for each of `count` tasks. A single value stands for all. `what` names one."""
    listed = flattened([values]) if is_collection(values) else [cast(Operand, values)] * count
    if len(listed) != count:
        given = f"{counted(count, 'start')} and {counted(len(listed), what)}"
        raise InputError(f"the tasks have {given}; give one {what} for each task, or one for all")
    return listed


def element_arguments(terms: Any, indices: Sequence[Any]) -> tuple[list[Any], list[Operand]]:
    """Return the list or the rows that `Builder.element` is to choose from, and its one or two indices."""
    entries, positions = as_list(terms, "the terms"), flattened(indices)
    depths = {1 + is_collection(entry) for entry in entries} or {len(positions)}
    if depths != {len(positions)}:
        raise InputError("element takes a list of terms and one index, or a list of rows and two indices")
    if len(positions) == 2:
        entries = [list(row) for row in entries]
        if len(set(map(len, entries))) > 1:
            raise InputError("the rows of element must have the same length")
    return entries, positions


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
