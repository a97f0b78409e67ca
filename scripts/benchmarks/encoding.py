"""The timed programs of cardinality.py and search.py. Each runs as a process of its own, and prints JSON.

The first argument names one of `_PROGRAMS`, and the others are its arguments. A problem comes on standard
input. It has `top`, `clauses`, `sums` of a method, literals, weights and a bound, and `soft` clauses with
their costs.
"""

import json
import random
import sys
import time
from collections.abc import Iterator
from itertools import combinations, count
from typing import Any

_PEOPLE, _DAYS, _JOBS, _HORIZON = 100, 56, 9, 500


def encoder(library: str) -> Any:
    """`optic.CardEnc`, `pysat.pb.PBEnc` and so on."""
    module, _, name = library.rpartition(".")
    return getattr(__import__(module, fromlist=[name]), name)


def _encoded(problem: dict[str, Any], library: str, encoding: str) -> tuple[list[list[int]], list[str]]:
    """The hard clauses, and the comments of the last sum."""
    options = {} if encoding == "default" else {"encoding": int(encoding)}
    top, clauses, notes, chosen = problem["top"], problem["clauses"], [], encoder(library)
    for method, literals, weights, bound in problem["sums"]:
        given = [literals] if library.endswith("CardEnc") else [literals, weights]
        cnf = getattr(chosen, method)(*given, bound, top, **options)
        top, notes = max(top, cnf.nv), cnf.comments
        clauses += cnf.clauses
    return clauses, notes


def sums(library: str, encoding: str, *solve: str) -> dict[str, Any]:
    clauses, notes = _encoded(json.load(sys.stdin), library, encoding)
    if not solve:
        return {"clauses": len(clauses), "notes": notes}
    from pysat.solvers import Solver

    with Solver(name="cadical195", bootstrap_with=clauses) as solver:
        return {"clauses": len(clauses), "satisfiable": solver.solve()}


def by_rc2() -> dict[str, Any]:
    from pysat.examples.rc2 import RC2Stratified
    from pysat.formula import WCNF

    problem, formula = json.load(sys.stdin), WCNF()
    formula.extend(_encoded(problem, "pysat.pb.PBEnc", "default")[0])
    for cost, clause in problem["soft"]:
        formula.append(clause, cost)
    with RC2Stratified(formula, blo="div", adapt=True, exhaust=True, minz=True) as rc2:
        rc2.compute()
        return {"cost": rc2.cost}


def by_cp_sat() -> dict[str, Any]:
    from ortools.sat.python import cp_model

    problem, model, costs = json.load(sys.stdin), cp_model.CpModel(), []
    true = {number: model.new_bool_var("") for number in range(1, problem["top"] + 1)}
    true |= {-number: ~variable for number, variable in true.items()}
    for clause in problem["clauses"]:
        model.add_bool_or([true[literal] for literal in clause])
    for method, literals, weights, bound in problem["sums"]:
        total = cp_model.LinearExpr.weighted_sum([true[literal] for literal in literals], weights)
        model.add({"atmost": total <= bound, "atleast": total >= bound, "equals": total == bound}[method])
    for cost, clause in problem["soft"]:
        fails = true[-clause[0]] if len(clause) == 1 else model.new_bool_var("")
        model.add_bool_or([fails, *(true[literal] for literal in clause)])
        costs.append(cost * fails)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8  # Its whole portfolio, which is its best even on two cores.
    solver.solve(model)
    return {"cost": round(solver.objective_value)}


def _roster_counts(works: list[list[Any]]) -> Iterator[tuple[list[Any], int, int]]:
    """Each person's days in all, in each four weeks and on weekends, and each day's staff."""
    rng = random.Random(0)
    for days in works:
        yield days, 30, 30 + rng.randrange(8)
        yield from ((days[first : first + 28], 0, 20) for first in range(0, _DAYS - 27, 14))
        yield [*days[5::7], *days[6::7]], 0, 8
    for day in range(_DAYS):
        yield [days[day] for days in works], 55 + rng.randrange(8), _PEOPLE


