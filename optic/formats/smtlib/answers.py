"""What `solve` found, checked against the script's terms and put in the standard's words."""

from collections.abc import Mapping

from optic.formats.smtlib.script import Script
from optic.formats.smtlib.syntax import spelled
from optic.formats.smtlib.terms import sort_text
from optic.formats.smtlib.values import evaluated
from optic.model.errors import InternalError, Place


def check(script: Script, model: Mapping[str, int] | None) -> tuple[str, ...]:
    """Raise unless the model satisfies every assertion. Returns the warning if the script expects otherwise.

    Constants that the model leaves out may take any value, and count as 0.
    """
    if model is not None and not all(evaluated(script, _whole(script, model), script.assertions)):
        raise InternalError("the solver's model does not satisfy the assertions")
    if script.status == ("sat" if model is None else "unsat"):
        return (
            Place(script.source).warning(
                f"the script gives its status as {script.status}, unlike the answer"
            ),
        )
    return ()


def written(script: Script, model: Mapping[str, int] | None) -> str:
    """The responses to `check-sat`, to `get-model` even if that is not there, and to each `get-value`."""
    if model is None:
        return "unsat\n"
    lines = ["sat", "("]
    for name, value in model.items():
        sort = script.terms[script.constants[name]].sort
        lines.append(f"  (define-fun {spelled(name)} () {sort_text(sort)} {_literal(value, sort)})")
    lines.append(")")
    for request in script.requests:
        values = evaluated(script, _whole(script, model), [term for _, term in request])
        pairs = zip(request, values, strict=True)
        lines.append(
            f"({' '.join(f'({text} {_literal(v, script.terms[t].sort)})' for (text, t), v in pairs)})"
        )
    return "\n".join([*lines, ""])


def _whole(script: Script, model: Mapping[str, int]) -> dict[str, int]:
    return {name: model.get(name, 0) for name in script.constants}


def _literal(value: int, sort: int) -> str:
    return f"#b{value:0{sort}b}" if sort else str(bool(value)).lower()
