"""Shares a PySAT `IDPool` between optic and the caller.

A pool knows only the numbers that it gave out. A caller who also numbers variables by hand may come to use a
number that optic took for an auxiliary variable, which ties the two together and loses models (PySAT's issue
207). So optic records the numbers that it takes, and refuses them when the caller passes them in.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from optic.base.errors import InputError


def checked(pool: Any) -> Any:
    """Return `pool`, or raise an error if it is not an `IDPool`."""
    if not all(hasattr(pool, name) for name in ("id", "id2obj", "occupy", "top")):
        raise InputError(f"pool must be a pysat.formula.IDPool, not {type(pool).__name__}")
    return pool


def _taken(pool: Any) -> set[int]:
    """Return the set of auxiliary variables that optic has taken from `pool`.

    The set is stored on the pool. It starts empty again when `IDPool.restart` gives the pool new maps.
    """
    taken: set[int]
    maps, taken = getattr(pool, "_optic_auxiliaries", (None, set()))
    if maps is not pool.id2obj:
        taken = set()
        pool._optic_auxiliaries = (pool.id2obj, taken)
    return taken


class PoolState(NamedTuple):
    """The state of a pool that changes when numbers are taken from it."""

    top: int
    occupied: list[Any]
    named: int


def state_of(pool: Any) -> PoolState:
    """Return the present state of `pool`, to which `restore` can go back."""
    return PoolState(pool.top, list(pool._occupied), len(pool.id2obj))


def restore(pool: Any, state: PoolState) -> None:
    """Give back the numbers that optic has taken since `state`, unless the caller has named any meanwhile."""
    if len(pool.id2obj) == state.named:
        _taken(pool).difference_update([variable for variable in _taken(pool) if variable > state.top])
        pool._occupied[:], pool.top = state.occupied, state.top


def new_auxiliary(pool: Any) -> int:
    """Take a new auxiliary variable from `pool`, and record it for `refuse_auxiliaries`."""
    variable = int(pool.id())
    _taken(pool).add(variable)
    return variable


def hand_over(pool: Any, literals: Iterable[int]) -> None:
    """Let the caller use the variables of `literals`, which optic has returned to the caller."""
    _taken(pool).difference_update(map(abs, literals))


def refuse_auxiliaries(pool: Any, literals: Iterable[int]) -> None:
    """Raise an error if any of `literals` is on an auxiliary variable that has not been handed over."""
    if reused := _taken(pool).intersection(map(abs, literals)):
        raise InputError(
            f"the pool gave variable {min(reused)} to an auxiliary of optic's, so it cannot be yours too; "
            "take your variables from the same pool, or reserve them first: IDPool(occupied=[[1, highest]])"
        )


def is_taken_or_reserved(pool: Any, variable: int) -> bool:
    """Return whether `variable` is given out already or reserved, so that `pool` will not give it out."""
    return variable <= pool.top or any(first <= variable <= last for first, last in pool._occupied)


def reserve(pool: Any, literals: Iterable[int]) -> None:
    """Keep `pool` from giving out the variables of `literals`, or any lower number."""
    highest = max(map(abs, literals), default=0)
    if highest > pool.top and not any(
        first <= pool.top + 1 and highest <= last for first, last in pool._occupied
    ):
        pool.occupy(pool.top + 1, highest)
