"""What `solve` found, checked against the script's terms and put in the standard's words."""

from collections.abc import Mapping, Sequence

from optic.base.errors import InternalError, Place
from optic.formats.smtlib.script import Script, SmtQuery
from optic.formats.smtlib.syntax import spelled
from optic.formats.smtlib.terms import sort_text
from optic.formats.smtlib.values import evaluated


def check(script: Script, query: SmtQuery, model: Mapping[str, int] | None) -> tuple[str, ...]:
    """Raise unless the model satisfies the assertions. Returns warnings on what the script asks."""
    if model is not None and not all(evaluated(script, model, query.assertions)):
        raise InternalError("the solver's model does not satisfy the assertions")
    causes = []
    if not script.is_checked:
        causes.append(
            "there is no check-sat, so a solver would print nothing; optic answers as if there were"
        )
    if query.status == ("sat" if model is None else "unsat"):
        causes.append(f"the script gives its status as {query.status}, unlike the answer")
    if model is None and query.requests:
        causes.append("there is no model, so get-value and get-model have no answer")
    return tuple(map((query.place if len(script.queries) > 1 else Place(script.source)).warning, causes))


def visible(query: SmtQuery, model: Mapping[str, int]) -> dict[str, int]:
    """The values of the constants that are declared at the query, by the names that they have there."""
    return {name: model[own] for name, own in query.constants.items() if own in model}


def written(script: Script, query: SmtQuery, model: Mapping[str, int] | None) -> str:
    """The responses to `check-sat` and to its requests. A script's only query gets the model unasked."""
    if model is None:
        return "unsat\n"
    requests = [None] if not query.requests and len(script.queries) == 1 else query.requests
    responses = (_values(script, model, own) if own else _model(script, query, model) for own in requests)
    return "\n".join(
        ["sat", *(_objectives(script, query, model) if query.asks_objectives else ()), *responses, ""]
    )


def objective_values(script: Script, query: SmtQuery, model: Mapping[str, int]) -> list[int]:
    """The value of each of the query's objectives in a model."""
    return evaluated(script, model, [objective.term for objective in query.objectives])


def _objectives(script: Script, query: SmtQuery, model: Mapping[str, int]) -> list[str]:
    """The lines of Z3's response to `get-objectives`."""
    pairs = zip(query.objectives, objective_values(script, query, model), strict=True)
    return ["(objectives", *(f" ({objective.text} {value})" for objective, value in pairs), ")"]


def _model(script: Script, query: SmtQuery, model: Mapping[str, int]) -> str:
    lines = []
    for name, value in visible(query, model).items():
        sort = script.terms[script.constants[query.constants[name]]].sort
        lines.append(f"  (define-fun {spelled(name)} () {sort_text(sort)} {_literal(value, sort)})")
    return "\n".join(["(", *lines, ")"])


def _values(script: Script, model: Mapping[str, int], asked: Sequence[tuple[str, int]]) -> str:
    values = evaluated(script, model, [term for _, term in asked])
    pairs = (
        f"({text} {_literal(value, script.terms[term].sort)})"
        for (text, term), value in zip(asked, values, strict=True)
    )
    return f"({' '.join(pairs)})"


def _literal(value: int, sort: int) -> str:
    return f"#b{value:0{sort}b}" if sort else str(bool(value)).lower()
