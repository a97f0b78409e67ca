"""Existing clauses that an encoding must keep."""

from collections.abc import Mapping

from optic.base.clauses import negated, proper, variables_of
from optic.base.cnf import Cnf
from optic.base.errors import InputError
from optic.base.names import clause_text, valuation_text
from optic.logic.bdd import Function, Node


def strengthened(function: Function, base: Cnf, names: Mapping[int, str]) -> Function:
    """The constraint over its own variables and the base's hidden ones, which the base must not narrow."""
    diagrams = function.diagrams
    diagrams.declare(sorted(variables_of(base.clauses)))
    hidden = base.auxiliaries - names.keys()
    shown = [variable for variable in diagrams.order if variable in names]

    def refusal(what: str, lost: Node) -> InputError:
        advice = "if its variables are numbered differently, name them or list the visible ones in order"
        example = valuation_text(sorted(diagrams.point(lost, shown), key=abs), names)
        return InputError(
            f"{what} is not implied by the constraint: it excludes the model {example}; {advice}"
        )

    for position, given in enumerate(base.clauses, start=1):
        if hidden.isdisjoint(map(abs, given)):
            lost = function.required & diagrams.cube(negated(given))
            if lost != diagrams.false:
                raise refusal(f"kept clause {position}, ({clause_text(given, names)}),", lost)
    kept = diagrams.cnf(proper(base.clauses))
    lost = function.required & ~diagrams.exists(hidden, kept)
    if lost != diagrams.false:
        raise refusal("the kept encoding", lost)
    return Function(diagrams, function.required & kept, function.allowed & kept)
