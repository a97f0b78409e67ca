"""The last check before clauses leave the worker."""

from optic.base.clauses import Clause
from optic.base.errors import InternalError
from optic.logic.bdd import Function


def checked(function: Function, clauses: list[Clause]) -> list[Clause]:
    """Return `clauses` if a comparison of BDDs shows that they encode `function`, and raise if not."""
    keeps_models = function.satisfying(function.required, clauses) == function.required
    if not keeps_models or function.satisfying(~function.allowed, clauses) != function.diagrams.false:
        raise InternalError("the clauses do not have the constraint's models")
    return clauses


def check_bound(bound: int, size: int) -> None:
    """Raise an internal error if the lower bound `bound` exceeds `size`, the size of a known encoding."""
    if bound > size:
        raise InternalError(f"a bound of {bound} was proved, yet there is an encoding of size {size}")
