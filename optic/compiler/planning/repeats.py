"""Finds the small constraints that a model repeats, and gives each one synthesized gadget.

Gate by gate, a condition such as the rule of a cellular automaton takes auxiliary variables, and propagates
only as its gates do. Its smallest encoding at the builder's quality has no auxiliary variable. That takes a
search, which pays once there are many copies. It is used only if it is not too much larger than the gates.

Two conditions are copies if they have the same truth table over their variables, in the order of those.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import NamedTuple

from optic.base.gates import TRUE, Gate, Wire, signed
from optic.base.linear import Linear
from optic.base.quality import PC
from optic.compiler.circuit.operations import RecordingArithmetic
from optic.compiler.circuit.tables import Relation, input_table, simulate_columns
from optic.compiler.parts import Part
from optic.compiler.planning.library import Library
from optic.compiler.planning.plan import Plan, clause_of
from optic.compiler.planning.subconstraints import PlacedGadget
from optic.encoders.gadgets import GADGETS, Gadget

_MOST_VARIABLES, _MOST_GATES = 12, 300
"""The largest condition that is synthesized. Its variables include all those of each domain that it reads."""
_FEWEST_COPIES, _FEWEST_CLAUSES = 8, 2000
"""A search pays from so many copies, if those take so many clauses gate by gate."""
_MOST_MEASURED = 8
"""How many copies are planned together, to see what each takes when they share gates."""


class _Copy(NamedTuple):
    wire: Wire
    variables: Sequence[Wire]


class Repeats:
    """The repeated constraints of one builder. `plan` gives the plan that asserts wires gate by gate.

    A gadget may have `size_factor` times the clauses of that plan.
    """

    def __init__(
        self,
        arithmetic: RecordingArithmetic,
        library: Library,
        plan: Callable[[Wire], Plan],
        size_factor: int,
    ) -> None:
        self._arithmetic, self._gates = arithmetic, arithmetic.circuit.gates
        self._library, self._plan, self._size_factor = library, plan, size_factor
        self._relations: dict[tuple[object, ...], Relation] = {}
        """The truth table of each arrangement of gates that has been simulated."""
        self._seen: dict[tuple[Relation, int], None] = {}
        """Each relation, with each number of copies that it has had after some call."""
        self._counts: dict[Relation, list[int]] = {}
        """An index of `_seen`, whose entries an undone call may have outdated."""
        self._plain_sizes: dict[Relation, float] = {}
        """The clauses of one copy without a gadget of its own. It is 0 if they are the condition's own."""
        arithmetic.journal.watch(self._seen, self._plain_sizes)

    def split(self, wires: Iterable[Wire]) -> tuple[dict[Wire, PlacedGadget], list[Wire]]:
        """Return the gadget of each required wire that is a repeated constraint, and then the other wires."""
        copies, others = dict[Relation, list[_Copy]](), list[Wire]()
        for wire in dict.fromkeys(wires):
            if found := self._as_relation(wire):
                copies.setdefault(found[0], []).append(_Copy(wire, found[1]))
            else:
                others.append(wire)
        placed = {}
        for relation, own in copies.items():
            if gadget := self._gadget(relation, own):
                part = self._part(relation, gadget)
                placed.update(
                    {wire: PlacedGadget((relation, wire), part, gadget, on, ()) for wire, on in own}
                )
            else:
                others += (copy.wire for copy in own)
        return placed, others

    def _as_relation(self, wire: Wire) -> tuple[Relation, list[Wire]] | None:
        """Return the truth table of a small condition and its variables, or None if it needs no gadget."""
        inner = self._small_cone(wire)
        if not inner:
            return None
        domains, by_domain = self._arithmetic.domains, self._arithmetic.domain_variables
        read = [gate for gate in inner if self._gates[gate][0] == "var"]
        groups = sorted({by_domain[domains[gate]] if gate in domains else (gate,) for gate in read})
        variables = [variable for group in groups for variable in group]
        if len(variables) > _MOST_VARIABLES:
            return None
        number = dict(zip((TRUE, *variables), count(TRUE)))
        gates: list[Gate] = [("unused", ()), ("true", ()), *(("var", (at,)) for at in range(len(variables)))]
        for gate in sorted(set(inner).difference(number)):
            number[gate], (operator, inputs) = len(gates), self._gates[gate]
            gates.append((operator, tuple(signed(number, wire) for wire in inputs)))
        kinds = tuple((len(group), group[0] in self._arithmetic.onehot_domains) for group in groups)
        if (key := (*gates, signed(number, wire), kinds)) not in self._relations:
            columns = {at: input_table(at, len(variables)) for at in range(len(variables))}
            values = simulate_columns(gates, range(TRUE + 1, len(gates)), columns, 1 << len(variables))
            self._relations[key] = Relation.of(values(signed(number, wire)), kinds)
        return self._relations[key], variables

    def _small_cone(self, wire: Wire) -> set[int] | None:
        """Return the gates below `wire`, unless they are too many or are one clause or one linear gate."""
        operator, inputs = self._gates[abs(wire)]
        if operator in ("var", "true") or len(inputs) > _MOST_GATES:
            return None
        is_direct = operator == "and" or isinstance(operator, Linear)
        if is_direct and all(self._gates[abs(own)][0] == "var" for own in inputs):
            return None
        seen, waiting, variables = {abs(wire)}, [abs(wire)], 0
        while waiting:
            operator, inputs = self._gates[waiting.pop()]
            variables += operator == "var"
            if variables > _MOST_VARIABLES or len(seen) + len(inputs) > _MOST_GATES or operator == "exists":
                return None
            waiting += (new := set(map(abs, inputs if operator != "var" else ())) - seen)
            seen |= new
        return seen

    def _gadget(self, relation: Relation, copies: Sequence[_Copy]) -> Gadget | None:
        """Count these `copies` of `relation`, and return its gadget if that is the better encoding by now."""
        counts = self._counts.setdefault(relation, [])
        while counts and (relation, counts[-1]) not in self._seen:
            counts.pop()
        counts.append(total := len(copies) + (counts[-1] if counts else 0))
        self._seen[relation, total] = None
        if total < _FEWEST_COPIES:
            return None
        if relation not in self._plain_sizes:
            measured = [copy.wire for copy in copies[:_MOST_MEASURED]]
            plan = self._plan(self._arithmetic.circuit.all(measured))
            has_gates = plan.sums or any(own is not clause_of(len(on)) for own, on in plan.placed)
            self._plain_sizes[relation] = plan.size / len(measured) if has_gates else 0
        if total * self._plain_sizes[relation] < _FEWEST_CLAUSES:
            return None
        gadget = self._library.relation(relation)
        return gadget if len(gadget.clauses) <= self._size_factor * self._plain_sizes[relation] else None

    def _part(self, relation: Relation, gadget: Gadget) -> Part:
        is_complete = self._library.quality == PC
        return Part(
            kind="repeated constraint",
            bits=relation.variables,
            copies=1,
            clauses=len(gadget.clauses),
            method=GADGETS,
            propagation_complete=is_complete,
            reason="" if is_complete else "the gadgets are weaker than pc",
        )
