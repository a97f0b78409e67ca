"""The search from below: it raises the lower bound until a model meets it, on a solver of its own.

A sum goes to PySAT's stratified RC2 (Ignatiev, Morgado and Marques-Silva, 2019), whose cost after any number
of cores is a lower bound. An ordered cost needs only assumptions. Every second value is tried, so that the
search of `upper_bounds.py` can take those between.
"""

import math
from collections.abc import Callable, Iterator

from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

from optic.base.budget import Budget
from optic.base.clauses import renumbered, variables_of
from optic.base.messages import Result
from optic.compiler.solving.in_worker.incremental import IncrementalSolver
from optic.compiler.solving.in_worker.upper_bounds import KnownBounds
from optic.compiler.solving.requests import Found, LowerBound, Question


def lower_bounds(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    """Yield ever higher lower bounds, and any model found. The update of `question` must have all clauses."""
    return _by_assumptions(question, budget) if question.cost.is_ordered else _by_cores(question, budget)


def _by_assumptions(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    (update, assumed, cost, _), solver = question, IncrementalSolver()
    solver.take(update)
    known, cost_bounds = KnownBounds(solver, budget), solver.cost_bounds(cost, 0)
    while known.lower_bound < known.best:
        bound = min(cost_bounds.next_above(known.lower_bound, is_odd=False), known.best - 1)
        below = [] if bound == math.inf else cost_bounds.at_most(int(bound))
        if (answer := known.ask([*assumed, *below], bound, is_patient=True)) is not None:
            known.receive(result := solver.model(cost) if answer else LowerBound(bound + 1))
            yield result


class _ReportingRC2(RC2Stratified):  # type: ignore[misc]
    """RC2 that passes its cost, which is a lower bound, to `report` after each core.

    It also passes on the model with which it ends each stratum.
    """

    report: Callable[[int], None]
    offer: Callable[[list[int]], None]

    def finish_level(self) -> None:
        self.offer(self.oracle.get_model())
        super().finish_level()

    def process_core(self) -> None:
        super().process_core()
        self.report(self.cost)


def _by_cores(question: Question, budget: Budget) -> Iterator[Found | LowerBound]:
    (_, clauses, watched), assumed, terms = question.update, question.assumed, question.cost.terms
    hard, soft = [*clauses, *([literal] for literal in assumed)], [(-literal,) for _, literal in terms]
    numbers = {variable: new for new, variable in enumerate(sorted(variables_of([*hard, *soft])), start=1)}
    formula = WCNF()
    formula.hard, formula.soft = renumbered(hard, numbers), renumbered(soft, numbers)
    formula.nv, formula.wght = len(numbers), [weight for weight, _ in terms]

    def found(model: list[int]) -> Found:
        true = {literal for literal in model if literal > 0}
        cost = sum(weight for weight, literal in terms if (numbers[abs(literal)] in true) == (literal > 0))
        return Found([variable for variable in watched if numbers.get(variable) in true], cost)

    with _ReportingRC2(formula, blo="cluster", adapt=True, exhaust=True, minz=True) as rc2:
        rc2.report = lambda cost: budget.send(Result(LowerBound(cost)))
        rc2.offer = lambda model: budget.send(Result(found(model)))
        model = rc2.compute() if all(hard) else None
        yield LowerBound(math.inf if model is None else rc2.cost)
    if model is not None:
        yield found(model)
