"""Sliced encodings for a whole request, and whether the searches over all primes can still beat them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from optic.base import limits
from optic.base.budget import Budget
from optic.base.clauses import variables_of
from optic.base.errors import TooLarge
from optic.base.names import by_number
from optic.base.quality import MIN, Quality
from optic.logic import primes
from optic.logic.bdd import Diagrams, Function
from optic.logic.prime_counting import count_primes
from optic.synthesis.auxiliaries.measuring import MOST_PRIMES
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.minimization import essentials
from optic.synthesis.requests import Request
from optic.synthesis.slices import chain
from optic.synthesis.slices.slice_gadgets import LOOSE_STYLES, Style
from optic.synthesis.slices.slicing import Requirements, Slicing

_MOST_VARIABLES_AS_ONE = 48
"""The most variables of a sliced encoding that is minimized again as a whole. More make too many primes."""


def searches(function: Function, request: Request, budget: Budget) -> list[Slicing]:
    """Return a search for slices at `pc`, and one at `min` if that is enough. A constant gets none."""
    settled, names = chain.settled(function), request.formulas
    if settled is None:
        return []
    if request.kept:
        names = by_number(request.kept.named(request.kept.auxiliaries)) | names
    styles = [LOOSE_STYLES if request.loose else [Style.COMPLETE]]
    if MIN.meets(request.quality):  # Slices at `pc` are far quicker to find, so they are often ahead.
        styles.append([Style.MINIMAL])
    return [Slicing(settled, Requirements(allowed, request.auxiliaries, names), budget) for allowed in styles]


def improvements(slicings: Sequence[Slicing], most_variables: float) -> Iterator[Incumbent]:
    """Yield the improvements of all `slicings`. The search that has done the least work goes next."""
    waiting = {slicing: slicing.better(most_variables) for slicing in slicings}
    while waiting:
        slicing = min(waiting, key=lambda slicing: slicing.work)
        try:
            if incumbent := next(waiting[slicing]):
                yield incumbent
        except StopIteration:
            del waiting[slicing]


def as_one_function(incumbent: Incumbent, request: Request, budget: Budget) -> Function | None:
    """Return a sliced encoding as a function of all its variables, if the exact search can take that."""
    variables = variables_of(incumbent.clauses)
    if incumbent.loose or request.kept or len(variables) > _MOST_VARIABLES_AS_ONE:
        return None
    diagrams = Diagrams(dict.fromkeys(abs(literal) for clause in incumbent.clauses for literal in clause))
    function = Function.exact(diagrams, diagrams.cnf(incumbent.clauses))
    with suppress(TooLarge):
        primes.primes(function, budget, MOST_PRIMES)
        return function
    return None


class PlainProspects:
    """What the number of a function's primes says of its encodings without auxiliaries."""

    def __init__(self, function: Function, quality: Quality, budget: Budget) -> None:
        self._function, self._quality, self._budget = function, quality, budget
        self._primes = count_primes(function, limits.PRIMES)

    @property
    def quick(self) -> bool:
        """Whether an encoding without auxiliaries is sure to come within seconds."""
        return self._primes is not None and self._primes <= MOST_PRIMES

    def may_beat(self, size: int) -> bool:
        """Return False if the plain search is sure to give no encoding of at most `size` clauses."""
        function = self._function
        if self._primes is None or function.has_dontcares:
            return True
        if self._primes <= limits.PRIMES:
            return self._primes <= size or not function.is_unate  # A unate function needs all its primes.
        if not MIN.meets(self._quality):
            return essentials.within_reach(function)
        with suppress(TooLarge):
            return bool(primes.irredundant(function, self._budget, size))
        return False
