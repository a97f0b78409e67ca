"""A PySAT `IDPool`, which optic shares with the caller.

A pool knows only the numbers that it gave out. A caller who also numbers variables by hand may come
to use one that optic took for an auxiliary, which ties the two together and loses models (PySAT's
issue 207). So optic notes the numbers that it takes, and refuses them when they come back.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from optic.base.errors import InputError


def checked(pool: Any) -> Any:
    """The pool, if it is one."""
    if not all(hasattr(pool, name) for name in ("id", "id2obj", "occupy", "top")):
        raise InputError(f"pool must be a pysat.formula.IDPool, not {type(pool).__name__}")
    return pool


def _taken(pool: Any) -> set[int]:
    """optic's auxiliaries. The note is kept on the pool, and lapses when `restart` gives that new maps."""
    taken: set[int]
    maps, taken = getattr(pool, "_optic_auxiliaries", (None, set()))
    if maps is not pool.id2obj:
        taken = set()
        pool._optic_auxiliaries = (pool.id2obj, taken)
    return taken


class PoolState(NamedTuple):
    """What taking numbers changes in a pool."""

    top: int
    occupied: list[Any]
    named: int


def state_of(pool: Any) -> PoolState:
    """For `restore`."""
    return PoolState(pool.top, list(pool._occupied), len(pool.id2obj))


def restore(pool: Any, state: PoolState) -> None:
    """Give back the numbers that optic has taken since, unless the caller has named any meanwhile."""
    if len(pool.id2obj) == state.named:
        _taken(pool).difference_update([variable for variable in _taken(pool) if variable > state.top])
        pool._occupied[:], pool.top = state.occupied, state.top


def new_auxiliary(pool: Any) -> int:
    """A number that `refuse_auxiliaries` will know again."""
    variable = int(pool.id())
    _taken(pool).add(variable)
    return variable


def hand_over(pool: Any, literals: Iterable[int]) -> None:
    """The caller has been told of these, and may use them."""
    _taken(pool).difference_update(map(abs, literals))


def refuse_auxiliaries(pool: Any, literals: Iterable[int]) -> None:
    """Raise if any of these is an auxiliary that the caller has not been told of."""
    if clashing := _taken(pool).intersection(map(abs, literals)):
        raise InputError(
            f"the pool gave variable {min(clashing)} to an auxiliary of optic's, so it cannot be yours too; "
            "take your variables from the same pool, or reserve them first: IDPool(occupied=[[1, highest]])"
        )


def is_spoken_for(pool: Any, variable: int) -> bool:
    """Whether the pool will never give out this number."""
    return variable <= pool.top or any(first <= variable <= last for first, last in pool._occupied)


def reserve(pool: Any, literals: Iterable[int]) -> None:
    """Keep the pool from giving out these numbers, or any below them."""
    highest = max(map(abs, literals), default=0)
    if highest > pool.top and not any(
        first <= pool.top + 1 and highest <= last for first, last in pool._occupied
    ):
        pool.occupy(pool.top + 1, highest)
