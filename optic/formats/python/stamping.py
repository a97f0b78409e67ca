"""Instantiates an encoding: rewrites its clauses onto a caller's literals, with fresh auxiliary variables."""

from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from typing import Any

from optic.base.clauses import renumbered, restricted, without_empty_clause
from optic.base.errors import InputError, quoted, suggestion
from optic.base.names import bits_of
from optic.base.values import is_truth_value
from optic.formats.python import pools
from optic.formats.records import EncodingRecord


def stamp(
    encoding: EncodingRecord, literals: Mapping[str, Any] | Sequence[int], pool: Any
) -> list[list[int]]:
    """Return the clauses of `encoding` over the caller's `literals`. See `Encoding.stamp`."""
    given = _by_name(encoding.variables, literals)
    image = {encoding.variables[name]: _literal(name, value) for name, value in given.items()}
    if pool is not None:
        callers_literals = [literal for literal in image.values() if not isinstance(literal, bool)]
        pools.refuse_auxiliaries(pools.checked(pool), callers_literals)
        pools.reserve(pool, callers_literals)  # The caller's literals need not come from this pool.
        image |= {number: pools.new_auxiliary(pool) for number in encoding.auxiliary.values()}
    elif encoding.auxiliary:
        raise InputError("this encoding has auxiliary variables; pass a pysat.formula.IDPool as pool")
    true = {v if value else -v for v, value in image.items() if isinstance(value, bool)}
    mapped = {variable: value for variable, value in image.items() if not isinstance(value, bool)}
    clauses = renumbered(restricted(encoding.clauses, true) if true else encoding.clauses, mapped)
    # An empty clause becomes two contradictory units. They leave no model, so any variable will do for them.
    return without_empty_clause(clauses, next(iter(mapped.values()), 1))


def _by_name(variables: Mapping[str, int], literals: Mapping[str, Any] | Sequence[int]) -> dict[str, Any]:
    """Return what the caller gave for each of `variables`, by name. A word's list is split into its bits."""
    if not isinstance(literals, Mapping):
        if isinstance(literals, Set) or not isinstance(literals, Sized):
            raise InputError(
                f"stamp takes a list of literals or a dict of them, not {type(literals).__name__}"
            )
        if len(literals) != len(variables):
            raise InputError(f"there are {len(literals)} literals for {len(variables)} variables")
        return dict(zip(variables, literals, strict=True))
    given: dict[str, Any] = {}
    for name, value in literals.items():
        if isinstance(value, Iterable):
            bits = bits_of(name, variables)
            values = list(value)
            if bits and len(bits) != len(values):
                raise InputError(f"{quoted(name)} has {len(bits)} bits, but {len(values)} literals are given")
            given.update(zip(bits or [name], values or [None], strict=False))
        else:
            given[name] = value
    for name in given.keys() - variables.keys():
        raise InputError(f"there is no variable {quoted(str(name))}{suggestion(str(name), variables)}")
    for name in variables:
        if name not in given:
            raise InputError(f"no literal is given for {quoted(name)}")
    return given


def _literal(name: str, value: Any) -> int:
    if is_truth_value(value):
        return bool(value)
    if not hasattr(value, "__index__") or value == 0:
        raise InputError(f"the literal for {quoted(name)} must be an integer other than 0, True or False")
    return int(value)
