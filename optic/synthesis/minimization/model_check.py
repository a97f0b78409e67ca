"""The last check before clauses leave the worker."""

from optic.base.clauses import Clause
from optic.base.errors import InternalError
from optic.logic.bdd import Function


def checked(function: Function, clauses: list[Clause]) -> list[Clause]:
    """The clauses, once their BDD has been found to have the right models."""
    keeps_models = function.satisfying(function.required, clauses) == function.required
    if not keeps_models or function.satisfying(~function.allowed, clauses) != function.diagrams.false:
        raise InternalError("the clauses do not have the constraint's models")
    return clauses


def check_bound(bound: int, size: int) -> None:
    """No lower bound can pass the size of an encoding."""
    if bound > size:
        raise InternalError(f"a bound of {bound} was proved, yet {size} clauses suffice")
