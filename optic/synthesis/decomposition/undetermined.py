"""Kept clauses whose auxiliary variables are not determined by the visible ones.

An added clause may then fix an auxiliary variable, and lose no visible model. So there are many functions to
encode, one for each way of leaving each model at least one extension, and a bound for one of them says
nothing of the others. Three are tried: the auxiliaries false where possible, true where possible, and left as
they are. The lower bound only says whether any clause is needed.
"""

from collections.abc import Callable, Iterator, Sequence

from optic.base.clauses import Clause
from optic.logic.bdd import Function, Node
from optic.synthesis.decomposition import alternatives
from optic.synthesis.incumbents import Incumbent

_AS_THEY_ARE = "left as the kept clauses leave them"


def are_determined(function: Function, auxiliaries: Sequence[int]) -> bool:
    """Whether no valuation of the other variables allows one of `auxiliaries` both of its values."""
    diagrams = function.diagrams

    def allowing(literal: int) -> Node:
        return diagrams.exists(auxiliaries, function.allowed & diagrams.literal(literal))

    return all(allowing(variable) & allowing(-variable) == diagrams.false for variable in auxiliaries)


def incumbents(
    function: Function,
    auxiliaries: Sequence[int],
    kept: Sequence[Clause],
    search: Callable[[Function], Iterator[Incumbent | None]],
    exported: bool,
) -> Iterator[Incumbent | None]:
    """Run `search` on each of the three functions. After each step, yield the best incumbent or None.

    If `exported`, the lower bound is 0, because an exported bound must come from hard clauses.
    """

    def preferring(sign: int) -> Iterator[Incumbent | None]:
        yield from search(_with_preferred_sign(function, auxiliaries, sign))

    runs = {
        "false where they can be": preferring(-1),
        "true where they can be": preferring(1),
        _AS_THEY_ARE: search(function),
    }
    allows_too_much = function.diagrams.cnf(kept) != function.allowed
    for latest in alternatives.interleaved(runs):
        if latest is None:
            yield None
            continue
        # With no clause added, the auxiliary variables stay as they are.
        lacks_quality = _AS_THEY_ARE in latest and latest[_AS_THEY_ARE].bound > 0
        bound = 1 if (allows_too_much or lacks_quality) and not exported else 0
        way, best, proved = alternatives.smallest(latest)
        if len(best.clauses) == bound:
            yield Incumbent(best.clauses, bound, best.notes)
            return
        note = (
            "The visible variables do not determine the auxiliary ones, so a repair can restrict those in "
            f"several ways. In this one they are {way}. Its size is {proved} among repairs of that kind, but "
            "another kind might need fewer clauses."
        )
        yield Incumbent(best.clauses, bound, (note, *best.notes))


def _with_preferred_sign(function: Function, auxiliaries: Sequence[int], sign: int) -> Function:
    """Return `function` with each auxiliary in turn given `sign` wherever that still leaves a model."""
    diagrams, allowed = function.diagrams, function.allowed
    for position, variable in enumerate(auxiliaries):
        preferred = diagrams.literal(sign * variable)
        allowed &= preferred | ~diagrams.exists(auxiliaries[position:], allowed & preferred)
    return Function(diagrams, function.required & allowed, allowed)
