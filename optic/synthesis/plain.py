"""Synthesis without auxiliary variables. It tells the user when an encoding from slices would do better."""

from collections.abc import Iterator
from contextlib import closing

from optic.base import limits
from optic.base.budget import Budget
from optic.base.errors import NeedsAuxiliaries, TooManyPrimes
from optic.base.messages import Notice
from optic.base.progress import WIDE
from optic.base.quality import MIN
from optic.synthesis.decomposition.whole_request import Synthesis
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request
from optic.synthesis.slices.suitability import is_narrow, is_slow_but_narrow


def incumbents(request: Request, budget: Budget) -> Iterator[Incumbent]:
    """Yield ever better encodings of `request`.

    If there are too many primes but the BDDs are narrow enough for slices, raise `NeedsAuxiliaries`.
    """
    if request.folder is None:
        yield from _incumbents(Synthesis(request, budget, is_final=True), request, budget)
        return
    from optic.synthesis.long_proofs.resumable_search import LongProofs

    with closing(LongProofs(request, budget)) as prover:
        yield from _incumbents(Synthesis(request, budget, is_final=True, prover=prover), request, budget)


def _incumbents(synthesis: Synthesis, request: Request, budget: Budget) -> Iterator[Incumbent]:
    functions = synthesis.functions()
    if not MIN.meets(request.quality) and any(map(is_slow_but_narrow, functions)):
        budget.send(Notice(WIDE))
    try:
        yield from filter(None, synthesis.incumbents(functions))
    except TooManyPrimes as refusal:
        fits = len(request.names) <= limits.SLICED_VARIABLES and not request.greedy
        if fits and all(map(is_narrow, functions)):
            raise NeedsAuxiliaries(*refusal.args) from None
        raise
