"""Kept clauses whose hidden variables are not determined by the visible ones.

An added clause may then fix a hidden variable, and lose no visible model. So there are many functions
to encode, one for each way of leaving each model at least one extension, and a bound for one of them
says nothing of the others. Three are tried. The bound only says whether any clause is needed.
"""

from collections.abc import Callable, Iterator, Sequence

from optic.base.clauses import Clause
from optic.logic.bdd import Function, Node
from optic.synthesis.decomposition import alternatives
from optic.synthesis.incumbents import Incumbent

_AS_THEY_ARE = "left as the kept clauses leave them"


def are_determined(function: Function, hidden: Sequence[int]) -> bool:
    """Whether no valuation of the other variables allows a hidden one both of its values."""
    diagrams = function.diagrams

    def allowing(literal: int) -> Node:
        return diagrams.exists(hidden, function.allowed & diagrams.literal(literal))

    return all(allowing(variable) & allowing(-variable) == diagrams.false for variable in hidden)


def incumbents(
    function: Function,
    hidden: Sequence[int],
    kept: Sequence[Clause],
    search: Callable[[Function], Iterator[Incumbent | None]],
    exported: bool,
) -> Iterator[Incumbent | None]:
    """Steps whose drafts are those of the best way so far. A bound that is `exported` needs rows, so is 0."""

    def leaning(sign: int) -> Iterator[Incumbent | None]:
        yield from search(_leaning(function, hidden, sign))

    runs = {
        "false where they can be": leaning(-1),
        "true where they can be": leaning(1),
        _AS_THEY_ARE: search(function),
    }
    allows_too_much = function.diagrams.cnf(kept) != function.allowed
    for latest in alternatives.side_by_side(runs):
        if latest is None:
            yield None
            continue
        # With no clause added, the hidden variables stay as they are.
        falls_short = _AS_THEY_ARE in latest and latest[_AS_THEY_ARE].bound > 0
        bound = 1 if (allows_too_much or falls_short) and not exported else 0
        way, best, proved = alternatives.smallest(latest)
        if len(best.clauses) == bound:
            yield Incumbent(best.clauses, bound, best.notes)
            return
        note = (
            f"The visible variables do not determine the hidden ones, which are {way}. The size is {proved} "
            "for that choice. The lower bound holds for every choice."
        )
        yield Incumbent(best.clauses, bound, (note, *best.notes))


def _leaning(function: Function, hidden: Sequence[int], sign: int) -> Function:
    """Each hidden variable in turn takes this sign wherever that still leaves a model."""
    diagrams, allowed = function.diagrams, function.allowed
    for position, variable in enumerate(hidden):
        preferred = diagrams.literal(sign * variable)
        allowed &= preferred | ~diagrams.exists(hidden[position:], allowed & preferred)
    return Function(diagrams, function.required & allowed, allowed)
