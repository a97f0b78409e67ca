"""Decides `pc` over all variables by one SAT query.

Clauses are not `pc` exactly when some stuck valuation has a failed literal: an unassigned one that propagates
a conflict (Babka, Balyo, Čepek, Gurský, Kučera and Vlček, 2013; the query follows Kučera, *Learning a
Propagation Complete Formula*, 2022). The query guesses the valuation, the literal, and a reason clause for
each step to the conflict. That the reasons form no cycle is encoded by vertex elimination (Rankooh and
Rintanen, 2022), which is small where the clauses are sparse.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, permutations

from optic.base.budget import Budget
from optic.base.clauses import Clause
from optic.base.errors import TooLarge
from optic.base.quality import PC
from optic.base.sat import STRONG, Oracle
from optic.checking import cuts, findings
from optic.checking.fixpoints import assigned, stuck_clauses
from optic.checking.records import GradeRecord, GradingRequest
from optic.checking.shrinking import Evidence
from optic.encoders import at_most_one

_MOST_CLAUSES = 1_000_000
"""The most clauses of the query. A solver finishes no larger one in minutes."""


def grades(request: GradingRequest, budget: Budget) -> Iterator[GradeRecord]:
    """Yield the grade if the query decides it.

    If the CNF has auxiliary variables, only a proof counts: a counterexample over all variables says nothing
    of the visible ones.
    """
    budget.phase("asking a SAT solver for a counterexample")
    evidence = Evidence(request, budget)
    literals = [literal for variable in sorted(evidence.variables) for literal in (variable, -variable)]
    auxiliaries = count(max(map(assigned, literals), default=0) + 1)
    start = {literal: next(auxiliaries) for literal in literals}
    oracle = Oracle(_query(evidence.clauses, start, auxiliaries, budget), budget, STRONG)
    if not oracle.solve():
        grade = findings.proved(evidence.grade, PC, "a SAT query")
        yield replace(grade, all_variables=PC) if grade.hidden else grade
    elif not request.known.hidden:
        stuck = oracle.chosen(literals, map(assigned, literals))
        (failed,) = oracle.chosen(literals, start.values())
        findings.require(
            evidence.trail.start(stuck) and evidence.trail.fails(failed), "a literal does not fail"
        )
        evidence.implication(stuck, -failed)
        yield evidence.grade


def _query(
    clauses: Sequence[Clause], start: dict[int, int], auxiliaries: Iterator[int], budget: Budget
) -> Iterator[Clause]:
    """Yield the query's clauses. The variable `start[x]` says that x is the failed literal."""
    eliminated = cuts.elimination(clauses, budget)
    size = sum(len(others) ** 2 for others in (*(eliminated or {}).values(), *clauses, *clauses))
    if eliminated is None or size > _MOST_CLAUSES:
        raise TooLarge(f"the SAT query passes the limit of {_MOST_CLAUSES:,} clauses")
    yield from stuck_clauses(clauses, auxiliaries)
    yield from at_most_one.ladder(list(start.values()), auxiliaries)
    new = {literal: next(auxiliaries) for literal in start}
    """For each literal, a variable that says that it is the failed literal or is derived from that."""
    uses: defaultdict[tuple[int, int], int] = defaultdict(lambda: next(auxiliaries))
    """For two variables, one that is true if the first is new and helps to derive the second."""
    reasons, conflicts = {literal: [start[literal]] for literal in start}, []
    for clause in clauses:
        conflicts.append(next(auxiliaries))
        yield from ((-conflicts[-1], assigned(-x), new[-x]) for x in clause)
        for literal in clause:
            reasons[literal].append(reason := next(auxiliaries))
            for other in clause:
                if other != literal:
                    yield -reason, assigned(-other), new[-other]
                    yield -reason, assigned(-other), uses[abs(other), abs(literal)]
            yield -reason, new[literal]
    yield tuple(conflicts)
    yield tuple(start.values())
    for literal, variable in new.items():
        yield -variable, *reasons[literal]
        yield -start[literal], variable
        yield from ((-variable, -other) for other in (assigned(literal), assigned(-literal), new[-literal]))
    for variable, others in eliminated.items():
        yield from ((-uses[variable, other], -uses[other, variable]) for other in others)
        yield from ((-uses[a, variable], -uses[variable, b], uses[a, b]) for a, b in permutations(others, 2))
