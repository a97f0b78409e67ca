"""Clauses as someone gave them, with what is known of their variables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from optic.model.clauses import variables_of
from optic.model.gates import FALSE, Circuit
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
    listed: bool = False
    """Whether someone listed the visible variables, so that their order means something."""
    numbered: bool = True
    """False if the source has only names, and the numbers were made up for them."""
    xors: Sequence[Sequence[int]] = ()
    """In each of these, an odd number of literals is true. Only a constraint can have any."""
    notes: tuple[str, ...] = ()

    def named(self, variables: Iterable[int]) -> dict[str, int]:
        """A distinct name for each of the variables: its own, or else `x7` for variable 7."""
        taken = {name: number for number, name in self.names.items()}
        return {self.names.get(v) or unused_name(f"x{v}", taken): v for v in sorted(variables)}

    @property
    def hidden(self) -> set[int]:
        """The variables of the clauses that are not visible."""
        return variables_of((*self.clauses, *self.xors)).difference(self.visible)

    def reading(self) -> Reading:
        """Its models, with the hidden variables quantified away."""
        circuit = Circuit()
        parities = [reduce(circuit.xor, map(circuit.literal, literals), FALSE) for literals in self.xors]
        body = circuit.all([circuit.cnf(self.clauses), *parities])
        root = circuit.exists(map(circuit.variable, sorted(self.hidden)), body)
        unnamed = tuple(variable for variable in self.visible if variable not in self.names)
        logic = Logic(
            circuit.gates, root, root, listed=tuple(self.visible) if self.listed else (), unnamed=unnamed
        )
        return Reading(self.named(self.visible), {}, logic, self.notes)
