"""Where the worker process begins: everything that `optic.base.workers.supervisor` is asked to run.

A job takes one argument and a budget, and yields ever better results, each of them checked. The caller
imports this file to name a job, and the worker calls it. The imports stand inside the functions so that
the caller never loads a solver, and a worker loads only what its job needs.
"""

import importlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from optic.base.budget import Budget
from optic.base.clauses import Clause, Valuation, variables_of
from optic.base.parsed import Logic
from optic.compiler.solving.requests import Floor, Found, Listing, Question
from optic.encoders.gadgets import Gadget
from optic.formats.records import GradeRecord
from optic.synthesis.incumbents import Draft, Front, Grounds
from optic.synthesis.requests import (
    ComparisonRequest,
    Difference,
    GradingRequest,
    PartRequest,
    Request,
    WidthRequest,
)

if TYPE_CHECKING:
    from optic.formats.code.routines import Checked


def load_bdds(_: None, budget: Budget) -> Iterator[None]:
    """Load `dd`, which nearly every job needs."""
    from optic.logic import bdd

    bdd.backend()
    yield


def load_synthesis(_: None, budget: Budget) -> Iterator[None]:
    """Load the plain synthesis too."""
    yield from load_bdds(None, budget)
    importlib.import_module("optic.synthesis.advice")


def synthesize(request: Request, budget: Budget) -> Iterator[Draft]:
    """Ever smaller encodings, with ever higher bounds."""
    from optic.synthesis import advice

    return advice.plain_drafts(request, budget)


def certify(task: tuple[Request, Draft], budget: Budget) -> Iterator[Grounds]:
    """Ever more of what a certificate says for the draft's bound."""
    from optic.synthesis.certificates import certifying

    return certifying.evidence(*task, budget)


def compare_with_spec(
    request: ComparisonRequest, budget: Budget
) -> Iterator[list[tuple[Difference, Valuation]]]:
    """The differences between a certificate's problem and a spec."""
    from optic.synthesis.certificates import certified_problem

    yield certified_problem.differences(request, budget)


def synthesize_each(
    requests: Sequence[tuple[int, Request]], budget: Budget
) -> Iterator[tuple[int, Sequence[Sequence[int]]]]:
    """The clauses of each of many small, numbered constraints."""
    from optic.synthesis.decomposition.whole_request import Synthesis

    for number, request in requests:
        yield number, Synthesis(request, budget.quiet()).soon().clauses


def find_auxiliaries(request: Request, budget: Budget) -> Iterator[Draft]:
    """The same, with auxiliary variables."""
    from optic.synthesis.auxiliaries import schedule

    return schedule.drafts(request, budget)


def define_auxiliaries(task: tuple[Sequence[Clause], Mapping[int, str]], budget: Budget) -> Iterator[Draft]:
    """The clauses as a draft, if the named variables determine each of their others."""
    from optic.synthesis.auxiliaries import recovery

    return recovery.drafts(*task, budget)


def slice_part(request: PartRequest, budget: Budget) -> Iterator[Gadget]:
    """Ever smaller encodings of a part of a circuit, at `pc`."""
    from optic.synthesis.slices import subconstraint

    return subconstraint.gadgets(request, budget)


def any_width(request: WidthRequest, budget: Budget) -> Iterator["Checked"]:
    """Ever smaller functions that encode a spec at every width."""
    from optic.synthesis.any_width.loop_search import routines

    return routines(request, budget)


def compare_roots(logic: Logic, budget: Budget) -> Iterator[bool]:
    """Whether what it requires and what it allows are one function."""
    from optic.logic import components

    yield not components.whole(logic, budget).has_dontcares


def frontier(request: Request, budget: Budget) -> Iterator[Front]:
    """Ever better fronts of size against quality."""
    from optic.synthesis.frontier.points import fronts

    return fronts(request, budget)


def hunt(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """A short search for shortfalls. This job and those up to `solve` add to what is known of a CNF."""
    from optic.checking import probing as hunt

    return hunt.grades(request, budget, rounds=1)


def hunt_on(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, for as long as the budget lasts."""
    from optic.checking import probing as hunt

    return hunt.grades(request, budget, rounds=math.inf)


def prove_by_shape(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """`pc` or `urc`, for Horn clauses and for trees of pieces."""
    from optic.checking import shape

    return shape.grades(request, budget)


def decide_by_query(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """`pc`, by one SAT query."""
    from optic.checking import query

    return query.grades(request, budget)


def decide_by_primes(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """`pc` and `urc`, with the smallest witnesses."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, logic=None), budget).probed()


def measure(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The exact pair."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, logic=None), budget).measured()


def count_shares(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """How much propagation finds, exactly."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, logic=None), budget).counted()


def sample_shares(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, from a sample."""
    from optic.checking import walks

    return walks.grades(request, budget)


def compare_by_bdds(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Whether the CNF has the constraint's models."""
    from optic.checking.exact import Grader

    yield Grader(request, budget).compared()


def compare_by_propagation(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, for a CNF that is proved `urc`."""
    from optic.checking import exact

    yield exact.compared_by_propagation(request, budget)


def compare_by_sat(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """The same, one direction after the other."""
    from optic.checking import equivalence

    return equivalence.grades(request, budget)


def solve(task: tuple[str, Sequence[Sequence[int]]], budget: Budget) -> Iterator[list[list[int]]]:
    """A list of one model or of none, from the SAT solver of this name."""
    from optic.base.sat import Oracle

    budget.phase("solving")
    name, clauses = task
    oracle, variables = Oracle((), budget, name), sorted(variables_of(clauses))
    oracle.declare(variables)
    oracle.add(clauses)
    yield [oracle.values(variables)] if not clauses or oracle.solve() else []  # MapleSAT crashes on none.


def find_model(question: Question, budget: Budget) -> Iterator[Found]:
    """One from this worker's live solver, if there is any."""
    from optic.compiler.solving.in_worker import incremental

    own = incremental.updated(question, budget)
    if own.oracle.solve(question.assumed):
        yield own.model(question.cost)


def list_models(listing: Listing, budget: Budget) -> Iterator[tuple[list[Found], bool]]:
    """Some more, and whether they are the last."""
    from optic.compiler.solving.in_worker import incremental

    yield incremental.updated(listing.question, budget).listed(listing)


def find_clash(question: Question, budget: Budget) -> Iterator[list[int]]:
    """A minimal set of the assumptions that has no model, if there is one."""
    from optic.compiler.solving.in_worker import incremental

    if (clash := incremental.updated(question, budget).clash(question.assumed)) is not None:
        yield clash


def descend(question: Question, budget: Budget) -> Iterator[Found | Floor]:
    """Ever cheaper models."""
    from optic.compiler.solving.in_worker import incremental, upper_bounds

    return upper_bounds.models(incremental.updated(question, budget), question, budget)


def ascend(question: Question, budget: Budget) -> Iterator[Found | Floor]:
    """Ever higher floors, from a solver of its own."""
    from optic.compiler.solving.in_worker import lower_bounds

    return lower_bounds.floors(question, budget)


def forget_solver(_: None, budget: Budget) -> Iterator[None]:
    """Drop the live solver, or load what the next one needs."""
    from optic.compiler.solving.in_worker import incremental

    incremental.forget()
    yield
