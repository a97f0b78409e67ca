"""A function with no model, or with every model, is rarely what a user meant."""

from collections.abc import Container, Sequence

from optic.base.parsed import excludes_nothing, has_no_model
from optic.logic.bdd import Function


def remarks(
    parts: Sequence[Function], subject: str, visible: Container[int] | None = None
) -> tuple[str, ...]:
    """The warning that the conjunction of independent parts needs, if any. By default nothing is hidden."""

    def allows_all(part: Function) -> bool:
        hidden = [] if visible is None else [v for v in part.variables if v not in visible]
        return part.diagrams.exists(hidden, part.allowed) == part.diagrams.true

    dontcares = any(part.has_dontcares for part in parts)
    if not all(part.satisfiable for part in parts):
        return (has_no_model(subject, dontcares),)
    return (excludes_nothing(subject, dontcares),) if all(map(allows_all, parts)) else ()
