"""Clauses as someone gave them, with what is known of their variables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from optic.base.clauses import variables_of
from optic.base.gates import FALSE, Circuit, Wire
from optic.base.names import unused_name
from optic.base.parsed import ConstraintCircuit, Objective, Origin, ParsedConstraint, Strategy


class SumLine(NamedTuple):
    """The weights of the true literals add up to `low..high`. None is no bound."""

    terms: Sequence[tuple[int, int]]
    low: int | None
    high: int | None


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
    sums: Sequence[SumLine] = ()
    """Only a constraint can have any."""
    soft: Sequence[tuple[int, Sequence[int]]] = ()
    """Clauses that may be false, each with the cost of that."""
    declared: int = 0
    """The number of variables that a header gives."""

    def named(self, variables: Iterable[int]) -> dict[str, int]:
        """A distinct name for each of the variables: its own, or else `x7` for variable 7."""
        taken = {name: number for number, name in self.names.items()}
        return {self.names.get(v) or unused_name(f"x{v}", taken): v for v in sorted(variables)}

    @property
    def used(self) -> set[int]:
        """The variables of the hard constraints."""
        summed = ([literal for _, literal in line.terms] for line in self.sums)
        return variables_of((*self.clauses, *self.xors, *summed))

    @property
    def auxiliaries(self) -> set[int]:
        """The variables of the hard constraints that are not visible."""
        return self.used.difference(self.visible)

    @property
    def visible_with_soft(self) -> Sequence[int]:
        """The visible variables, and then the others that soft clauses have. A cost depends on them all."""
        others = variables_of(clause for _, clause in self.soft).difference(self.visible)
        return [*self.visible, *sorted(others)] if others else self.visible

    def wire_in(self, circuit: Circuit) -> Wire:
        """A wire that is true where all the hard constraints hold."""
        parities = [reduce(circuit.xor, map(circuit.literal, literals), FALSE) for literals in self.xors]
        sums = [
            circuit.linear(((w, circuit.literal(x)) for w, x in terms), *ends) for terms, *ends in self.sums
        ]
        return circuit.all([circuit.cnf(self.clauses), *parities, *sums])

    def parsed(self) -> ParsedConstraint:
        """Its models, with the hidden variables quantified away. Those of soft clauses stay."""
        circuit, visible = Circuit(), self.visible_with_soft
        hidden = self.used.difference(visible)
        body = self.wire_in(circuit)
        root = circuit.exists(map(circuit.variable, sorted(hidden)), body)
        costs = [(cost, -circuit.any(map(circuit.literal, clause))) for cost, clause in self.soft]
        constraint = ConstraintCircuit(
            circuit.gates, root, root, objective=Objective(costs) if costs else None
        )
        origin = Origin(
            listed=tuple(visible) if self.listed else (),
            unnamed=tuple(variable for variable in visible if variable not in self.names),
        )
        is_list = (self.sums or self.soft) and not self.xors
        strategy = Strategy.ONE_BY_ONE if is_list else Strategy.SLICES_FIRST
        return ParsedConstraint(self.named(visible), {}, constraint, self.notes, origin, strategy)
