"""A CNF as a user gave it, with what is known of its variables. It may have XORs, sums and soft clauses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from optic.base.clauses import variables_of
from optic.base.gates import FALSE, Circuit, Wire
from optic.base.names import unused_name
from optic.base.parsed import ConstraintCircuit, Objective, Origin, ParsedConstraint, Strategy


class SumLine(NamedTuple):
    """A pseudo-Boolean constraint: the weights of the true literals add up to `low..high`.

    Each term is a weight and a literal. A bound that is None is absent.
    """

    terms: Sequence[tuple[int, int]]
    low: int | None
    high: int | None


@dataclass(frozen=True)
class Cnf:
    """A user's clauses, which may include tautologies, duplicates and repeated literals."""

    clauses: Sequence[Sequence[int]]
    visible: Sequence[int]
    """The visible variables. Any other variable of the clauses is auxiliary."""
    names: Mapping[int, str] = field(default_factory=dict)
    """Distinct names for some of the variables."""
    listed: bool = False
    """Whether the source lists the visible variables explicitly, so that their order is meaningful."""
    numbered: bool = True
    """False if the source has only names, and the numbers were made up for them."""
    xors: Sequence[Sequence[int]] = ()
    """XOR constraints, each true if an odd number of its literals is. An encoding cannot have any."""
    notes: tuple[str, ...] = ()
    sums: Sequence[SumLine] = ()
    """Cardinality and pseudo-Boolean constraints. An encoding cannot have any."""
    soft: Sequence[tuple[int, Sequence[int]]] = ()
    """Soft clauses, each as the cost of falsifying it and its literals."""
    declared: int = 0
    """The number of variables that the file's header declares."""

    def named(self, variables: Iterable[int]) -> dict[str, int]:
        """Map a distinct name to each of `variables`: its given name, or else `x7` for variable 7."""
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
        """The visible variables, followed by the other variables of soft clauses. The cost needs them all."""
        others = variables_of(clause for _, clause in self.soft).difference(self.visible)
        return [*self.visible, *sorted(others)] if others else self.visible

    def wire_in(self, circuit: Circuit) -> Wire:
        """Add the hard constraints to `circuit`, and return the wire that is true where they all hold."""
        parities = [reduce(circuit.xor, map(circuit.literal, literals), FALSE) for literals in self.xors]
        sums = [
            circuit.linear(((w, circuit.literal(x)) for w, x in terms), *ends) for terms, *ends in self.sums
        ]
        return circuit.all([circuit.cnf(self.clauses), *parities, *sums])

    def parsed(self) -> ParsedConstraint:
        """Return this CNF as a parsed constraint, with its auxiliary variables existentially quantified.

        The variables of soft clauses count as visible.
        """
        circuit, visible = Circuit(), self.visible_with_soft
        auxiliaries = self.used.difference(visible)
        body = self.wire_in(circuit)
        root = circuit.exists(map(circuit.variable, sorted(auxiliaries)), body)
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
