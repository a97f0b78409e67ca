"""Existing clauses that an encoding must keep."""

from collections.abc import Mapping, Set

from optic.base.clauses import negated, proper, variables_of
from optic.base.cnf import Cnf
from optic.base.errors import InputError
from optic.base.names import clause_text, valuation_text
from optic.logic.bdd import Function, Node

_MOST_SHOWN = 40
"""The most variables of a model that a note shows."""


def strengthened(
    function: Function, kept_cnf: Cnf, names: Mapping[int, str], declared: Set[int]
) -> tuple[Function, tuple[str, ...]]:
    """Return `function` conjoined with the kept clauses, and a note if they alone have extra models.

    The result is over their auxiliary variables too. `declared` are the constraint's own auxiliary variables.
    Raise an error that shows a lost model if the kept clauses exclude a model of the constraint.
    """
    diagrams = function.diagrams
    diagrams.declare(sorted(variables_of(kept_cnf.clauses)))
    auxiliaries = kept_cnf.auxiliaries - names.keys()
    named = [variable for variable in diagrams.order if variable in names]

    def refusal(what: str, lost: Node, correction: str) -> InputError:
        advice = (
            f"{correction}. If the CNF only numbers its variables differently, add a line 'c p show ... 0' "
            "with its number for each of the constraint's variables, in the constraint's order"
        )
        example = valuation_text(sorted(diagrams.point(lost, named), key=abs), names)
        return InputError(
            f"{what} is not implied by the constraint: it excludes the model {example}; {advice}"
        )

    for position, given in enumerate(kept_cnf.clauses, start=1):
        if auxiliaries.isdisjoint(map(abs, given)):
            lost = function.required & diagrams.cube(negated(given))
            if lost != diagrams.false:
                raise refusal(
                    f"kept clause {position}, ({clause_text(given, names)}),", lost, "correct that clause"
                )
    kept = diagrams.cnf(proper(kept_cnf.clauses))
    lost = function.required & ~diagrams.exists(auxiliaries, kept)
    if lost != diagrams.false:
        raise refusal("the kept encoding", lost, "'optic check --spec --assume' shows which clauses do that")
    notes = _extra_models(function, kept, names, declared) if kept_cnf.clauses else ()
    return Function(diagrams, function.required & kept, function.allowed & kept), notes


def _extra_models(
    function: Function, kept: Node, names: Mapping[int, str], declared: Set[int]
) -> tuple[str, ...]:
    """Return a note if, over the visible variables, `kept` has a model that `function` does not allow."""
    diagrams = function.diagrams
    visible = [variable for variable in diagrams.order if variable in names and variable not in declared]
    auxiliaries = set(diagrams.order).difference(visible)
    extra = diagrams.exists(auxiliaries, kept) & ~diagrams.exists(auxiliaries, function.allowed)
    if extra == diagrams.false:
        return ()
    example = ""
    if len(visible) <= _MOST_SHOWN:
        example = f", such as {valuation_text(sorted(diagrams.point(extra, visible), key=abs), names)}"
    return (
        f"The kept clauses alone have models that the constraint lacks{example}. "
        "The added clauses exclude those.",
    )
