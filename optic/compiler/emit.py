"""Carries out plans: it numbers their variables and appends their clauses to the CNF.

The planner has made the choices. Only the sharing of counters between sums is settled here.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse, pairwise
from typing import Any

from optic.base.clauses import TemplateCopier, by_position, renumbered, without_empty_clause
from optic.base.conjunctions import has_no_opposite_literals, is_forest
from optic.base.gates import Gate, Wire, inputs_of
from optic.base.packed_clauses import PackedClauses
from optic.compiler import sum_writing
from optic.compiler.clause_log import ClauseLog
from optic.compiler.journal import Log
from optic.compiler.planning.plan import Encoded, Plan, Trait, clause_of, drained
from optic.compiler.sum_writing import Placement
from optic.encoders.sharing import SharedSums
from optic.formats.python import pools

_BATCH_LITERALS = 1 << 16
"""About how many literals are collected as Python's integers before they are stored compactly."""


class Emitter:
    """The CNF of one circuit. Its variables come from a PySAT pool, or else are numbered from `top` + 1."""

    def __init__(self, gates: Sequence[Gate], pool: Any = None, top: int = 0) -> None:
        self._gates, self._pool = gates, pool
        self.avoids_empty_clause = False
        """Whether a contradiction is written as two units, which every version of PySAT can load."""
        self.clause_log = ClauseLog()
        self.scopes = PackedClauses(compact=True)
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
    def clauses(self) -> Sequence[list[int]]:
        """The clauses so far, for reading. They may be packed."""
        return self.clause_log.clauses

    @property
    def logs(self) -> list[Log]:
        """All the emitter's state, for the journal to watch."""
        state: list[Log] = [self.clause_log, self.scopes, self.traits, self._tops, self._sizes]
        return [*state, self._domains, self._preferred, *vars(self.known).values(), *self._sums.logs]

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
        literal_of = self._numbered(plan).__getitem__
        if Trait.MIXED not in self.traits:
            preferred = plan.preferred
            self._preferred += map(literal_of, preferred or ())
            plan.traits.update([Trait.MIXED] if preferred is None else ())
        self._append(self._written(plan, literal_of))
        new_gates = list(filterfalse(self.known.literals.__contains__, plan.literals))
        new_literals = map(literal_of, map(plan.literals.__getitem__, new_gates))
        self.known.literals.update(zip(new_gates, new_literals, strict=True))
        self.known.asserted.update(plan.asserted)
        self.known.enforced.update(plan.enforced)
        self.known.once.update(plan.once)
        self.note(plan)

    def _numbered(self, plan: Plan) -> list[int]:
        """Give each local variable of `plan` its literal in the CNF, and return them `by_position`."""
        image = [0] * plan.variables
        for local, literal in zip(plan.literals.values(), map(self.literal, plan.literals), strict=True):
            if literal:
                image[abs(local) - 1] = literal if local > 0 else -literal
        return by_position([literal or self.new_variable() for literal in image])

    def _written(self, plan: Plan, literal_of: Callable[[int], int]) -> Iterator[Sequence[Sequence[int]]]:
        """Yield the clauses of the plan's gadgets and then those of its direct constructions, in batches.

        A clause of an order domain is dropped if a unit clause of a construction satisfies it.
        """
        sums = [(own, tuple(map(literal_of, literals))) for own, literals in drained(plan.sums)]
        self._domains += (domains := [domain for gadget, _ in sums for domain in gadget.domains])
        of_gadgets, of_sums = self._gadget_clauses(plan, literal_of), self._sum_clauses(plan, sums)
        if not (domains and plan.placed):
            yield from chain(of_gadgets, of_sums)
            return
        first, second = list(of_gadgets), list(of_sums)
        units = {c[0] for batch in second if 1 in batch.lengths for c in batch if len(c) == 1}
        links = set(self._links(dict.fromkeys(domains))) if units else None
        for batch in first:
            yield (
                [c for c in batch if units.isdisjoint(c) or frozenset(map(abs, c)) not in links]
                if links
                else batch
            )
        yield from second

    def _gadget_clauses(self, plan: Plan, literal_of: Callable[[int], int]) -> Iterator[PackedClauses]:
        """Yield the clauses of the plan's gadgets in batches, and record their scopes."""
        output, scopes = TemplateCopier(), list[Sequence[int]]()
        for gadget, literals in drained(plan.placed):
            scopes.append(pins := tuple(map(literal_of, literals)))
            if gadget is clause_of(len(pins)) and len(set(map(abs, pins))) == len(pins):
                output.clauses.extend_flat(pins, (len(pins),))
            else:
                output.copy(gadget.clauses, [*pins, *self.new_variables(gadget.auxiliaries)])
            if len(output.clauses.literals) >= _BATCH_LITERALS or not plan.placed:
                self.scopes.extend(scopes)
                scopes.clear()
                yield output.take()

    def _sum_clauses(self, plan: Plan, sums: Sequence[Placement]) -> Iterator[PackedClauses]:
        """Yield the clauses of `sums` in batches, record their scopes, and tell the plan what each got."""
        if not sums:
            return
        output = TemplateCopier()
        self.scopes.extend([pins for _, pins in sums])
        for gadget, construction, size in sum_writing.write(sums, self._sums, self.new_variables, output):
            plan.note(gadget, construction, size)
            if len(output.clauses.literals) >= _BATCH_LITERALS:
                yield output.take()
        yield output.take()

    def add_clauses(self, wires: Sequence[Wire]) -> None:
        """Add a clause for each wire, which is a variable or a disjunction of them and so needs no plan."""
        gates, literal = self._gates, self.literal
        operands = [inputs_of(gates[abs(wire)]) or (-wire,) for wire in wires]
        negation = {wire: -literal(wire) for wire in set(chain.from_iterable(operands))}.__getitem__
        clauses = [[*map(negation, own)] for own in operands]
        self._append([packed := PackedClauses(clauses, compact=True)])
        self.scopes.extend(packed)
        self._preferred += chain(*clauses)
        self.known.asserted.update(dict.fromkeys(wires))

    def add_template(self, template: PackedClauses, variables: Sequence[Wire]) -> None:
        """Add the clauses of `template`, with the wires of distinct variables in place of 1, 2 and so on."""
        clauses = PackedClauses(compact=True)
        clauses.stamp(template, by_position(list(map(self.literal, variables))))
        self._append([clauses])
        self.scopes.extend(clauses)
        self._preferred += clauses.literals

    def stamp(
        self, clauses: Sequence[Sequence[int]], scopes: Iterable[Iterable[int]], image: Mapping[int, int]
    ) -> None:
        """Append clauses that were made elsewhere. `image` has a literal for each variable that they use."""
        new_scopes = [[image[abs(literal)] for literal in scope if abs(literal) in image] for scope in scopes]
        self._append([renumbered(clauses, image)])
        self.scopes.extend(new_scopes)
        self.traits[Trait.MIXED] = None

    def note(self, plan: Plan) -> None:
        """Record the plan's traits and subconstraints, for the report."""
        self.traits.update(dict.fromkeys(plan.traits))
        for key, part in plan.parts.items():
            self.known.parts.setdefault(key, part)

    def _append(self, batches: Iterable[Sequence[Sequence[int]]]) -> None:
        before, has_dropped_empty_clause = len(self.clause_log), False
        for clauses in batches:
            has_empty_clause = not all(clauses.lengths if isinstance(clauses, PackedClauses) else clauses)
            if has_empty_clause and self.avoids_empty_clause:
                clauses, has_dropped_empty_clause = list(filter(None, clauses)), True
            self.clause_log.extend(clauses)
        if has_dropped_empty_clause:
            self.clause_log.extend(without_empty_clause([[]], self.new_variable()))
        self._sizes.append(self._sizes[-1] + len(self.clause_log) - before)
