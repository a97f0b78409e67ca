"""The jobs that `check` runs in a worker process.

A job takes a request and a budget, and yields the request's grade with ever more findings added. The imports
stand inside the functions, so that the caller never loads a solver and a worker loads only what its job
needs.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from optic.base.budget import Budget
from optic.base.cnf import Cnf
from optic.checking.records import GradeRecord, GradingRequest


def preprocess(cnf: Cnf, budget: Budget) -> Iterator[list[list[int]]]:
    """Yield the clauses that CaDiCaL's preprocessor leaves of `cnf`, with its visible variables frozen."""
    from optic.checking import preprocessing

    budget.phase("preprocessing")
    yield preprocessing.preprocessed(cnf)


def probe_briefly(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Search for counterexamples by a short run of random probing."""
    from optic.checking import probing

    return probing.grades(request, budget, rounds=1)


def probe_until_stopped(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Search for counterexamples by random probing, for as long as the budget lasts."""
    from optic.checking import probing

    return probing.grades(request, budget, rounds=math.inf)


def prove_by_shape(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Try to prove `pc` or `urc` from the structure of the clauses: Horn clauses, or a tree of pieces."""
    from optic.checking import structure

    return structure.grades(request, budget)


def decide_by_query(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Decide `pc` over all variables by one SAT query."""
    from optic.checking import query

    return query.grades(request, budget)


def decide_by_primes(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Decide `pc` and `urc` from the prime implicates, with the smallest witnesses."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, circuit=None), budget).probed()


def measure(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Measure the exact quality (qp, qc)."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, circuit=None), budget).measured()


def count_shares(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Count exactly the shares of implied literals and of conflicts that propagation finds."""
    from optic.checking.exact import Grader

    yield Grader(replace(request, circuit=None), budget).counted()


def sample_shares(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Estimate by sampling the shares of implied literals and of conflicts that propagation finds."""
    from optic.checking import walks

    return walks.grades(request, budget)


def compare_by_bdds(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Decide by BDDs whether the CNF has the constraint's models."""
    from optic.checking.exact import Grader

    yield Grader(request, budget).compared()


def compare_by_propagation(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Decide by propagating all valuations whether a CNF that is proved `urc` has the constraint's models."""
    from optic.checking import exact

    yield exact.compared_by_propagation(request, budget)


def compare_by_sat(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Decide by SAT whether the CNF has the constraint's models, one direction after the other."""
    from optic.checking import equivalence

    return equivalence.grades(request, budget)
