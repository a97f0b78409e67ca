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
    """Load the plain synthesis too."""
    yield from load_bdds(None, budget)
    importlib.import_module("optic.synthesis.plain")


def synthesize(request: Request, budget: Budget) -> Iterator[Incumbent]:
    """Ever smaller encodings, with ever higher bounds."""
    from optic.synthesis import plain

    return plain.incumbents(request, budget)


def synthesize_each(
    requests: Sequence[tuple[int, Request]], budget: Budget
) -> Iterator[tuple[int, Sequence[Sequence[int]]]]:
    """The clauses of each of many small, numbered constraints."""
    from optic.synthesis.decomposition.whole_request import Synthesis

    for number, request in requests:
        yield number, Synthesis(request, budget.quiet()).soon().clauses


def find_auxiliaries(request: Request, budget: Budget) -> Iterator[Incumbent]:
    """The same, with auxiliary variables."""
    from optic.synthesis.auxiliaries import schedule

    return schedule.incumbents(request, budget)


def define_auxiliaries(
    task: tuple[Sequence[Clause], Mapping[int, str]], budget: Budget
) -> Iterator[Incumbent]:
    """The clauses as a draft, if the named variables determine each of their others."""
    from optic.synthesis.auxiliaries import recovery

    return recovery.incumbents(*task, budget)


def slice_subconstraint(request: SubconstraintRequest, budget: Budget) -> Iterator[Gadget]:
    """Ever smaller encodings of a part of a circuit, at `pc`."""
    from optic.synthesis.slices import subconstraint

    return subconstraint.gadgets(request, budget)
