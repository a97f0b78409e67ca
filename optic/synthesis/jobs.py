"""The jobs that a synthesis runs in a worker process.

A job takes one argument and a budget, and yields ever better results. The imports stand inside the functions,
so that the caller never loads a solver and a worker loads only what its job needs.
"""

import importlib
from collections.abc import Iterator, Mapping, Sequence

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.encoders.gadgets import Gadget
from optic.logic.jobs import load_bdds
from optic.synthesis.incumbents import Incumbent
from optic.synthesis.requests import Request, SubconstraintRequest


def load_synthesis(_: None, budget: Budget) -> Iterator[None]:
    """Import the modules of BDDs and of plain synthesis, so that a later job starts without delay."""
    yield from load_bdds(None, budget)
    importlib.import_module("optic.synthesis.plain")


def synthesize(request: Request, budget: Budget) -> Iterator[Incumbent]:
    """Yield ever smaller encodings without auxiliary variables, with ever higher lower bounds."""
    from optic.synthesis import plain

    return plain.incumbents(request, budget)


def synthesize_each(
    requests: Sequence[tuple[int, Request]], budget: Budget
) -> Iterator[tuple[int, Sequence[Sequence[int]]]]:
    """Yield the number and the clauses of each of many small, numbered requests, after a brief search."""
    from optic.synthesis.decomposition.whole_request import Synthesis

    for number, request in requests:
        yield number, Synthesis(request, budget.quiet()).brief_result().clauses


def find_auxiliaries(request: Request, budget: Budget) -> Iterator[Incumbent]:
    """Yield ever smaller encodings that may use auxiliary variables."""
    from optic.synthesis.auxiliaries import schedule

    return schedule.incumbents(request, budget)


def define_auxiliaries(
    task: tuple[Sequence[Clause], Mapping[int, str]], budget: Budget
) -> Iterator[Incumbent]:
    """Yield a CNF as an incumbent, with a definition for each of its auxiliary variables.

    `task` holds the clauses and the names of the visible variables. Nothing is yielded unless the visible
    variables are found to determine all the others.
    """
    from optic.synthesis.auxiliaries import recovery

    return recovery.incumbents(*task, budget)


def slice_subconstraint(request: SubconstraintRequest, budget: Budget) -> Iterator[Gadget]:
    """Yield ever smaller `pc` encodings of a subconstraint of a circuit, made from slices."""
    from optic.synthesis.slices import subconstraint

    return subconstraint.gadgets(request, budget)
