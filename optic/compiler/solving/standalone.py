"""Solves a builder's CNF from scratch, on a new solver: with relevancy, a theory, or any solver of PySAT."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from optic.base.budget import Budget
from optic.base.clauses import highest_variable
from optic.base.errors import InputError
from optic.base.gates import Circuit, cone, conjuncts, inputs_of
from optic.base.workers import supervisor
from optic.compiler.driver import Compiler
from optic.compiler.emit import Emitter
from optic.compiler.planning.planner import Planner
from optic.compiler.solving import jobs
from optic.compiler.solving.models import ModelReader, as_sum
from optic.compiler.solving.relevancy import Relevancy
from optic.formats.words.numbers import Number


@dataclass(frozen=True)
class Problem:
    """A builder's constraints, to be solved without changing them. `variables` numbers the declared bits."""

    compiler: Compiler
    variables: Mapping[str, int]
    declared: Callable[[], Mapping[str, Number]]
    """Returns the declared variables by name."""

    def solve(
        self,
        relevant: bool,
        theory: Callable[[dict[str, bool]], Mapping[str, bool] | None] | None,
        solver: str,
        time_limit: float | None,
    ) -> dict[str, int] | None:
        """Return a solution, or None if there is none. `Builder.solve` describes the arguments."""
        compiler, circuit = self.compiler, self.compiler.circuit
        emitter = self._with_every_gate() if relevant else compiler.emitter
        clauses = emitter.clauses
        atoms = {circuit.variable(number): (name, number) for name, number in self.variables.items()}
        always = compiler.applied_to if relevant else atoms if theory else ()
        relevancy = Relevancy(
            circuit.gates, compiler.roots if relevant else [], emitter.known.literals, always
        )
        if theory:
            from optic.compiler.solving import theory as bridge

            if solver != "cadical195" or time_limit is not None:
                raise InputError("a theory works only with the solver cadical195, and with no time limit")
            model, needed = bridge.solve(clauses, relevancy, atoms, theory, _highest(emitter)) or (None, [])
        else:
            models = supervisor.run(jobs.solve, (solver, clauses), Budget.of(time_limit)).result()
            model, needed = models[0] if models else None, relevancy.atoms
            if relevant and model is not None:  # The model lacks the variables that no clause has.
                for literal in (*model, *(-variable for variable in sorted(relevancy.variables))):
                    relevancy.assign(literal)
        return None if model is None else self._values(set(model), set(needed) if relevant else None)

    def _with_every_gate(self) -> Emitter:
        """Return a copy of the CNF in which the gates inside subconstraints and cells have literals too."""
        original, circuit = self.compiler.emitter, Circuit.holding(self.compiler.circuit.gates)
        copy = Emitter(circuit.gates, top=_highest(original))
        copy.clause_log.as_list().extend(original.clauses)
        copy.known.literals.update(original.known.literals)
        tops = {abs(wire) for root in self.compiler.roots for wire in conjuncts(circuit.gates, root)}
        below = cone(circuit.gates, [wire for top in tops for wire in inputs_of(circuit.gates[top])])
        copy.emit(Planner(circuit, None, known=copy.known).defining(below))
        return copy

    def _values(self, true: set[int], needed: set[int] | None) -> dict[str, int]:
        gates, declared = self.compiler.circuit.gates, self.declared()
        (found,) = ModelReader(gates, self.compiler.roots, declared).trusted([[x for x in true if x > 0]])

        def is_needed(number: Number) -> bool:
            return needed is None or not needed.isdisjoint(cone(gates, as_sum(number).wires))

        return {name: value for name, value in found.values.items() if is_needed(declared[name])}


def _highest(emitter: Emitter) -> int:
    """Return the highest variable, including those of any clauses that the user has appended."""
    return max(emitter.top, highest_variable(emitter.clauses))
