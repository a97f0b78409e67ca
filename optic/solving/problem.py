"""Solves what a `Builder` holds, checks the model against its gates, and reads the values from it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import count

import optic.jobs as worker_jobs
from optic.compiler.assembler import Assembler
from optic.compiler.emitter import Emitter
from optic.compiler.tables import simulate
from optic.language import operators
from optic.language.operators import Value
from optic.model.errors import InputError, InternalError
from optic.model.gates import Circuit, cone
from optic.runtime import supervisor
from optic.runtime.budget import Budget
from optic.solving.relevancy import Relevancy


@dataclass(frozen=True)
class Problem:
    """`variables` numbers the declared bits, and `top` is the highest number that the builder has used."""

    circuit: Circuit
    emitter: Emitter
    assembler: Assembler
    variables: Mapping[str, int]
    declared: Mapping[str, Value]
    top: int

    def solve(
        self,
        relevant: bool,
        theory: Callable[[dict[str, bool]], Mapping[str, bool] | None] | None,
        solver: str,
        time_limit: float | None,
    ) -> dict[str, int] | None:
        """As `Builder.solve` describes."""
        circuit, emitter = self.circuit, self.emitter
        if relevant:
            emitter = emitter.with_every_gate(partial(next, count(self._highest(emitter.clauses) + 1)))
        clauses, literals = emitter.clauses, emitter.literals
        atoms = {circuit.variable(number): (name, number) for name, number in self.variables.items()}
        roots = self.assembler.roots if relevant else []
        always = self.assembler.applied_to if relevant else atoms if theory else ()
        relevancy = Relevancy(circuit.gates, roots, literals, always)
        if theory:
            from optic.solving import theory as bridge

            if solver != "cadical195" or time_limit is not None:
                raise InputError("a theory works only with the solver cadical195, and with no time limit")
            top = self._highest(clauses)
            model, needed = bridge.solve(clauses, relevancy, atoms, theory, top) or (None, [])
        else:
            models = supervisor.run(worker_jobs.solve, (solver, clauses), Budget.of(time_limit)).result()
            model, needed = models[0] if models else None, relevancy.atoms
            for literal in (model or ()) if relevant else ():
                relevancy.assign(literal)
        return None if model is None else self._values(set(model), set(needed) if relevant else None)

    def _highest(self, clauses: Iterable[Iterable[int]]) -> int:
        return max([self.top, *(abs(literal) for clause in clauses for literal in clause)])

    def _values(self, true: set[int], needed: set[int] | None) -> dict[str, int]:
        gates = self.circuit.gates
        numbers = {name: operators.number(value) for name, value in self.declared.items()}
        holds = simulate(
            gates,
            [*self.assembler.roots, *(bit for number in numbers.values() for bit in number.bits)],
            true,
        )
        if not all(map(holds, self.assembler.roots)):
            raise InternalError("the solver's model does not satisfy the formula")
        return {
            name: sum(holds(bit) << i for i, bit in enumerate(number.bits))
            - (holds(number.sign) << len(number.bits))
            for name, number in numbers.items()
            if needed is None
            or not needed.isdisjoint(cone(gates, [*number.bits, *(number.equals or {}).values()]))
        }
