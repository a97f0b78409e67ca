"""Where the worker process begins: everything that `optic.runtime.supervisor` is asked to run.

A job takes one argument and a budget, and yields ever better results, each of them checked. The caller
imports this file to name a job, and the worker calls it. The imports stand inside the functions so that
the caller never loads a solver, and a worker loads only what its job needs.
"""

from collections.abc import Iterator, Sequence

from optic.model.drafts import Draft, Front
from optic.model.records import GradeRecord
from optic.model.requests import GradingRequest, PartRequest, Request
from optic.runtime.budget import Budget


def load_bdds(_: None, budget: Budget) -> Iterator[None]:
    """Load `dd`, which nearly every job needs."""
    from optic.logic import bdd

    bdd.backend()
    yield


def synthesize(request: Request, budget: Budget) -> Iterator[Draft]:
    """Ever smaller encodings, with ever higher bounds."""
    from optic.synthesis.slices import advice

    return advice.plain_drafts(request, budget)


def find_auxiliaries(request: Request, budget: Budget) -> Iterator[Draft]:
    """The same, with auxiliary variables."""
    from optic.synthesis.auxiliaries import schedule

    return schedule.drafts(request, budget)


def slice_part(request: PartRequest, budget: Budget) -> Iterator[Draft]:
    """Ever smaller encodings of a part of a circuit, at `pc`."""
    from optic.synthesis.slices import part

    return part.drafts(request, budget)


def frontier(request: Request, budget: Budget) -> Iterator[Front]:
    """Ever better fronts of size against quality."""
    from optic.synthesis.frontier import grid

    return grid.fronts(request, budget)


def grade(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """What is known of a CNF, more each time."""
    from optic.checking import grading

    return grading.grades(request, budget)


def solve(task: tuple[str, Sequence[Sequence[int]]], budget: Budget) -> Iterator[list[list[int]]]:
    """A list of one model or of none, from the SAT solver of this name."""
    from optic.solving import sat

    budget.phase("solving")
    yield sat.models(*task)
