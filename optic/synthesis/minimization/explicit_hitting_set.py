"""Quality `min` without the lazy loop: list the row of every non-model, and cover them all.

This is section 4.1 of Ehlers and Palau Romero as it stands. A table without structure needs nearly all
its rows, and finding them lazily would take thousands of rounds. Where the matrix of all primes is too
large, it has only the shortest ones and those of the best cover. Its optimum is then no bound.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import accumulate, islice

from optic.base.budget import Budget
from optic.base.errors import InternalError
from optic.base.quality import MIN
from optic.logic import primes
from optic.logic.bdd import Function
from optic.synthesis.cover.solver import Cover, Solver
from optic.synthesis.minimization.best import SEARCHING, Best
from optic.synthesis.minimization.hard_clauses import HardClauseFinder

_LEAST_VARIABLES, MOST_VARIABLES = 10, 20
"""With fewer, the lazy loop ends before the kernels have loaded. With more, the truth table is too large."""
_FIRST_ENTRIES = 6_000_000
"""Of the first matrix, which is small so that it gives a good cover within seconds."""
_FINAL_ENTRIES = 70_000_000
"""Of the final matrix. An entry takes 8 bytes, so this keeps a job under 1 GB."""
_HANDY_ENTRIES = 2 * _FIRST_ENTRIES
"""A whole matrix of this size needs no first one before it, and fits in a WCNF file."""
_FIRST_MATRIX_STEPS = 60
"""Of the solver: a second or two, after which the search gains more from having more primes."""
_LARGE_GAIN = 0.01
"""A cover that is smaller than the best by this share is checked at once."""
_CLAUSES_PER_STEP = 500
"""Checking this many clauses takes as long as a step of the solver, so small gains wait that long."""


def is_possible(finder: HardClauseFinder, best: Best, solver: Solver) -> bool:
    """Whether the rows can be listed, and the solver can take them."""
    if best.quality != MIN or best.cover is None or finder.kept:
        return False
    if not _LEAST_VARIABLES <= len(finder.variables) <= MOST_VARIABLES:
        return False
    sizes = _excluded_counts(finder)
    if not solver.has_local_search and sum(sizes) > _FIRST_ENTRIES:
        return False
    return sum(sizes[prime] for prime in best.cover) <= _FIRST_ENTRIES // 2


def cover_all_rows(finder: HardClauseFinder, best: Best, solver: Solver, budget: Budget) -> Iterator[str]:
    """Improve `best`, which must have a cover, in short steps."""
    from optic.synthesis.minimization import nonmodels

    function = finder.function
    settled = Function.exact(function.diagrams, function.required | ~function.allowed)
    dontcares = primes.irredundant(settled, budget)
    totals = list(accumulate(_excluded_counts(finder)))
    stages: list[tuple[int, int | None]] = [(_FINAL_ENTRIES, None)]
    if totals[-1] > _HANDY_ENTRIES:
        stages.insert(0, (_FIRST_ENTRIES, _FIRST_MATRIX_STEPS))
    for entries, steps in stages:
        assert best.cover is not None
        columns = sorted({*best.cover, *(prime for prime, total in enumerate(totals) if total <= entries)})
        rows = nonmodels.rows(finder.primes, columns, finder.variables, dontcares, budget)
        has_all_primes = len(columns) == len(finder.primes)
        can_be_shown = not solver.exported or rows.size <= _HANDY_ENTRIES
        gives_bounds = has_all_primes and can_be_shown
        best.rows = rows if gives_bounds else []
        with closing(solver.covers(rows, best.cover, budget)) as covers:
            yield from _take(islice(covers, steps), gives_bounds, finder, best)


def _excluded_counts(finder: HardClauseFinder) -> list[int]:
    """How many valuations each prime excludes, which is the most entries that its column can have."""
    return [2 ** (len(finder.variables) - len(prime)) for prime in finder.primes]


def _take(covers: Iterator[Cover], gives_bounds: bool, finder: HardClauseFinder, best: Best) -> Iterator[str]:
    """Checking every small gain would starve the search, so only some covers are taken, and the last."""
    next_check = 0
    for step, cover in enumerate(covers):
        if gives_bounds:
            best.prove(cover.bound)
        assert best.cover is not None
        gains_much = len(cover.columns) < (1 - _LARGE_GAIN) * len(best.cover)
        if (gains_much or step >= next_check) and best.is_larger_than(cover.columns):
            _accept(cover.columns, finder, best)
            next_check = step + len(cover.columns) // _CLAUSES_PER_STEP
        yield SEARCHING
    if best.is_larger_than(cover.columns):
        _accept(cover.columns, finder, best)


def _accept(cover: Sequence[int], finder: HardClauseFinder, best: Best) -> None:
    if not finder.repair(cover, MIN).was_valid:
        raise InternalError("a cover of all the non-models admits one")
    best.offer(cover)
