"""Estimates how many clauses the encoding with a set of auxiliaries needs, by a brief exact search."""

import math
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice

from optic.base.clauses import Clause
from optic.base.errors import LimitError
from optic.base.quality import Quality
from optic.synthesis.auxiliaries.space import AuxiliarySet, AuxiliarySpace
from optic.synthesis.decomposition.components import ComponentSearches
from optic.synthesis.decomposition.exact import ExactSearch

STEPS = 8
"""The steps of the search after its first result. They mostly reach the optimum; the proof takes longer."""
MOST_PRIMES = 30_000
"""A set with more primes takes seconds to measure, in which dozens of others could be tried."""


@dataclass(frozen=True)
class Measured:
    """A set of auxiliaries, a checked encoding that uses them, and the number of primes with them added."""

    chosen: AuxiliarySet
    clauses: list[Clause]
    primes: int


def measure(
    space: AuxiliarySpace, exact: ExactSearch, quality: Quality, chosen: AuxiliarySet
) -> Measured | None:
    """Return a good encoding with the auxiliaries `chosen`, or None if it passes a limit, as on primes."""
    with suppress(LimitError):
        assembly = ComponentSearches(
            [space.extended(chosen)], exact.kept, exact.solver, exact.budget.quiet(), MOST_PRIMES
        )
        with closing(assembly):
            steps = assembly.steps(quality, early=False)
            while assembly.interval(quality).size == math.inf:
                next(steps)
            for _ in islice(steps, STEPS):
                pass
            return Measured(chosen, assembly.incumbent(quality).clauses, assembly.primes)
    return None