def roster(library: str) -> dict[str, Any]:
    if library.endswith("CardEnc"):
        from pysat.formula import IDPool

        pool, clauses, chosen = IDPool(), list[Any](), encoder(library)
        works = [[pool.id((person, day)) for day in range(_DAYS)] for person in range(_PEOPLE)]
        for literals, low, high in _roster_counts(works):
            clauses += chosen.atleast(literals, low, vpool=pool).clauses if low else []
            clauses += chosen.atmost(literals, high, vpool=pool).clauses if high < len(literals) else []
        return {"clauses": len(clauses)}
    import optic

    builder = optic.Builder(loose=library == "loose")
    terms = [[builder.bit(f"works{person},{day}") for day in range(_DAYS)] for person in range(_PEOPLE)]
    for bits, low, high in _roster_counts(terms):
        total = builder.count(bits)
        builder.require(total >= low, total <= high)
    return {"clauses": len(builder.clauses)}


def _operations(seed: int) -> tuple[list[int], list[tuple[int, int]], list[tuple[int, int]]]:
    """Their lengths, the pairs that follow each other in a job, and the pairs that share a machine."""
    rng, every = random.Random(seed), range(_JOBS * _JOBS)
    machines = [machine for _ in range(_JOBS) for machine in rng.sample(range(_JOBS), _JOBS)]
    rivals = [(a, b) for a, b in combinations(every, 2) if machines[a] == machines[b]]
    return [rng.randint(1, 50) for _ in every], [(a, a + 1) for a in every if (a + 1) % _JOBS], rivals


def shop(library: str, *solve: str) -> dict[str, Any]:
    """By hand it is the order encoding of Tamura et al. (2009), with one variable for each rival pair.

    With a seed to `solve`, it finds the least makespan.
    """
    lengths, numbering_from_one, rivals = _operations(int(solve[0]) if solve else 0)
    lasts = range(_JOBS - 1, len(lengths), _JOBS)
    if library == "hand":
        new = count(1)
        reaches = [[next(new) for _ in range(_HORIZON)] for _ in lengths]
        clauses = [[own[at], -own[at + 1]] for own in reaches for at in range(_HORIZON - 1)]

        def before(a: int, b: int, *unless: int) -> Iterator[list[int]]:
            for start in range(_HORIZON - lengths[a] + 2):
                late = reaches[b][start + lengths[a] - 1 : start + lengths[a]]
                yield [*([-reaches[a][start - 1]] if start else ()), *late, *unless]

        clauses += (clause for a, b in numbering_from_one for clause in before(a, b))
        for (a, b), first in zip(rivals, new, strict=False):
            clauses += [*before(a, b, -first), *before(b, a, first)]
        if not solve:
            return {"clauses": len(clauses)}
        from pysat.solvers import Solver

        best = _HORIZON + 1
        with Solver(name="cadical195", bootstrap_with=clauses) as solver:
            while solver.solve([-reaches[a][best - 1 - lengths[a]] for a in lasts]):
                true = set(solver.get_model())
                best = max(len(true.intersection(reaches[a])) + lengths[a] for a in lasts)
        return {"value": best}
    import optic

    builder = optic.Builder(loose=library == "loose")
    starts = [builder.domain(f"start{number}", 0, _HORIZON, "order") for number in range(len(lengths))]
    ends = [start + length for start, length in zip(starts, lengths, strict=True)]
    builder.require(*(ends[a] <= starts[b] for a, b in numbering_from_one))
    builder.require(*((ends[a] <= starts[b]) | (ends[b] <= starts[a]) for a, b in rivals))
    if not solve:
        return {"clauses": len(builder.clauses)}
    optimum = builder.minimize(builder.max(ends[a] for a in lasts))
    return {"value": optimum and optimum.value}


def queens() -> dict[str, Any]:
    import optic

    builder = optic.Builder()
    columns = [builder.domain(f"row{row}", 0, 7, "onehot") for row in range(8)]
    builder.require(
        *(builder.alldiff(own + slope * row for row, own in enumerate(columns)) for slope in (-1, 0, 1))
    )
    start = time.perf_counter()
    return {"value": sum(1 for _ in builder.solutions()), "seconds": time.perf_counter() - start}


_PROGRAMS: dict[str, Any] = {own.__name__: own for own in (sums, by_rc2, by_cp_sat, roster, shop, queens)}

if __name__ == "__main__":
    print(json.dumps(_PROGRAMS[sys.argv[1]](*sys.argv[2:])))
