"""Builds witnesses: counterexamples in the user's names, with a repairing clause where there is one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from optic.base.clauses import Clause, Valuation, negated
from optic.base.names import clause_text, dimacs_text, name_of, valuation_text
from optic.checking.records import Witness
from optic.logic.bdd import Function

_MOST_SHOWN = 300
"""The most literals of a valuation or a clause in a description. Nobody would read more."""


def stuck(
    function: Function, valuation: Valuation, names: Mapping[int, str], has_repair: bool = True
) -> Witness:
    """Return the witness for a smallest stuck valuation that implies a literal or has no model.

    With `has_repair`, the witness names a prime that fires under the valuation.
    """
    implied = []
    if function.admits(valuation):
        free = sorted(set(function.variables) - set(map(abs, valuation)))
        implied = [x for v in free for x in (v, -v) if not function.admits((*valuation, -x))]
    excluded = None
    if has_repair:
        excluded = negated(function.prime_within((*negated(sorted(valuation, key=abs)), *implied[:1])))
    return replace(found(valuation, valuation, implied, excluded, names, bool(implied)), smallest=True)


def found(
    assumed: Sequence[int],
    valuation: Sequence[int],
    implied: Sequence[int],
    excluded: Sequence[int] | None,
    names: Mapping[int, str],
    has_model: bool,
) -> Witness:
    """Return the witness for the literals `assumed`, whose propagation ends at `valuation`.

    `implied` are the missed literals; if there are none, a conflict is missed. The literals `excluded` have
    no model together, and give the repairing clause if they are not None. `has_model` tells whether the
    valuation is known to have a model.
    """
    given = f"given {_text(assumed, names)}" if assumed else "with no variable assigned"
    if more := len(valuation) - len(assumed):
        given += f" (and {more:,} more by propagation)"
    description = "no model extends this, but unit propagation finds nothing"
    if implied:
        description = (
            f"{_text(implied, names)} {'is' if len(implied) == 1 else 'are'} implied but not propagated"
        )
        description += "" if has_model else ", unless there is no model at all and that is missed"
    kind = "propagation" if implied else "conflict"
    repair = None if excluded is None else negated(excluded)
    witness = _witness(kind, valuation, implied, repair, f"{given}: {description}", names)
    return replace(witness, assumed=_named(assumed, names) if more else None, smallest=False)


def extra_model(model: Sequence[int], clause: Clause, names: Mapping[int, str]) -> Witness:
    """Return the witness for a `model` of the CNF that `clause`, which the constraint implies, excludes."""
    description = f"the CNF allows {_text(model, names)}, which the constraint does not"
    return _witness("extra model", model, (), clause, description, names)


def unwanted_model(model: Sequence[int], names: Mapping[int, str]) -> Witness:
    """Return the witness for a `model` that a CNF gains when one of its clauses is left out."""
    allowed = _text(model, names) if model else "every valuation"
    return _witness("extra model", model, (), None, f"the CNF allows {allowed}", names)


def lost_model(model: Sequence[int], names: Mapping[int, str]) -> Witness:
    """Return the witness for a `model` of the constraint that the CNF excludes."""
    description = f"the CNF excludes {_text(model, names)}, which is a model of the constraint"
    return _witness("lost model", model, (), None, description, names)


def _text(literals: Sequence[int], names: Mapping[int, str]) -> str:
    text = valuation_text(sorted(literals, key=abs)[:_MOST_SHOWN], names)
    return text if len(literals) <= _MOST_SHOWN else f"{text}, ... (the JSON has all {len(literals):,})"


def _named(literals: Iterable[int], names: Mapping[int, str]) -> dict[str, bool]:
    return {names.get(abs(x)) or name_of(abs(x), names): x > 0 for x in sorted(literals, key=abs)}


def _witness(
    kind: str,
    valuation: Sequence[int],
    implied: Iterable[int],
    clause: Clause | None,
    description: str,
    names: Mapping[int, str],
) -> Witness:
    repair = None if clause is None else sorted(clause, key=abs)
    if repair is not None and len(repair) <= _MOST_SHOWN:
        description += f"; add the clause ({clause_text(repair, names)}), in DIMACS {dimacs_text(repair)}"
    return Witness(
        kind=kind,
        valuation=_named(valuation, names),
        implied=_named(implied, names),
        clause=repair,
        description=description,
    )
