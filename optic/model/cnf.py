"""Clauses as someone gave them, with what is known of their variables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from optic.model.gates import Circuit
from optic.model.names import unused_name
from optic.model.reading import Logic, Reading


@dataclass(frozen=True)
class Cnf:
    """Clauses that may hold tautologies, copies and repeated literals."""

    clauses: Sequence[Sequence[int]]
    visible: Sequence[int]
    """Any other variable of the clauses is hidden."""
    names: Mapping[int, str] = field(default_factory=dict)
    """Distinct names for some of the variables."""

    def named(self, variables: Iterable[int]) -> dict[str, int]:
        """A distinct name for each of the variables: its own, or else `x7` for variable 7."""
        taken = {name: number for number, name in self.names.items()}
        return {self.names.get(v) or unused_name(f"x{v}", taken): v for v in sorted(variables)}

    @property
    def hidden(self) -> set[int]:
        """The variables of the clauses that are not visible."""
        return {abs(literal) for clause in self.clauses for literal in clause}.difference(self.visible)

    def reading(self) -> Reading:
        """Its models, with the hidden variables quantified away."""
        circuit = Circuit()
        body = circuit.cnf(self.clauses)
        root = circuit.exists(map(circuit.variable, sorted(self.hidden)), body)
        return Reading(self.named(self.visible), {}, Logic(circuit.gates, root, root))
