"""A PySAT `IDPool`, which optic shares with the caller.

A pool knows only the numbers that it gave out. A caller who also numbers variables by hand may come
to use one that optic took for an auxiliary, which ties the two together and loses models (PySAT's
issue 207). So optic takes its numbers under a name, and refuses them when they come back.
"""

from collections.abc import Iterable
from typing import Any

from optic.model.errors import InputError

_MARK = "optic's auxiliary"


def checked(pool: Any) -> Any:
    """The pool, if it is one."""
    if not all(hasattr(pool, name) for name in ("id", "obj", "occupy", "top")):
        raise InputError(f"pool must be a pysat.formula.IDPool, not {type(pool).__name__}")
    return pool


def new_auxiliary(pool: Any) -> int:
    """A number that `refuse_auxiliaries` will know again."""
    return int(pool.id((_MARK, pool.top)))


def clash(variable: int) -> InputError:
    """The error for a caller's literal whose number optic has taken."""
    return InputError(
        f"the pool gave variable {variable} to one of optic's auxiliaries, so it cannot be yours too; take "
        "your variables from the same pool, or reserve them first, as in IDPool(occupied=[[1, highest]])"
    )


def refuse_auxiliaries(pool: Any, literals: Iterable[int]) -> None:
    """Raise if `new_auxiliary` has given out any of these."""
    for variable in map(abs, literals):
        owner = pool.obj(variable)
        if isinstance(owner, tuple) and len(owner) == 2 and isinstance(owner[0], str) and owner[0] == _MARK:
            raise clash(variable)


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
