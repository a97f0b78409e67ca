"""A valuation that shows a shortfall, put into names and given a clause that mends it."""

from collections.abc import Iterable, Mapping

from optic.logic.bdd import Function
from optic.model.clauses import Clause, Valuation, negated
from optic.model.names import clause_text, name_of, valuation_text
from optic.model.records import Witness


def stuck(function: Function, valuation: Valuation, names: Mapping[int, str]) -> Witness:
    """No clause fires under the valuation, though it implies a literal or has no model."""
    valuation = tuple(sorted(valuation, key=abs))
    given = f"given {valuation_text(valuation, names)}:" if valuation else "given nothing:"
    if not function.admits(valuation):
        clause = function.prime_within(negated(valuation))
        return _witness(
            "conflict", valuation, (), clause, f"{given} there is no model, but no clause fires", names
        )
    free = sorted(set(function.variables) - set(map(abs, valuation)))
    implied = [x for variable in free for x in (variable, -variable) if not function.admits((*valuation, -x))]
    clause = function.prime_within((*negated(valuation), implied[0]))
    verb = "is" if len(implied) == 1 else "are"
    story = f"{given} {valuation_text(implied, names)} {verb} implied but not propagated"
    return _witness("propagation", valuation, implied, clause, story, names)


def mismatches(
    constraint: Function, cnf: Function, variables: list[int], names: Mapping[int, str]
) -> list[Witness]:
    """A model that the CNF adds and one that it loses, where there are any."""
    diagrams, found = constraint.diagrams, []
    if (extra := cnf.required & ~constraint.allowed) != diagrams.false:
        model = diagrams.point(extra, variables)
        story = f"the CNF allows {valuation_text(model, names)}, which the constraint does not"
        found.append(
            _witness("extra model", model, (), constraint.prime_within(negated(model)), story, names)
        )
    if (lost := constraint.required & ~cnf.required) != diagrams.false:
        model = diagrams.point(lost, variables)
        story = f"the CNF excludes {valuation_text(model, names)}, which is a model of the constraint"
        found.append(_witness("lost model", model, (), None, story, names))
    return found


def _witness(
    kind: str,
    valuation: Valuation,
    implied: Iterable[int],
    clause: Clause | None,
    story: str,
    names: Mapping[int, str],
) -> Witness:
    def named(literals: Iterable[int]) -> dict[str, bool]:
        return {names.get(abs(x)) or name_of(abs(x), names): x > 0 for x in literals}

    if clause is not None:
        story += (
            f"; add the clause ({clause_text(clause, names)}), in DIMACS {' '.join(map(str, [*clause, 0]))}"
        )
    mend = None if clause is None else list(clause)
    return Witness(
        kind=kind, valuation=named(valuation), implied=named(implied), clause=mend, description=story
    )
