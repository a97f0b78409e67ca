"""Answers questions about the models of a compilation. No question changes its clauses."""

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from optic.base.budget import Budget
from optic.base.errors import InputError
from optic.base.gates import TRUE, Wire
from optic.base.progress import Progress
from optic.compiler.arguments import flattened
from optic.compiler.compilation import Compilation
from optic.compiler.solving import evaluation, jobs
from optic.compiler.solving.listing import Lister
from optic.compiler.solving.live import LiveSolver
from optic.compiler.solving.models import ModelReader, Solution
from optic.compiler.solving.optimum import Goal, Optimum, best_model
from optic.compiler.solving.requests import Found, Question
from optic.compiler.solving.standalone import Problem
from optic.compiler.terms import Operand, Operands, value_of
from optic.formats.display.notebook import default_progress
from optic.formats.language import operators
from optic.formats.language.operators import Value

Conditions: TypeAlias = "Operands | Mapping[Any, Operand]"

DEFAULT_SOLVER = "cadical195"


class Session:
    """The solving methods of one builder.

    One solver lives as long as the session, keeps what it has learned, and gets only new clauses. The methods
    of `Builder` that have the same names describe the arguments.
    """

    def __init__(self, compilation: Compilation) -> None:
        self._compiler, self._arithmetic = compilation.compiler, compilation.arithmetic
        self._compilation = compilation
        self._variables, self._declared = compilation.variables, compilation.declared
        self._live = LiveSolver(self._compiler)

    def warm_up(self) -> None:
        """Let the solver's worker start, so that it is ready when the constraints are."""
        self._live.warm_up()

    def _wires(self, assume: Conditions) -> list[Wire]:
        listed = list(assume.values()) if isinstance(assume, Mapping) else flattened([assume])
        if any(type(condition) is int for condition in listed):
            raise InputError("an assumption is a condition, such as x > 3; wrap makes one of a literal")
        return [
            operators.truth(value_of(condition, self._arithmetic), "an assumption") for condition in listed
        ]

    def _reader(self, assumed: Sequence[Wire], terms: Sequence[tuple[int, Wire]] = ()) -> ModelReader:
        return ModelReader(
            self._compiler.circuit.gates,
            [*self._compiler.roots, *self._compiler.validities, *assumed],
            self._compilation.standing_values(),
            terms,
        )

    def solve(
        self,
        *,
        assume: Conditions = (),
        relevant: bool = False,
        theory: Callable[[dict[str, bool]], Mapping[str, bool] | None] | None = None,
        solver: str = DEFAULT_SOLVER,
        time_limit: float | None = None,
        hint: Mapping[str, int] | Optimum | None = None,
    ) -> dict[str, int] | None:
        """One solution, or None if there is none."""
        budget, wires = Budget.of(time_limit), self._wires(assume)
        phases = evaluation.phases(self._compilation, hint or {})
        is_from_scratch = relevant or theory or solver != DEFAULT_SOLVER
        problem = Problem(self._compiler, self._variables, self._compilation.standing_values)
        if not wires and (is_from_scratch or self._live.is_busy):
            return problem.solve(relevant, theory, solver, time_limit)

        def from_scratch() -> dict[str, int] | None:
            self._compiler.require(wires)
            return problem.solve(relevant, theory, solver, time_limit)

        def on_live_solver() -> list[Found]:
            assumed = self._live.assumptions(wires)
            return self._live.answers(
                jobs.find_model, lambda new: Question(new, assumed, phases=phases), budget
            )

        if is_from_scratch:
            return self._live.ask(budget, lambda: self._compiler.journal.trial(from_scratch))
        found = self._live.ask(budget, on_live_solver)
        return self._reader(wires).trusted([found[0].true])[0].values if found else None

    def clashing(self, conditions: Conditions, *, time_limit: float | None = None) -> list[Any] | None:
        """The keys of a minimal unsatisfiable core of the conditions, or None if they can all hold."""
        if not isinstance(conditions, Iterable):
            raise InputError("clashing takes a list of conditions, or a mapping from names to conditions")
        named = dict(conditions if isinstance(conditions, Mapping) else enumerate(conditions))
        budget, keys = Budget.of(time_limit), dict[int, Hashable]()
        wires = self._wires(named)

        def cores() -> list[list[int]]:
            for key, literal in zip(named, self._live.assumptions(wires), strict=True):
                keys.setdefault(literal, key)
            return self._live.answers(jobs.find_core, lambda new: Question(new, list(keys)), budget)

        found = self._live.ask(budget, cores)
        return [keys[literal] for literal in found[0]] if found else None

    def optimum(
        self,
        term: Operand,
        sign: int,
        assume: Conditions,
        time_limit: float | None,
        progress: Callable[[Progress], None] | None,
        hint: Mapping[str, int] | Optimum | None = None,
    ) -> Optimum | None:
        """The solution in which the term times `sign` is least."""
        budget, number = Budget.of(time_limit), operators.number(value_of(term, self._arithmetic))
        wires = [*self._wires(assume), number.defined]

        def best() -> Optimum | None:
            self._live.warm_up()
            journal, encoded_before = self._compiler.journal, len(self._arithmetic.chosen)
            mark = journal.mark()
            try:
                groups = journal.run(
                    self._arithmetic.cost_terms, number, self._compiler.emitter.known.asserted
                )
                terms = [term for group in groups for term in group]
                goal = Goal(groups, sign, evaluation.phases(self._compilation, hint or {}))
                with default_progress(progress, budget.remaining) as report:
                    return best_model(self._live, goal, wires, self._reader(wires, terms), budget, report)
            except BaseException:
                if (
                    len(self._arithmetic.chosen) > encoded_before
                ):  # The objective gave an integer its variables.
                    self._live.start_afresh()
                    journal.undo(mark)
                raise

        return self._live.ask(budget, best)

    def solutions(
        self, *terms: Operands, assume: Conditions = (), time_limit: float | None = None
    ) -> Iterator[dict[str, int]]:
        """One solution for each valuation of the terms, or of all declared variables."""
        values, wires = [value_of(term, self._arithmetic) for term in flattened(terms)], self._wires(assume)
        budget = Budget.of(time_limit)

        def lister() -> Lister:
            shown = (
                self._live.literals(self._compiler.journal.run(self._bits_of, values))
                if terms
                else self._compiler.journal.run(self._all_variables)
            )
            return Lister(self._live, self._live.assumptions(wires), shown)

        return self._listed(self._live.ask(budget, lister), wires, budget)

    def _all_variables(self) -> list[int]:
        """Return all declared variables, once each `"auto"` integer has got its own."""
        for value in list(self._declared.values()):
            self._arithmetic.declared_domain(operators.number(value))
        return list(self._variables.values())

    def _bits_of(self, values: Sequence[Value]) -> list[Wire]:
        """Return wires whose valuation identifies `values`. All undefined values count as one."""
        found = []
        for number in map(operators.number, values):
            domain = self._arithmetic.declared_domain(number)
            wires = (domain.at_least or domain.equals or dict(enumerate(domain.bits))).values()
            found += [number.defined, *(self._compiler.circuit.all((wire, number.defined)) for wire in wires)]
        return [wire for wire in found if abs(wire) != TRUE]

    def _listed(self, lister: Lister, wires: Sequence[Wire], budget: Budget) -> Iterator[dict[str, int]]:
        def fetched() -> tuple[list[Found], list[Solution], tuple[int, ...]]:
            batch, state = lister.fetch(budget), self._state()
            return batch, self._reader(wires).trusted([model.true for model in batch]), state

        while lister.has_more:
            batch, checked, state = self._live.ask(budget, fetched)
            for model, solution in zip(batch, checked, strict=True):
                if state != self._state():  # The builder has changed, which may rule out the rest.
                    lister.start_again()
                    break
                lister.hand_out(model)
                yield solution.values

    def _state(self) -> tuple[int, ...]:
        return len(self._compiler.emitter.clauses), len(self._compiler.roots), len(self._declared)

    def decode(self, model: Iterable[int]) -> dict[str, int]:
        """The value of each declared variable in another solver's model."""
        try:
            literals = set(map(operator.index, model))
        except TypeError:
            hint = "; a solver gives None if there is no model" if model is None else ""
            raise InputError(f"a model is a list of literals, such as [1, -2, 3]{hint}") from None
        if both := [literal for literal in literals if literal > 0 and -literal in literals]:
            raise InputError(f"this model has both {min(both)} and {-min(both)}")
        (solution,) = self._reader(()).read([[x for x in literals if x > 0]])
        if not solution.is_right:
            raise InputError(
                "this model does not satisfy the constraints; it may be of other clauses than these"
            )
        return solution.values
