"""A synthesis without auxiliaries, which says so when slices would serve its user better."""

from collections.abc import Iterator

from optic.base import limits
from optic.base.budget import Budget
from optic.base.errors import NeedsAuxiliaries, TooLarge, TooManyPrimes
from optic.base.progress import WIDE
from optic.base.quality import MIN
from optic.logic.bdd import Function
from optic.logic.counting import count_primes
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.incumbents import Draft
from optic.synthesis.requests import Request
from optic.synthesis.slices import chain

_FEW_VARIABLES = 18
"""Up to here a plain encoding comes soon, whatever the function."""
_NODES_PER_VARIABLE = 100
"""Of a BDD whose slices are sure to be quick."""
_MANY_PRIMES = 100_000
"""A search over more takes many seconds."""


def plain_drafts(request: Request, budget: Budget) -> Iterator[Draft]:
    """Those of `Synthesis`."""
    synthesis = Synthesis(request, budget, is_final=True)
    functions = synthesis.functions()
    if not MIN.meets(request.quality) and any(map(_is_slow_but_narrow, functions)):
        budget.send("notice", WIDE)
    try:
        yield from filter(None, synthesis.drafts(functions))
    except TooManyPrimes as refusal:
        fits = len(request.names) <= limits.SLICED_VARIABLES and not request.greedy
        if fits and all(map(_is_narrow, functions)):
            raise NeedsAuxiliaries(*refusal.args) from None
        raise


def _is_slow_but_narrow(function: Function) -> bool:
    variables = len(function.variables)
    if variables <= _FEW_VARIABLES or len(function.required) > _NODES_PER_VARIABLE * variables:
        return False
    return _MANY_PRIMES < (count_primes(function, limits.PRIMES) or 0) <= limits.PRIMES


def _is_narrow(function: Function) -> bool:
    try:
        return max(chain.widths(chain.of(chain.settled(function) or function))) <= limits.CUT_STATES
    except TooLarge:
        return False
