"""Warnings for a function that is unsatisfiable or always true, which is rarely what a user meant."""

from collections.abc import Container, Sequence

from optic.base.parsed import excludes_nothing, has_no_model
from optic.logic.bdd import Function


def remarks(
    parts: Sequence[Function], subject: str, visible: Container[int] | None = None
) -> tuple[str, ...]:
    """Return the warning, if any, for the conjunction of the independent components `parts`.

    Variables outside `visible` are auxiliary. By default all are visible.
    """

    def allows_all(component: Function) -> bool:
        auxiliaries = [] if visible is None else [v for v in component.variables if v not in visible]
        return component.diagrams.exists(auxiliaries, component.allowed) == component.diagrams.true

    dontcares = any(component.has_dontcares for component in parts)
    if not all(component.satisfiable for component in parts):
        return (has_no_model(subject, dontcares),)
    return (excludes_nothing(subject, dontcares),) if all(map(allows_all, parts)) else ()
