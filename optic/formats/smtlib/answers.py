"""Checks the result of `solve` against a script's terms, and writes the responses that SMT-LIB prescribes."""

from collections.abc import Mapping, Sequence

from optic.base.errors import InternalError, Place
from optic.formats.smtlib.script import Script, SmtQuery
from optic.formats.smtlib.syntax import spelled
from optic.formats.smtlib.terms import sort_text
from optic.formats.smtlib.values import evaluated


def check(script: Script, query: SmtQuery, model: Mapping[str, int] | None) -> tuple[str, ...]:
    """Raise an `InternalError` if `model` violates an assertion, and return the warnings about `query`.

    A `model` of None means that the query is unsatisfiable.
    """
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
    """Return the values of the constants that are in scope at `query`, by the names that they have there."""
    return {name: model[unique_name] for name, unique_name in query.constants.items() if unique_name in model}


def written(script: Script, query: SmtQuery, model: Mapping[str, int] | None) -> str:
    """Return the responses to `check-sat` and to the requests that follow it.

    If a script's only query has no request, the model is written anyway.
    """
    if model is None:
        return "unsat\n"
    requests = [None] if not query.requests and len(script.queries) == 1 else query.requests
    responses = (
        _values(script, model, request) if request else _model(script, query, model) for request in requests
    )
    return "\n".join(
        ["sat", *(_objectives(script, query, model) if query.asks_objectives else ()), *responses, ""]
    )


def objective_values(script: Script, query: SmtQuery, model: Mapping[str, int]) -> list[int]:
    """Return the value in `model` of each objective of `query`."""
    return evaluated(script, model, [objective.term for objective in query.objectives])


def _objectives(script: Script, query: SmtQuery, model: Mapping[str, int]) -> list[str]:
    """Return the lines of the response to `get-objectives`, in Z3's format."""
    pairs = zip(query.objectives, objective_values(script, query, model), strict=True)
    return ["(objectives", *(f" ({objective.text} {value})" for objective, value in pairs), ")"]


def _model(script: Script, query: SmtQuery, model: Mapping[str, int]) -> str:
    """Return the response to `get-model`."""
    lines = []
    for name, value in visible(query, model).items():
        sort = script.terms[script.constants[query.constants[name]]].sort
        lines.append(f"  (define-fun {spelled(name)} () {sort_text(sort)} {_literal(value, sort)})")
    return "\n".join(["(", *lines, ")"])


def _values(script: Script, model: Mapping[str, int], asked: Sequence[tuple[str, int]]) -> str:
    """Return the response to `get-value`. `asked` holds the text and the position of each term."""
    values = evaluated(script, model, [term for _, term in asked])
    pairs = (
        f"({text} {_literal(value, script.terms[term].sort)})"
        for (text, term), value in zip(asked, values, strict=True)
    )
    return f"({' '.join(pairs)})"


def _literal(value: int, sort: int) -> str:
    return f"#b{value:0{sort}b}" if sort else str(bool(value)).lower()
