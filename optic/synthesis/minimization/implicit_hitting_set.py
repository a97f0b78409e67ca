"""The implicit hitting set loop: the smallest encoding of one function at one quality.

A clause **fires** under a partial valuation when unit propagation can use it, and a valuation is **stuck**
when none does. A quality says which valuations must not be stuck (Ehlers and Palau Romero, section 3).

A smallest encoding needs only prime implicates (Proposition 2). The primes that fire under one of those
valuations form a **hard clause** of a MaxSAT instance (sections 4.1 to 4.3): the encoding must contain one of
them. So the smallest encoding is the smallest **cover**, a set of primes that hits every hard clause (4.4).

The paper lists all hard clauses first. There are up to 3^n and few matter, so this loop starts with none:

1. Find a small cover of the hard clauses known so far.
2. Search exactly for counterexamples: valuations that this cover leaves stuck, though the quality forbids it.
3. If there are none, the cover is an encoding. If there are some, add their hard clauses and go back to 1.

Fewer hard clauses can only lower the optimum, so every bound proved in step 1 holds for the full problem. A
cover becomes a result only through step 2. The loop ends, because step 3 always adds a hard clause that the
cover missed. It ends with the optimum, when a smallest cover of the known hard clauses passes step 2.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing

from optic.base.budget import Budget
from optic.synthesis.cover.solver import Solver
from optic.synthesis.minimization.best import FINDING_HARD_CLAUSES, SEARCHING, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder
from optic.synthesis.minimization.pacing import Pacing


def implicit_hitting_set(
    finder: HardClauseFinder, best: Best, solver: Solver, start: Sequence[int], budget: Budget
) -> Iterator[str]:
    """Improve `best` until it is proved smallest, or the solver gives up. `start` is a hint for the solver.

    Yield the name of the phase between short steps, so that other work can take a turn. `Pacing` finds extra
    hard clauses and early results, which changes how soon the loop ends but not its answer.
    """
    pacing = Pacing(finder, best, budget)
    while True:
        start = yield from pacing.before_round(start)
        best.hard_clauses = finder.hard_clauses(best.quality)
        ever_better_covers = solver.covers(best.hard_clauses, start, budget, best.weights)  # Step 1.
        with closing(ever_better_covers):
            for steps_taken, cover in enumerate(ever_better_covers):
                best.prove(cover.bound)
                if best.is_larger_than(cover.columns):
                    repaired, valid = finder.repair(cover.columns, best.quality)  # Step 2.
                    if not valid:  # Step 3: the finder has recorded the hard clauses that the cover missed.
                        pacing.after_failure(cover.columns, steps_taken)
                        start = repaired
                        break
                    best.offer(cover.columns)
                yield SEARCHING
            else:
                return  # The solver has done all it can, and no smaller cover failed.
        yield FINDING_HARD_CLAUSES
