"""Carries out plans: it numbers their variables and appends their clauses. It decides nothing."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from optic.compiler.plan import Encoded, Plan, Trait
from optic.formats import pools
from optic.model.clauses import in_turn, renumbered
from optic.model.gates import Gate, Wire, signed
from optic.model.groups import is_forest


class Emitter:
    """The CNF of one circuit. Its variables come from a PySAT pool, or else count on from `top`."""

    def __init__(self, gates: Sequence[Gate], pool: Any = None, top: int = 0) -> None:
        self._gates, self._pool = gates, pool
        self.clauses: list[list[int]] = []
        self.scopes: list[Sequence[int]] = []
        """The literals of each gadget and clause."""
        self.known = Encoded()
        self.traits: dict[Trait, None] = {}
        self._tops, self._sizes = [top], [0]
        """They end with the highest variable, and with the number of the clauses that were emitted."""

    @property
    def logs(self) -> list[list[Any] | dict[Any, Any]]:
        """All its state, for the journal."""
        return [self.clauses, self.scopes, self.traits, self._tops, self._sizes, *vars(self.known).values()]

    @property
    def top(self) -> int:
        """The highest variable in use."""
        return self._tops[-1]

    @property
    def is_acyclic(self) -> bool:
        """Whether the gadgets and clauses form no cycle, and nobody else has added a clause."""
        return self._sizes[-1] == len(self.clauses) and is_forest(self.scopes)

    def reserve(self, variable: int) -> None:
        """Take note that a variable is in use."""
        if variable > self.top:
            self._tops.append(variable)

    def new_variable(self) -> int:
        """One that nothing has used."""
        self.reserve(variable := self.top + 1 if self._pool is None else pools.new_auxiliary(self._pool))
        return variable

    def literal(self, wire: Wire) -> int:
        """Of a wire that has one, or else 0."""
        operator, inputs = self._gates[abs(wire)]
        literal = inputs[0] if operator == "var" else self.known.literals.get(abs(wire), 0)
        return literal if wire > 0 else -literal

    def emit(self, plan: Plan) -> None:
        """Append what a plan says. It must have been made on top of `known`."""
        given = ((own, self.literal(gate)) for gate, own in plan.literals.items())
        image = {abs(own): literal if own > 0 else -literal for own, literal in given if literal}
        image |= {own: self.new_variable() for own in range(1, plan.variables + 1) if own not in image}
        clauses, scopes = [], []
        for gadget, literals in plan.pieces:
            scopes.append([signed(image, literal) for literal in literals])
            helpers = [self.new_variable() for _ in range(gadget.helpers)]
            clauses += renumbered(gadget.clauses, in_turn(scopes[-1] + helpers))
        self._append(clauses, scopes)
        for gate, own in plan.literals.items():
            self.known.literals.setdefault(gate, signed(image, own))
        self.known.asserted.update(plan.asserted)
        self.known.enforced.update(plan.enforced)
        self.note(plan)

    def stamp(
        self, clauses: Sequence[Sequence[int]], scopes: Iterable[Iterable[int]], image: Mapping[int, int]
    ) -> None:
        """Append clauses that were made elsewhere, with a literal for each variable that they use."""
        own = [[image[abs(literal)] for literal in scope if abs(literal) in image] for scope in scopes]
        self._append(renumbered(clauses, image), own)

    def note(self, plan: Plan) -> None:
        """Take over what the plan has to report."""
        self.traits.update(dict.fromkeys(plan.traits))
        for key, part in plan.parts.items():
            self.known.parts.setdefault(key, part)

    def _append(self, clauses: list[list[int]], scopes: Iterable[Sequence[int]]) -> None:
        self.clauses += clauses
        self.scopes += scopes
        self._sizes.append(self._sizes[-1] + len(clauses))
