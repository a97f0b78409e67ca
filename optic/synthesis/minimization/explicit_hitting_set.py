"""Quality `min` without the implicit hitting set loop: list the hard clauses of all non-models at once.

This is section 4.1 of Ehlers and Palau Romero as it stands. A function without structure needs nearly all its
hard clauses, and finding them by counterexamples would take thousands of rounds.

The hard clauses are the rows of a matrix whose columns are primes. Where the matrix of all primes is too
large, it gets only the shortest primes and those of the best cover. Its optimum is then no lower bound.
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
"""With fewer variables, the implicit hitting set loop ends before the kernels have loaded. With more, the
truth table is too large."""
_FIRST_ENTRIES = 6_000_000
"""The entries of the first matrix, which is small so that it gives a good cover within seconds."""
_FINAL_ENTRIES = 70_000_000
"""The entries of the final matrix. An entry takes 8 bytes, so this keeps a job under 1 GB."""
_MODEST_ENTRIES = 2 * _FIRST_ENTRIES
"""A matrix of all primes with up to this many entries needs no first matrix, and fits in a WCNF file."""
_FIRST_MATRIX_STEPS = 60
"""The solver's steps on the first matrix: a second or two, after which more primes gain more than time."""
_LARGE_GAIN = 0.01
"""A cover that is smaller than the best by this share is checked at once."""
_CLAUSES_PER_STEP = 500
"""Checking this many clauses takes as long as a step of the solver, so small gains wait that long."""


def is_possible(finder: HardClauseFinder, best: Best, solver: Solver) -> bool:
    """Whether this method applies: the quality is `min`, and the matrix is small enough for `solver`."""
    if best.quality != MIN or best.cover is None or finder.kept:
        return False
    if not _LEAST_VARIABLES <= len(finder.variables) <= MOST_VARIABLES:
        return False
    sizes = _excluded_counts(finder)
    if not solver.has_local_search and sum(sizes) > _FIRST_ENTRIES:
        return False
    return sum(sizes[prime] for prime in best.cover) <= _FIRST_ENTRIES // 2


def cover_all_non_models(
    finder: HardClauseFinder, best: Best, solver: Solver, budget: Budget
) -> Iterator[str]:
    """Improve `best`, which must have a cover. Yield the name of the phase between short steps."""
    from optic.synthesis.minimization import nonmodels

    function = finder.function
    cared_for = Function.exact(function.diagrams, function.required | ~function.allowed)
    dontcares = primes.irredundant(cared_for, budget)
    totals = list(accumulate(_excluded_counts(finder)))
    stages: list[tuple[int, int | None]] = [(_FINAL_ENTRIES, None)]
    if totals[-1] > _MODEST_ENTRIES:
        stages.insert(0, (_FIRST_ENTRIES, _FIRST_MATRIX_STEPS))
    for entries, steps in stages:
        assert best.cover is not None
        columns = sorted({*best.cover, *(prime for prime, total in enumerate(totals) if total <= entries)})
        rows = nonmodels.rows(finder.primes, columns, finder.variables, dontcares, budget)
        has_all_primes = len(columns) == len(finder.primes)
        can_be_exported = not solver.exported or rows.size <= _MODEST_ENTRIES
        gives_bounds = has_all_primes and can_be_exported
        best.hard_clauses = rows if gives_bounds else []
        with closing(solver.covers(rows, best.cover, budget)) as covers:
            yield from _record_covers(islice(covers, steps), gives_bounds, finder, best)


def _excluded_counts(finder: HardClauseFinder) -> list[int]:
    """Return how many full valuations each prime excludes, which bounds the entries of its column."""
    return [2 ** (len(finder.variables) - len(prime)) for prime in finder.primes]


def _record_covers(
    covers: Iterator[Cover], gives_bounds: bool, finder: HardClauseFinder, best: Best
) -> Iterator[str]:
    """Pass the solver's covers on to `best`, and their bounds too if `gives_bounds`.

    Checking every small gain would starve the search, so some covers are skipped, but never the last.
    """
    next_check = 0
    for step, cover in enumerate(covers):
        if gives_bounds:
            best.prove(cover.bound)
        assert best.cover is not None
        gains_much = len(cover.columns) < (1 - _LARGE_GAIN) * len(best.cover)
        if (gains_much or step >= next_check) and best.is_larger_than(cover.columns):
            _check_and_offer(cover.columns, finder, best)
            next_check = step + len(cover.columns) // _CLAUSES_PER_STEP
        yield SEARCHING
    if best.is_larger_than(cover.columns):
        _check_and_offer(cover.columns, finder, best)


def _check_and_offer(cover: Sequence[int], finder: HardClauseFinder, best: Best) -> None:
    if not finder.repair(cover, MIN).was_valid:
        raise InternalError("a cover of all the non-models admits one")
    best.offer(cover)
