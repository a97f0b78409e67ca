"""Carries out plans: it numbers their variables and appends their clauses to the CNF.

The planner has made the choices. Only the sharing of counters between sums is settled here.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Any

from optic.base.clauses import renumbered, stamped, without_empty_clause
from optic.base.conjunctions import has_no_opposite_literals, is_forest
from optic.base.gates import Gate, Wire, inputs_of, signed
from optic.compiler import sum_writing
from optic.compiler.planning.plan import Encoded, Plan, Trait, clause_of, drained
from optic.compiler.sum_writing import Placement
from optic.encoders.sharing import SharedSums
from optic.formats.python import pools


class Emitter:
    """The CNF of one circuit. Its variables come from a PySAT pool, or else are numbered from `top` + 1."""

    def __init__(self, gates: Sequence[Gate], pool: Any = None, top: int = 0) -> None:
        self._gates, self._pool = gates, pool
        self.avoids_empty_clause = False
        """Whether a contradiction is written as two units, which every version of PySAT can load."""
        self.clauses: list[list[int]] = []
        self.scopes: list[Sequence[int]] = []
        """The literals of each gadget and each clause, for the test that they form no cycle."""
        self.known = Encoded()
        self._sums = SharedSums()
        self._domains: list[Sequence[Wire]] = []
        """The order domains that direct constructions read whole. Each is `pc` with its domains' clauses."""
        self._preferred: list[int] = []
        """The `Plan.preferred` literals of all that was emitted, valid until `MIXED` is a trait."""
        self.traits: dict[Trait, None] = {}
        self._tops, self._sizes = [top], [0]
        """Logs whose last entries are the highest variable and the number of emitted clauses."""

    @property
    def logs(self) -> list[list[Any] | dict[Any, Any]]:
        """All the emitter's state, for the journal to watch."""
        state: list[Any] = [self.clauses, self.scopes, self.traits, self._tops, self._sizes, self._domains]
        return [*state, self._preferred, *vars(self.known).values(), *self._sums.logs]

    @property
    def top(self) -> int:
        """The highest variable in use."""
        return self._tops[-1]

    @property
    def keeps_quality(self) -> bool:
        """Whether the whole CNF is `pc` if each gadget is. It is False once the user has added a clause."""
        is_one_way = Trait.MIXED not in self.traits and has_no_opposite_literals(self._preferred)
        return self._sizes[-1] == len(self.clauses) and (is_one_way or self._is_forest())

    def _is_forest(self) -> bool:
        uses = Counter(self._domains)
        return all(count == 1 or len(domain) == 1 for domain, count in uses.items()) and is_forest(
            self.scopes, self._links(uses)
        )

    def _links(self, domains: Iterable[Sequence[Wire]]) -> Iterator[frozenset[int]]:
        """Return the scopes of the binary clauses of these order domains."""
        return (
            frozenset(map(abs, link)) for domain in domains for link in pairwise(map(self.literal, domain))
        )

    def reserve(self, variable: int) -> None:
        """Record that `variable` is in use."""
        if variable > self.top:
            self._tops.append(variable)

    def new_variable(self) -> int:
        """Return a variable that has not been used."""
        if self._pool is None:
            self._tops.append(variable := self._tops[-1] + 1)
        else:
            self.reserve(variable := pools.new_auxiliary(self._pool))
        return variable

    def new_variables(self, count: int) -> Sequence[int]:
        """Return `count` variables that have not been used."""
        if self._pool is not None:
            return [self.new_variable() for _ in range(count)]
        self.reserve(self.top + count)
        return range(self.top - count + 1, self.top + 1)

    def literal(self, wire: Wire) -> int:
        """Return the literal of `wire`, or 0 if it has none yet."""
        operator, inputs = self._gates[abs(wire)]
        literal = inputs[0] if operator == "var" else self.known.literals.get(abs(wire), 0)
        return literal if wire > 0 else -literal

    def emit(self, plan: Plan) -> None:
        """Append the clauses of `plan`, which must have been made on top of `known`.

        The plan's gadgets are taken out of it one by one, so that a large plan makes room for its clauses.
        """
        given = ((local, self.literal(gate)) for gate, local in plan.literals.items())
        image = {abs(local): literal if local > 0 else -literal for local, literal in given if literal}
        image |= {local: self.new_variable() for local in range(1, plan.variables + 1) if local not in image}
        literal_of = ({-local: -literal for local, literal in image.items()} | image).__getitem__
        if Trait.MIXED not in self.traits:
            preferred = plan.preferred
            self._preferred += map(literal_of, preferred or ())
            plan.traits.update([Trait.MIXED] if preferred is None else ())
        clauses, scopes = list[list[int]](), list[Sequence[int]]()
        for gadget, literals in drained(plan.placed):
            scopes.append(pins := tuple(map(literal_of, literals)))
            if gadget is clause_of(len(pins)) and len(set(map(abs, pins))) == len(pins):
                clauses.append(list(pins))
            else:
                clauses += stamped(gadget.clauses, [*pins, *self.new_variables(gadget.auxiliaries)])
        if sums := [(own, tuple(map(literal_of, literals))) for own, literals in drained(plan.sums)]:
            clauses = self._with_sums(plan, sums, clauses)
            scopes += (pins for _, pins in drained(sums))
        self._append(clauses, scopes)
        for gate, local in plan.literals.items():
            self.known.literals.setdefault(gate, signed(image, local))
        self.known.asserted.update(plan.asserted)
        self.known.enforced.update(plan.enforced)
        self.known.once.update(plan.once)
        self.note(plan)

    def _with_sums(self, plan: Plan, sums: Sequence[Placement], clauses: list[list[int]]) -> list[list[int]]:
        """Return `clauses`, followed by the clauses of `sums`, the plan's direct constructions.

        The plan is told which construction each one got. A clause of an order domain is dropped if a unit
        clause of a construction satisfies it.
        """
        written: list[Any] = []
        unnoted = iter(sums)
        for constructions, their_clauses in sum_writing.written(sums, self._sums, self.new_variables):
            written += their_clauses
            for construction, (gadget, _) in zip(constructions, unnoted, strict=False):
                plan.note(gadget, construction)
        self._domains += (domains := [domain for gadget, _ in sums for domain in gadget.domains])
        if domains and clauses and (units := {clause[0] for clause in written if len(clause) == 1}):
            links = set(self._links(dict.fromkeys(domains)))
            clauses = [c for c in clauses if units.isdisjoint(c) or frozenset(map(abs, c)) not in links]
        clauses += written
        return clauses

    def add_clauses(self, wires: Sequence[Wire]) -> None:
        """Add a clause for each wire, which is a variable or a disjunction of them and so needs no plan."""
        gates, literal = self._gates, self.literal
        operands = [inputs_of(gates[abs(wire)]) or (-wire,) for wire in wires]
        negation = {wire: -literal(wire) for wire in set(chain.from_iterable(operands))}.__getitem__
        clauses = [[*map(negation, own)] for own in operands]
        self._append(clauses, map(tuple, clauses))
        self._preferred += chain(*clauses)
        self.known.asserted.update(dict.fromkeys(wires))

    def stamp(
        self, clauses: Sequence[Sequence[int]], scopes: Iterable[Iterable[int]], image: Mapping[int, int]
    ) -> None:
        """Append clauses that were made elsewhere. `image` has a literal for each variable that they use."""
        new_scopes = [[image[abs(literal)] for literal in scope if abs(literal) in image] for scope in scopes]
        self._append(renumbered(clauses, image), new_scopes)
        self.traits[Trait.MIXED] = None

    def note(self, plan: Plan) -> None:
        """Record the plan's traits and subconstraints, for the report."""
        self.traits.update(dict.fromkeys(plan.traits))
        for key, part in plan.parts.items():
            self.known.parts.setdefault(key, part)

    def _append(self, clauses: list[list[int]], scopes: Iterable[Sequence[int]]) -> None:
        if self.avoids_empty_clause and not all(clauses):
            clauses = without_empty_clause(clauses, self.new_variable())
        self.clauses += clauses
        self.scopes += scopes
        self._sizes.append(self._sizes[-1] + len(clauses))
